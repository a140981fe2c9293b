"""Turns the records of a trace into stretches."""

import math
import struct
from collections.abc import Sequence
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from boxls.invariants.engine.stretch import Column, Searches, Stretch, Trials
from boxls.invariants.rationals import working_array
from boxls.spec.arithmetic import Integers, Mask, N, Number, Numbers
from boxls.spec.records import Evaluation, Iteration, Proposal, Record, Search, Start
from boxls.spec.setup import Setup

T = TypeVar("T", bound=np.generic)


class Collector(Generic[N]):
    """Gathers records, and gives up the whole iterations among them as stretches."""

    def __init__(self, setup: Setup[N]) -> None:
        self.records: list[Record[N]] = []  # trials, searches and iterations, to be appended to
        self.size = 0  # how many of those make whole iterations
        self._array = working_array if setup.exact else _floats
        self._first = 0
        self._value: Number = math.nan  # with x and α̃, at the start of the next stretch
        self._x: tuple[N, ...] = setup.x0
        self._tentative: tuple[N, ...] = tuple(setup.first_tentative)

    def start(self, record: Start[N]) -> None:
        self._value = record.value

    def end_iteration(self, record: Iteration[N]) -> None:
        self.records.append(record)
        self.size = len(self.records)

    def add_proposal(self, record: Proposal[N]) -> None:
        """Move the start of the next stretch. Whatever came before must have been taken."""
        if record.accepted:
            self._x, self._value = record.x, record.value

    def take(self) -> Stretch:
        value, point = self._value, list(self._x)
        values, points, steps = [value], point.copy(), list(self._tentative)  # tables, row by row
        trials: list[Evaluation[N]] = []
        searches: list[Search[N]] = []
        iterations: list[Iteration[N]] = []
        trials_by_search: list[int] = []  # how many there were by its end, as in the next two
        trials_by_iteration: list[int] = []
        searches_by_iteration: list[int] = []
        for record in self.records[: self.size]:
            if type(record) is Evaluation:
                trials.append(record)
            elif type(record) is Search:
                point[record.i] = record.position
                value = record.value
                searches.append(record)
                trials_by_search.append(len(trials))
            elif type(record) is Iteration:
                iterations.append(record)
                values.append(value)
                points += point
                steps += record.tentative
                trials_by_iteration.append(len(trials))
                searches_by_iteration.append(len(searches))
        del self.records[: self.size]
        first, n, count = self._first, len(point), len(iterations)
        self._value, self._x, self._tentative = value, tuple(point), iterations[-1].tentative
        self._first, self.size = first + count, 0

        x, tentative = _table(self._array(points), n), _table(self._array(steps), n)
        f, Delta = _undoubted(self._array(values)), _undoubted(tentative.max(axis=1))
        states = f, Delta, _undoubted(tentative), _undoubted(x)
        successful: Mask = (x[1:] != x[:-1]).any(axis=1)
        whole_sweeps = searches_by_iteration == list(range(n, n * count + 1, n))
        if not whole_sweeps or [search.i for search in searches] != list(range(n)) * count:
            return Stretch(first, successful, *states)  # the searches break A2, and form no table
        by_search = self._searches(searches, n)
        by_trial = self._trials(trials, _owners(trials_by_iteration, len(trials)))
        moved = (by_search.alpha > 0).any(axis=1)
        orderly = (
            [iteration.k for iteration in iterations] == list(range(first, first + count))
            and [iteration.successful for iteration in iterations] == moved.tolist()
            and bool((_owners(trials_by_search, len(trials)) == by_trial.k * n + by_trial.i).all())
        )
        return Stretch(first, successful | moved, *states, by_search, by_trial, orderly)

    def _searches(self, searches: list[Search[N]], n: int) -> Searches:
        return Searches(
            _table(self._array([search.nu for search in searches]), n),
            _table(_integers([search.sign for search in searches]), n),
            _table(self._array([search.alpha for search in searches]), n),
            _table(self._array([search.value for search in searches]), n),
        )

    def _trials(self, trials: list[Evaluation[N]], k: Integers) -> Trials:
        return Trials(
            k,
            _integers([trial.i for trial in trials]),
            _integers([trial.sign for trial in trials]),
            self._array([trial.step for trial in trials]),
            self._array([trial.position for trial in trials]),
            self._array([trial.value for trial in trials]),
        )


def _owners(ends: list[int], count: int) -> Integers:
    """For each of this many entries, the number of its group, from where each group ends."""
    return np.bincount(_integers(ends), minlength=count + 1)[:count].cumsum()


def _floats(numbers: Sequence[Number]) -> Numbers:
    return _packed(numbers, "d", np.float64)


def _integers(numbers: list[int]) -> Integers:
    return _packed(numbers, "n", np.intp)


def _packed(numbers: Sequence[Number], code: str, kind: type[T]) -> NDArray[T]:
    """`struct` reads a list in less than half of numpy's time, but is stricter about its types."""
    try:
        return np.frombuffer(struct.Struct(f"{len(numbers)}{code}").pack(*numbers), kind).copy()
    except struct.error:
        return np.array(numbers, kind)


def _table(rows: NDArray[T], width: int) -> NDArray[T]:
    """With each column in one piece of memory: numpy is then fast along k, however small n is."""
    return np.asfortranarray(rows.reshape(-1, width))


def _undoubted(values: Numbers) -> Column:
    return Column(values, np.zeros_like(values, int if values.dtype == object else float))
