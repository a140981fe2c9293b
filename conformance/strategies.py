"""Hypothesis strategies for boxes, parameters, quadratics and whole problems.

With `exact=True` the numbers are Fractions. Otherwise they are the same numbers rounded to floats,
so a shrunk example reads `0.1` and not `0.10000000000000002`.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from hypothesis import strategies as st

from ..invariants.families import LogSumExp, RippledQuadratic
from ..invariants.quadratic import Quadratic
from ..reference.algorithm import first_steps
from ..reference.arguments import read_count
from ..spec.box import Box
from ..spec.errors import InputError, brief, suggestion
from ..spec.parameters import Parameters
from .ingredients import (
    CURVATURES,
    SIZES,
    STEPS,
    Draw,
    draw_box,
    draw_matrix,
    draw_parameters,
    draw_point,
    draw_vector,
)
from .planting import plant_solution, plant_tie
from .problem import Problem, in_floats, rounded_box, rounded_parameters, setup_of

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


def _sizes(min_n: int, max_n: int) -> st.SearchStrategy[int]:
    """Small sizes come more often: that is where the bounds are tight."""
    least = read_count(min_n, "min_n", least=1)
    most = read_count(max_n, "max_n", least=least)
    return st.one_of(st.integers(least, min(most, least + 2)), st.integers(least, most))


def _curvatures(curvature: str | None) -> st.SearchStrategy[str]:
    if curvature is not None and curvature not in CURVATURES:
        hint = suggestion(str(curvature), CURVATURES)
        raise InputError(f"unknown curvature {brief(curvature)}: {hint}")
    return st.sampled_from(("convex", *CURVATURES) if curvature is None else (curvature,))


@st.composite
def _boxes(draw: Draw, sizes: st.SearchStrategy[int], bounded: bool) -> Box[Fraction]:
    return draw_box(draw, draw(sizes), bounded=bounded)


@st.composite
def _parameters(draw: Draw) -> Parameters[Fraction]:
    return draw_parameters(draw)


@st.composite
def _quadratics(
    draw: Draw, sizes: st.SearchStrategy[int], curvatures: st.SearchStrategy[str]
) -> Quadratic:
    size = draw(sizes)
    return Quadratic(draw_matrix(draw, size, draw(curvatures)), draw_vector(draw, size))


@st.composite
def _problems(
    draw: Draw, sizes: st.SearchStrategy[int], curvatures: st.SearchStrategy[str], planted: bool
) -> Problem[Fraction]:
    size, curvature = draw(sizes), draw(curvatures)
    aim = "solution" if planted else draw(st.sampled_from(("none", "solution", "tie")))
    # A convex function is bounded below if it is definite or has a stationary point.
    has_minimum = curvature == "convex" or (curvature == "singular" and aim == "solution")
    frame = _draw_frame(draw, size, bounded=not has_minimum)
    matrix, solution = draw_matrix(draw, size, curvature), None
    if aim == "solution":
        linear, solution = plant_solution(draw, matrix, frame.box)
    else:
        linear = draw_vector(draw, size)
    if aim == "tie":
        nu = first_steps(setup_of(frame, Fraction(0)).first_tentative, frame.parameters)[0]
        linear[0] = plant_tie(draw, matrix, frame.box, frame.x0, nu, frame.parameters)
    fun = Quadratic(matrix, linear, draw(st.sampled_from((0, 0, 0, 0, 1, -1000))))
    return replace(frame, fun=fun, solution=solution if curvature == "convex" else None)


@st.composite
def _smooth_problems(draw: Draw, sizes: st.SearchStrategy[int]) -> Problem[float]:
    size, rippled = draw(sizes), draw(st.booleans())
    frame = in_floats(_draw_frame(draw, size, bounded=not rippled))
    if rippled:
        quadratic = Quadratic(draw_matrix(draw, size, "convex"), draw_vector(draw, size))
        heights, rates = (draw_vector(draw, size, SIZES).astype(float) for _ in range(2))
        return replace(frame, fun=RippledQuadratic(quadratic, heights, rates))
    terms = np.array([draw_vector(draw, size + 1) for _ in range(draw(st.integers(2, 4)))], float)
    return replace(frame, fun=LogSumExp(terms[:, 1:].tolist(), terms[:, 0].tolist()))


def _draw_frame(draw: Draw, size: int, *, bounded: bool) -> Problem[Fraction]:
    """All of a problem but its objective."""
    box = draw_box(draw, size, bounded=bounded)
    x0 = draw_point(draw, box, draw(st.sampled_from(_STARTS)))
    kind = draw(st.sampled_from(("equal", "unequal", "room")))
    steps = [draw(STEPS) for _ in range(size)] if kind == "unequal" else [draw(STEPS)] * size
    rooms = [r for r in (x0[0] - box.lower[0], box.upper[0] - x0[0]) if 0 < r < np.inf]
    if kind == "room" and rooms:  # the first search ties with the room, at once or by doubling
        steps = [draw(st.sampled_from(rooms)) / draw(st.sampled_from((1, 2, 4)))] * size
    return Problem(None, x0, box, tuple(steps), draw_parameters(draw))
