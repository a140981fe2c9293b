"""What the symbols of the mathematics stand for at a moment of the code, in exact arithmetic.

With these, the very formulas of premises.py become goals. A symbol that a view leaves out, such as
a value of f that the code never asked for, may be any number.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

from boxls.proofs_check import symbols as v
from boxls.proofs_check.code.moments import Quantity, SearchMoment, SweepMoment
from boxls.proofs_check.symbols import Term

Unknown: TypeAlias = Callable[[str], Quantity]  # gives the symbol of that name


@dataclass(frozen=True)
class View:
    values: dict[Term, Quantity]
    given: Callable[[], bool] = lambda: True


def _with_real_bounds(m: SearchMoment, unknown: Unknown) -> tuple[SearchMoment, View]:
    """The code saw an absent bound as ±inf. The formulas see any bound beyond all its steps."""
    absent = [sign for sign in (-1, +1) if isinstance(m.bound(sign), float)]
    lower = unknown("far below") if -1 in absent else m.lower
    upper = unknown("far above") if +1 in absent else m.upper
    assert all(math.isinf(m.bound(sign)) for sign in absent)
    real, p = replace(m, lower=lower, upper=upper), m.p
    steps = [m.nu, *(trial.step for trial in m.trials)]

    def beyond() -> bool:
        return all(real.room(sign) > step / p.delta for sign in absent for step in steps)

    values = {v.gamma: p.gamma, v.delta: p.delta, v.nu: m.nu, v.f_y: m.f_y}
    return real, View(values, lambda: not p.printed_line_13 and beyond())


def at_a_trial(m: SearchMoment, unknown: Unknown) -> Iterator[View]:
    """Along the direction of a trial that is about to be made."""
    if (trial := m.request) is not None:
        m, view = _with_real_bounds(m, unknown)
        step = m.accepted[-1].step if m.accepted else 0
        reach = m.room(m.accepted[-1].sign if m.accepted else trial.sign)
        rooms = {v.room: m.room(trial.sign), v.reach: reach}
        yield replace(
            view, values=view.values | rooms | {v.tried: trial.step, v.a: step, v.alpha: step}
        )


def after_a_pass(m: SearchMoment, unknown: Unknown) -> Iterator[View]:
    """An expansion has just been accepted."""
    if len(m.accepted) > 1 and m.trials[-1].taken and not m.trials[-1].arbitrary:
        m, view = _with_real_bounds(m, unknown)
        before, last = m.accepted[-2:]
        steps = {v.a: before.step, v.w: last.step, v.reach: m.room(before.sign)}
        yield replace(view, values=view.values | steps | {v.f_a: before.value, v.f_w: last.value})


def at_the_end(m: SearchMoment, unknown: Unknown) -> Iterator[View]:
    """A search has returned. It is seen along each of the two directions."""
    if m.result is None:
        return
    m, view = _with_real_bounds(m, unknown)
    assert m.result is not None
    sign, alpha = m.result
    entry = next((j for j, trial in enumerate(m.trials) if trial.taken), len(m.trials))
    first_trials, expansions = m.trials[: entry + 1], m.trials[entry + 1 :]
    # The arbitrary trial stands for any number of passes, each with one accepted expansion.
    counts = [unknown("passes") if trial.arbitrary else 1 for trial in expansions]
    values = view.values | {
        **{v.alpha: alpha, v.f_end: m.value, v.L_i: unknown("L_i")},
        v.first_trials: len(first_trials),
        v.evaluations: len(first_trials) + sum(counts),
        v.expansions: sum(n for n, trial in zip(counts, expansions, strict=True) if trial.taken),
    }
    if m.accepted:
        values |= {v.reach: m.room(m.accepted[0].sign), v.f_entry: m.accepted[0].value}
    if expansions and not expansions[-1].taken:
        values |= {v.omega: expansions[-1].step, v.f_omega: expansions[-1].value}
    for d in (-1, +1):
        along = {v.room: m.room(d), v.room_back: m.room(-d), v.move: d * sign * alpha}
        along |= {v.f_first if t.sign == d else v.f_back: t.value for t in first_trials}
        yield replace(view, values=values | along)


def after_the_sweep(m: SweepMoment, _: Unknown) -> Iterator[View]:
    """One coordinate of an iteration that has ended."""
    steps = {v.tentative: m.tentative, v.nu: m.nu, v.alpha: m.alpha}
    maxima = {v.Delta: m.Delta, v.max_alpha: m.max_alpha}
    parameters = {v.c: m.p.c, v.theta: m.p.theta}
    yield View(steps | maxima | parameters | {v.next_tentative: m.next_tentative})
