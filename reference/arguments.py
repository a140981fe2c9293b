"""From the arguments that users pass to a validated set-up."""

import math
import warnings
from collections.abc import Iterable, Mapping, Set
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np

from boxls.spec.arithmetic import LARGEST, Number, is_finite, show_number, to_number
from boxls.spec.box import Box
from boxls.spec.errors import InputError, NotRealError, brief
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup

EVALUATIONS_PER_VARIABLE = 20_000  # maxfev defaults to this times n + 1
IDLE_ITERATIONS = 100_000  # maxiter defaults to maxfev plus this: an iteration may evaluate nothing


def read_setup(
    x0: object,
    bounds: object = None,
    *,
    initial_step: object = None,
    gamma: object = 1e-6,
    delta: object = 0.5,
    theta: object = 0.5,
    c: object = 1.0,
    xtol: object = 1e-8,
    x_scale: object = None,
    exact: bool | None = None,
    printed_line_13: bool = False,
) -> Setup[Any]:
    """The set-up that the arguments of `minimize` describe."""
    entries = _entries(x0, "x0") if _is_sequence(x0) else [x0]
    if exact is None:
        exact = any(isinstance(entry, Fraction) for entry in entries)
    exact = read_flag(exact, "exact")
    start = read_vector(entries, "x0", len(entries), exact=exact)
    for i, x_i in enumerate(start):
        if not abs(x_i) <= LARGEST:
            raise InputError(f"x0[{i}] must be finite, got {show_number(x_i)}")
    box = read_box(bounds, len(start), exact=exact)
    start = _projected(start, box)
    scale = None if x_scale is None else _read_scale(x_scale, box, exact=exact)
    if scale is not None:
        start = _divided(start, scale, "x0")
        box = Box(_divided(box.lower, scale, "bounds"), _divided(box.upper, scale, "bounds"))
    if initial_step is None:
        initial_step = [_default_step(*row) for row in zip(start, box.pairs, strict=True)]
    parameters = read_parameters(gamma, delta, theta, c, exact=exact)
    setup = Setup(
        box,
        start,
        read_vector(initial_step, "initial_step", len(start), exact=exact),
        replace(parameters, printed_line_13=read_flag(printed_line_13, "printed_line_13")),
        to_number(xtol, "xtol", exact=exact),
        scale,
    )
    setup.validate()
    return setup


def read_parameters(
    gamma: object, delta: object, theta: object, c: object, *, exact: bool
) -> Parameters[Any]:
    given = {"gamma": gamma, "delta": delta, "theta": theta, "c": c}
    numbers: dict[str, Any] = {key: to_number(given[key], key, exact=exact) for key in given}
    parameters = Parameters(**numbers)
    parameters.validate()
    return parameters


def read_budgets(size: int, maxiter: object, maxfev: object) -> tuple[int, int]:
    """maxiter and maxfev, with their defaults filled in."""
    evaluations = EVALUATIONS_PER_VARIABLE * (size + 1)
    if maxfev is not None:
        evaluations = read_count(maxfev, "maxfev", least=1)
    if maxiter is None:
        return evaluations + IDLE_ITERATIONS, evaluations
    return read_count(maxiter, "maxiter", least=0), evaluations


def read_flag(value: object, name: str, hint: str = "") -> bool:
    """A truth value. Text is refused, since "no" and a file name would both count as true."""
    if value is not None and not isinstance(value, int | np.bool_):
        raise InputError(f"{name} must be True or False, got {brief(value)}{hint}")
    return bool(value)


def read_count(value: object, name: str, *, least: int) -> int:
    """A whole number, which may be written as a float such as 1e4."""
    whole = isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer())
    if isinstance(value, bool) or not whole or (count := int(value)) < least:  # type: ignore[call-overload]
        raise InputError(f"{name} must be a whole number of at least {least}, got {brief(value)}")
    return int(count)


def read_workers(executor: object, workers: object) -> int | None:
    if executor is not None and not isinstance(executor, Executor):
        hint = "; for Dask, pass client.get_executor()" * hasattr(executor, "get_executor")
        raise InputError(
            f"executor must be a concurrent.futures.Executor, got {type(executor).__name__}{hint}"
        )
    if workers is None:
        return None
    if executor is None:
        raise InputError("workers needs an executor to run on")
    return read_count(workers, "workers", least=1)


def read_vector(values: object, name: str, size: int, *, exact: bool) -> tuple[Any, ...]:
    """One number per coordinate, from a sequence of them or a single one for all."""
    if not _is_sequence(values):
        return (to_number(values, name, exact=exact),) * size
    entries = _entries(values, name)
    if len(entries) != size:
        raise InputError(f"{name} has length {len(entries)}, but x0 has length {size}")
    return tuple(to_number(entry, f"{name}[{i}]", exact=exact) for i, entry in enumerate(entries))


def read_box(bounds: Any, size: int, *, exact: bool) -> Box[Any]:
    """A box from None, (low, high) pairs, a Box, or an object with `lb` and `ub`."""
    if bounds is None:
        pairs: list[Any] = [(None, None)] * size
    elif isinstance(bounds, Box):
        pairs = bounds.pairs
    elif hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        sides = [_side(getattr(bounds, name), f"bounds.{name}", size) for name in ("lb", "ub")]
        pairs = list(zip(*sides, strict=True))
    else:
        pairs = _entries(bounds, "bounds")
    lower: list[Any] = []
    upper: list[Any] = []
    for i, pair in enumerate(pairs):
        name = f"bounds[{i}]"
        if not _is_sequence(pair) or len(ends := list(pair)) != 2:
            raise InputError(f"{name} must be a (low, high) pair, got {brief(pair)}")
        lower.append(-math.inf if ends[0] is None else to_number(ends[0], name, exact=exact))
        upper.append(math.inf if ends[1] is None else to_number(ends[1], name, exact=exact))
    if len(pairs) != size:
        raise InputError(f"bounds has length {len(pairs)}, but x0 has length {size}")
    box = Box(tuple(lower), tuple(upper))
    box.validate()
    return box


def read_value(returned: object, *, exact: bool) -> Any:
    """What the objective returned, as a number of the run's arithmetic."""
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


def _is_sequence(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def _entries(values: Any, name: str) -> list[Any]:
    if not _is_sequence(values):
        raise NotRealError(f"{name} must be a sequence, got {brief(values)}")
    return list(values)


def _side(ends: object, name: str, size: int) -> list[Any]:
    """One side of the bounds. As in SciPy, a single entry stands for all coordinates."""
    entries = _entries(ends, name) if _is_sequence(ends) else [ends]
    if len(entries) not in (1, size):
        raise InputError(f"{name} has length {len(entries)}, but x0 has length {size}")
    return entries * size if len(entries) == 1 else entries


def _projected(start: tuple[Any, ...], box: Box[Any]) -> tuple[Any, ...]:
    inside = box.project(start)
    moves = [
        f"x0[{i}] from {show_number(before)} to {show_number(after)}"
        for i, (before, after) in enumerate(zip(start, inside, strict=True))
        if before != after
    ]
    if moves:
        more = f" and {len(moves) - 5} more" if len(moves) > 5 else ""
        message = f"x0 is outside the bounds: moved {', '.join(moves[:5])}{more}"
        if not box.free:
            message += "; every variable is fixed, as bounds are read as (low, high) pairs"
        warnings.warn(message, stacklevel=4)
    return inside


def _default_step(x_i: Any, bounds: tuple[Any, Any]) -> Any:
    """min(max(1, |x0_i|), half the width); docs/measurements.md has the evidence for it."""
    width = bounds[1] - bounds[0]
    return min(max(1, abs(x_i)), width / 2 or width or 1)


def _read_scale(x_scale: object, box: Box[Any], *, exact: bool) -> tuple[Any, ...]:
    """The scales, each rounded to a power of two so that scaling loses no bit (rule F6)."""
    if isinstance(x_scale, str):
        if x_scale != "bounds":
            raise InputError(f'x_scale must be numbers or "bounds", got {brief(x_scale)}')
        x_scale = [high - low if 0 < high - low <= LARGEST else 1 for low, high in box.pairs]
    powers = []
    for i, size in enumerate(read_vector(x_scale, "x_scale", len(box.lower), exact=False)):
        if not 0 < size <= LARGEST:
            raise InputError(f"x_scale[{i}] must be positive and finite, got {size}")
        powers.append(math.ldexp(0.5, math.frexp(size)[1]))
    return read_vector(powers, "x_scale", len(powers), exact=exact)


def _divided(values: tuple[Any, ...], scale: tuple[Number, ...], name: str) -> tuple[Any, ...]:
    quotients = tuple(value / size for value, size in zip(values, scale, strict=True))
    for i, quotient in enumerate(quotients):
        if quotient * scale[i] != values[i]:
            raise InputError(f"x_scale[{i}] takes {name}[{i}] out of the range of floats")
    return quotients
