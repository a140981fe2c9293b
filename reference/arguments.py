"""From the arguments that users pass to a validated set-up."""

import math
import warnings
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from boxls.reference.values import (
    Point,
    entries_of,
    read_budget,
    read_count,
    read_flag,
    read_numbers,
    read_vector,
)
from boxls.spec.arithmetic import LARGEST, show_number, to_number
from boxls.spec.box import Box
from boxls.spec.errors import InputError, NotRealError, brief
from boxls.spec.parameters import DEFAULT_PARAMETERS, DEFAULT_XTOL, Parameters
from boxls.spec.setup import Setup

EVALUATIONS_PER_VARIABLE = 20_000  # maxfev defaults to this times n + 1
IDLE_ITERATIONS = 100_000  # maxiter defaults to maxfev plus this: an iteration may evaluate nothing
_MOVES_SHOWN = 5


def read_setup(
    x0: object,
    bounds: object = None,
    *,
    initial_step: object = None,
    gamma: object = DEFAULT_PARAMETERS.gamma,
    delta: object = DEFAULT_PARAMETERS.delta,
    theta: object = DEFAULT_PARAMETERS.theta,
    c: object = DEFAULT_PARAMETERS.c,
    xtol: object = DEFAULT_XTOL,
    x_scale: object = None,
    exact: object = None,
    printed_line_13: object = False,
) -> Setup[Any]:
    """The set-up that the arguments of `minimize` describe, in the arithmetic that they choose."""
    if (entries := entries_of(x0)) is None:
        entries = [x0]
    if exact is None:
        exact = any(issubclass(kind, Fraction) for kind in set(map(type, entries)))
    exact, size = read_flag(exact, "exact"), len(entries)
    start = read_numbers(entries, "x0", exact=exact)
    with np.errstate(all="ignore"):  # a NaN is refused by name, and a width may overflow
        for i in np.flatnonzero(~(np.abs(start) <= LARGEST)):
            raise InputError(f"x0[{i}] must be finite, got {show_number(start[i])}")
        lower, upper = _read_bounds(bounds, size, exact=exact)
        start = _projected(start, lower, upper)
        scale = None
        if x_scale is not None:
            scale = _read_scale(x_scale, _widths(lower, upper), exact=exact)
            start = _divided(start, scale, "x0")
            lower, upper = _divided(lower, scale, "bounds"), _divided(upper, scale, "bounds")
        if initial_step is None:
            initial_step = _default_steps(start, _widths(lower, upper))
    parameters = read_parameters(gamma, delta, theta, c, exact=exact)
    setup: Setup[Any] = Setup(
        Box(tuple(lower.tolist()), tuple(upper.tolist())),
        tuple(start.tolist()),
        tuple(read_vector(initial_step, "initial_step", size, exact=exact).tolist()),
        replace(parameters, printed_line_13=read_flag(printed_line_13, "printed_line_13")),
        to_number(xtol, "xtol", exact=exact),
        None if scale is None else tuple(scale.tolist()),
    )
    setup.validate()
    return setup


def read_parameters(
    gamma: object, delta: object, theta: object, c: object, *, exact: bool
) -> Parameters[Any]:
    parameters: Parameters[Any] = Parameters(
        to_number(gamma, "gamma", exact=exact),
        to_number(delta, "delta", exact=exact),
        to_number(theta, "theta", exact=exact),
        to_number(c, "c", exact=exact),
    )
    parameters.validate()
    return parameters


def read_budgets(size: int, maxiter: object, maxfev: object) -> tuple[int, int]:
    """maxiter and maxfev, with their defaults filled in."""
    evaluations = EVALUATIONS_PER_VARIABLE * (size + 1)
    if maxfev is not None:
        evaluations = read_budget(maxfev, "maxfev", least=1)
    if maxiter is None:
        return evaluations + IDLE_ITERATIONS, evaluations
    return read_budget(maxiter, "maxiter", least=0), evaluations


def read_workers(executor: object, workers: object) -> int | None:
    if executor is not None and not isinstance(executor, Executor):
        message = f"executor must be a concurrent.futures.Executor, got {type(executor).__name__}"
        if hasattr(executor, "get_executor"):
            message += "; for Dask, pass client.get_executor()"
        raise InputError(message)
    if workers is None:
        return None
    if executor is None:
        raise InputError("workers needs an executor to run on")
    return read_count(workers, "workers", least=1)


def _read_bounds(bounds: object, size: int, *, exact: bool) -> tuple[Point, Point]:
    """The two sides, from None, (low, high) pairs, a Box, or an object with `lb` and `ub`."""
    if bounds is None:
        lows, highs = _side(None, "bounds", size), _side(None, "bounds", size)
    elif hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        lows, highs = _side(bounds.lb, "bounds.lb", size), _side(bounds.ub, "bounds.ub", size)
    else:
        lows, highs = _sides_of_pairs(bounds.pairs if isinstance(bounds, Box) else bounds, size)
    lower = read_numbers([-math.inf if low is None else low for low in lows], "bounds", exact=exact)
    upper = read_numbers([math.inf if up is None else up for up in highs], "bounds", exact=exact)
    if not np.all((lower <= upper) & (lower < math.inf) & (upper > -math.inf)):
        Box(tuple(lower.tolist()), tuple(upper.tolist())).validate()  # names the fault
    return lower, upper


def _side(ends: object, name: str, size: int) -> list[object]:
    """One side of the bounds. As in SciPy, a single entry stands for all coordinates."""
    if (entries := entries_of(ends)) is None:
        entries = [ends]
    if len(entries) not in (1, size):
        raise InputError(f"{name} has length {len(entries)}, but x0 has length {size}")
    return entries * size if len(entries) == 1 else entries


def _sides_of_pairs(bounds: object, size: int) -> tuple[list[object], list[object]]:
    if (pairs := entries_of(bounds)) is None:
        raise NotRealError(f"bounds must be a sequence, got {brief(bounds)}")
    if len(pairs) == 1:  # as in SciPy, it stands for all coordinates
        pairs *= size
    ends = [pair if type(pair) is tuple else entries_of(pair) or () for pair in pairs]
    if set(map(len, ends)) - {2}:
        i = next(i for i, pair in enumerate(ends) if len(pair) != 2)
        raise InputError(f"bounds[{i}] must be a (low, high) pair, got {brief(pairs[i])}")
    if len(pairs) != size:
        raise InputError(f"bounds has length {len(pairs)}, but x0 has length {size}")
    return [low for low, _ in ends], [high for _, high in ends]


def _projected(start: Point, lower: Point, upper: Point) -> Point:
    inside = np.where(start < lower, lower, np.where(start > upper, upper, start))
    if len(moved := np.flatnonzero(inside != start)):
        message = "x0 is outside the bounds: moved " + ", ".join(
            f"x0[{i}] from {show_number(start[i])} to {show_number(inside[i])}"
            for i in moved[:_MOVES_SHOWN]
        )
        if len(moved) > _MOVES_SHOWN:
            message += f" and {len(moved) - _MOVES_SHOWN} more"
        if np.all(lower == upper):
            message += "; every variable is fixed, as bounds are read as (low, high) pairs"
        warnings.warn(message, stacklevel=4)
    return inside


def _widths(lower: Point, upper: Point) -> Point:
    """upper − lower, which Python would refuse for an infinity and a Fraction beyond the floats."""
    finite = (lower > -math.inf) & (upper < math.inf)
    widths: Point = np.subtract(upper, lower, out=np.full_like(upper, math.inf), where=finite)
    return widths


def _default_steps(start: Point, widths: Point) -> Point:
    """min(max(1, |x0_i|), half the width); docs/measurements.md has the evidence for it."""
    # Half of the least positive float is 0, and a fixed variable needs a positive step too.
    longest = np.where(widths / 2 > 0, widths / 2, np.where(widths > 0, widths, 1))
    steps: Point = np.minimum(np.maximum(1, np.abs(start)), longest)
    return steps


def _read_scale(x_scale: object, widths: Point, *, exact: bool) -> Point:
    """The scales, each rounded to a power of two so that scaling loses no bit (rule F6)."""
    if isinstance(x_scale, str):
        if x_scale != "bounds":
            raise InputError(f'x_scale must be numbers or "bounds", got {brief(x_scale)}')
        x_scale = np.where((widths > 0) & (widths <= LARGEST), widths, 1)
    sizes = read_vector(x_scale, "x_scale", len(widths), exact=False)
    for i in np.flatnonzero(~((sizes > 0) & (sizes <= LARGEST))):
        raise InputError(f"x_scale[{i}] must be positive and finite, got {sizes[i]}")
    return read_vector(np.ldexp(0.5, np.frexp(sizes)[1]), "x_scale", len(widths), exact=exact)


def _divided(values: Point, scale: Point, name: str) -> Point:
    quotients: Point = values / scale
    for i in np.flatnonzero(quotients * scale != values):
        raise InputError(f"x_scale[{i}] takes {name}[{i}] out of the range of floats")
    return quotients
