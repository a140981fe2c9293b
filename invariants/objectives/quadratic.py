"""Quadratics, which derive the constants of Assumptions 1 and 2 by themselves."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boxls.invariants.objectives.smooth import Smooth
from boxls.invariants.objectives.spectrum import spectrum_bounds
from boxls.invariants.objectives.unrolled import MOST_VARIABLES, Formula, quadratic_formula
from boxls.invariants.rationals import working_array, working_type
from boxls.spec.arithmetic import (
    EPSILON,
    LARGEST,
    Number,
    Numbers,
    is_finite,
    root_bounds,
    to_number,
)
from boxls.spec.errors import InputError

_Exact: TypeAlias = NDArray[np.object_]  # of Fractions or ints
_LARGEST = int(LARGEST)


class Quadratic(Smooth):
    """f(x) = ½ xᵀAx + bᵀx + constant, for any symmetric A: definite, singular or indefinite.

    The coefficients are kept exactly as given. At a point of Fractions the value is exact; at any
    other it is computed in floats.
    """

    def __init__(self, A: object, b: object = None, constant: object = 0) -> None:
        self._A = _coefficients(A, "A", ndim=2)
        size = len(self._A)
        if self._A.shape != (size, size) or size == 0:
            raise InputError(f"A must be a square matrix, got the shape {self._A.shape}")
        self._b = np.zeros(size) if b is None else _coefficients(b, "b", ndim=1)
        if len(self._b) != size:
            raise InputError(f"b has length {len(self._b)}, but A has {size} rows")
        self.constant = Fraction(_coefficients(constant, "constant", ndim=0).item())
        if (self._A != self._A.T).any():  # f sees only the symmetric part
            self._A = (_to_fractions(self._A) + _to_fractions(self._A.T)) / 2
        self._shape = (size,)
        self._float_A, self._float_b = self._A.astype(float), self._b.astype(float)
        self._half_A, self._float_constant = self._float_A / 2, float(self.constant)

    @classmethod
    def least_squares(cls, matrix: object, target: object) -> "Quadratic":
        """½‖matrix·x − target‖², expanded exactly."""
        C, scale = _over_one_denominator(_to_fractions(_coefficients(matrix, "matrix", ndim=2)))
        d = _to_fractions(_coefficients(target, "target", ndim=1))
        if len(d) != len(C):
            raise InputError(f"target has length {len(d)}, but matrix has {len(C)} rows")
        return cls(C.T @ C / Fraction(scale**2), -(C.T @ d) / scale, d @ d / Fraction(2))

    @cached_property
    def A(self) -> tuple[tuple[Fraction, ...], ...]:
        return tuple(map(_fractions_of, self._A))

    @cached_property
    def b(self) -> tuple[Fraction, ...]:
        return _fractions_of(self._b)

    def __repr__(self) -> str:
        A = ", ".join(_literal(row) for row in self.A)
        return f"Quadratic([{A}], {_literal(self.b)}, {_literal((self.constant,))[1:-1]})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Quadratic):
            return NotImplemented
        return (self.A, self.b, self.constant) == (other.A, other.b, other.constant)

    def __hash__(self) -> int:
        return hash((self.A, self.b, self.constant))

    @overload
    def __call__(self, x: Numbers | Sequence[float]) -> float: ...
    @overload
    def __call__(self, x: _Exact | Sequence[Fraction]) -> Fraction: ...
    @overload
    def __call__(self, x: ArrayLike | Sequence[Number]) -> Number: ...
    def __call__(self, x: object) -> Number:
        x = x if type(x) is np.ndarray and x.shape == self._shape else self._point(x)
        if not x.dtype.hasobject:
            if (formula := self.float_formula) is not None:
                return float(formula(x.tolist()))
            return float(x.dot(self._half_A.dot(x) + self._float_b)) + self._float_constant
        if self._is_small_in_gmp(x):
            return self._gmp_formula(x.tolist())
        A, b, scale = self._integers
        z, unit = _over_one_denominator(x)
        value = _kind(x)(z.dot(A.dot(z) + 2 * unit * b), 2 * scale * unit * unit)
        return value + self.constant if self.constant else value

    @cached_property
    def float_formula(self) -> Formula[float] | None:
        if len(self._b) > MOST_VARIABLES:
            return None
        A, b = self._float_A.tolist(), self._float_b.tolist()
        return quadratic_formula(A, b, self._float_constant)

    def gradient(self, x: object) -> Numbers:
        gradient: Numbers = self.gradients(self._point(x)[None])[0]
        return gradient

    def gradients(self, points: Numbers) -> Numbers:
        if points.dtype == object and self._is_small_in_gmp(points):
            gradients: Numbers = points @ self._gmp_rows[:-1] + self._gmp_rows[-1]
            return gradients  # for half the products of a sweep
        return self.sweep_slopes(points, points)

    def sweep_slopes(self, before: Numbers, after: Numbers) -> Numbers:
        if before.dtype != object or self._is_small_in_gmp(before):
            earlier, rest, linear = self._gmp_sweep if before.dtype == object else self._float_sweep
            slopes: Numbers = after @ earlier + before @ rest + linear
            return slopes
        A, b, scale = self._integers
        (old, new), unit = _over_one_denominator(np.stack([before, after]))
        earlier, rest = _triangles(A)
        sums = new @ earlier + old @ rest + unit * b
        rational_slopes: Numbers = np.frompyfunc(_kind(before), 2, 1)(sums, scale * unit)
        return rational_slopes

    def value_error(self, reach: Numbers) -> Numbers:
        """Either formula rounds a term at most 2n + 3 times, its coefficient included."""
        terms = (reach @ np.abs(self._half_A) + np.abs(self._float_b)) * reach
        error: Numbers = (
            (len(self._b) + 4) * EPSILON * (terms.sum(axis=1) + abs(self._float_constant))
        )
        return error

    def gradient_error(self, reach: Numbers) -> Numbers:
        error: Numbers = (
            (len(self._b) + 4) * EPSILON * (reach @ np.abs(self._float_A) + abs(self._float_b))
        )
        return error

    @cached_property
    def coordinate_lipschitz(self) -> tuple[Fraction, ...]:
        return tuple(map(abs, _fractions_of(self._A.diagonal())))

    @property
    def lipschitz(self) -> Fraction:
        """‖A‖₂ exactly if A is diagonal, else a rigorous upper bound a few ulps above it."""
        return self._spectrum[1]

    @property
    def convexity(self) -> Fraction:
        """A positive lower bound on the eigenvalues of A, or 0 if none can be shown."""
        return self._spectrum[0]

    def scaled_lipschitz(self, scale: tuple[Fraction, ...]) -> Fraction:
        sizes = np.array(scale, object)
        return Quadratic(np.array(self.A, object) * np.outer(sizes, sizes)).lipschitz

    def extent(
        self, lower: Sequence[Number], upper: Sequence[Number], x0: Sequence[Number]
    ) -> tuple[Fraction, Fraction] | None:
        start = _to_fractions(np.array(x0, object))
        f0, g0 = self(start), _to_fractions(self.gradient(start))
        mu, L = self._spectrum
        found = []
        if mu > 0:  # f ≥ f₀ − ‖g₀‖²/2μ, and ‖∇f‖² ≤ 2L(f − min f)
            fall = g0 @ g0 / (2 * mu)
            found.append((root_bounds(2 * L * fall)[1], f0 - fall))
        if all(map(is_finite, (*lower, *upper))):  # Taylor's formula about x₀, over the box
            low, high = _to_fractions(np.array([lower, upper], object))
            radius = np.maximum(start - low, high - start)
            drift = root_bounds(L * L * (radius @ radius))[1]
            fall = np.abs(g0) @ radius + L * (radius @ radius) / 2
            found.append((root_bounds(g0 @ g0)[1] + drift, f0 - fall))
        return (min(M for M, _ in found), max(f for _, f in found)) if found else None

    @cached_property
    def _spectrum(self) -> tuple[Fraction, Fraction]:
        diagonal = self._A.diagonal()
        if np.count_nonzero(self._A) > np.count_nonzero(diagonal):
            return spectrum_bounds(self._float_A)
        return max(Fraction(0), Fraction(min(diagonal.tolist()))), max(self.coordinate_lipschitz)

    @cached_property
    def _float_sweep(self) -> tuple[Numbers, Numbers, Numbers]:
        return *_triangles(self._float_A), self._float_b

    def _is_small_in_gmp(self, points: Numbers | _Exact) -> bool:
        """If so, its own arithmetic costs less than a detour through integers."""
        kind = _kind(points)
        return len(self._b) <= MOST_VARIABLES and kind is not Fraction and kind is working_type()

    @cached_property
    def _gmp_formula(self) -> Formula[Fraction]:
        *A, b = self._gmp_rows.tolist()
        return quadratic_formula(A, b, working_type()(self.constant))

    @cached_property
    def _gmp_rows(self) -> Numbers:
        """A, and b below it."""
        return np.array([working_array(row) for row in (*self.A, self.b)])

    @cached_property
    def _gmp_sweep(self) -> tuple[Numbers, Numbers, Numbers]:
        return *_triangles(self._gmp_rows[:-1]), self._gmp_rows[-1]

    @cached_property
    def _integers(self) -> tuple[_Exact, _Exact, int]:
        """A and b over one denominator: sums of integers cost far less than sums of Fractions."""
        rows, scale = _over_one_denominator(np.array([*self.A, self.b], object))
        return rows[:-1], rows[-1], scale

    def _point(self, x: object) -> Numbers:
        point = np.asarray(x)
        if point.shape != self._b.shape:
            raise InputError(f"the quadratic has {len(self._b)} variables, but x has {point.size}")
        return point


def _triangles(A: Numbers | _Exact) -> tuple[Numbers, Numbers]:
    """The part above the diagonal, and the rest: sooner than by `np.triu` and `np.tril`."""
    places = np.arange(len(A))
    above = places[:, None] < places
    return np.where(above, A, 0), np.where(above, 0, A)


def _fractions_of(coefficients: Numbers) -> tuple[Fraction, ...]:
    """Unlike `_to_fractions`, it makes no copy of what is a Fraction already."""
    entries = coefficients.tolist()
    return tuple(entries if coefficients.dtype == object else map(Fraction, entries))


def _to_fractions(numbers: Numbers | _Exact) -> _Exact:
    return np.asarray(np.frompyfunc(Fraction, 1, 1)(numbers))


def _kind(points: Numbers | _Exact) -> type[Fraction]:
    """The rational type of these points, which results keep."""
    first: Number = points.item(0)
    return Fraction if isinstance(first, (int, float)) else type(first)


def _over_one_denominator(fractions: Numbers | _Exact) -> tuple[_Exact, int]:
    ratios = [entry.as_integer_ratio() for entry in fractions.ravel().tolist()]
    common = math.lcm(*(denominator for _, denominator in ratios))
    numerators = [numerator * (common // denominator) for numerator, denominator in ratios]
    return np.array(numerators, object).reshape(fractions.shape), common


def _coefficients(given: object, name: str, *, ndim: int) -> Numbers:
    """A copy in float64 if that is what was given, and otherwise in Fractions."""
    in_floats = isinstance(given, np.ndarray) and given.dtype == float
    try:
        array = np.array(given, float if in_floats else object)
    except ValueError:  # rows of arrays with unequal shapes
        array = np.empty((0,) * (ndim + 1))
    if array.ndim != ndim:
        kind = ("one number", "a list of numbers", "a list of rows of equal length")[ndim]
        raise InputError(f"{name} must be {kind}")
    if not in_floats:
        entries = [to_number(entry, f"an entry of {name}", exact=True) for entry in array.flat]
        array = np.array(entries, object).reshape(array.shape)
    if not (np.isfinite(array).all() if in_floats else all(map(_fits_floats, array.flat))):
        raise InputError(f"every entry of {name} must be finite, and within the range of floats")
    return array


def _fits_floats(number: Number) -> bool:
    return isinstance(number, Fraction) and abs(number.numerator) <= _LARGEST * number.denominator


def _literal(values: tuple[Fraction, ...]) -> str:
    """Python source for a list of these numbers, as floats where that is exact and shorter."""
    words = []
    for value in values:
        spellings = [str(value) if value.denominator == 1 else repr(value)]
        if float(value).as_integer_ratio() == value.as_integer_ratio():
            spellings.append(repr(float(value)))
        words.append(min(spellings, key=len))
    return f"[{', '.join(words)}]"
