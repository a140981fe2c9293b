"""Flags, counts, vectors and values of f, from the many forms in which users give them."""

import math
import sys
from collections.abc import Iterable, Mapping, Set
from contextlib import suppress
from numbers import Integral, Real
from typing import Any, SupportsInt, TypeAlias

import numpy as np
from numpy.typing import NDArray

from boxls.spec.arithmetic import is_finite, to_number
from boxls.spec.errors import InputError, NotRealError, brief

Point: TypeAlias = NDArray[Any]  # of shape (n,): float64, or objects that are Fractions

_PLAIN_NUMBERS = {float, int, np.float64}  # numpy converts these just as `to_number` does


def read_flag(value: object, name: str, hint: str = "") -> bool:
    """A truth value. Text is refused, since "no" and a file name would both count as true."""
    if value is not None and not isinstance(value, int | np.bool_):
        raise InputError(f"{name} must be True or False, got {brief(value)}{hint}")
    return bool(value)


def read_count(value: object, name: str, *, least: int) -> int:
    """A whole number, which may be written as a float such as 1e4."""
    whole = isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer())
    count = int(value) if whole and isinstance(value, SupportsInt) else None
    if count is None or count < least or isinstance(value, bool):
        raise InputError(f"{name} must be a whole number of at least {least}, got {brief(value)}")
    return count


def read_budget(value: object, name: str, *, least: int) -> int:
    """A count, or infinity for no limit."""
    is_unlimited = isinstance(value, float | np.floating) and value == math.inf
    return sys.maxsize if is_unlimited else read_count(value, name, least=least)


def entries_of(values: object) -> list[object] | None:
    """The entries of a sequence, or None for anything else: a number, text, a set or a dict."""
    if isinstance(values, list | tuple):
        return list(values)
    if hasattr(values, "__array__") and not isinstance(values, type):
        # Iterating over a table would give its labels, and over a JAX array no plain numbers.
        array = np.asanyarray(values)
        if array.ndim == 0:
            return None
        return list(array.tolist() if array.dtype.kind in "fiu" else array)
    if isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | Set):
        return list(values)
    return None


def read_numbers(entries: list[object], name: str, *, exact: bool) -> Point:
    """The entries in the run's arithmetic. An error names the first that is no real number."""
    if not exact and set(map(type, entries)) <= _PLAIN_NUMBERS:
        with suppress(OverflowError):  # an integer beyond the range of floats
            return np.array(entries, float)
    numbers = [to_number(entry, f"{name}[{i}]", exact=exact) for i, entry in enumerate(entries)]
    return np.array(numbers, object if exact else float)


def read_vector(values: object, name: str, size: int, *, exact: bool) -> Point:
    """One number per coordinate, from a sequence of them or a single one for all."""
    if (entries := entries_of(values)) is None:
        return np.full(size, to_number(values, name, exact=exact), object if exact else float)
    if len(entries) != size:
        raise InputError(f"{name} has length {len(entries)}, but x0 has length {size}")
    return read_numbers(entries, name, exact=exact)


def read_value(returned: object, *, exact: bool) -> Any:
    """What the objective returned: a float or, as `exact` chooses at run time, a Fraction."""
    if isinstance(returned, float) and not exact:
        return float(returned)
    name = "the value of fun"
    if isinstance(returned, list | tuple) or hasattr(returned, "__array__"):
        entries = np.asarray(returned, dtype=object).ravel()
        if entries.size != 1:
            raise NotRealError(f"{name} must be one number, got an array of size {entries.size}")
        returned = np.nan if np.ma.is_masked(returned) else entries[0]
    value = to_number(returned, name, exact=exact)
    if exact and isinstance(returned, float | np.floating) and is_finite(value):
        raise NotRealError(
            f"{name} must be a Fraction or an int in an exact run, got the float {returned}"
        )
    return value
