"""Evaluates the likely next trials in parallel, and feeds the run only those that it asks for."""

from collections.abc import Callable, Hashable
from concurrent.futures import Executor, Future, as_completed
from typing import Any

from boxls.reference.arguments import read_value
from boxls.reference.run import Point
from boxls.solving.budget import Ledger, key_of
from boxls.solving.forecast import Forecast

_KEPT_ROUNDS = 16  # how long an unused value waits to be asked for


class Lookahead:
    """Works in rounds, so that what is evaluated never depends on which worker is quickest."""

    def __init__(
        self, ledger: Ledger, forecast: Forecast, executor: Executor, workers: int
    ) -> None:
        self._ledger, self._forecast = ledger, forecast
        self._executor, self._workers = executor, workers
        self._ahead: dict[Hashable, Any] = {}  # a value, or the exception raised in its place

    def drive(self, fun: Callable[..., object], args: tuple[object, ...]) -> None:
        ledger = self._ledger
        while (point := ledger.point) is not None:
            outcome = self._ahead.pop(key_of(point), None)
            if isinstance(outcome, BaseException):
                raise outcome
            if outcome is not None or (outcome := ledger.cached(point)) is not None:
                ledger.tell(outcome)
            elif ledger.budget:
                self._evaluate(self._choose(point), fun, args)
            else:
                ledger.stop_for_budget()

    def _choose(self, needed: Point) -> list[Point]:
        size = min(self._workers, self._ledger.budget)
        likely = self._forecast.likeliest(size, self._known)
        for key in list(self._ahead)[: -_KEPT_ROUNDS * self._workers]:
            del self._ahead[key]
        return [needed, *(point for point in likely if key_of(point) != key_of(needed))][:size]

    def _known(self, point: Point) -> Any:
        outcome = self._ahead.get(key_of(point))
        if isinstance(outcome, BaseException):
            return float("nan")
        return self._ledger.cached(point) if outcome is None else outcome

    def _evaluate(
        self, points: list[Point], fun: Callable[..., object], args: tuple[object, ...]
    ) -> None:
        running: dict[Future[object], Point] = {}
        self._ahead.update(dict.fromkeys(map(key_of, points)))  # fixes their order
        try:
            for point in points:
                if (value := self._ledger.replayed(point)) is not None:
                    self._ahead[key_of(point)] = value
                else:
                    running[self._executor.submit(fun, point.copy(), *args)] = point
            for future in as_completed(running):
                self._collect(future, running.pop(future))
        finally:  # on Ctrl-C, keep what has been paid for and start nothing more
            for future, point in running.items():
                if future.done() and not future.cancelled():
                    self._collect(future, point)
                future.cancel()

    def _collect(self, future: Future[object], point: Point) -> None:
        outcome: Any = future.exception()
        if outcome is None:
            try:
                outcome = read_value(future.result(), exact=self._ledger.run.setup.exact)
            except ValueError as error:
                outcome = error
        if isinstance(outcome, BaseException):
            self._ledger.run.nfev += 1  # the call was made; it matters only if the run gets there
        else:
            self._ledger.paid(point, outcome)
        self._ahead[key_of(point)] = outcome
