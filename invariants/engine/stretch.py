"""A stretch: consecutive iterations as arrays, built from a trace's records or a log's rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic

import numpy as np

from boxls.invariants.engine.shapes import BySearch, ByTrial
from boxls.invariants.rationals import working_array
from boxls.spec.arithmetic import Integers, Mask, N, Number, Numbers
from boxls.spec.records import Evaluation, Iteration, Proposal, Record, Search, Start
from boxls.spec.setup import Setup


@dataclass(frozen=True)
class Searches:
    """The line searches, as (iterations, coordinates). `value` is f where each ended."""

    nu: BySearch
    sign: Integers
    alpha: BySearch
    value: BySearch


@dataclass(frozen=True)
class Trials:
    """The evaluations in order, each with its iteration (within the stretch) and coordinate."""

    k: Integers
    i: Integers
    sign: Integers
    step: ByTrial
    position: ByTrial
    value: ByTrial


@dataclass(frozen=True)
class Column:
    """Logged numbers, and how far printing may have moved each from the one in the solver."""

    values: Numbers
    doubt: Numbers


@dataclass(frozen=True)
class Stretch:
    """Iterations first, …, first + K − 1. A column has K + 1 rows: the states around them."""

    first: int
    successful: Mask
    value: Column
    Delta: Column
    tentative: Column | None = None
    x: Column | None = None
    searches: Searches | None = None
    trials: Trials | None = None
    # Each trial was reported within its own search, and each iteration with its number and outcome.
    orderly: bool = False


def stretch_of_rows(
    first: int,
    value: Column,
    Delta: Column,
    tentative: Column | None,
    x: Column | None,
    *,
    c: float = 0.0,
    free: Mask | bool = True,
    whole_x: bool = True,
) -> Stretch:
    """The stretch between the rows of a log, which does not say which iterations succeeded.

    A change in f or x shows a success. Rounding can hide one, so where nothing seems to change and
    digits were lost, the iteration is read in the solver's favour: by whether a step surely fell.
    `c` is a lower bound on that parameter, and `whole_x` says that x lacks no coordinate.
    """
    moved = _changed(value)
    may_be_hidden = value.doubt[:-1] + value.doubt[1:] > 0
    least_nu = c * (Delta.values - Delta.doubt)[:-1, None]
    if x is not None:
        moved |= _changed(x).any(axis=1)
        if whole_x:  # a move of cΔ cannot hide in digits that are finer than that
            blur = x.doubt[:-1] + x.doubt[1:]
            may_be_hidden &= ((blur > 0) & (2 * blur >= least_nu)).any(axis=1)
    fell = _changed(Delta) & (Delta.values[1:] < Delta.values[:-1])
    if tentative is not None:
        least_nu = np.maximum(least_nu, (tentative.values - tentative.doubt)[:-1])
        fell |= (free & ((tentative.values + tentative.doubt)[1:] < least_nu)).any(axis=1)
    return Stretch(first, moved | (may_be_hidden & ~fell), value, Delta, tentative, x)


def _changed(column: Column) -> Mask:
    """Two cells may show one number and yet differ: by less than a unit, or in where they end."""
    before, after = column.doubt[:-1], column.doubt[1:]
    same_place = np.abs(before - after) < before / 2
    nearly_a_unit = np.maximum(before - 4 * np.spacing(np.abs(column.values[:-1])), 0.0)
    least = np.where(same_place, nearly_a_unit, before + after)
    return np.abs(np.diff(column.values, axis=0)) > least


def _undoubted(values: Numbers) -> Column:
    return Column(values, np.zeros(values.shape, int))


def _float_array(numbers: Sequence[Number]) -> Numbers:
    return np.fromiter(numbers, float, len(numbers))


def _integers(numbers: list[int]) -> Integers:
    return np.fromiter(numbers, int, len(numbers))


class Collector(Generic[N]):
    """Gathers records, and gives up the whole iterations among them as stretches."""

    def __init__(self, setup: Setup[N]) -> None:
        self.records: list[Record[N]] = []  # trials, searches and iterations, to be appended to
        self.size = 0  # how many of those make whole iterations
        self._array = working_array if setup.exact else _float_array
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
        values, points, steps = [value], point.copy(), list(self._tentative)
        trials: list[Evaluation[N]] = []
        searches: list[Search[N]] = []
        iterations: list[Iteration[N]] = []
        search_ends: list[int] = []  # the trials so far
        iteration_ends: list[int] = []  # the searches and the trials so far
        for record in self.records[: self.size]:
            if type(record) is Evaluation:
                trials.append(record)
            elif type(record) is Search:
                searches.append(record)
                search_ends.append(len(trials))
                point[record.i], value = record.position, record.value
            elif type(record) is Iteration:
                iterations.append(record)
                iteration_ends += len(searches), len(trials)
                values.append(value)
                points += point
                steps += record.tentative
        # numpy reads one flat list faster than many short rows.
        x, tentative = (self._array(rows).reshape(len(values), -1) for rows in (points, steps))
        stretch = Stretch(
            self._first,
            (x[1:] != x[:-1]).any(axis=1),
            _undoubted(self._array(values)),
            _undoubted(tentative.max(axis=1)),
            _undoubted(tentative),
            _undoubted(x),
        )
        if details := self._details(searches, trials, _integers(iteration_ends)):
            moved = np.asarray((details[0].alpha > 0).any(axis=1))
            stretch = replace(
                stretch,
                successful=stretch.successful | moved,
                searches=details[0],
                trials=details[1],
                orderly=self._is_orderly(details[1], search_ends, iterations, moved),
            )
        del self.records[: self.size]
        self._value, self._x, self._tentative = value, tuple(point), iterations[-1].tentative
        self._first, self.size = self._first + len(iterations), 0
        return stretch

    def _details(
        self, searches: list[Search[N]], trials: list[Evaluation[N]], ends: Integers
    ) -> tuple[Searches, Trials] | None:
        """None if the records break rule A2 and so form no table."""
        count, size = len(ends) // 2, len(self._x)
        whole = np.array_equal(ends[::2], size * np.arange(1, count + 1))
        if not whole or [search.i for search in searches] != list(range(size)) * count:
            return None

        def table(numbers: list[N]) -> BySearch:
            return self._array(numbers).reshape(count, size)

        return Searches(
            table([search.nu for search in searches]),
            _integers([search.sign for search in searches]).reshape(count, size),
            table([search.alpha for search in searches]),
            table([search.value for search in searches]),
        ), Trials(
            _owners(ends[1::2]),
            _integers([trial.i for trial in trials]),
            _integers([trial.sign for trial in trials]),
            self._array([trial.step for trial in trials]),
            self._array([trial.position for trial in trials]),
            self._array([trial.value for trial in trials]),
        )

    def _is_orderly(
        self, trials: Trials, search_ends: list[int], iterations: list[Iteration[N]], moved: Mask
    ) -> bool:
        k, i = np.divmod(_owners(_integers(search_ends)), len(self._x))
        numbers = list(range(self._first, self._first + len(iterations)))
        return (
            np.array_equal(k, trials.k)
            and np.array_equal(i, trials.i)
            and [record.k for record in iterations] == numbers
            and [record.successful for record in iterations] == moved.tolist()
        )


def _owners(ends: Integers) -> Integers:
    """For each trial, the number of the search or iteration that holds it."""
    counts = ends.copy()
    counts[1:] -= ends[:-1]
    return np.arange(len(ends)).repeat(counts)
