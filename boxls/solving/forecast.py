"""Guesses which points a run will ask for next, by running the algorithm on guessed outcomes.

Which trial comes next depends only on which ones were accepted. So the futures of a run form a
binary tree, and the likeliest nodes are worth evaluating ahead. A wrong guess costs an evaluation,
and never changes an iterate.
"""

import heapq
import math
from collections import Counter
from collections.abc import Callable
from itertools import count
from typing import Any, TypeAlias

import numpy as np

from boxls.reference.algorithm import State, iteration
from boxls.reference.run import Point, Run
from boxls.spec.arithmetic import LARGEST
from boxls.spec.records import Evaluation, Record, Search

_Kind: TypeAlias = tuple[int, bool]  # a trial's sign, and whether it is an expansion
_NODES_PER_POINT = 8  # bounds the search where most futures are already known


class Forecast:
    """Observes a run, and learns how often each kind of trial is accepted."""

    def __init__(self, run: Run[Any]) -> None:
        self._run = run
        self._start: State[Any] | None = None  # of the current iteration
        self._values: list[Any] = []  # told since then
        self._search: list[Evaluation[Any]] = []
        self._tried: Counter[_Kind] = Counter()
        self._accepted: Counter[_Kind] = Counter()

    def observe(self, record: Record[Any]) -> None:
        if isinstance(record, Evaluation):
            self._values.append(record.value)
            self._search.append(record)
        elif isinstance(record, Search):
            previous_sign = 0
            for trial in self._search:
                kind = trial.sign, trial.sign == previous_sign
                self._tried[kind] += 1
                self._accepted[kind] += trial.sign == record.sign and trial.step <= record.alpha
                previous_sign = trial.sign
            self._search = []
        else:
            state = self._run.state
            self._start, self._values = State(list(state.x), state.value, state.tentative), []

    def likeliest(self, how_many: int, known: Callable[[Point], Any]) -> list[Point]:
        """Distinct points without a `known` value, from the one needed now to the least likely."""
        found: list[Point] = []
        order = count()
        futures: list[tuple[float, int, tuple[Any, ...]]] = [(-1.0, next(order), ())]
        for _ in range(_NODES_PER_POINT * how_many if self._start is not None else 0):
            if not futures or len(found) == how_many:
                break
            weight, _, outcomes = heapq.heappop(futures)
            if (trial := self._trial_after(outcomes)) is None:
                continue
            point, kind = trial
            value = known(point)
            if value is None and not any(np.array_equal(point, other) for other in found):
                found.append(point)
            # After a guessed gain, the value to beat is invented, so a known one decides nothing.
            if value is not None and not any(outcome is True for outcome in outcomes):
                heapq.heappush(futures, (weight, next(order), (*outcomes, value)))
                continue
            chance = (self._accepted[kind] + 1) / (self._tried[kind] + 3)
            heapq.heappush(futures, (weight * (1 - chance), next(order), (*outcomes, math.inf)))
            heapq.heappush(futures, (weight * chance, next(order), (*outcomes, True)))
        return found

    def _trial_after(self, outcomes: tuple[Any, ...]) -> tuple[Point, _Kind] | None:
        """The trial that follows these values, where True stands for one that is accepted."""
        assert self._start is not None
        run, setup = self._run, self._run.setup
        state = State(list(self._start.x), self._start.value, self._start.tentative)
        remaining = [*self._values, *outcomes][::-1]
        for _ in range(run.nit, run.maxiter):
            trials: Any = iteration(state, setup.box, setup.parameters)
            value, previous = None, None
            try:
                while True:
                    i, sign, step, position = trials.send(value)
                    if not remaining:
                        return self._point(state, i, position, (sign, (i, sign) == previous))
                    value, previous = remaining.pop(), (i, sign)
                    if value is True:
                        gain = 2 * setup.parameters.gamma * step * step + abs(state.value) + 1
                        value = state.value - gain
            except StopIteration as finished:
                if not finished.value and max(state.tentative) <= setup.xtol:
                    break
        return None

    def _point(
        self, state: State[Any], i: int, position: Any, kind: _Kind
    ) -> tuple[Point, _Kind] | None:
        state.x[i] = position
        with np.errstate(over="ignore"):
            point = self._run.unscaled(
                np.array(state.x, object if self._run.setup.exact else float)
            )
        return (point, kind) if abs(point[i]) <= LARGEST else None
