"""Where a run's values come from, and what they cost: the cache, the journal and the budget."""

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Generic

from boxls.reference.run import Run
from boxls.reference.values import Point
from boxls.spec.arithmetic import N
from boxls.spec.records import Status

if TYPE_CHECKING:
    from boxls.solving.journal import Journal


def key_of(point: Point) -> Hashable:
    return tuple(point.tolist()) if point.dtype == object else point.tobytes()


class Evaluations(Generic[N]):
    """Counts a run's evaluations, and keeps their values in the cache and the journal, if any."""

    def __init__(self, run: Run[N], maxfev: int) -> None:
        self.run: Run[N] = run
        self.maxfev = maxfev
        self.journal: Journal[N] | None = None
        self.cache: dict[Hashable, N] | None = None

    @property
    def remaining(self) -> int:
        return self.maxfev - self.run.nfev

    def cached(self, point: Point) -> N | None:
        """The value at a point that this run has evaluated. It costs nothing."""
        return None if self.cache is None else self.cache.get(key_of(point))

    def replayed(self, point: Point) -> N | None:
        """The value that an earlier run left in the journal. It counts as it did then."""
        value = None if self.journal is None else self.journal.replay(point)
        if value is not None:
            self._count(point, value)
        return value

    def store(self, point: Point, value: N) -> None:
        """Count a new value. One that makes x₀ an error must not outlive the user's fix."""
        if self.journal is not None and (self.run.nfev or value < math.inf):
            self.journal.append(point, value)
        self._count(point, value)

    def next_point_to_evaluate(self) -> Point | None:
        """Tell the run the values that are known, until it needs a new one or has ended."""
        run = self.run
        while run.point is not None:
            value = self.cached(run.point)
            if value is None and not self.remaining:
                run.stop(Status.MAXFEV)
            elif value is None and (value := self.replayed(run.point)) is None:
                break
            else:
                run.tell(value)
        return run.point

    def _count(self, point: Point, value: N) -> None:
        self.run.nfev += 1
        if self.cache is not None:
            self.cache[key_of(point)] = value
