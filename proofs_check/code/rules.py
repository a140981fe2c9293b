"""The rules of spec/method.md, and what follows from them, as conditions on one moment of a run.

They are plain Python, and say the same in either arithmetic unless they ask which it is. Together
they leave the code no choice: at every moment they fix the state and what must happen next.
"""

from math import inf

from boxls.proofs_check.code.moments import Arithmetic, Quantity, SearchMoment, SweepMoment

# The line search.


def invariant(m: SearchMoment) -> bool:
    """At the head of the loop, the accepted step lies between ν and the room."""
    if not m.at_loop_head:
        return True
    last = m.trials[-1]
    least = 0 if m.arithmetic is Arithmetic.BINARY64 else m.nu  # α/δ ≥ α is an assumption there
    return least <= last.step <= m.room(last.sign)


def _asks_for(m: SearchMoment, sign: int, step: Quantity) -> bool:
    return m.request is not None and m.request.sign == sign and m.request.step == step


def first_trials(m: SearchMoment) -> bool:
    """The first trials are −ν and then +ν, each only if it fits."""
    if m.accepted:
        return True
    for sign in (-1, +1):
        if all(trial.sign < sign for trial in m.trials) and m.nu <= m.room(sign):
            return _asks_for(m, sign, m.nu)
    return m.request is None


def _passes(m: SearchMoment, old: Quantity, new: Quantity, step: Quantity) -> bool:
    if m.arithmetic is Arithmetic.EXACT:
        return new <= old - m.p.gamma * step * step
    return new < old and old - new >= m.p.gamma * (step * step)  # F3


def first_test(m: SearchMoment) -> bool:
    """A first trial is accepted exactly when it gains γν²."""
    if not m.trials or any(trial.taken for trial in m.trials[:-1]):
        return True
    return m.trials[-1].taken == _passes(m, m.f_y, m.trials[-1].value, m.nu)


def expansion(m: SearchMoment) -> bool:
    """After an accepted step short of the bound, and only then, min(α/δ, room) is tried."""
    if not m.accepted or m.at_loop_head:
        return True
    last = m.trials[-1]
    if last.taken and last.step < m.room(last.sign):
        return _asks_for(m, last.sign, min(last.step / m.p.delta, m.room(last.sign)))
    return m.request is None


def expansion_test(m: SearchMoment) -> bool:
    """An expansion is accepted exactly when it gains γ(ω − α)²."""
    if len(m.trials) < 2 or not m.trials[-2].taken or m.trials[-1].arbitrary:
        return True
    before, last = m.trials[-2:]
    old = m.f_y if m.p.printed_line_13 else before.value
    return last.taken == _passes(m, old, last.value, last.step - before.step)


def _same(first: Quantity, second: Quantity) -> bool:
    return first is second or first == second  # a NaN is the same as itself


def result(m: SearchMoment) -> bool:
    """The state is always at the last accepted trial, and the search returns that step."""
    if not m.accepted:
        nothing = m.result is None or (m.result[0] == 0 and (m.result[1] == 0 or m.nu == inf))
        return nothing and _same(m.x_i, m.y) and _same(m.value, m.f_y)
    last = m.accepted[-1]
    returned = m.result is None or m.result == (last.sign, last.step)
    return returned and _same(m.x_i, last.position) and _same(m.value, last.value)


def position(m: SearchMoment) -> bool:
    """A trial is at y ± its step. In binary64 that is clamped, and the bound at a full room."""
    if (trial := m.request) is None:
        return True
    moved = m.y - trial.step if trial.sign < 0 else m.y + trial.step
    if m.arithmetic is Arithmetic.EXACT:
        return trial.position == moved
    if trial.step == m.room(trial.sign):
        return trial.position == m.bound(trial.sign)
    return trial.position == (max(moved, m.lower) if trial.sign < 0 else min(moved, m.upper))


def trial_inside(m: SearchMoment) -> bool:
    """No trial leaves the box: each lies between y and the bound that it heads for."""
    if (trial := m.request) is None:
        return True
    return m.lower <= trial.position <= m.y if trial.sign < 0 else m.y <= trial.position <= m.upper


def strict_descent(m: SearchMoment) -> bool:
    """An accepted trial strictly lowers the value that it is compared with, and is never NaN."""
    if not m.trials or not m.trials[-1].taken or m.trials[-1].arbitrary:
        return True
    *earlier, last = m.accepted
    old = earlier[-1].value if earlier and not m.p.printed_line_13 else m.f_y
    return last.value < old and last.value == last.value


def returned_step(m: SearchMoment) -> bool:
    """A search with a finite ν returns α = 0 or α ≥ ν."""
    return m.result is None or m.nu == inf or m.result[1] == 0 or m.result[1] >= m.nu


# The iteration.


def first_step(m: SweepMoment) -> bool:
    """A search is given ν = max(α̃, cΔ)."""
    return m.nu == max(m.tentative, m.p.c * m.Delta)


def on_success(m: SweepMoment) -> bool:
    """Success is reported when some α > 0, and α̃ becomes α where it is, and ν elsewhere."""
    kept = m.alpha if m.alpha > 0 else m.nu
    return not m.max_alpha > 0 or (m.successful and m.next_tentative == kept)


def on_failure(m: SweepMoment) -> bool:
    """Otherwise failure is reported, and α̃ becomes θν."""
    return m.max_alpha > 0 or (not m.successful and m.next_tentative == m.p.theta * m.nu)


def lemma_1(m: SweepMoment) -> bool:
    """A finite Δ does not fall on success. On failure it becomes θΔ as rounded, at most Δ."""
    if m.Delta == inf:
        return m.next_tentative >= 0
    # Some coordinate has α̃ = Δ, and the next Δ is the greatest of the next steps.
    sets_Delta = m.tentative == m.Delta
    if m.successful:
        return m.next_tentative >= (m.Delta if sets_Delta else 0)
    shrunk = m.p.theta * m.Delta
    return 0 <= m.next_tentative <= shrunk <= m.Delta and (
        not sets_Delta or m.next_tentative == shrunk
    )
