"""Where the follower gets the point and the value of each trial that it expects."""

import math
from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from boxls.conformance.kit.problem import Point
from boxls.conformance.kit.subjects.transcript import Transcript


class Expected(NamedTuple):
    """A trial along coordinate i. Each coordinate of the subject's may be `leeway` away."""

    point: Point
    i: int
    leeway: Sequence[float]

    def fits(self, point: Point) -> bool:
        if point == self.point:
            return True
        triples = zip(point, self.point, self.leeway, strict=True)
        return all(abs(theirs - ours) <= leeway for theirs, ours, leeway in triples)


class Found(NamedTuple):
    point: Point
    value: float
    asked: bool  # false if the subject asked earlier, and may have remembered the value


class TrialSource(Protocol):
    def find(self, expected: Expected) -> list[Found]:
        """The evaluations that may be this trial: none if the subject did something else."""

    def comes_next(self, expected: Expected) -> bool:
        """Whether this trial is the subject's very next new point."""


class OwnRun:
    """No subject: the follower's own trials are evaluated, so it makes the variant's run."""

    def __init__(self, oracle: Callable[[Point], float]) -> None:
        self._oracle = oracle

    def find(self, expected: Expected) -> list[Found]:
        return [Found(expected.point, self._oracle(expected.point), asked=True)]

    def comes_next(self, expected: Expected) -> bool:
        return False


class SubjectPoints:
    """A transcript, read in order. Caching, or asking for a point again, is no deviation (F5)."""

    def __init__(self, transcript: Transcript, *, exact: bool) -> None:
        self._points, self._values, self._exact = transcript.points, transcript.values, exact
        self.read = 0  # how many of the points are accounted for
        self._known: dict[Point, float] = {}
        self._positions: dict[int, list[float]] = {}  # of the known points, sorted, by coordinate
        self._indexed: set[tuple[int, float]] = set()

    def find(self, expected: Expected) -> list[Found]:
        while self.read < len(self._points):
            point = self._points[self.read]
            # A known point may be a mere repeat, with the trial itself a rounding error from it.
            if expected.fits(point) and not (point in self._known and self.comes_next(expected)):
                return [self._take(point)]
            if point not in self._known:
                break
            self.read += 1
        if earlier := self._earlier(expected):
            return earlier
        if self._skip_near_repeat():
            return self.find(expected)
        # One that was passed over as a repeat, and whose other coordinates have drifted.
        drifted = () if self._exact else filter(expected.fits, self._known)
        return [Found(point, self._known[point], asked=False) for point in drifted]

    def comes_next(self, expected: Expected) -> bool:
        upcoming = (self._points[j] for j in range(self.read, len(self._points)))
        new = next((point for point in upcoming if point not in self._known), None)
        return new is not None and expected.fits(new)

    def next_new_point(self) -> Point | None:
        """The first point that no trial accounts for, if there is one."""
        while self.read < len(self._points):
            if self._points[self.read] in self._known:
                self.read += 1
            elif not self._skip_near_repeat():
                return self._points[self.read]
        return None

    def _take(self, point: Point) -> Found:
        value = self._known[point] = self._values[self.read]
        self.read += 1
        for i, position in enumerate(point):
            if (i, position) not in self._indexed:
                self._indexed.add((i, position))
                insort(self._positions.setdefault(i, []), position)
        return Found(point, value, asked=True)

    def _earlier(self, expected: Expected) -> list[Found]:
        x, i, leeway = expected
        positions = self._positions.get(i, [])
        low, high = (
            bisect_left(positions, x[i] - leeway[i]),
            bisect_right(positions, x[i] + leeway[i]),
        )
        nearby = ((*x[:i], position, *x[i + 1 :]) for position in positions[low:high])
        return [Found(p, self._known[p], asked=False) for p in nearby if p in self._known]

    def _skip_near_repeat(self) -> bool:
        """Pass over the next point if it is a known one, computed again with other rounding."""
        if self._exact or self.read == len(self._points):
            return False
        point = self._points[self.read]
        again = Expected(point, 0, [4 * math.ulp(x_i) for x_i in point])
        if not any(map(again.fits, reversed(self._known))):
            return False
        self._take(point)
        return True
