"""Keeps account of evaluations: what is cached, what is journalled, and what the budget allows."""

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from boxls.reference.run import Point, Run
from boxls.spec.records import Status

if TYPE_CHECKING:
    from boxls.solving.journal import Journal


def key_of(point: Point) -> Hashable:
    return tuple(point.tolist()) if point.dtype == object else point.tobytes()


class Ledger:
    """Stands between a run and its objective. `point` is what the run waits for, or None."""

    def __init__(self, run: Run[Any], maxfev: int, journal: "Journal | None", cache: bool) -> None:
        self.run, self._maxfev, self._journal = run, maxfev, journal
        self._cache: dict[Hashable, Any] | None = {} if cache else None
        self._points = run.points()
        self.point = next(self._points)

    @property
    def budget(self) -> int:
        return self._maxfev - self.run.nfev

    def cached(self, point: Point) -> Any:
        """The value at a point if it costs nothing, else None."""
        return None if self._cache is None else self._cache.get(key_of(point))

    def replayed(self, point: Point) -> Any:
        """The value that an earlier run paid for, which counts as it did then; else None."""
        value = None if self._journal is None else self._journal.replay(point)
        if value is not None:
            self._count(point, value)
        return value

    def paid(self, point: Point, value: Any) -> None:
        """Store a fresh value. One that makes x₀ an error must not outlive the user's fix."""
        if self._journal is not None and (self.run.nfev or value < math.inf):
            self._journal.append(point, value)
        self._count(point, value)

    def tell(self, value: Any) -> None:
        """Give the run its value at `point`."""
        self.point = None  # if the run raises, it is over
        self.point = self._points.send(value)

    def stop_for_budget(self) -> None:
        self.point = None
        self.run.stop(Status.MAXFEV)

    def next_to_pay(self) -> Point | None:
        """Advance on known values to a point that needs evaluating, or to the end of the run."""
        while self.point is not None:
            value = self.cached(self.point)
            if value is None and not self.budget:
                self.stop_for_budget()
            elif value is None and (value := self.replayed(self.point)) is None:
                break
            else:
                self.tell(value)
        return self.point

    def _count(self, point: Point, value: Any) -> None:
        self.run.nfev += 1
        if self._cache is not None:
            self._cache[key_of(point)] = value
