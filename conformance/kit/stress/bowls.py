"""The problems of level stress are *bowls*: strictly convex quadratics on a box."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from boxls.conformance.kit.problem import KitProblem, Objective, bounds_of

# The limits of ordinary scale, which docs/any-solver.md states.
_LEAST_CURVATURE, _MOST_CURVATURE = 0.5, 10.0
_MOST_COORDINATE, _MOST_SLOPE, _MOST_VALUE = 100.0, 100.0, 1_000.0


@dataclass(frozen=True)
class BowlVariable:
    start: float
    centre: float  # where f is least, if no bound is in the way
    lower: float = -math.inf
    upper: float = math.inf


def bowl(variables: Sequence[BowlVariable], coupling: float = 0.5) -> KitProblem:
    """Each variable is coupled to the next. With |coupling| ≤ 1/2, curvatures lie in [1, 5]."""
    n = len(variables)
    hessian = tuple(
        tuple(
            2.0 + i % 3 if j == i else coupling if abs(j - i) == 1 else 0.0
            for j in range(min(i + 2, n))
        )
        for i in range(n)
    )
    return KitProblem(
        Objective(tuple(float(v.centre) for v in variables), 0.0, (0.0,) * n, hessian),
        bounds_of(tuple(float(v.lower) for v in variables)),
        bounds_of(tuple(float(v.upper) for v in variables)),
        tuple(float(v.start) for v in variables),
    )


def zero_at_start(problem: KitProblem) -> KitProblem:
    """With f lowered by f(x₀). That leaves exactly 0 if the problem's numbers are short."""
    f = problem.objective
    return replace(problem, objective=replace(f, constant=f.constant - f.value(problem.x0)))


def is_bowl(problem: KitProblem) -> bool:
    """Whether it is fair to ask any solver for the minimum, which then exists."""
    f = problem.objective
    is_plain = problem.method is None and f.well is None
    return is_plain and math.isfinite(f.value(problem.x0)) and min(_curvatures(f)) > 0


def has_ordinary_scale(problem: KitProblem) -> bool:
    """Whether the usual tolerances, absolute or relative, suit the bowl. Bounds play no part."""
    f, x0 = problem.objective, problem.x0
    return (
        all(_LEAST_CURVATURE <= curvature <= _MOST_CURVATURE for curvature in _curvatures(f))
        and max(map(abs, x0)) <= _MOST_COORDINATE
        and max(map(abs, f.gradient(x0))) <= _MOST_SLOPE
        and abs(f.value(x0)) <= _MOST_VALUE
    )


def _curvatures(f: Objective) -> list[float]:
    return [float(eigenvalue) for eigenvalue in np.linalg.eigvalsh(f.matrix)]
