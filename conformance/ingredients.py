"""Strategies for the parts of a problem, in Fractions.

Each list of choices starts with the plainest, which is what Hypothesis shrinks to. Every integer
drawn lies within ±99: beyond that Hypothesis mixes in constants from whichever local modules are
imported, and a campaign would no longer depend on its seed alone.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from hypothesis import strategies as st

from ..spec.arithmetic import Numbers
from ..spec.box import Box
from ..spec.parameters import Parameters

Draw: TypeAlias = Callable[[st.SearchStrategy[Any]], Any]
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
_ENTRIES = st.integers(-3, 3)
_STRETCHES = choices("1 1 10 1/10 100 1/100 1000")


def draw_parameters(draw: Draw) -> Parameters[Fraction]:
    return Parameters(draw(_GAMMAS), draw(_DELTAS), draw(_THETAS), draw(_FLOORS))


def draw_box(draw: Draw, size: int, *, bounded: bool) -> Box[Fraction]:
    """Coordinate 0 is never fixed, so there is always something to search."""
    lower: list[Any] = []
    upper: list[Any] = []
    for i in range(size):
        sides, anchor = draw(_SIDES[bounded]), draw(NUMBERS)
        width = draw(_NARROW if sides == "narrow" else SIZES) * (sides != "fixed" or i == 0)
        lower.append(-math.inf if sides in ("upper", "none") else anchor)
        upper.append(math.inf if sides in ("lower", "none") else anchor + width)
    return Box(tuple(lower), tuple(upper))


def draw_point(draw: Draw, box: Box[Fraction], places: Sequence[str]) -> tuple[Fraction, ...]:
    """Each coordinate is "inside", or on the "lower" or "upper" bound where there is one."""
    point = []
    for low, high in box.pairs:
        place = draw(st.sampled_from(places))
        finite = [end for end in (low, high) if not isinstance(end, float)]
        if finite and place != "inside":
            point.append(finite[0 if place == "lower" else -1])
        elif len(finite) == 2:
            point.append(low + draw(SHARES) * (high - low))
        elif finite:
            point.append(finite[0] + draw(SIZES) * (1 if high == math.inf else -1))
        else:
            point.append(draw(NUMBERS))
    return tuple(point)


def draw_vector(draw: Draw, size: int, entries: st.SearchStrategy[Any] = NUMBERS) -> Numbers:
    return np.array([draw(entries) for _ in range(size)], object)


def draw_matrix(draw: Draw, size: int, curvature: str) -> Numbers:
    """S(D + Σvvᵀ)S for diagonal D and S: dense, of known inertia, and from few draws.

    "convex" is positive definite, "singular" semidefinite of rank below n, and "indefinite" has a
    negative eigenvalue. S, where it is not the identity, makes the matrix ill conditioned.
    """
    rank = draw(st.integers(0, min(3, size - 1)))
    matrix = np.zeros((size, size), int).astype(object)
    for _ in range(rank):
        vector = draw_vector(draw, size, _ENTRIES)
        matrix += np.outer(vector, vector)
    if curvature != "singular":
        matrix += np.diag(draw_vector(draw, size, SIZES if curvature == "convex" else NUMBERS))
    if curvature == "indefinite":
        i = draw(st.integers(0, size - 1))
        matrix[i, i] = -draw(SIZES)
    if draw(st.sampled_from([False, False, False, True])):
        stretch = draw_vector(draw, size, _STRETCHES)
        matrix *= np.outer(stretch, stretch)
    return matrix
