"""A line search with the four deviations that the theorems survive, alone or together.

It tries the direction `first` first, so it covers plus-first and last-sign-first. It accepts a tie
in a first trial only if `first_ties` is positive, and in an expansion only if `expansion_ties` is.
It is never run on numbers: the premises of the mathematics are proved of it, as of the reference.
"""

from collections.abc import Generator

from boxls.reference.algorithm import State, Trial
from boxls.spec.parameters import Parameters


def line_search(
    state: State[float],
    i: int,
    lower: float,
    upper: float,
    nu: float,
    p: Parameters[float],
    first: int,
    first_ties: float,
    expansion_ties: float,
) -> Generator[Trial[float], float, tuple[int, float]]:
    y = state.x[i]
    for sign in (first, -first):
        room = y - lower if sign < 0 else upper - y
        if nu <= room:
            position = y + sign * nu
            value = yield i, sign, nu, position
            if passes(state.value - value, p.gamma * nu * nu, first_ties):
                break
    else:
        return 0, 0 * nu
    alpha, state.x[i], state.value = nu, position, value

    while alpha < room:
        omega = min(alpha / p.delta, room)
        position = y + sign * omega
        value = yield i, sign, omega, position
        needed = p.gamma * (omega - alpha) * (omega - alpha)
        if not passes(state.value - value, needed, expansion_ties):
            break
        alpha, state.x[i], state.value = omega, position, value
    return sign, alpha


def passes(gain: float, needed: float, ties: float) -> bool:
    return gain > needed or (gain == needed and ties > 0)
