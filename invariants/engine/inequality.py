"""An inequality at many places of a run at once, and how it is judged."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from boxls.invariants.engine.verdicts import Tally
from boxls.invariants.rationals import plain
from boxls.spec.arithmetic import Integers, Mask, Number, Numbers, Values

Relation: TypeAlias = Literal["≤", "="]
Side: TypeAlias = Values | Integers
UNDERFLOW = 2.0**-1000  # covers what products lose below the normal range
_LARGEST_RATIO = np.array(10**300, object)
SIGNAL_TO_NOISE = 100  # the least that confirms a hypothesis


@dataclass
class Inequality:
    """`left ≤ right` wherever `where` is true.

    The arrays broadcast to one shape: (iterations,), (iterations, coordinates) or (directions,
    iterations, coordinates). Any other layout says in `places` what each entry belongs to.

    `noise` and `excuse` are called for floats only. Noise is the doubt in right − left, beyond the
    relative `rounding` of computing each side; it can undo a pass as well as a violation. An
    excuse is how far rounding in f may have misled a correct solver; it only undoes a violation.

    A hypothesis about f includes its error bounds, so it can only be met to within the noise. Its
    check gives the `signal`, the size of what is predicted. It holds if it is not broken, and the
    noise is so far below the signal that a wrong prediction would have shown.
    """

    statement: str
    left: Side
    right: Side
    where: Mask | bool = True
    rounding: Values = 0.0
    noise: Callable[[], Values] | None = None
    excuse: Callable[[], Values] | None = None
    signal: Values | None = None
    relation: Relation = "≤"
    places: tuple[Integers, Integers] | None = None  # (iteration, coordinate) of each entry
    cases: Callable[[], Mapping[str, Mask]] | None = None  # the cases of the proof
    scaled: bool = True  # whether left / right says how near the bound came


Checks: TypeAlias = Iterator[Inequality]


@dataclass(frozen=True)
class Breach:
    """The first place where an inequality fails, with the iteration counted in its stretch."""

    iteration: int
    coordinate: int | None
    left: Number
    right: Number


def judge(check: Inequality, tally: Tally, *, exact: bool, by_case: bool) -> Breach | None:
    """Add the outcome at each place to the tally, and return the first breach."""
    if not np.count_nonzero(check.where):
        return None
    left, right, where = _in_one_shape(check)
    held, broken = (_compare_exactly if exact else _compare_floats)(check, left, right, where)
    ratios = _ratios(left, right, held | broken) if check.scaled else None
    if ratios is not None and check.signal is not None:
        ratios[held & (ratios > 1)] = 1
    failures = _count(tally, where, held, broken, ratios)
    if by_case and check.cases is not None:
        for name, case in check.cases().items():
            if name not in tally.cases:
                tally.cases[name] = Tally()
            if np.count_nonzero(here := where & case):
                within = None if ratios is None else ratios[here]
                _count(tally.cases[name], here, held[here], broken[here], within)
    return _first_breach(check, left, right, broken) if failures else None


def _in_one_shape(check: Inequality) -> tuple[Numbers, Numbers, Mask]:
    """As `np.broadcast_arrays`, which takes longer than all the rest of a short check."""
    parts = [np.asarray(part) for part in (check.left, check.right, check.where)]
    shape = np.broadcast(*parts).shape
    left, right, where = (part if part.shape == shape else np.full(shape, part) for part in parts)
    return left, right, where


def _compare_exactly(
    check: Inequality, left: Numbers, right: Numbers, where: Mask
) -> tuple[Mask, Mask]:
    compare = np.equal if check.relation == "=" else np.less_equal
    held = compare(left, right, out=np.zeros(where.shape, bool), where=where)
    return held, where & ~held


def _compare_floats(
    check: Inequality, left: Numbers, right: Numbers, where: Mask
) -> tuple[Mask, Mask]:
    """A NaN anywhere makes both comparisons false, and so leaves the check undecided."""
    excess = np.abs(left - right) if check.relation == "=" else left - right
    doubt = 0.0 if check.noise is None else check.noise()
    if isinstance(check.rounding, np.ndarray):
        doubt = doubt + check.rounding * (np.abs(left) + np.abs(right)) + UNDERFLOW
    held = where & (excess <= -doubt)
    broken = where & (excess > doubt)
    if check.signal is not None:
        held |= where & (excess <= doubt) & (SIGNAL_TO_NOISE * doubt < check.signal)
    if check.excuse is not None and np.count_nonzero(broken):
        broken &= excess > doubt + check.excuse()
    return held, broken


def _ratios(left: Numbers, right: Numbers, decided: Mask) -> Numbers:
    """left / right where a check is decided and its bound is positive, and 0 elsewhere."""
    ratios = np.zeros(decided.shape)
    wanted = decided & (right > 0)
    if object not in (left.dtype, right.dtype):
        return np.divide(left, right, out=ratios, where=wanted)
    wanted &= left > 0
    ratios[wanted] = np.minimum(left[wanted] / right[wanted], _LARGEST_RATIO)
    return ratios


def _count(tally: Tally, where: Mask, held: Mask, broken: Mask, ratios: Numbers | None) -> int:
    """Returns the number of failures."""
    passes, failures = int(np.count_nonzero(held)), int(np.count_nonzero(broken))
    tally.held += passes
    tally.violated += failures
    tally.undecided += int(np.count_nonzero(where)) - passes - failures
    if ratios is not None and passes + failures:
        tally.approach(float(ratios.max()))
    return failures


def _first_breach(check: Inequality, left: Numbers, right: Numbers, broken: Mask) -> Breach:
    index = np.nonzero(broken)
    coordinates: Integers | None
    if check.places is not None:
        iterations, coordinates = (place[index] for place in check.places)
    else:
        iterations, coordinates = (index[0], None) if broken.ndim == 1 else index[-2:]
    first = int(np.argmin(iterations))
    coordinate = None if coordinates is None else int(coordinates[first])
    sides = (plain(side[index].item(first)) for side in (left, right))
    return Breach(int(iterations[first]), coordinate, *sides)
