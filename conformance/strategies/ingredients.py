"""Strategies for the parts of a problem, in Fractions.

Each list of choices starts with the plainest, which is what Hypothesis shrinks to. Every integer
drawn lies within ±99: beyond that Hypothesis mixes in constants from whichever local modules are
imported, and a campaign would no longer depend on its seed alone.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

import numpy as np
from hypothesis import strategies as st

from boxls.spec.arithmetic import Numbers
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters

Draw: TypeAlias = Callable[[st.SearchStrategy[Any]], Any]
Interval: TypeAlias = tuple[Any, Any]
T = TypeVar("T")
CURVATURES = ("convex", "singular", "indefinite")


def choices(text: str) -> st.SearchStrategy[Fraction]:
    """One of the listed numbers. Listing one twice makes it likelier."""
    return st.sampled_from([Fraction(word) for word in text.split()])


def _ratios(low: int, high: int) -> st.SearchStrategy[Fraction]:
    """Whole numbers first; then dyadic ones, and ones that floats must round."""
    numerators = sorted(range(low, high + 1), key=lambda top: (abs(top), top < 0))
    values = dict.fromkeys(Fraction(top, bottom) for bottom in (1, 4, 10) for top in numerators)
    return st.sampled_from(list(values))


NUMBERS, SIZES = _ratios(-12, 12), _ratios(1, 12)
SHARES = choices("1/2 1/4 3/4 1/10 7/10 1/3 1/100 99/100")
STEPS = st.one_of(SIZES, choices("1 1/8 1/100 1/1024 1e-6 30 1000"))
_GAMMAS = choices("1 1/2 1/10 1/100 1e-3 1e-6 1e-6 1e-12 3 10 1000")
_DELTAS = choices("1/2 1/2 1/4 3/4 1/3 1/10 7/10 9/10 1/100 99/100 1/1000 999/1000")
_THETAS = choices("1/2 1/2 1/2 1/4 1/4 1/8 3/4 1/3 1/3 1/5 1/10 1/10 7/10 9/10 1/100 1/1000 99/100")
_FLOORS = choices("1 1 1/2 1/4 1/10 9/10 1/1000")
_NARROW = choices("1/8 1/100 1/1024 1e-6 1e-9")
_FINITE_SIDES = ["both"] * 7 + ["narrow"] * 2 + ["fixed"]
_SIDES = {
    True: st.sampled_from(_FINITE_SIDES),
    False: st.sampled_from([*_FINITE_SIDES, *["lower", "upper", "none"] * 3]),
}
_SOMETIMES = st.sampled_from([False, False, False, True])
_ENTRIES = st.integers(-3, 3)
_STRETCHES = choices("1 1 10 1/10 100 1/100 1000")
_MULTIPLIERS = st.one_of(SIZES, choices("0 0 1/1000"))  # 0 makes an active bound degenerate


def draw_parameters(draw: Draw) -> Parameters[Fraction]:
    return Parameters(draw(_GAMMAS), draw(_DELTAS), draw(_THETAS), draw(_FLOORS))


def draw_each(draw: Draw, sizes: tuple[int, int], draw_one: Callable[[Draw], T]) -> list[T]:
    """One item per coordinate, as a list: shrinking can then drop any coordinate whole.

    Small sizes come more often, since that is where the bounds are tight.
    """
    least, most = sizes
    cap = draw(st.sampled_from((most, min(most, least + 2))))
    items: list[T] = draw(st.lists(_item(draw_one), min_size=least, max_size=cap))
    return items


@st.composite
def _item(draw: Draw, draw_one: Callable[[Draw], Any]) -> Any:
    return draw_one(draw)


def draw_interval(draw: Draw, *, bounded: bool) -> Interval:
    sides = draw(_SIDES[bounded])
    if sides == "none":
        return -math.inf, math.inf
    anchor = draw(NUMBERS)
    if sides in ("both", "narrow"):
        return anchor, anchor + draw(_NARROW if sides == "narrow" else SIZES)
    return -math.inf if sides == "upper" else anchor, math.inf if sides == "lower" else anchor


def box_of(intervals: Sequence[Interval]) -> Box[Fraction]:
    """Coordinate 0 is widened if it is fixed, so that there is always something to search."""
    lower, (first, *rest) = zip(*intervals, strict=True)
    return Box(lower, (first + (first == lower[0]), *rest))


def draw_place(draw: Draw, interval: Interval, places: Sequence[str]) -> Any:
    """A point "inside", or on the "lower" or "upper" bound where there is one."""
    low, high = interval
    finite = [end for end in interval if not isinstance(end, float)]
    if not finite:
        return draw(NUMBERS)
    if low == high:
        return low
    if (place := draw(st.sampled_from(places))) != "inside":
        return finite[0 if place == "lower" else -1]
    if len(finite) == 2:
        return low + draw(SHARES) * (high - low)
    return finite[0] + draw(SIZES) * (1 if high == math.inf else -1)


def draw_planted(draw: Draw, interval: Interval) -> tuple[Fraction, Fraction]:
    """A coordinate of a stationary point, and the slope of f there (Definition 3)."""
    x_i = draw_place(draw, interval, ("lower", "inside", "upper"))
    side = 1 if x_i == interval[0] else -1 if x_i == interval[1] else 0
    return x_i, side * draw(_MULTIPLIERS) if side else Fraction(0)


@dataclass(frozen=True)
class MatrixPlan:
    """S(D + Σvvᵀ)S for diagonal D and S: dense, of known inertia, and from few draws.

    "convex" is positive definite, "singular" semidefinite of rank below n, and "indefinite" has a
    negative eigenvalue. S, if `stretched`, makes the matrix ill conditioned.
    """

    curvature: str
    rank: int
    stretched: bool

    @staticmethod
    def draw(draw: Draw, curvature: str) -> "MatrixPlan":
        return MatrixPlan(curvature, draw(st.integers(0, 3)), draw(_SOMETIMES))

    def draw_row(self, draw: Draw) -> list[Any]:
        """One coordinate's entries of S, of D and of each v."""
        stretch = draw(_STRETCHES) if self.stretched else 1
        singular, convex = self.curvature == "singular", self.curvature == "convex"
        diagonal = 0 if singular else draw(SIZES if convex else NUMBERS)
        return [stretch, diagonal, *(draw(_ENTRIES) for _ in range(self.rank))]

    def matrix(self, rows: Sequence[list[Any]]) -> Numbers:
        table = np.array(rows, object)
        stretch, diagonal, factors = table[:, 0], table[:, 1], table[:, 2 : 1 + len(rows)]
        matrix = np.diag(diagonal)
        for vector in factors.T:
            matrix += np.outer(vector, vector)
        if self.curvature == "indefinite":
            matrix[0, 0] = -abs(diagonal[0]) or -1
        stretched: Numbers = matrix * np.outer(stretch, stretch)
        return stretched
