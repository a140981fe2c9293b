"""The counterexample to each refuted claim, in one variable. errata.md works through them."""

from dataclasses import dataclass
from fractions import Fraction

from boxls.spec.box import Box
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup

_ZERO, _HALF, _ONE = Fraction(0), Fraction(1, 2), Fraction(1)


@dataclass(frozen=True)
class Witness:
    """f = curvature·x²/2 + linear·x + constant on [0, upper], with γ = c = 1 and θ = δ = 1/2.

    The claim fails in the first iteration, with L = L₁ = `lipschitz` and η = `eta_share` times
    the limit (17).
    """

    curvature: Fraction
    linear: Fraction
    upper: Fraction
    x0: Fraction
    initial_step: Fraction
    constant: Fraction = _ZERO
    lipschitz: Fraction = _ONE
    eta_share: Fraction = _HALF
    printed_line_13: bool = False
    gradient_bound: Fraction | None = None
    f_min: Fraction | None = None
    solution: Fraction | None = None

    @property
    def setup(self) -> Setup[Fraction]:
        parameters = Parameters(_ONE, _HALF, _HALF, _ONE, self.printed_line_13)
        box = Box((_ZERO,), (self.upper,))
        return Setup(box, (self.x0,), (self.initial_step,), parameters, xtol=_ZERO)


WITNESSES = {
    "theorem-1-printed": Witness(
        curvature=_ONE, linear=Fraction(10), upper=Fraction(2), x0=_ONE, initial_step=_HALF
    ),
    "theorem-3-printed": Witness(
        curvature=Fraction(2),
        linear=Fraction(-5),
        constant=Fraction(25, 4),
        upper=Fraction(19, 4),
        x0=_ZERO,
        initial_step=_ONE,
        lipschitz=Fraction(2),
        printed_line_13=True,
    ),
    "theorem-7-printed": Witness(
        curvature=_ZERO,
        linear=_ONE,
        upper=_ONE,
        x0=_ONE,
        initial_step=_HALF**1600,
        eta_share=Fraction(1, 4),
        gradient_bound=_ONE,
        f_min=_ZERO,
    ),
    "theorem-8-printed": Witness(
        curvature=_ZERO,
        linear=_ONE,
        upper=_ONE,
        x0=Fraction(1, 4),
        initial_step=_HALF,
        solution=_ZERO,
    ),
}
