"""Guesses which points a run will ask for next, by running the algorithm on guessed outcomes.

Which trial comes next depends only on which ones were accepted. So the futures of a run form a
binary tree, and the likeliest nodes are worth evaluating ahead. A wrong guess costs an evaluation,
and never changes an iterate.
"""

import heapq
import math
from collections import Counter
from collections.abc import Callable
from enum import Enum, auto
from itertools import count
from typing import Generic, TypeAlias

import numpy as np

from boxls.reference.algorithm import State, iteration
from boxls.reference.run import Run
from boxls.reference.values import Point, read_value
from boxls.spec.arithmetic import LARGEST, N
from boxls.spec.records import Evaluation, Record, Search


class _Guess(Enum):
    ACCEPTED = auto()
    REFUSED = auto()


_Kind: TypeAlias = tuple[int, bool]  # a trial's sign, and whether it is an expansion
_NODES_PER_POINT = 8  # bounds the search where most futures are already known


class Forecast(Generic[N]):
    """Observes a run, and learns how often each kind of trial is accepted."""

    def __init__(self, run: Run[N]) -> None:
        self._run: Run[N] = run
        self._infinity: N = read_value(math.inf, exact=run.setup.exact)
        self._search: list[Evaluation[N]] = []
        self._tried: Counter[_Kind] = Counter()
        self._accepted: Counter[_Kind] = Counter()

    def observe(self, record: Record[N]) -> None:
        if isinstance(record, Evaluation):
            self._search.append(record)
        elif isinstance(record, Search):
            previous_sign = 0
            for trial in self._search:
                kind = trial.sign, trial.sign == previous_sign
                self._tried[kind] += 1
                if trial.sign == record.sign and trial.step <= record.alpha:
                    self._accepted[kind] += 1
                previous_sign = trial.sign
            self._search = []

    def chance(self, kind: _Kind) -> float:
        """That a trial of this kind is accepted: a third at first, then as the run has shown."""
        return (self._accepted[kind] + 1) / (self._tried[kind] + 3)

    def likeliest(self, how_many: int, known: Callable[[Point], N | None]) -> list[Point]:
        """Distinct points without a `known` value, from the one needed now to the least likely."""
        if (start := self._run.iteration_start) is None:
            return []
        found: list[Point] = []
        order = count()
        # Each holds the outcomes of the next trials: a value that is known, or a guess.
        futures: list[tuple[float, int, tuple[N | _Guess, ...]]] = [(-1.0, next(order), ())]

        def add_future(weight: float, before: tuple[N | _Guess, ...], last: N | _Guess) -> None:
            after: tuple[N | _Guess, ...] = before + (last,)  # noqa: RUF005
            heapq.heappush(futures, (weight, next(order), after))

        for _ in range(_NODES_PER_POINT * how_many):
            if not futures or len(found) == how_many:
                break
            outcomes: tuple[N | _Guess, ...]
            weight, _, outcomes = heapq.heappop(futures)
            if (trial := self._trial_after(start, outcomes)) is None:
                continue
            point, kind = trial
            value = known(point)
            if value is None and not any(np.array_equal(point, other) for other in found):
                found.append(point)
            # After a guessed gain, the value to beat is invented, so a known one decides nothing.
            if value is not None and _Guess.ACCEPTED not in outcomes:
                add_future(weight, outcomes, value)
                continue
            chance = self.chance(kind)
            for guess, share in ((_Guess.REFUSED, 1 - chance), (_Guess.ACCEPTED, chance)):
                add_future(weight * share, outcomes, guess)
        return found

    def _trial_after(
        self, start: State[N], outcomes: tuple[N | _Guess, ...]
    ) -> tuple[Point, _Kind] | None:
        """The trial that follows these outcomes, unless the run ends first."""
        run: Run[N] = self._run
        setup = run.setup
        state = State(list(start.x), start.value, start.tentative)
        remaining: list[N | _Guess] = list(outcomes[::-1])
        remaining += reversed(run.iteration_values)
        for _ in range(run.nit, run.maxiter):
            trials = iteration(state, setup.box, setup.parameters)
            previous = None
            try:
                i, sign, step, position = next(trials)
                while remaining:
                    previous = i, sign
                    i, sign, step, position = trials.send(self._value(remaining.pop(), state, step))
                return self._point(state, i, position, (sign, (i, sign) == previous))
            except StopIteration as finished:
                if not finished.value and max(state.tentative) <= setup.xtol:
                    break
                if setup.search_allowance:  # nothing foretells where a search step will end
                    break
        return None

    def _value(self, outcome: N | _Guess, state: State[N], step: N) -> N:
        """A value of f that gives a trial this outcome."""
        if not isinstance(outcome, _Guess):
            return outcome
        if outcome is _Guess.REFUSED:
            return self._infinity
        gain = 2 * self._run.setup.parameters.gamma * step * step + abs(state.value) + 1
        return state.value - gain

    def _point(
        self, state: State[N], i: int, position: N, kind: _Kind
    ) -> tuple[Point, _Kind] | None:
        state.x[i] = position
        with np.errstate(over="ignore"):
            point = self._run.unscaled(
                np.array(state.x, object if self._run.setup.exact else float)
            )
        return (point, kind) if abs(point[i]) <= LARGEST else None
