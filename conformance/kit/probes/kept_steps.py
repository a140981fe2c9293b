"""A4: the steps that a successful sweep leaves, to a coordinate that moved and to an idle one."""

from dataclasses import replace
from typing import NamedTuple

from boxls.conformance.kit.probes.aftermath import aftermath, failures_to
from boxls.conformance.kit.probes.bench import Bench, Wall
from boxls.conformance.kit.probes.bounds import SHORT_ROOM
from boxls.conformance.kit.probes.expansions import MOST_WINS
from boxls.conformance.kit.probes.notes import Inspection, as_written, seen
from boxls.conformance.kit.probes.play import Move, close


class _Kept(NamedTuple):
    alpha: float
    added: float  # the last length that an expansion added
    step: float  # the next Δ


def probe_step_after_success(bench: Bench, notes: Inspection) -> None:
    """A4 for a coordinate that moved: after two short moves, and after two long ones."""
    failures = failures_to(notes, 0.004)
    length = notes.step * (notes.theta or 1) ** (failures + bench.warm_up)
    far = min(1e9 * notes.step, bench.reach / 4)
    short = [_after_move(bench, notes, share * length, failures - (share > 9)) for share in (8, 27)]
    long = [_after_move(bench, notes, far / share, failures=int(share > 1)) for share in (1, 30)]
    samples = [sample for sample in (*short, *long) if sample is not None]
    if len(samples) < 2:
        notes.cannot_tell("A4", "the step that follows a success was not seen")
        return
    (alpha, _, step), (other_alpha, _, other_step) = sorted(samples)[:-3:-1]
    below_cap = samples
    if close(step, other_step) and step < other_alpha < 0.99 * alpha:
        below_cap = [sample for sample in samples if not close(sample.step, step)]
        if below_cap or step >= max(notes.initial_steps) or len(samples) < 4:
            notes.variant = replace(notes.variant, longest_step=as_written(step, 64))
            notes.names("capped-step", f"after a step of {seen(alpha)}, the next is {seen(step)}")
    _share_kept(notes, [s for s in below_cap if not close(s.step, notes.variant.least_step)])


def _after_move(bench: Bench, notes: Inspection, length: float, failures: int) -> _Kept | None:
    """What is kept of a move of about this length.

    Both coordinates move alike, so that neither the floor nor a skip of small steps interferes.
    Where a success ends the sweep, the second moves alone.
    """
    move = Move(notes.sign, MOST_WINS, length)
    for both in (True, False):
        after = aftermath(
            bench, notes, move, failures=max(failures, 0), lift=move if both else None
        )
        if after is None or not after.is_prompt or (both and notes.restarts):
            continue
        alpha = max(after.alpha, abs(after.before.moved or 0.0))
        ray = after.move.ray if alpha == after.alpha else after.before.ray
        added = alpha - max((step for step in ray if step < alpha * (1 - 1e-9)), default=0.0)
        return _Kept(alpha, added, max(after.mover.step, after.idle.step if both else 0.0))
    return None


def _share_kept(notes: Inspection, samples: list[_Kept]) -> None:
    if not samples:
        notes.cannot_tell("A4", "every step after a success was at a limit")
        return
    readings = {False: [step / alpha for alpha, _, step in samples]}
    if notes.has("additive-expansion"):
        readings[True] = [step / added for _, added, step in samples]
    steady = {
        key: shares[0]
        for key, shares in readings.items()
        if all(close(s, shares[0], 1e-6) for s in shares)
    }
    alpha, _, step = min(samples)
    how = f"after an accepted step of {seen(alpha)}, the next is {seen(step)}"
    by_increment = min(steady, key=lambda key: abs(steady[key] - 1), default=False)
    share = steady.get(by_increment)
    if share is not None:
        share = 1.0 if close(share, 1, 1e-6) else as_written(share, 1e4)
        notes.variant = replace(notes.variant, after_success=share, keeps_increment=by_increment)
    if share == 1:
        notes.agrees("A4", "an accepted step is kept")
    elif share is not None and share < 1:
        notes.names("shortened-after-success", how)
    else:
        notes.differs("A4", how)


def probe_idle_step(bench: Bench, notes: Inspection) -> None:
    """A4 for a coordinate that fails while the other moves, by one step with no expansion."""
    if (theta := notes.theta) is None:
        return
    variant, second = notes.variant, notes.order[1]
    walls: list[Wall | None] = [None]
    if notes.has("clipped-first-step"):  # a short move leaves a low floor, even with c = 1
        walls.append(Wall(second, notes.sign, SHORT_ROOM * notes.initial_steps[second]))
    found = [
        after for wall in walls if (after := aftermath(bench, notes, Move(notes.sign), wall=wall))
    ]
    for after in found:
        nu, step = after.before.step, after.idle.step
        kept = min(variant.after_success * after.alpha, variant.longest_step)
        floor = (notes.c or 0.0) * max(kept, theta * nu)
        how = f"a step of {seen(nu)} that fails beside a success becomes {seen(step)}"
        if step >= nu * (1 - 1e-9) or not after.is_prompt:
            continue
        as_shrunk = close(step, max(theta * nu, floor, variant.least_step))
        is_sweep_shrunk = close(after.mover.step, theta * after.move.step) and not close(
            max(kept, floor), after.mover.step
        )
        if (as_shrunk or (notes.c is None and step > theta * nu)) and not is_sweep_shrunk:
            notes.names("shrink-each-coordinate", how)
        else:
            notes.differs("A4", how)
        return
    if found:
        notes.agrees("A4", "a step that fails beside a success is not shrunk")
    else:
        notes.cannot_tell("A4", "the step of an idle coordinate was not seen")
