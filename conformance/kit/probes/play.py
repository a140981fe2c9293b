"""One scripted run: every trial is told that it fails, but for those that the plan lets win.

The script reads the points and not their order, so it does not depend on which direction comes
first, on caching, or on evaluations that a subject makes twice.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from boxls.conformance.kit.problem import Point

_MOST_REPEATS = 40  # of known points in a row, after which the run has nothing more to show
_MOST_EVALUATIONS = 4_000


@dataclass(frozen=True)
class Move:
    """Let the next trials in one direction win: `wins` of them, or until one is `length` long.

    A win gains more than any test can ask, unless `values` gives its value, by its number from 0.
    """

    sign: int
    wins: int = 1
    length: float = math.inf
    values: Mapping[int, float] = field(default_factory=dict)


@dataclass
class Visit:
    """Trials in a row along one coordinate: as a rule, one line search."""

    i: int
    base: Point
    number: int  # of the visits to this coordinate, from 0
    move: Move | None = None
    offsets: list[float] = field(default_factory=list)  # of each new trial, from the base
    ray: list[float] = field(default_factory=list)  # the move's trials, up to the first that fails
    wins: int = 0
    moved: float | None = None  # the offset that the next coordinate's trials start from
    repeats: int = 0  # of known points in a row, at the end
    all_repeats: int = 0

    @property
    def step(self) -> float:
        return abs(self.offsets[0])


# Given the visits so far, the move for the one that has just begun.
Plan: TypeAlias = Callable[[list[Visit]], Move | None]
Enough: TypeAlias = Callable[[list[Visit]], bool]


def close(a: float, b: float, tolerance: float = 1e-9) -> bool:
    return math.isclose(a, b, rel_tol=tolerance)


def plenty_for(step: float) -> float:
    """A gain that passes any decrease test at this step, for every γ up to 1e8."""
    return 1e9 * step * (1 + step)


class Play:
    """An oracle for `Subject.run`. It sorts the points into visits as they come."""

    def __init__(self, x0: Point, plan: Plan, enough: Enough, start_value: float = 0.0) -> None:
        self._x0, self._plan, self._enough = x0, plan, enough
        self._start_value = self._best = start_value
        self._told = {_key(x0): start_value}
        self._evaluations, self._longest = 0, 0.0
        self.visits: list[Visit] = []
        self.strays: list[Point] = []  # points on no axis through the current point
        self.first: Point | None = None
        self.returned = False  # the subject ended the run by itself

    def __call__(self, point: Point) -> float | None:
        self._evaluations += 1
        self.first = self.first or point
        if self._evaluations > _MOST_EVALUATIONS or len(self.strays) > 20 + len(self.visits):
            return None
        if (key := _key(point)) in self._told:
            if self.visits:
                self.visits[-1].repeats += 1
                self.visits[-1].all_repeats += 1
            is_stuck = self.visits and self.visits[-1].repeats > _MOST_REPEATS
            return None if is_stuck else self._told[key]
        if (visit := self._visit_of(point)) is None:
            self.strays.append(point)
            value = self._failing()
        else:
            visit.repeats = 0
            value = self._value(visit, point[visit.i] - visit.base[visit.i])
        self._told[key] = value
        return None if self.visits and self._enough(self.visits) else value

    def _visit_of(self, point: Point) -> Visit | None:
        last = self.visits[-1] if self.visits else None
        base = self._x0 if last is None else last.base
        changed = [
            i for i, (a, b) in enumerate(zip(point, base, strict=True)) if not close(a, b, 1e-13)
        ]
        if last is not None:
            if changed == [last.i]:
                return last
            moved = point[last.i] - base[last.i] if last.i in changed else 0.0
            changed = [i for i in changed if i != last.i]
            places = [0.0, *last.ray[: last.wins]]
            if len(changed) != 1 or not any(close(abs(moved), place, 1e-3) for place in places):
                return None
            last.moved = moved
            base = (*base[: last.i], point[last.i], *base[last.i + 1 :])
        elif len(changed) != 1:
            return None
        visit = Visit(changed[0], base, sum(other.i == changed[0] for other in self.visits))
        self.visits.append(visit)
        visit.move = self._plan(self.visits)
        return visit

    def _value(self, visit: Visit, offset: float) -> float:
        visit.offsets.append(offset)
        self._longest = max(self._longest, abs(offset))
        move, reached = visit.move, visit.ray[-1] if visit.ray else 0.0
        if move is None or len(visit.ray) > visit.wins or move.sign * offset <= reached:
            return self._failing()
        visit.ray.append(abs(offset))
        if visit.wins == move.wins or reached >= move.length:
            return self._failing()
        gain = plenty_for(self._longest) + 1e-3 * abs(self._best)
        self._best = move.values.get(visit.wins, self._best - gain)
        visit.wins += 1
        return self._best

    def _failing(self) -> float:
        """Above the start, and never twice the same: a model of f must find no symmetry."""
        return self._start_value + (1 + abs(self._start_value)) * (1 + len(self._told) * 0.618 % 1)


def _key(point: Point) -> tuple[str, ...]:
    """A point that is computed again, with other rounding, is the same point."""
    return tuple(f"{x_i + 0.0:.13g}" for x_i in point)
