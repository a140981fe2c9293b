"""The interface between the checkers and a function with a Lipschitz gradient."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from boxls.invariants.objectives.known import Gradient
from boxls.invariants.objectives.unrolled import Formula
from boxls.invariants.rationals import plain, working_array
from boxls.spec.arithmetic import EPSILON, Number, Numbers, Values, is_finite, to_number
from boxls.spec.errors import InputError, brief


class Differentiable(ABC):
    """Gradients and their constants. `points` is a stack, in floats or (dtype object) Fractions."""

    @abstractmethod
    def gradients(self, points: Numbers) -> Numbers:
        """∇f at each point."""

    @property
    @abstractmethod
    def coordinate_lipschitz(self) -> tuple[Fraction, ...]:
        """The L_i."""

    @property
    @abstractmethod
    def lipschitz(self) -> Fraction:
        """L."""

    def scaled_lipschitz(self, scale: tuple[Fraction, ...]) -> Fraction:
        """L in the variables x / scale."""
        return self.lipschitz * max(scale) ** 2

    def sweep_slopes(self, before: Numbers, after: Numbers) -> Numbers:
        """∇_i f(y^i) for each sweep: y^i is `after` below coordinate i, and `before` from it."""
        y = before.copy()
        gradients = self.gradients(y)
        slopes = np.empty_like(gradients)
        for i in range(y.shape[1]):
            slopes[:, i] = gradients[:, i]
            moved = y[:, i] != after[:, i]
            y[:, i] = after[:, i]
            if moved.any() and i + 1 < y.shape[1]:
                gradients[moved] = self.gradients(y[moved])
        return slopes


class Smooth(Differentiable):
    """An objective whose constants, and bounds on rounding, are rigorous.

    A row of `reach` bounds |x| coordinate by coordinate over a region, and an error bound holds in
    all of that region.
    """

    @cached_property
    def float_formula(self) -> Formula[float] | None:
        """f on a list of n floats, unchecked. None if arrays are faster."""
        return None

    def __getstate__(self) -> dict[str, object]:
        """Without the formulas, which cannot be pickled."""
        return {name: part for name, part in vars(self).items() if not name.endswith("_formula")}

    @abstractmethod
    def value_error(self, reach: Numbers) -> Numbers:
        """A bound on the error of f in floats, for each row."""

    @abstractmethod
    def gradient_error(self, reach: Numbers) -> Numbers:
        """A bound on the error of each entry of ∇f in floats, for each row."""

    def extent(
        self, lower: Sequence[Number], upper: Sequence[Number], x0: Sequence[Number]
    ) -> tuple[Fraction, Fraction] | None:
        """M_g and f_min for runs from x0 in the box, if they can be derived."""
        return None


def _roundings(reach: Numbers) -> float:
    size: int = reach.shape[-1]
    return 4 * (size + 3) * EPSILON


def typical_value_error(
    value: Values, slopes: Numbers, lipschitz: float, reach: Numbers
) -> Numbers:
    """A model of the rounding in a formula that has this f and ∇f somewhere within `reach`.

    It takes f to be a sum of about n terms, each no larger than its Taylor polynomial could be.
    Each coordinate counts as at least 1: 1 − cos(x) loses an ulp of 1 however small x is.
    """
    span = 2 * np.maximum(reach, 1.0)
    terms = (span * (np.abs(slopes) + lipschitz * span / 2)).sum(axis=-1)
    error: Numbers = _roundings(reach) * (np.abs(value) + terms)
    return error


def typical_gradient_error(slopes: Numbers, lipschitz: float, reach: Numbers) -> Numbers:
    """The same model for each entry of ∇f."""
    span = 2 * np.linalg.norm(np.maximum(reach, 1.0), axis=-1, keepdims=True)
    error: Numbers = _roundings(reach) * (np.abs(slopes) + lipschitz * span)
    return error


class UserGradient(Differentiable):
    """A user's gradient function and L. Its errors can only be modelled, or stated."""

    def __init__(self, gradient: Gradient, lipschitz: Fraction, size: int) -> None:
        self._gradient, self._lipschitz, self._size = gradient, lipschitz, size

    @property
    def lipschitz(self) -> Fraction:
        return self._lipschitz

    @property
    def coordinate_lipschitz(self) -> tuple[Fraction, ...]:
        return (self._lipschitz,) * self._size

    def gradients(self, points: Numbers) -> Numbers:
        exact = points.dtype == object
        rows = [self._checked(point, exact) for point in points]
        return np.array(list(map(working_array, rows))) if exact else np.array(rows)

    def _checked(self, point: Numbers, exact: bool) -> list[Number]:
        point = np.array(list(map(plain, point)), object) if exact else point.copy()
        entries = np.asarray(self._gradient(point), dtype=object).ravel()
        if len(entries) != self._size:
            raise InputError(f"gradient returned {len(entries)} numbers for n = {self._size}")
        if exact and any(isinstance(entry, float) for entry in entries):
            raise InputError("gradient must return Fractions or ints in an exact run, not floats")
        gradient = [to_number(entry, "the value of gradient", exact=exact) for entry in entries]
        if not all(map(is_finite, gradient)):
            raise InputError(f"gradient is not finite at {brief(point.tolist())}")
        return gradient
