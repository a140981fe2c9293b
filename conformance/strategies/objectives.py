"""Objectives to go with a frame: curvatures relative to γ, and slopes relative to a tie."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

from boxls.conformance.strategies.choices import NUMBERS, SIZES, THEME, Chooser, listed
from boxls.conformance.strategies.frames import (
    Constants,
    FirstSearch,
    Sizes,
    box_of,
    choose_searches,
    choose_size,
)
from boxls.conformance.strategies.problem import Problem, in_floats, rounded
from boxls.conformance.strategies.themes import ANYTHING, PLANTED, THEMES, Pull, Theme
from boxls.invariants.objectives.families import LogSumExp, RippledQuadratic
from boxls.invariants.objectives.quadratic import Quadratic
from boxls.spec.arithmetic import Number
from boxls.spec.parameters import Parameters

Matrix: TypeAlias = list[list[Fraction]]
_ZERO, _ONE = Fraction(0), Fraction(1)


def choose_problem(
    choose: Chooser,
    sizes: Sizes = (1, 12),
    *,
    curvature: str | None = None,
    planted: bool = False,
    short_starts: bool = True,
    given: Constants | None = None,
) -> Problem[Fraction]:
    """A quadratic problem that is bounded below. `short_starts` allows steps below all floats."""
    themes = [
        theme
        for theme in ([PLANTED] if planted else THEMES)
        if curvature in (None, *theme.curvatures)
        and (theme.halvings == (0,) or (short_starts and given is None))
    ]
    theme = choose(THEME, themes)
    curvature = curvature or choose("curvature", theme.curvatures)
    # A convex function is bounded below if it is definite or has a stationary point.
    has_minimum = curvature == "convex" or theme.planted
    n = choose_size(choose, sizes, theme)
    p, searches = choose_searches(choose, theme, n, given, bounded=not has_minimum)
    A = choose_matrix(choose, theme, n, curvature, p.gamma)
    for i, search in enumerate(searches):
        if search.theme.others is not None:
            for j in range(n):
                A[i][j] = A[j][i] = _ZERO
    solution = None
    if theme.planted:
        solution, b = _plant(choose, searches, A, p)
    else:
        b = _aim_first_sweep(choose, searches, A, p)
    fun = Quadratic(A, b, choose("constant", (0, 0, 0, 0, 0, 0, 1, -1000)))
    halvings = choose("halvings", theme.halvings)
    return replace(
        _framed(fun, p, searches),
        initial_step=tuple(search.step / 2**halvings for search in searches),
        solution=solution if curvature == "convex" else None,
    )


def choose_quadratic(choose: Chooser, sizes: Sizes, curvature: str | None) -> Quadratic:
    n, curvature = choose_size(choose, sizes), curvature or choose("curvature", ANYTHING.curvatures)
    A = choose_matrix(choose, ANYTHING, n, curvature, _ONE)
    return Quadratic(A, [choose(f"b[{i}]", NUMBERS) for i in range(n)])


def choose_smooth_problem(choose: Chooser, sizes: Sizes = (1, 12)) -> Problem[float]:
    """Log-sum-exp, or a convex quadratic plus cosines."""
    n, rippled = choose_size(choose, sizes), choose("rippled", (False, True))
    p, searches = choose_searches(choose, ANYTHING, n, None, bounded=not rippled)

    def floats(name: str, options: Sequence[Fraction], count: int = n) -> tuple[float, ...]:
        return rounded(tuple(choose(f"{name}[{i}]", options) for i in range(count)))

    fun: object
    if rippled:
        A = choose_matrix(choose, ANYTHING, n, "convex", p.gamma)
        quadratic = Quadratic(A, _aim_first_sweep(choose, searches, A, p))
        fun = RippledQuadratic(quadratic, floats("height", SIZES), floats("rate", SIZES))
    else:
        terms = choose("terms", (2, 3, 4))
        rows = [floats(f"row {j}", NUMBERS) for j in range(terms)]
        fun = LogSumExp(rows, floats("offset", NUMBERS, terms))
    return in_floats(_framed(fun, p, searches))


def choose_eta_share(choose: Chooser, theta: Number) -> Fraction:
    """η over its limit. At θ², Theorem 3 asks as much of a Δ that grows as of one that shrinks."""
    balanced = Fraction(theta) ** 2
    return choose("eta", (*listed("1/2 1/4 99/100 1/1000 999/1000"), *[balanced] * 5))


def _framed(fun: object, p: Parameters[Fraction], searches: list[FirstSearch]) -> Problem[Fraction]:
    box = box_of([search.interval for search in searches])
    x0, steps = (
        tuple(search.start for search in searches),
        tuple(search.step for search in searches),
    )
    return Problem(fun, x0, box, steps, p)


def choose_matrix(choose: Chooser, theme: Theme, n: int, curvature: str, gamma: Fraction) -> Matrix:
    """A multiple of S(D + Σvvᵀ)S for diagonal D and S: dense, of known inertia, from few choices.

    "convex" is positive definite, "singular" semidefinite of rank below n, and "indefinite" has a
    negative eigenvalue. S, where it is not 1, makes the matrix ill conditioned.
    """
    rank = min(choose("rank", theme.ranks), n - 1)
    vectors = [
        [choose(f"v{j}[{i}]", (1, -1, 0, 2, -2, 3, -3)) for i in range(n)] for j in range(rank)
    ]
    A = [[sum((v[i] * v[j] for v in vectors), 0) + _ZERO for j in range(n)] for i in range(n)]
    hollow = curvature == "indefinite" and n > 1 and choose("hollow", theme.hollow)
    if hollow:  # the trace is 0, so any entry makes it indefinite
        for i in range(n):
            A[i][i] = _ZERO
        A[0][1] = A[1][0] = A[0][1] or _ONE
    elif curvature != "singular":
        for i in range(n):
            A[i][i] += choose(f"D[{i}]", SIZES if curvature == "convex" else NUMBERS)
        if curvature == "indefinite":
            A[0][0] = -abs(A[0][0]) or -_ONE
    if n > 1 and choose("ill conditioned", (False, False, False, False, True)):
        S = [choose(f"S[{i}]", listed("1 1 10 1/10 100 1/100 1000")) for i in range(n)]
        A = [[S[i] * A[i][j] * S[j] for j in range(n)] for i in range(n)]
    if (stiffness := choose("stiffness", theme.stiffness)) is not None:
        size = stiffness * gamma
        A = [[size * entry for entry in row] for row in A]
    return A


def _aim_first_sweep(
    choose: Chooser, searches: list[FirstSearch], A: Matrix, p: Parameters[Fraction]
) -> list[Fraction]:
    """The b that gives each coordinate its chosen slope at the moment that it is searched."""
    y, b = [search.start for search in searches], []
    for i, search in enumerate(searches):
        trials, curvature = search.trials(p.delta), A[i][i]
        fall = _choose_fall(choose, i, search, trials, curvature, p)
        b.append(-search.sign * fall - _dot(A[i], y))
        alpha = _ZERO
        for omega in trials:
            if fall < _tying_fall(alpha, omega, curvature, p.gamma):
                break
            alpha = omega
        y[i] += search.sign * alpha
    return b


def _tying_fall(alpha: Fraction, omega: Fraction, curvature: Fraction, gamma: Fraction) -> Fraction:
    """The slope g downhill at which f(α) − f(ω) = g(ω − α) − curvature·(ω² − α²)/2 is γ(ω − α)²."""
    return gamma * (omega - alpha) + curvature * (omega + alpha) / 2


def _choose_fall(
    choose: Chooser,
    i: int,
    search: FirstSearch,
    trials: list[Fraction],
    curvature: Fraction,
    p: Parameters[Fraction],
) -> Fraction:
    """How steeply f falls in the direction ahead."""
    pull = choose(f"pull[{i}]", search.theme.pulls)
    if pull is Pull.ANY:
        return choose(f"slope[{i}]", NUMBERS)
    if pull is Pull.REST:
        return _ZERO
    steps = [_ZERO, *(trials or [search.nu])]
    if pull is Pull.STEEP:
        return 100 * (p.gamma + abs(curvature)) * steps[-1]
    if pull is Pull.MIRROR:
        gain = choose(f"gain[{i}]", listed("1/50 1/100 1/1000"))  # in units of γω²
        return (curvature / 2 + gain * p.gamma) * steps[-1]
    nudge = choose(f"nudge[{i}]", search.theme.nudges)
    if pull is Pull.LANDING:
        return (p.gamma + abs(curvature)) * steps[-1] * nudge
    tied = min(choose(f"tied trial[{i}]", search.theme.tied_trials), len(steps) - 1)
    return _tying_fall(steps[tied - 1], steps[tied], curvature, p.gamma) * nudge


def _plant(
    choose: Chooser, searches: list[FirstSearch], A: Matrix, p: Parameters[Fraction]
) -> tuple[tuple[Fraction, ...], list[Fraction]]:
    """A stationary point ahead of the start (Definition 3), and the b that makes it one."""
    solution, slopes = [], []
    steepness = p.gamma + max(sum(map(abs, row)) for row in A)
    for i, search in enumerate(searches):
        way = choose(f"way[{i}]", listed("1 1 1 1/2 0 7/10 1/100"))  # of the room ahead
        distance = Fraction(way * (7 * search.nu if search.ahead == math.inf else search.ahead))
        solution.append(search.start + search.sign * distance)
        multiplier = _ZERO  # which leaves an active bound degenerate
        if distance == search.ahead:
            multiplier = choose(f"multiplier[{i}]", listed("1 10 1000 1000 0 0 1/1000"))
        slopes.append(-search.sign * multiplier * steepness * search.nu)
    return tuple(solution), [g - _dot(row, solution) for g, row in zip(slopes, A, strict=True)]


def _dot(row: Sequence[Fraction], x: Sequence[Fraction]) -> Fraction:
    return sum((entry * x_j for entry, x_j in zip(row, x, strict=True) if entry), _ZERO)
