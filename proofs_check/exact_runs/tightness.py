"""Each branch of a sharp bound, met within 0.1% by an exact run: tightened so far, it is false."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

from boxls.proofs_check.checks import Check, Kind, Workspace, name_of, sentence_of
from boxls.proofs_check.exact_runs.one_iteration import (
    Objective,
    Step,
    breach,
    first_iteration,
    require,
    scripted,
)
from boxls.proofs_check.exact_runs.witnesses import change_of_potential
from boxls.spec import constants
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup

TIGHTENED = Fraction(999, 1000)
CHECKS: list[Check] = []

_ZERO, _HALF, _ONE, _TWO = Fraction(0), Fraction(1, 2), Fraction(1), Fraction(2)
_HAIR = Fraction(1, 10_000)
_WIDE = (-10, 10)
Example = Callable[[], tuple[Fraction, Fraction]]  # the two sides of `small ≤ large`


def tight(claim: str) -> Callable[[Example], Example]:
    def declare(example: Example) -> Example:
        def run(_: Workspace) -> str:
            small, large = example()
            require(small <= large, f"the bound itself holds: {small} ≤ {large}")
            return breach(small, TIGHTENED * large)

        name = f"tight-{name_of(example)}"
        CHECKS.append(Check(name, Kind.TIGHTNESS, sentence_of(example), (claim,), run))
        return example

    return declare


def _from_origin(
    f: Objective,
    bounds: Sequence[tuple[Fraction | int, Fraction | int]],
    steps: tuple[Fraction, ...],
    delta: Fraction = _HALF,
    c: Fraction = _ONE,
) -> Step:
    lower, upper = (tuple(map(Fraction, ends)) for ends in zip(*bounds, strict=True))
    parameters = Parameters(_ONE, delta, _HALF, c)
    setup = Setup(Box(lower, upper), (_ZERO,) * len(steps), steps, parameters, xtol=_ZERO)
    return first_iteration(setup, f)


@tight("theorem-1-sharp")
def slope_on_failure() -> tuple[Fraction, Fraction]:
    """On x² − gx, the first trial fails by a hair."""
    g = 2 - _HAIR
    step = _from_origin(lambda x: x[0] ** 2 - g * x[0], [_WIDE], (_ONE,))
    require(not step.successful, "the iteration fails")
    return g, constants.sharp_failure_slope(step.setup.parameters, _TWO) * step.Delta_1


@tight("theorem-1-sharp")
def slope_after_expansion() -> tuple[Fraction, Fraction]:
    """On x² − gx, the first expansion fails by a hair."""
    g = 4 - _HAIR
    step = _from_origin(lambda x: x[0] ** 2 - g * x[0], [_WIDE], (_ONE,))
    require(step.successful, "the iteration succeeds")
    return g, constants.sharp_success_slope(step.setup.parameters, _TWO, _TWO, _ZERO) * step.Delta_1


@tight("theorem-1-sharp")
def slope_after_drift() -> tuple[Fraction, Fraction]:
    """On x₁x₂ − 2x₁ − gx₂, the move of x₁ makes the first trial of x₂ fail by a hair."""
    g = 2 - _HAIR
    step = _from_origin(
        lambda x: x[0] * x[1] - 2 * x[0] - g * x[1], [(0, 1), _WIDE], (_ONE, _ONE), Fraction(3, 4)
    )
    require(step.successful, "the iteration succeeds")
    return g, constants.sharp_success_slope(step.setup.parameters, _ONE, _ZERO, _ONE) * step.Delta_1


def _sides_of_sharp_19(step: Step, eta: Fraction) -> tuple[Fraction, Fraction]:
    p = step.setup.parameters
    require(0 < eta < constants.sharp_eta_limit(p), "η is admissible")
    return constants.sharp_c1(p, eta) * step.Delta_1**2, -change_of_potential(step, eta)


@tight("theorem-3-sharp")
def fall_when_delta_stays() -> tuple[Fraction, Fraction]:
    """Only a step of cΔ is taken, and it gains just enough."""
    c = Fraction(1, 4)
    step = _from_origin(lambda x: -c * x[1], [(0, _HALF), (0, c)], (_ONE, c), c=c)
    return _sides_of_sharp_19(step, Fraction(1, 8))


@tight("theorem-3-sharp")
def fall_when_delta_grows() -> tuple[Fraction, Fraction]:
    """Many expansions each gain just enough, and the last is clipped at the worst place."""
    points = [_ZERO, *(_HALF**j for j in range(10, -1, -1)), Fraction(4, 3)]
    values = accumulate((-((b - a) ** 2) for a, b in pairwise(points)), initial=_ZERO)
    step = _from_origin(scripted(values), [(0, points[-1])], (points[1],))
    return _sides_of_sharp_19(step, Fraction(1, 8))


@tight("theorem-3-sharp")
def fall_when_delta_shrinks() -> tuple[Fraction, Fraction]:
    """On a constant, the iteration fails."""
    return _sides_of_sharp_19(_from_origin(lambda x: _ZERO, [_WIDE], (_ONE,)), Fraction(1, 64))
