"""Hypothesis strategies for boxes, parameters, quadratics and whole problems.

With `exact=True` the numbers are Fractions. Otherwise they are the same numbers rounded to floats,
so a shrunk example reads `0.1` and not `0.10000000000000002`.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from hypothesis import strategies as st

from boxls.conformance.strategies.ingredients import (
    CURVATURES,
    NUMBERS,
    SIZES,
    STEPS,
    Draw,
    Interval,
    MatrixPlan,
    box_of,
    draw_each,
    draw_interval,
    draw_parameters,
    draw_place,
    draw_planted,
)
from boxls.conformance.strategies.problem import (
    Problem,
    in_floats,
    rounded,
    rounded_box,
    rounded_parameters,
)
from boxls.conformance.strategies.ties import tying_slope, with_least_gain
from boxls.invariants.objectives.families import LogSumExp, RippledQuadratic
from boxls.invariants.objectives.quadratic import Quadratic
from boxls.reference.values import read_count
from boxls.spec.box import Box
from boxls.spec.errors import InputError, brief, suggestion
from boxls.spec.parameters import Parameters

Sizes: TypeAlias = tuple[int, int]
MAX_N = 12
_STARTS = (("inside",), ("inside", "lower", "upper"), ("lower", "upper"))  # interior, face, corner


def boxes(
    *, min_n: int = 1, max_n: int = MAX_N, bounded: bool = False, exact: bool = False
) -> st.SearchStrategy[Box[Any]]:
    """Boxes with two-sided, narrow and fixed coordinates; unless `bounded`, also absent bounds."""
    found = _boxes(_sizes(min_n, max_n), bounded)
    return found if exact else found.map(rounded_box)


def parameters(*, exact: bool = False) -> st.SearchStrategy[Parameters[Any]]:
    """gamma, delta, theta and c, from the usual values out to the ends of their ranges."""
    return _parameters() if exact else _parameters().map(rounded_parameters)


def quadratics(
    *, min_n: int = 1, max_n: int = MAX_N, curvature: str | None = None
) -> st.SearchStrategy[Quadratic]:
    """Quadratics, some ill conditioned. Each serves both arithmetics.

    `curvature` is "convex" (definite), "singular" (semidefinite), "indefinite", or None for all.
    """
    return _quadratics(_sizes(min_n, max_n), _curvatures(curvature))


def problems(
    *,
    min_n: int = 1,
    max_n: int = MAX_N,
    curvature: str | None = None,
    planted: bool = False,
    exact: bool = False,
) -> st.SearchStrategy[Problem[Any]]:
    """Quadratic problems that are bounded below, with a start and the method's parameters.

    Some have ties in the decrease test or between a step and the room. Some, or with `planted` all,
    are convex with a known `solution` whose active bounds may be strict or degenerate.
    """
    if planted and curvature not in (None, "convex"):
        raise InputError('planted needs curvature="convex": no other has a unique solution')
    curvatures = _curvatures("convex" if planted else curvature)
    found = _problems(_sizes(min_n, max_n), curvatures, planted)
    return found if exact else found.map(in_floats)


def smooth_problems(*, min_n: int = 1, max_n: int = MAX_N) -> st.SearchStrategy[Problem[float]]:
    """Float problems that are not quadratic: log-sum-exp, and a quadratic plus cosines."""
    return _smooth_problems(_sizes(min_n, max_n))


def _sizes(min_n: int, max_n: int) -> Sizes:
    least = read_count(min_n, "min_n", least=1)
    return least, read_count(max_n, "max_n", least=least)


def _curvatures(curvature: str | None) -> st.SearchStrategy[str]:
    if curvature is not None and curvature not in CURVATURES:
        hint = suggestion(str(curvature), CURVATURES)
        raise InputError(f"unknown curvature {brief(curvature)}: {hint}")
    return st.sampled_from(("convex", *CURVATURES) if curvature is None else (curvature,))


@st.composite
def _boxes(draw: Draw, sizes: Sizes, bounded: bool) -> Box[Fraction]:
    return box_of(draw_each(draw, sizes, partial(draw_interval, bounded=bounded)))


@st.composite
def _parameters(draw: Draw) -> Parameters[Fraction]:
    return draw_parameters(draw)


@st.composite
def _quadratics(draw: Draw, sizes: Sizes, curvatures: st.SearchStrategy[str]) -> Quadratic:
    plan = MatrixPlan.draw(draw, draw(curvatures))
    rows, linear = zip(
        *draw_each(draw, sizes, lambda d: (plan.draw_row(d), d(NUMBERS))), strict=True
    )
    return Quadratic(plan.matrix(rows), linear)


@st.composite
def _problems(
    draw: Draw, sizes: Sizes, curvatures: st.SearchStrategy[str], planted: bool
) -> Problem[Fraction]:
    plan = MatrixPlan.draw(draw, curvature := draw(curvatures))
    aims = ["none", "solution", "tie"] + ["least gain"] * (curvature == "singular")
    aim = "solution" if planted else draw(st.sampled_from(aims))
    constant = draw(st.sampled_from((0, 1, -1000))) if draw(st.booleans()) else 0

    def draw_terms(draw: Draw, interval: Interval) -> tuple[Any, ...]:
        if aim == "solution":
            return plan.draw_row(draw), *draw_planted(draw, interval)
        return plan.draw_row(draw), None, 0 if aim == "least gain" else draw(NUMBERS)

    # A convex function is bounded below if it is definite or has a stationary point.
    has_minimum = curvature == "convex" or (curvature == "singular" and aim == "solution")
    frame, (rows, solution, slopes) = _draw_frame(draw, sizes, draw_terms, bounded=not has_minimum)
    matrix, linear = plan.matrix(rows), np.array(slopes, object)
    if aim == "least gain":
        return with_least_gain(frame, matrix)
    if aim == "solution":
        linear -= matrix @ solution
    elif aim == "tie":
        linear[0] = tying_slope(draw, frame, matrix)
    unique = aim == "solution" and curvature == "convex"
    return replace(
        frame, fun=Quadratic(matrix, linear, constant), solution=solution if unique else None
    )


@st.composite
def _smooth_problems(draw: Draw, sizes: Sizes) -> Problem[float]:
    if draw(st.booleans()):
        plan = MatrixPlan.draw(draw, "convex")
        frame, (rows, linear, heights, rates) = _draw_frame(
            draw, sizes, lambda d, _: (plan.draw_row(d), d(NUMBERS), d(SIZES), d(SIZES))
        )
        quadratic = Quadratic(plan.matrix(rows), linear)
        return replace(
            in_floats(frame), fun=RippledQuadratic(quadratic, rounded(heights), rounded(rates))
        )
    offsets = draw(st.lists(NUMBERS, min_size=2, max_size=4))
    frame, terms = _draw_frame(
        draw, sizes, lambda d, _: tuple(d(NUMBERS) for _ in offsets), bounded=True
    )
    return replace(in_floats(frame), fun=LogSumExp(list(map(rounded, terms)), rounded(offsets)))


def _draw_frame(
    draw: Draw,
    sizes: Sizes,
    draw_terms: Callable[[Draw, Interval], tuple[Any, ...]],
    *,
    bounded: bool = False,
) -> tuple[Problem[Fraction], list[tuple[Any, ...]]]:
    """All of a problem but its objective, and in columns the terms that coordinates add to f."""
    places, kind = (
        draw(st.sampled_from(_STARTS)),
        draw(st.sampled_from(("equal", "unequal", "room"))),
    )

    def draw_coordinate(draw: Draw) -> tuple[Any, ...]:
        interval = draw_interval(draw, bounded=bounded)
        x_i, step = draw_place(draw, interval, places), draw(STEPS) if kind == "unequal" else None
        return interval, x_i, step, *draw_terms(draw, interval)

    intervals, x0, steps, *terms = zip(*draw_each(draw, sizes, draw_coordinate), strict=True)
    box = box_of(intervals)
    rooms = [room for room in (x0[0] - box.lower[0], box.upper[0] - x0[0]) if 0 < room < np.inf]
    if kind == "room" and rooms:  # the first search ties with the room, at once or by doubling
        steps = (draw(st.sampled_from(rooms)) / draw(st.sampled_from((1, 2, 4))),) * len(x0)
    elif kind != "unequal":
        steps = (draw(STEPS),) * len(x0)
    return Problem(None, x0, box, steps, draw_parameters(draw)), terms
