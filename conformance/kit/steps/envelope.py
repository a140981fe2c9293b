"""The cases that take a subject to the edges of what level steps covers.

The vectors have one small problem for each rule. A cap, a tolerance or a stand-in for infinity
shows only at some size, length or scale, and each case here goes to the end of one such range.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Literal

from msgspec.structs import replace

from boxls.conformance.kit.cases import Case, Demand
from boxls.conformance.kit.problem import KitProblem, Method, Objective, Point, Well, bounds_of
from boxls.conformance.kit.steps.exact import POSITION_BITS, VALUE_BITS, grids
from boxls.conformance.kit.units import in_units, shifted
from boxls.conformance.kit.vectors import vector_file

SMALLEST, LARGEST = 1e-30, 1e30  # of lengths and of values
MOST_VARIABLES = 100
_HAIR = 2.0**-42  # of a length or a gain: too much for rounding, too little for most tolerances

# (γ, δ, θ, c)
ORDINARY_PARAMETERS = (
    (1e-6, 0.7, 0.6, 0.3),
    (1e-3, 0.3, 0.9, 1.0),
    (0.1, 0.9, 0.2, 0.8),
    (0.7, 1 / 3, 0.75, 0.01),
    (3.0, 0.55, 0.45, 0.55),
    (0.0123456789, 0.4142135623, 0.3183098861, 0.6931471805),
)
_EXTREME = (
    (1e-14, 1e-3, 0.5, 1e-12),
    (1e9, 0.999, 1e-3, 0.999),
    (1e-2, 1e-6, 0.9999, 1e-5),
    (1.0, 0.97, 1e-6, 0.999999),
)


@cache
def envelope(max_n: int) -> tuple[Case, ...]:
    """The cases, for a subject that has room for max_n variables."""
    small = [v.problem for v in vector_file().vectors if v.group == "exact"]
    cases = {  # each with what it catches
        "small-x": _rescaled(small, -1, 0),  # a tolerance on lengths
        "large-x": _rescaled(small, +1, 0),  # a cap on lengths, or a stand-in for infinity
        "small-f": _rescaled(small, 0, -1),  # a tolerance on values, or a least γ
        "large-f": _rescaled(small, 0, +1),  # a cap on values or on γ
        "offset-x": _offset(small, in_x=True),  # a tolerance relative to x
        "offset-f": _offset(small, in_x=False),  # a tolerance relative to f
        "near-misses": _near_misses(),  # a tolerance relative to the step or the gain
        "ordinary-parameters": _with(ORDINARY_PARAMETERS, max_n),  # formulas for powers of two only
        "extreme-parameters": _with(_EXTREME, max_n),  # a parameter that is clamped
        "undefined-values": _undefined_values(),  # accepting NaN or +∞, or stopping at one
        "many-variables": _many_variables(max_n),  # a loop that leaves out coordinates
        "many-expansions": _many_expansions(),  # a cap on expansions
        "many-failures": _many_failures(),  # giving up after failures in a row
        "many-successes": _many_successes(max_n),  # a change of course after successes in a row
        "long-run": _long_runs(max_n),  # a budget of iterations or evaluations
    }
    return tuple(
        Case(name, Demand.STEPS, tuple(p for p in problems if len(p.x0) <= max_n))
        for name, problems in cases.items()
    )


def _problem(
    method: Method,
    slopes: Sequence[float],
    curvatures: Sequence[float] = (),
    coupling: float = 0.0,
    box: Sequence[tuple[float, float]] = (),
) -> KitProblem:
    """From x₀ = 0, with f(x₀) = 0. `coupling` joins each coordinate to the next."""
    n = len(slopes)
    rows = [[0.0] * n for _ in range(n)]
    for i, curvature in enumerate(curvatures):
        rows[i][i] = curvature
        if i > 0:
            rows[i][i - 1] = rows[i - 1][i] = coupling
    lower, upper = zip(*(box or [(-math.inf, math.inf)] * n), strict=True)
    objective = Objective((0.0,) * n, 0.0, tuple(slopes), tuple(map(tuple, rows)))
    return KitProblem(objective, bounds_of(lower), bounds_of(upper), (0.0,) * n, method)


def _power_of_two(direction: int, smallest: float, largest: float) -> float:
    """The factor that takes these sizes to the low or the high end of the range, or nowhere."""
    if direction < 0:
        return 2.0 ** math.ceil(math.log2(SMALLEST / smallest))
    return 2.0 ** math.floor(math.log2(LARGEST / largest)) if direction > 0 else 1.0


def _rescaled(problems: list[KitProblem], of_x: int, of_f: int) -> Iterator[KitProblem]:
    for problem in problems:
        if found := grids(problem):
            length, position, value = found
            x_unit = _power_of_two(of_x, length.unit, max(length.largest, position.largest))
            yield in_units(problem, x_unit, _power_of_two(of_f, value.unit, value.largest))


def _offset(problems: list[KitProblem], *, in_x: bool) -> Iterator[KitProblem]:
    """As far from 0 as stays exact, on either side."""
    for j, problem in enumerate(problems):
        if found := grids(problem):
            (length, _, value), sign, n = found, (-1) ** j, len(problem.x0)
            if in_x:
                yield shifted(problem, (sign * length.unit * 2.0 ** (POSITION_BITS - 4),) * n)
            elif value.fits(VALUE_BITS - 4):
                yield shifted(problem, (0.0,) * n, sign * value.unit * 2.0 ** (VALUE_BITS - 4))


def _near_misses() -> Iterator[KitProblem]:
    method = Method((0.7,), 0.3, 0.6, 0.4, 1.0, maxiter=1)
    for sign in (-1, +1):
        for almost in (1 - _HAIR, 1 + _HAIR):
            for step in (0.7, 0.7 / 0.6):  # the first trial and an expansion, against the room
                ends = sorted([sign * step * almost, -sign * 5.0])
                yield _problem(method, [-sign * 9.0], box=[(ends[0], ends[1])])
            # The gain of the first trial, and then of an expansion, against γs².
            yield _problem(method, [-sign * 0.3 * 0.7 * almost])
            slope = 0.3 * (0.7 / 0.6 - 0.7) * (1 + 8 * (almost - 1)) + (0.7 / 0.6 + 0.7) / 2
            yield _problem(method, [-sign * slope], [1.0])


def _with(parameters: Sequence[tuple[float, ...]], max_n: int) -> Iterator[KitProblem]:
    """A coupled problem whose scale follows γ, with unequal steps and a bound that is reached."""
    n = min(3, max_n)
    box = [(-2.3, 0.9), (-math.inf, 1.7), (-0.61, math.inf)][:n]
    for gamma, delta, theta, c in parameters:
        slopes = [gamma * slope for slope in (5.3, -31.7, 11.9)][:n]
        curvatures = [gamma * curvature for curvature in (7.1, 4.3, 9.7)][:n]
        failures = min(12, int(-8 / math.log10(theta)) + 1)  # while f still resolves the steps
        yield _problem(Method((0.37,), gamma, delta, theta, c, maxiter=3), [0.0], [gamma])
        for steps in ((0.37, 0.11, 1.3), (0.29, 1e-13, 1e-3)):
            method = Method(steps[:n], gamma, delta, theta, c, failures)
            if delta < 0.99:
                yield _problem(method, slopes, curvatures, 1.3 * gamma, box)
            else:  # near bounds keep the expansions few
                near = [(-1.02 * max(steps[:n]), 1.03 * max(steps[:n]))] * n
                yield _problem(replace(method, maxiter=1), slopes, curvatures, 1.3 * gamma, near)


def _undefined_values() -> Iterator[KitProblem]:
    """At a first trial in either direction, at an expansion, and at one that reaches the bound."""
    values: tuple[Literal["nan", "inf"], ...] = ("nan", "inf")
    for value in values:
        for slope, place in ((-4.0, -1.0), (4.0, -4.0), (4.0, -1.0), (-4.0, 1.0), (-4.0, 5.0)):
            for n in (1, 2):
                method = Method((1.0,) * n, 0.25, 0.5, 0.5, 0.5, maxiter=4)
                problem = _problem(method, [slope, 1.0][:n], box=[(-6.0, 5.0), (-0.5, 0.5)][:n])
                well = Well((place, 0.0)[:n], 0.75, value)
                objective = replace(problem.objective, constant=32.0, well=well)
                # A finite stand-in for the value must not pass for a gain, however large f is.
                yield in_units(
                    replace(problem, objective=objective), 1.0, 2.0**93 if n == 1 else 1.0
                )


def _many_variables(max_n: int) -> Iterator[KitProblem]:
    n = min(MOST_VARIABLES, max_n)
    for mover in (0, n - 1):  # it alone moves, and then it alone sets Δ
        slopes = [-9.3 if i == mover else 0.0 for i in range(n)]
        yield _problem(Method((0.7,) * n, 0.01, 0.6, 0.4, 0.5, maxiter=2), slopes, [2.0] * n)
    n = min(MOST_VARIABLES // 2, max_n)
    steps = tuple(0.1 + 0.013 * i for i in range(n))
    slopes, box = [3.1 * math.sin(1 + 2.3 * i) for i in range(n)], [(-1.13, 0.97)] * n
    yield _problem(Method(steps, 0.01, 0.6, 0.4, 0.3, maxiter=4), slopes, [2.3] * n, 0.4, box)


def _many_expansions() -> Iterator[KitProblem]:
    creeping = Method((1.0,), 1e-15, 0.9, 0.5, 1.0, maxiter=2)
    yield _problem(creeping, [1.0], [1e-14])
    doubling = Method((SMALLEST,), 0.1 * SMALLEST, 0.5, 0.5, 1.0, maxiter=2)
    yield _problem(doubling, [-1.0], box=[(-1.0, LARGEST)])
    for sign in (-1, +1):  # just past the end of the range, which is a common stand-in for infinity
        yield _problem(replace(doubling, initial_step=(0.3 * LARGEST,)), [sign], [0.7 * SMALLEST])


def _many_failures() -> Iterator[KitProblem]:
    """Each run has a success after all its failures."""
    yield _problem(Method((1.0,), 1.0, 0.5, 0.94, 1.0, maxiter=1085), [1.0], [2e28])
    halving = Method((1e3, 1.0), 1.0, 0.6, 0.5, 1e-6, maxiter=106)
    yield _problem(halving, [1.0, 0.0], [1e27, 1e27])
    nothing_fits = Method((1e9,), 1.0, 0.6, 0.7, 1.0, maxiter=230)
    yield _problem(nothing_fits, [1.0], box=[(-1e-25, 2e-25)])


def _many_successes(max_n: int) -> Iterator[KitProblem]:
    """A narrow valley, and a last coordinate that fails every time."""
    n = min(3, max_n)
    method = Method((1.0,) * n, 1e-3, 0.3, 0.6, 0.5, maxiter=210 if n > 1 else 3)
    problem = _problem(method, [-0.7, -1.1, 0.0][:n], [1.0, 1.0][:n], -1.0)
    rows = problem.objective.hessian
    yield replace(
        problem, objective=replace(problem.objective, hessian=(*rows[:2], (0.0, 0.0, 1.0))[:n])
    )


def _long_runs(max_n: int) -> Iterator[KitProblem]:
    n = min(2, max_n)
    yield _scripted(Method((64.0,) * n, 1e-4, 0.6, 0.7, 0.3, maxiter=1100), ())
    steps: Point = (1.0, 0.3, 2.0)[:max_n]
    yield _scripted(Method(steps, 0.1, 0.45, 0.55, 0.2, maxiter=80), [(-3.1, 4.3)] * len(steps))


def _scripted(method: Method, box: Sequence[tuple[float, float]]) -> KitProblem:
    problem = _problem(method, [0.0] * len(method.initial_step), box=box)
    return replace(problem, objective=replace(problem.objective, script=1))
