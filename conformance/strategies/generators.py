"""Hypothesis strategies for boxes, parameters, quadratics and whole problems.

With `exact=True` the numbers are Fractions. Otherwise they are the same numbers rounded to floats,
so a shrunk example reads `0.1` and not `0.10000000000000002`.
"""

from functools import partial
from typing import Any

from hypothesis import strategies as st

from boxls.conformance.strategies.choices import chosen
from boxls.conformance.strategies.frames import Sizes, choose_box, choose_parameters
from boxls.conformance.strategies.objectives import (
    choose_problem,
    choose_quadratic,
    choose_smooth_problem,
)
from boxls.conformance.strategies.problem import Problem, in_floats, rounded_box, rounded_parameters
from boxls.conformance.strategies.themes import CURVATURES
from boxls.invariants.objectives.quadratic import Quadratic
from boxls.reference.values import read_count
from boxls.spec.box import Box
from boxls.spec.errors import InputError, brief, suggestion
from boxls.spec.parameters import Parameters

MAX_N = 12


def boxes(
    *, min_n: int = 1, max_n: int = MAX_N, bounded: bool = False, exact: bool = False
) -> st.SearchStrategy[Box[Any]]:
    """Boxes with two-sided, narrow and fixed coordinates; unless `bounded`, also absent bounds."""
    found = chosen(partial(choose_box, sizes=_sizes(min_n, max_n), bounded=bounded))
    return found if exact else found.map(rounded_box)


def parameters(*, exact: bool = False) -> st.SearchStrategy[Parameters[Any]]:
    """gamma, delta, theta and c, from the usual values out to the ends of their ranges."""
    found = chosen(choose_parameters)
    return found if exact else found.map(rounded_parameters)


def quadratics(
    *, min_n: int = 1, max_n: int = MAX_N, curvature: str | None = None
) -> st.SearchStrategy[Quadratic]:
    """Quadratics, some ill conditioned. Each serves both arithmetics.

    `curvature` is "convex" (definite), "singular" (semidefinite), "indefinite", or None for all.
    """
    return chosen(
        partial(choose_quadratic, sizes=_sizes(min_n, max_n), curvature=_valid(curvature))
    )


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
    are convex with a known `solution` whose active bounds may be strict or degenerate. With
    `exact`, a few have a first step below the range of floats.
    """
    if planted and curvature not in (None, "convex"):
        raise InputError('planted needs curvature="convex": no other has a unique solution')
    make = partial(
        choose_problem,
        sizes=_sizes(min_n, max_n),
        curvature="convex" if planted else _valid(curvature),
        planted=planted,
        short_starts=exact,
    )
    found = chosen(make)
    return found if exact else found.map(in_floats)


def smooth_problems(*, min_n: int = 1, max_n: int = MAX_N) -> st.SearchStrategy[Problem[float]]:
    """Float problems that are not quadratic: log-sum-exp, and a quadratic plus cosines."""
    return chosen(partial(choose_smooth_problem, sizes=_sizes(min_n, max_n)))


def _sizes(min_n: int, max_n: int) -> Sizes:
    least = read_count(min_n, "min_n", least=1)
    return least, read_count(max_n, "max_n", least=least)


def _valid(curvature: str | None) -> str | None:
    if curvature is not None and curvature not in CURVATURES:
        hint = suggestion(str(curvature), CURVATURES)
        raise InputError(f"unknown curvature {brief(curvature)}: {hint}")
    return curvature
