"""A quick way through a long stretch that obeys rules A2, A3, L1 to L5 and F2 to the last bit.

It decides nothing else: on any difference, even one of rounding, rules.py reads the records one by
one. The tests hold the two to the same report, on right runs and on spoilt ones.
"""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from boxls.invariants.engine.shapes import ByTrial
from boxls.invariants.engine.stretch import Searches, Stretch, Trials
from boxls.spec.arithmetic import Integers, Mask, Numbers
from boxls.spec.definitions import rooms
from boxls.spec.setup import Setup

T = TypeVar("T", bound=np.generic)


@dataclass(frozen=True)
class Obedience:
    held: dict[str, int]  # the checks that rules.py would have counted
    trials: Trials
    last_position: ByTrial  # that was accepted before each trial
    last_value: ByTrial
    x: list[float]  # after the stretch, as are the next two
    value: float
    tentative: list[float]


def screen(setup: Setup[float], stretch: Stretch) -> Obedience | None:
    """None unless the run made just the trials that were due, and had no cause to stop midway."""
    searches, trials, p = stretch.searches, stretch.trials, setup.parameters
    if searches is None or trials is None or stretch.x is None or stretch.tentative is None:
        return None
    x, f, Delta = stretch.x.values, stretch.value.values, stretch.Delta.values
    tentative = stretch.tentative.values
    nu = np.maximum(tentative[:-1], p.c * Delta[:-1, None])  # A3
    must_stop = ~stretch.successful[:-1] & (Delta[1:-1] <= setup.xtol)  # S1
    if not (stretch.orderly and (searches.nu == nu).all() and (nu > 0).all()):
        return None
    if must_stop.any() or not np.isfinite(f).all():  # S3
        return None

    # From here on, the searches are numbered in one sequence, and `of` is that of each trial.
    of, sign, step = trials.k * len(setup.x0) + trials.i, trials.sign, trials.step
    lower, upper = np.array(setup.box.lower), np.array(setup.box.upper)
    y, f_y, nu = x[:-1].ravel(), np.append(f[0], searches.value)[:-1], nu.ravel()
    below, above = rooms(x[:-1], lower, upper).reshape(2, -1)
    down = sign < 0
    room, bound = (
        np.where(down, below[of], above[of]),
        np.where(down, lower[trials.i], upper[trials.i]),
    )
    follows = of == _earlier(of, -1)
    expands = follows & (sign == _earlier(sign, 0))
    alpha = np.where(expands, _earlier(step, 0), 0)
    last_position = np.where(expands, _earlier(trials.position, 0), y[of])
    last_value = np.where(expands, _earlier(trials.value, 0), f_y[of])

    old, s = f_y[of] if p.printed_line_13 else last_value, step - alpha
    passes = (trials.value < old) & (old - trials.value >= p.gamma * (s * s))  # L2, L4

    # The signed step that is due first in each search, and after each trial; 0 for none.
    upward = np.where(nu <= above, nu, 0)
    due_first = np.where(nu <= below, -nu, upward)  # L1
    expansion = np.where(step < room, sign * np.minimum(step / p.delta, room), 0)  # L3
    due_next = np.where(passes, expansion, np.where(down & ~expands, upward[of], 0))
    due = np.where(follows, _earlier(due_next, 0), due_first[of])

    obeyed = (np.abs(sign) == 1) & (s > 0) & (sign * step == due)
    obeyed &= (due_next != 0) == _later(follows)
    moved = np.minimum(np.maximum(y[of] + sign * step, lower[trials.i]), upper[trials.i])
    obeyed &= trials.position == np.where(step == room, bound, moved)  # F2
    if not obeyed.all() or np.count_nonzero(due_first) != np.count_nonzero(~follows):
        return None
    final = passes & ~_later(follows & passes)
    if not _end_at(searches, x[1:], trials, final, of[final], y, f_y):
        return None
    held, after = _counts(len(f) - 1, len(nu), expands), (x[-1], f[-1], tentative[-1])
    return Obedience(held, trials, last_position, last_value, *(part.tolist() for part in after))


def _end_at(
    searches: Searches,
    positions: Numbers,
    trials: Trials,
    final: Mask,
    successes: Integers,
    y: Numbers,
    f_y: Numbers,
) -> bool:
    """L5: each search ends at its last accepted trial, or else where it started."""
    expected = np.stack([np.zeros_like(y), np.zeros_like(y), y, f_y])
    expected[:, successes] = [
        column[final] for column in (trials.sign, trials.step, trials.position, trials.value)
    ]
    found = np.stack([searches.sign, searches.alpha, positions, searches.value])
    return np.array_equal(found.reshape(expected.shape), expected)


def _counts(iterations: int, searches: int, expands: Mask) -> dict[str, int]:
    trials, expansions = len(expands), int(np.count_nonzero(expands))
    return {
        **dict.fromkeys(("feasibility", "rule-F2"), trials),
        **dict.fromkeys(("rule-L1", "rule-L2"), trials - expansions),
        **dict.fromkeys(("rule-L3", "rule-L4"), expansions),
        **dict.fromkeys(("rule-A3", "rule-L5"), searches),
        **dict.fromkeys(("rule-S1", "rule-S3"), iterations - 1),
        "rule-A2": searches + 3 * iterations,
    }


def _earlier(column: NDArray[T], first: int) -> NDArray[T]:
    """By trial: the entry of the trial before it."""
    return np.append(first, column)[:-1]


def _later(mask: Mask) -> Mask:
    return np.append(mask, False)[1:]
