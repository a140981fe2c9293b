"""An inequality at many places of a run at once, and how it is judged."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from boxls.invariants.engine.verdicts import Tally
from boxls.invariants.rationals import plain
from boxls.spec.arithmetic import Integers, Mask, Number, Numbers, Values, to_float

T = TypeVar("T", bound=np.generic)
Relation: TypeAlias = Literal["≤", "="]
Side: TypeAlias = Values | Integers
# Where an inequality holds, and a way to find where it is broken, which is seldom needed.
_Comparison: TypeAlias = tuple[Mask, Callable[[Mask], Mask]]
UNDERFLOW = 2.0**-1000  # covers what products lose below the normal range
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
    """Add the outcome at each place to the tally, and return the first breach.

    The caller turns numpy's warnings off: an overflow or a NaN leaves its check undecided.
    """
    where = np.asarray(check.where)
    if not (marked := int(np.count_nonzero(where))):
        return None
    left, right = np.asarray(check.left), np.asarray(check.right)
    holds, find_breaches = (_compare_exactly if exact else _compare_floats)(check, left, right)
    held = where & holds
    places, passes = marked * held.size // where.size, int(np.count_nonzero(held))
    broken = None
    if passes < places and not np.count_nonzero(broken := find_breaches(where)):
        broken = None
    ratios = (
        _ratios(left, right, held if broken is None else held | broken) if check.scaled else None
    )
    if ratios is not None and check.signal is not None:
        ratios[held & (ratios > 1)] = 1
    _count(tally, places, passes, broken, ratios)
    if by_case and check.cases is not None:
        for name, case in check.cases().items():
            if name not in tally.cases:
                tally.cases[name] = Tally()
            if marked := int(np.count_nonzero(here := where & case)):
                count = marked * held.size // here.size
                _count(
                    tally.cases[name],
                    count,
                    count if passes == places else int(np.count_nonzero(held & here)),
                    None if broken is None else broken & here,
                    None if ratios is None else np.where(here, ratios, 0),
                )
    return None if broken is None else _first_breach(check, left, right, broken)


def _compare_exactly(check: Inequality, left: Numbers, right: Numbers) -> _Comparison:
    holds = left == right if check.relation == "=" else left <= right
    return holds, lambda where: where & ~holds


def _compare_floats(check: Inequality, left: Numbers, right: Numbers) -> _Comparison:
    """A NaN anywhere makes both comparisons false, and so leaves the check undecided."""
    excess = np.abs(left - right) if check.relation == "=" else left - right
    doubt = 0.0 if check.noise is None else check.noise()
    if isinstance(check.rounding, np.ndarray):
        doubt = doubt + check.rounding * (np.abs(left) + np.abs(right)) + UNDERFLOW
    holds = excess <= -doubt
    if check.signal is not None:
        holds = holds | ((excess <= doubt) & (SIGNAL_TO_NOISE * doubt < check.signal))

    def find_breaches(where: Mask) -> Mask:
        broken = where & (excess > doubt)
        if check.excuse is not None and np.count_nonzero(broken):
            broken &= excess > doubt + check.excuse()
        return broken

    return holds, find_breaches


def _ratios(left: Numbers, right: Numbers, decided: Mask) -> Numbers:
    """left / right where a check is decided and its bound is positive, and 0 elsewhere."""
    wanted = decided & (right > 0)
    if not (left.dtype.hasobject or right.dtype.hasobject):
        return np.where(wanted, left / right, 0.0)
    ratios: Numbers = np.zeros(wanted.shape, object)
    np.divide(left, right, out=ratios, where=wanted & (left > 0))  # which spares some divisions
    return ratios


def _count(
    tally: Tally, places: int, passes: int, broken: Mask | None, ratios: Numbers | None
) -> None:
    failures = 0 if broken is None else int(np.count_nonzero(broken))
    tally.held += passes
    tally.violated += failures
    tally.undecided += places - passes - failures
    if ratios is not None and passes + failures:
        ratios = ratios.ravel("K")
        tally.approach(to_float(ratios.item(ratios.argmax())))  # sooner than `max`, if short


def _first_breach(check: Inequality, left: Numbers, right: Numbers, broken: Mask) -> Breach:
    def at_breaches(array: NDArray[T]) -> NDArray[T]:
        return np.broadcast_to(array, broken.shape)[broken]

    index = np.nonzero(broken)
    coordinates: Integers | None
    if check.places is not None:
        iterations, coordinates = (at_breaches(place) for place in check.places)
    else:
        iterations, coordinates = (index[0], None) if broken.ndim == 1 else index[-2:]
    first = int(np.argmin(iterations))
    coordinate = None if coordinates is None else int(coordinates[first])
    sides = (plain(at_breaches(side).item(first)) for side in (left, right))
    return Breach(int(iterations[first]), coordinate, *sides)
