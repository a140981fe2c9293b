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
        # Each list holds a table, row after row: numpy reads that faster than many short rows.
        value, point = self._value, list(self._x)
        values, points, steps = [value], point.copy(), list(self._tentative)
        trials: list[N] = []
        searches: list[N] = []
        trial_labels: list[int] = []
        search_labels: list[int] = []
        iteration_labels: list[int] = []
        searched = ended = 0
        for record in self.records[: self.size]:
            if type(record) is Evaluation:
                trials += record.step, record.position, record.value
                trial_labels += ended, record.i, record.sign, searched
            elif type(record) is Search:
                point[record.i], value = record.position, record.value
                searches += record.nu, record.alpha, value
                search_labels += record.i, record.sign
                searched += 1
            elif type(record) is Iteration:
                iteration_labels += record.k, record.successful, searched
                values.append(value)
                points += point
                steps += record.tentative
                self._tentative = record.tentative
                ended += 1
        del self.records[: self.size]
        first, n = self._first, len(point)
        self._value, self._x, self._first, self.size = value, tuple(point), first + ended, 0

        x, tentative = _columns(self._array(points), n).T, _columns(self._array(steps), n).T
        f, Delta = _undoubted(self._array(values)), _undoubted(tentative.max(axis=1))
        states = f, Delta, _undoubted(tentative), _undoubted(x)
        successful: Mask = (x[1:] != x[:-1]).any(axis=1)
        numbers, flags, ends = _columns(_integers(iteration_labels), 3)
        order, signs = _integers(search_labels).reshape(-1, 2).T
        k = np.arange(ended)
        if (ends != n * (k + 1)).any() or (order.reshape(-1, n) != np.arange(n)).any():
            return Stretch(first, successful, *states)  # the searches break A2, and form no table
        by_search = _columns(self._array(searches), 3 * n)
        nu, alpha, reached = (by_search[field::3].T for field in range(3))
        trial_k, i, sign, within = _columns(_integers(trial_labels), 4)
        moved = (alpha > 0).any(axis=1)
        misplaced = (within != trial_k * n + i).any()
        return Stretch(
            first,
            successful | moved,
            *states,
            Searches(nu, _columns(signs, n).T, alpha, reached),
            Trials(trial_k, i, sign, *_columns(self._array(trials), 3)),
            orderly=not (misplaced or ((numbers != first + k) | (flags != moved)).any()),
        )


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


def _columns(rows: NDArray[T], width: int) -> NDArray[T]:
    """Each in one piece of memory. numpy is then fast along k, however small n is."""
    return rows.reshape(-1, width).T.copy()


def _undoubted(values: Numbers) -> Column:
    return Column(values, np.zeros_like(values, int if values.dtype == object else float))
