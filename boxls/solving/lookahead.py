"""Evaluates the likely next trials in parallel, and feeds the run only those that it asks for."""

import math
from collections.abc import Callable, Hashable
from concurrent.futures import CancelledError, Future
from typing import Generic

from boxls.reference.values import Point, read_value
from boxls.solving.evaluations import Evaluations, key_of
from boxls.solving.executors import as_finished
from boxls.solving.forecast import Forecast
from boxls.spec.arithmetic import N
from boxls.spec.records import Status

_KEPT_ROUNDS = 16  # how long an unused value waits to be asked for


class Lookahead(Generic[N]):
    """Works in rounds, so that what is evaluated never depends on which worker is quickest."""

    def __init__(
        self,
        evaluations: Evaluations[N],
        forecast: Forecast[N],
        submit: Callable[[Point], Future[object]],
        workers: int,
    ) -> None:
        self._evaluations: Evaluations[N] = evaluations
        self._forecast: Forecast[N] = forecast
        self._undefined: N = read_value(math.nan, exact=evaluations.run.setup.exact)
        self._submit, self._workers = submit, workers
        # A value, the exception raised in its place, or None while it is being evaluated.
        self._ahead: dict[Hashable, N | BaseException | None] = {}

    def drive(self) -> None:
        evaluations, run = self._evaluations, self._evaluations.run
        while (point := run.point) is not None:
            outcome = self._ahead.pop(key_of(point), None)
            if isinstance(outcome, BaseException):
                raise outcome
            if outcome is not None or (outcome := evaluations.cached(point)) is not None:
                run.tell(outcome)
            elif evaluations.remaining:
                self._evaluate(self._choose(point))
            else:
                run.stop(Status.MAXFEV)

    def _choose(self, needed: Point) -> list[Point]:
        size = min(self._workers, self._evaluations.remaining)
        likely: list[Point] = self._forecast.likeliest(size, self._known)
        for key in list(self._ahead)[: -_KEPT_ROUNDS * self._workers]:
            del self._ahead[key]
        return [needed, *(point for point in likely if key_of(point) != key_of(needed))][:size]

    def _known(self, point: Point) -> N | None:
        outcome = self._ahead.get(key_of(point))
        if isinstance(outcome, BaseException):
            return self._undefined
        return self._evaluations.cached(point) if outcome is None else outcome

    def _evaluate(self, points: list[Point]) -> None:
        running: dict[Future[object], Point] = {}
        self._ahead.update(dict.fromkeys(map(key_of, points)))  # fixes their order
        try:
            for point in points:
                if (value := self._evaluations.replayed(point)) is not None:
                    self._ahead[key_of(point)] = value
                else:
                    running[self._submit(point.copy())] = point
            for future in as_finished(running):
                if not future.cancelled():
                    self._collect(future, running.pop(future))
            if running:
                raise CancelledError("the executor cancelled an evaluation: was it shut down?")
        finally:  # on Ctrl-C, keep the values that have arrived, and start nothing more
            for future, point in running.items():
                if future.done() and not future.cancelled():
                    self._collect(future, point)
                future.cancel()

    def _collect(self, future: Future[object], point: Point) -> None:
        run = self._evaluations.run
        error = future.exception()
        if error is None:
            try:
                value = read_value(future.result(), exact=run.setup.exact)
            except ValueError as refusal:
                error = refusal
            else:
                self._evaluations.store(point, value)
                self._ahead[key_of(point)] = value
                return
        run.nfev += 1  # the call was made; its error matters only if the run gets there
        self._ahead[key_of(point)] = error
