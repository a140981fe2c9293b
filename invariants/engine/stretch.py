"""A stretch: consecutive iterations as arrays, built from a trace's records or a log's rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Generic

import numpy as np

from boxls.invariants.engine.shapes import BySearch, ByTrial
from boxls.invariants.rationals import working_array
from boxls.spec.arithmetic import Integers, Mask, N, Number, Numbers
from boxls.spec.records import Evaluation, Iteration, Proposal, Search, Start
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


def _float_array(numbers: object) -> Numbers:
    return np.array(numbers, float)


class Collector(Generic[N]):
    """Gathers records, and gives up the whole iterations among them as stretches."""

    def __init__(self, setup: Setup[N]) -> None:
        self._array = working_array if setup.exact else _float_array
        self._x: list[N] = list(setup.x0)
        self._value: Number = math.nan
        self._first = 0
        self._states: list[tuple[Number, tuple[N, ...], tuple[N, ...]]] = []  # f, x and α̃
        self._initial_tentative: tuple[N, ...] = tuple(setup.first_tentative)
        self._searches: list[Search[N]] = []
        self._trials: list[Evaluation[N]] = []
        self._ends: list[tuple[int, int]] = []  # searches and trials so far, after each iteration
        self.size = 0  # how many iterations have ended, plus the searches and trials in them

    def start(self, record: Start[N]) -> None:
        self._value = record.value
        self._states = [(record.value, tuple(self._x), self._initial_tentative)]

    def add_trial(self, record: Evaluation[N]) -> None:
        self._trials.append(record)

    def add_search(self, record: Search[N]) -> None:
        self._searches.append(record)
        self._x[record.i], self._value = record.position, record.value

    def end_iteration(self, record: Iteration[N]) -> None:
        self._states.append((self._value, tuple(self._x), record.tentative))
        self._ends.append((len(self._searches), len(self._trials)))
        self.size = len(self._ends) + len(self._searches) + len(self._trials)

    def add_proposal(self, record: Proposal[N]) -> None:
        """Move the start of the next stretch. Whatever came before must have been taken."""
        if record.accepted and self._states:
            self._x, self._value = list(record.x), record.value
            self._states[-1] = record.value, record.x, self._states[-1][2]

    def take(self) -> Stretch:
        values, points, steps = zip(*self._states, strict=True)
        value, x, tentative = self._array(values), self._rows(points), self._rows(steps)
        searches, trials = self._details(*x[1:].shape)
        successful = (x[1:] != x[:-1]).any(axis=1)
        if searches is not None:
            successful |= (searches.alpha > 0).any(axis=1)
        stretch = Stretch(
            self._first,
            successful,
            _undoubted(value),
            _undoubted(tentative.max(axis=1)),
            _undoubted(tentative),
            _undoubted(x),
            searches,
            trials,
        )
        self._first += len(self._ends)
        del self._searches[: self._ends[-1][0]], self._trials[: self._ends[-1][1]]
        self._states, self._ends, self.size = self._states[-1:], [], 0
        return stretch

    def _rows(self, rows: Sequence[tuple[N, ...]]) -> Numbers:
        """numpy reads one flat list faster than many short rows."""
        return self._array(list(chain.from_iterable(rows))).reshape(len(rows), len(self._x))

    def _details(self, count: int, size: int) -> tuple[Searches, Trials] | tuple[None, None]:
        """The searches and trials, unless the records break rule A2 and so form no table."""
        search_ends, trial_ends = np.fromiter(chain(*self._ends), int).reshape(-1, 2).T
        searches, trials = self._searches[: search_ends[-1]], self._trials[: trial_ends[-1]]
        whole = np.array_equal(search_ends, size * np.arange(1, count + 1))
        if not whole or [search.i for search in searches] != list(range(size)) * count:
            return None, None

        def table(numbers: list[N]) -> BySearch:
            return self._array(numbers).reshape(count, size)

        return Searches(
            table([search.nu for search in searches]),
            np.array([search.sign for search in searches]).reshape(count, size),
            table([search.alpha for search in searches]),
            table([search.value for search in searches]),
        ), Trials(
            np.repeat(np.arange(count), np.diff(trial_ends, prepend=0)),
            np.array([trial.i for trial in trials], int),
            np.array([trial.sign for trial in trials], int),
            self._array([trial.step for trial in trials]),
            self._array([trial.position for trial in trials]),
            self._array([trial.value for trial in trials]),
        )
