"""A subject's iterations as the arrays that the checkers read.

The checkers' allowances are derived for the reference's formulas. Another code may round its steps
and its decrease test in other ways, and this is where that is kept from looking like a violation.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from boxls.conformance.kit.problem import Point
from boxls.conformance.kit.theorems.iterates import Iterate
from boxls.invariants.engine.stretch import Column, Searches, Stretch, Trials
from boxls.spec.arithmetic import EPSILON
from boxls.spec.setup import Setup

_RESOLVED = 1e4  # a step must be this many times the rounding of its positions


@dataclass
class _LineSearch:
    nu: float
    moved: float
    value: float
    trials: list[tuple[int, float, float, float]] = field(default_factory=list)  # as in `Trials`


def _sure(rows: ArrayLike) -> Column:
    values = np.array(rows, float)
    return Column(values, np.zeros(values.shape))


def stretch_of_points(points: list[Point]) -> Stretch:
    """Every point as if it were an iterate, which is all that the checker of feasibility needs."""
    nothing = _sure(np.zeros(len(points) + 1))
    return Stretch(0, np.zeros(len(points), bool), nothing, nothing, x=_sure([*points, points[-1]]))


def stretch_of(
    iterates: list[Iterate], setup: Setup[float], f: Callable[[Point], float], floor: float
) -> Stretch | None:
    """Up to the first iteration that rounding could have tipped. `floor` is the c that it obeys."""
    sweeps: list[list[_LineSearch] | None] = []
    doubts, drift = [0.0], 0.0
    for now, then in pairwise(iterates):
        blur = 8 * EPSILON * (max(map(abs, now.x + then.x)) + max(now.steps + then.steps))
        moves = [abs(b - a) for a, b in zip(now.x, then.x, strict=True)]
        lengths = [length for length in (*moves, *now.steps, max(then.steps)) if length]
        if not any(now.steps) or min(lengths) < _RESOLVED * blur or not setup.box.contains(then.x):
            break
        searches = _line_searches(now, then.x, setup, f, floor, blur)
        if _is_near_a_tie(searches or [], f(now.x), setup.parameters.gamma, blur):
            break
        sweeps.append(searches)
        Delta, next_Delta = max(now.steps), max(then.steps)
        due = Delta if any(moves) else setup.parameters.theta * Delta
        drift = max(drift, 4 * blur)  # a subject that undoes its trials keeps their rounding in x
        misses = 0 < abs(next_Delta - due) <= drift or any(
            EPSILON * abs(x_i) < move - next_Delta <= drift  # beyond Theorem 4's own allowance
            for x_i, move in zip(then.x, moves, strict=True)
        )
        # Theorem 1 speaks of a direction with more room than Δ, and the subject's Δ may be longer.
        ends = zip(then.x, setup.box.pairs, strict=True)
        barely_fits = any(
            0 < abs(end - x_i) - next_Delta <= drift for x_i, pair in ends for end in pair
        )
        doubts.append(drift if misses or barely_fits else 0.0)
    if not sweeps:
        return None
    iterates = iterates[: len(sweeps) + 1]
    x, steps = _sure([row.x for row in iterates]), np.array([row.steps for row in iterates])
    doubt = np.array(doubts)
    whole = [sweep for sweep in sweeps if sweep is not None]
    return Stretch(
        0,
        (x.values[1:] != x.values[:-1]).any(axis=1),
        _sure([f(row.x) for row in iterates]),
        Column(steps.max(axis=1), doubt),
        Column(steps, np.broadcast_to(doubt[:, None], steps.shape)),
        x,
        *(_tables(whole) if len(whole) == len(sweeps) else (None, None)),
    )


def _line_searches(
    now: Iterate,
    end: Point,
    setup: Setup[float],
    f: Callable[[Point], float],
    floor: float,
    blur: float,
) -> list[_LineSearch] | None:
    """None if the points are not those of one search along each coordinate, in order."""
    n, searches = len(end), []
    bases = [(*end[:i], *now.x[i:]) for i in range(n + 1)]
    left = dict.fromkeys(point for point in now.points if point not in (now.x, setup.x0))
    for i, (y, (low, high)) in enumerate(zip(now.x, setup.box.pairs, strict=True)):
        base, moved = bases[i], end[i] - y
        own = [point for point in left if point[:i] == base[:i] and point[i + 1 :] == base[i + 1 :]]
        search = _LineSearch(max(now.steps[i], floor * max(now.steps)), moved, f(bases[i + 1]))
        for sign in (-1, +1) if moved >= 0 else (+1, -1):  # the direction that moved comes last
            bound = low if sign < 0 else high
            room, ray = abs(bound - y), [p for p in own if (p[i] - y) * sign > 0]
            for point in sorted(ray, key=lambda p: abs(p[i] - y)):
                step = (
                    room
                    if abs(point[i] - bound) <= blur and point[i] != end[i]
                    else abs(point[i] - y)
                )
                search.trials.append((sign, step, point[i], f(point)))
            # Whether a step that all but equals the room fits is for the subject's rounding to say.
            is_near = abs(search.nu - room) <= blur
            if is_near and not (now.to_the_bit and _ends_on(bound, sign, now, i, floor)):
                if moved * sign > 0:
                    search.nu = min(search.nu, room)
                elif not (moved or ray):
                    search.nu = max(search.nu, math.nextafter(room, math.inf))
        if moved and 0 < min(abs(end[i] - low), abs(end[i] - high)) <= blur:
            return None  # whether its last trial was cut to the bound cannot be told
        for point in own:
            del left[point]
        searches.append(search)
    return None if left else searches


def _ends_on(bound: float, sign: int, now: Iterate, i: int, floor: float) -> bool:
    """Whether y ± ν is the bound with no rounding, in cΔ either."""
    nu = max(Fraction(now.steps[i]), Fraction(floor) * Fraction(max(now.steps)))
    return nu == float(nu) and Fraction(now.x[i]) + sign * nu == Fraction(bound)


def _is_near_a_tie(searches: list[_LineSearch], value: float, gamma: float, blur: float) -> bool:
    """Whether some accepted trial gains γs² only to within the rounding of f, or of s."""
    for search in searches:
        alpha = 0.0
        for sign, step, _, new in search.trials:
            if alpha < step <= sign * search.moved:
                s = step - alpha
                doubt = 8 * EPSILON * max(abs(value), abs(new)) + 8 * gamma * s * blur
                if abs(value - new - gamma * s * s) <= doubt:
                    return True
                alpha, value = step, new
        value = search.value
    return False


def _tables(sweeps: list[list[_LineSearch]]) -> tuple[Searches, Trials]:
    nu, moved, value = np.array(
        [[(s.nu, s.moved, s.value) for s in row] for row in sweeps]
    ).transpose(2, 0, 1)
    rows = [
        (k, i, *trial)
        for k, sweep in enumerate(sweeps)
        for i, search in enumerate(sweep)
        for trial in search.trials
    ]
    k, i, sign, step, position, trial_value = np.array(rows, float).reshape(-1, 6).T
    return (
        Searches(nu, np.sign(moved).astype(int), np.abs(moved), value),
        Trials(k.astype(int), i.astype(int), sign.astype(int), step, position, trial_value),
    )
