"""A stretch: consecutive iterations as arrays. collector.py builds one from a trace's records."""

from dataclasses import dataclass

import numpy as np

from boxls.invariants.engine.shapes import BySearch, ByTrial
from boxls.spec.arithmetic import Integers, Mask, Numbers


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
