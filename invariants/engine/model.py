"""What holds for a whole run: its parameters and its objective, in the run's own variables."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from boxls.invariants.engine.shapes import ByCoordinate
from boxls.invariants.engine.verdicts import Missing, Need
from boxls.invariants.objectives.known import Known
from boxls.invariants.objectives.smooth import (
    Differentiable,
    Smooth,
    UserGradient,
    typical_gradient_error,
    typical_value_error,
)
from boxls.invariants.rationals import plain, working_array, working_setup, working_type
from boxls.spec import constants
from boxls.spec.arithmetic import (
    EPSILON,
    Mask,
    Number,
    Numbers,
    is_finite,
    show_number,
    to_float,
    to_number,
)
from boxls.spec.definitions import root
from boxls.spec.errors import InputError
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup

ETA_SHARE = Fraction(1, 2)


class Model:
    """Constants in the run's arithmetic. Asking for one that is not known raises Missing.

    `objective` counts only if it is a `Smooth`; what `known` states takes precedence over it.
    As with `Numbers`, what is typed as a float is a rational in an exact run.
    η is `eta_share` times its limit, in the printed and in the sharp form of Theorem 3.
    """

    def __init__(
        self,
        setup: Setup[Any],  # its arithmetic is known only at run time
        objective: object = None,
        known: Known | None = None,
        eta_share: Number = ETA_SHARE,
    ) -> None:
        self.setup = setup
        self.exact = setup.exact
        self.p: Parameters[float] = working_setup(self.setup).parameters
        self._objective = objective if isinstance(objective, Smooth) else None
        self._known = _validated(known or Known(), len(setup.x0))
        self.epsilon = EPSILON  # of the solver's arithmetic: a log may show single precision
        self.f0 = math.nan  # set by whoever reads the start of the run
        self.lower, self.upper = self.array(setup.box.lower), self.array(setup.box.upper)
        self.free: Mask = self.lower < self.upper
        *earlier, self.n = accumulate(self.free.tolist(), initial=0)
        roots = root(self.array([*earlier, self.n]), above=True)
        self.root_earlier: ByCoordinate = roots[:-1]
        self.root_n: float = roots.item(-1)
        self._exact_scale = tuple(map(Fraction, setup.scale or (1,)))
        self._scale = None if setup.scale is None else self.array(setup.scale)

        share = to_number(eta_share, "eta_share", exact=True)
        if not (isinstance(share, Fraction) and 0 < share < 1):
            raise InputError(f"eta_share must be in (0, 1), got {show_number(share)}")
        # In rationals even for a float run: c₁ is a difference of nearly equal numbers.
        given = self.p.gamma, self.p.delta, self.p.theta, self.p.c, share
        gamma, delta, theta, c, share = map(working_type() if self.exact else Fraction, given)
        p = Parameters(gamma, delta, theta, c)
        eta, sharp_eta = share * constants.eta_limit(p), share * constants.sharp_eta_limit(p)
        falls = constants.c1(p, eta), constants.sharp_c1(p, sharp_eta)
        self.eta, self.sharp_eta, self.c1, self.sharp_c1 = self.array([eta, sharp_eta, *falls])

    def array(self, numbers: Sequence[Number]) -> Numbers:
        if self.exact:
            return working_array(numbers)
        return np.array([to_float(number) for number in numbers])

    def number(self, value: Number) -> float:
        number: float = self.array([value])[0]
        return number

    @cached_property
    def smooth(self) -> Differentiable:
        gradient, lipschitz = self._known.gradient, self._known.lipschitz
        if gradient is None:
            if self._objective is None:
                raise Missing(Need.GRADIENT)
            return self._objective
        if lipschitz is None:
            if self._objective is None:
                raise Missing(Need.LIPSCHITZ)
            lipschitz = self._objective.lipschitz
        return UserGradient(gradient, Fraction(lipschitz), len(self.setup.x0))

    def require_gradient(self) -> None:
        if not self.has_gradient:
            raise Missing(Need.GRADIENT if self._known.gradient is None else Need.LIPSCHITZ)

    @property
    def has_gradient(self) -> bool:
        stated = self._known.gradient is not None and self._known.lipschitz is not None
        return stated or self._objective is not None

    @cached_property
    def L(self) -> float:
        smooth, stated = self.smooth, self._known.lipschitz
        if stated is not None:
            return self.number(stated * max(self._exact_scale) ** 2)
        derived = smooth.scaled_lipschitz(self._exact_scale) if self.setup.scale else None
        return self.number(smooth.lipschitz if derived is None else derived)

    @cached_property
    def L_i(self) -> ByCoordinate:
        derived, stated = self.smooth.coordinate_lipschitz, self._known.coordinate_lipschitz
        curvatures = stated if isinstance(stated, tuple) else derived
        if self._scale is None:
            return self.array(curvatures)
        pairs = zip(curvatures, self._exact_scale, strict=True)
        return self.array([curvature * size**2 for curvature, size in pairs])

    @cached_property
    def L_max(self) -> float:
        largest: float = self.L_i[self.free].max()
        return largest

    @property
    def stated_M_g(self) -> float | None:
        bound = self._known.gradient_bound
        return None if bound is None else self.number(bound * max(self._exact_scale))

    @property
    def stated_f_min(self) -> float | None:
        return None if self._known.f_min is None else self.number(self._known.f_min)

    @property
    def stated_value_error(self) -> float | None:
        return None if self._known.value_error is None else to_float(self._known.value_error)

    @cached_property
    def extent(self) -> tuple[float, float]:
        """M_g and f_min in the paper's sense: valid whatever the run goes on to do."""
        M_g, f_min = self.stated_M_g, self.stated_f_min
        if M_g is not None and f_min is not None:
            return M_g, f_min
        lower, upper, x0 = (
            tuple(map(plain, self._unscaled(row).tolist()))
            for row in (self.lower, self.upper, self.array(self.setup.x0))
        )
        derived = self._objective and self._objective.extent(lower, upper, x0)
        if not derived:
            raise Missing(Need.GRADIENT_BOUND if M_g is None else Need.F_MIN)
        own_M_g, own_f_min = self.array([derived[0] * max(self._exact_scale), derived[1]])
        return own_M_g if M_g is None else M_g, own_f_min if f_min is None else f_min

    @cached_property
    def solution(self) -> ByCoordinate:
        if not isinstance(self._known.solution, tuple):
            raise Missing(Need.SOLUTION)
        solution = self.array(self._known.solution)
        return solution if self._scale is None else solution / self._scale

    def gradients(self, points: Numbers) -> Numbers:
        return self._in_run_variables(self.smooth.gradients, points)

    def sweep_slopes(self, before: Numbers, after: Numbers) -> Numbers:
        return self._in_run_variables(self.smooth.sweep_slopes, before, after)

    def gradient_error(self, reach: Numbers, slopes: Numbers) -> Numbers:
        """For each row: the error of ∇f within `reach`, where it has these slopes at some point."""
        smooth, reach = self.smooth, self._unscaled(reach)
        if isinstance(smooth, Smooth):
            error = smooth.gradient_error(reach)
        else:
            error = typical_gradient_error(self._per_x(slopes), float(smooth.lipschitz), reach)
        if isinstance(stated := self._known.gradient_error, tuple):
            error = error + self.array(stated)
        return np.asfortranarray(self._on_free_coordinates(self._unscaled(error)))

    def value_error(self, reach: Numbers, values: Numbers, slopes: Numbers) -> Numbers:
        """The same for f, which has these values at that point."""
        if self.stated_value_error is not None:
            return np.full(len(reach), self.stated_value_error)
        smooth, reach = self.smooth, self._unscaled(reach)
        if isinstance(smooth, Smooth):
            return smooth.value_error(reach) * (self.epsilon / EPSILON)
        # A term of 1 may cancel, as in 1 − cos(x/100), unless f is far smaller from the start.
        sizes = np.abs(values) + min(1.0, 1000 * abs(self.f0))
        return typical_value_error(sizes, self._per_x(slopes), float(smooth.lipschitz), reach)

    @property
    def advice(self) -> str:
        """For a run that contradicts the assumptions, as inexact values and gradients do too."""
        if self.exact or self._known.gradient is None:
            return ""
        return (
            "if the gradient and the constants are right but inexactly computed, "
            "state the errors with Known(gradient_error=..., value_error=...)"
        )

    def _per_x(self, slopes: Numbers) -> Numbers:
        """Slopes in the run's variables, as slopes in the caller's."""
        return slopes if self._scale is None else slopes / self._scale

    def _in_run_variables(self, slopes: Callable[..., Numbers], *points: Numbers) -> Numbers:
        """The chain rule for x = scale·z. A fixed coordinate is no variable, and has no slope."""
        found = self._unscaled(slopes(*map(self._unscaled, points)))
        return np.asfortranarray(self._on_free_coordinates(found))  # laid out as a stretch is

    def _on_free_coordinates(self, rows: Numbers) -> Numbers:
        return rows if self.n == len(self.free) else np.where(self.free, rows, 0 * self.p.c)

    def _unscaled(self, points: Numbers) -> Numbers:
        return points if self._scale is None else points * self._scale


def _validated(known: Known, size: int) -> Known:
    """The same facts as Fractions, with one L_i per coordinate."""
    if not isinstance(known, Known):
        raise InputError(f"known must be a boxls.Known, got {type(known).__name__}")
    if known.gradient is not None and not callable(known.gradient):
        raise InputError("gradient must be a function of x")

    def number(value: object, name: str) -> Number:
        found = to_number(value, name, exact=True)
        least = -math.inf if name in ("f_min", "solution") else 0
        if not (is_finite(found) and found >= least):
            allowed = "finite" if least < 0 else "finite and at least 0"
            raise InputError(f"{name} must be {allowed}, got {show_number(found)}")
        return found

    facts: dict[str, Any] = {}
    for name in ("lipschitz", "gradient_bound", "f_min", "value_error"):
        if (value := getattr(known, name)) is not None:
            facts[name] = number(value, name)
    for name in ("coordinate_lipschitz", "solution", "gradient_error"):
        if (value := getattr(known, name)) is not None:
            given = np.asarray(value) if hasattr(value, "__array__") else value
            entries = list(given) if np.iterable(given) else [given] * size
            if len(entries) != size:
                raise InputError(f"{name} has length {len(entries)}, but x0 has length {size}")
            facts[name] = tuple(number(entry, name) for entry in entries)
    return replace(known, **facts) if facts else known
