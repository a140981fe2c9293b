"""Algorithms 1 and 2. "Line" cites the paper's listings, and "A1" or "L1" spec/method.md.

Both are generators: they yield a trial and are sent the value of f there. They use only
+ − × ÷ and comparisons, so the same code runs on floats, Fractions and the symbols of a proof.
"""

from collections.abc import Generator, MutableSequence
from dataclasses import dataclass
from typing import Generic, TypeAlias

from boxls.spec.arithmetic import N
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters
from boxls.spec.records import Observer, Search

# (i, sign, step, position): evaluate f at the current point with coordinate i set to position.
Trial: TypeAlias = tuple[int, int, N, N]


@dataclass(slots=True)
class State(Generic[N]):
    """The last accepted point and its value, current at every trial, and the steps α̃_k."""

    x: MutableSequence[N]
    value: N
    tentative: list[N]


def iteration(
    state: State[N], box: Box[N], p: Parameters[N], observe: Observer[N] | None = None
) -> Generator[Trial[N], N, bool]:
    """Lines 3 to 15 of Algorithm 1. Returns whether the iteration was successful."""
    nus = first_steps(state.tentative, p)
    alphas = []
    for i, nu in enumerate(nus):  # lines 5 to 9, A2
        sign, alpha = yield from line_search(state, i, box.lower[i], box.upper[i], nu, p)
        alphas.append(alpha)
        if observe is not None:
            observe(Search(i, nu, sign, alpha, state.x[i], state.value))
    successful, state.tentative = next_tentative(nus, alphas, p)
    return successful


def first_steps(tentative: list[N], p: Parameters[N]) -> list[N]:
    """Lines 3 and 6, A3: ν_i = max(α̃_i, cΔ)."""
    floor = p.c * max(tentative)
    return [step if step > floor else floor for step in tentative]


def next_tentative(nus: list[N], alphas: list[N], p: Parameters[N]) -> tuple[bool, list[N]]:
    """Lines 11 to 15: whether any coordinate moved, and α̃_{k+1}."""
    if max(alphas) > 0:  # A4
        return True, [alpha if alpha > 0 else nu for nu, alpha in zip(nus, alphas, strict=True)]
    return False, [p.theta * nu for nu in nus]  # A5


def line_search(
    state: State[N], i: int, lower: N, upper: N, nu: N, p: Parameters[N]
) -> Generator[Trial[N], N, tuple[int, N]]:
    """Algorithm 2. Moves the state along sign·e_i, and returns the sign and α, or two zeros."""
    y, f_y = state.x[i], state.value

    # Lines 1 to 11, L1 and L2: find a direction in which the step ν fits and gains enough.
    for sign, bound, room in ((-1, lower, y - lower), (+1, upper, upper - y)):
        if nu <= room:
            position = trial_position(y, sign, nu, bound, room)
            value = yield i, sign, nu, position
            if decreases_enough(f_y, value, nu, p.gamma):
                break
    else:
        return 0, 0 * nu
    alpha, state.x[i], state.value = nu, position, value

    # Lines 12 to 15, L3 and L4: expand until a trial fails or the bound is reached.
    while alpha < room:
        omega = min(alpha / p.delta, room)
        position = trial_position(y, sign, omega, bound, room)
        value = yield i, sign, omega, position
        to_beat = f_y if p.printed_line_13 else state.value
        if not decreases_enough(to_beat, value, omega - alpha, p.gamma):
            break
        alpha, state.x[i], state.value = omega, position, value
    return sign, alpha  # line 16, L5


def trial_position(y: N, sign: int, step: N, bound: N, room: N) -> N:
    """F2: y ± step, which rounding may neither push past the bound nor keep from reaching it."""
    if step == room:
        return bound
    if sign < 0:
        return bound if y - step < bound else y - step
    return bound if y + step > bound else y + step


def decreases_enough(old: N, new: N, step: N, gamma: N) -> bool:
    """F3: new ≤ old − γ·step², in a form that rejects equal values, NaN and +∞ in floats too."""
    return new < old and old - new >= gamma * (step * step)
