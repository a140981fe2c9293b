"""What one sweep hands to the next: the steps of A3 and A4, and any memory of directions.

A coordinate's step is always read just after the other coordinate has moved. Its trials are then
new points, which a subject with a cache must ask for too.
"""

import math
from dataclasses import dataclass, replace

from boxls.conformance.kit.probes.bench import Bench, Wall
from boxls.conformance.kit.probes.bounds import SHORT_ROOM
from boxls.conformance.kit.probes.expansions import FAR, MOST_WINS
from boxls.conformance.kit.probes.notes import Inspection, as_written, seen
from boxls.conformance.kit.probes.play import Move, Visit, close

_NO_FLOOR = 1e-5  # a step that falls this far below Δ, and is not raised, has no floor


@dataclass(frozen=True)
class _Aftermath:
    """The second coordinate of the sweep has moved, and the first, as a rule, has not."""

    before: Visit  # the first coordinate's search, ahead of the move
    move: Visit  # the last search that moved the second
    idle: Visit  # the first coordinate's next search
    mover: Visit  # and the second's
    is_prompt: bool  # those two are of the very next sweep

    @property
    def alpha(self) -> float:
        return abs(self.move.moved or 0.0)

    @property
    def ratio(self) -> float:
        """Of the idle step to the other, within one sweep."""
        return self.idle.ray[0] / self.mover.step

    @property
    def is_raised(self) -> bool:
        return self.idle.ray[0] > 1.6 * max(self.before.step, abs(self.before.moved or 0.0))


def _aftermath(
    bench: Bench,
    notes: Inspection,
    move: Move,
    *,
    failures: int = 0,
    lift: Move | None = None,
    searches: int = 1,
    wall: Wall | None = None,
    last: Move | None = None,
) -> _Aftermath | None:
    """After some failed sweeps, the first coordinate makes `lift` and the second `move`.

    The move is repeated in up to so many `searches`, until it has its length. Then the first
    coordinate makes one step, or its `last` move.
    """
    first, second = notes.order
    failures += bench.warm_up if wall is None else 0
    last = last or Move(move.sign)
    if failures:  # the move must not meet the trials of those sweeps
        lift = lift or Move(move.sign)

    def is_over(visits: list[Visit]) -> bool:
        moves = [v for v in visits if v.i == second and v.move is not None]
        return len(moves) == searches or any(v.ray and v.ray[-1] >= move.length for v in moves)

    def plan(visits: list[Visit]) -> Move | None:
        visit = visits[-1]
        if visit.i == second:
            return move if visit.number >= failures and not is_over(visits) else None
        if is_over(visits):
            return None if has_ended(visits) else last
        return lift if visit.number == failures else None

    def has_ended(visits: list[Visit]) -> bool:
        return any(visit.move is last for visit in visits[:-1])

    def enough(visits: list[Visit]) -> bool:
        return len(visits) > 2 and visits[-3].move is last

    sweeps = failures + 2 * searches + 2
    visits = bench.play(plan, enough, sweeps, box=bench.box(2, wall)).visits
    before = next((v for v in visits if v.i == first and v.number == failures), None)
    at = next((j for j, visit in enumerate(visits) if visit.move is last and visit.moved), None)
    if before is None or at is None or not visits[at - 1].moved:
        return None
    moved, idle, mover = visits[at - 1 : at + 2]
    is_prompt = len(moved.offsets) <= len(moved.ray) + 1 and idle.ray[0] == idle.step
    is_prompt &= moved.offsets[-1] * move.sign > 0 or notes.has("both-directions")
    return _Aftermath(before, moved, idle, mover, is_prompt)


def _failures_to(notes: Inspection, share: float) -> int:
    """Failed sweeps that take the steps to this share, as far as the subject is known to go."""
    needed = math.ceil(math.log(share, notes.theta)) if notes.theta else 0
    return max(0, min(needed, notes.failed_sweeps - 3))


def probe_memory(bench: Bench, notes: Inspection) -> None:
    """L1: the direction that is tried first, after a success in either."""

    def comes_first(sign: int) -> bool | None:
        """Whether the usual direction does, after a success in this one."""
        # The first coordinate must end where it has never been, or the way back is a known point.
        lift, last = None if notes.expands else Move(sign), Move(sign, 20, 1.5 * notes.step)
        after = _aftermath(bench, notes, Move(sign), lift=lift, last=last)
        if after is None or len(trials := after.mover.offsets) < 2 or trials[0] * trials[1] > 0:
            return None
        return trials[0] * notes.sign > 0

    usual, other = comes_first(notes.sign), comes_first(-notes.sign)
    if not notes.is_regular or usual is None or other is None:
        notes.cannot_tell("L1", "the direction that follows a success was not seen")
    elif not usual:
        notes.differs("L1", "after a success, the other direction is tried first")
    elif not other:
        way = "+" if notes.sign < 0 else "−"
        notes.names("last-sign-first", f"after a success along {way}e_i, {way}e_i is tried first")


def probe_step_after_success(bench: Bench, notes: Inspection) -> None:
    """A4 for a coordinate that moved: after two short moves, and after two long ones."""
    failures = _failures_to(notes, 0.004)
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
        below_cap = [sample for sample in samples if not close(sample[2], step)]
        if below_cap or step >= max(notes.initial_steps) or len(samples) < 4:
            notes.variant = replace(notes.variant, longest_step=as_written(step, 64))
            notes.names("capped-step", f"after a step of {seen(alpha)}, the next is {seen(step)}")
    _share_kept(notes, [s for s in below_cap if not close(s[2], notes.variant.least_step)])


def _after_move(
    bench: Bench, notes: Inspection, length: float, failures: int
) -> tuple[float, float, float] | None:
    """α, the last length that an expansion added, and the next Δ.

    Both coordinates move alike, so that neither the floor nor a skip of small steps interferes.
    Where a success ends the sweep, the second moves alone.
    """
    move = Move(notes.sign, MOST_WINS, length)
    for both in (True, False):
        after = _aftermath(
            bench, notes, move, failures=max(failures, 0), lift=move if both else None
        )
        if after is None or not after.is_prompt or (both and notes.restarts):
            continue
        alpha = max(after.alpha, abs(after.before.moved or 0.0))
        ray = after.move.ray if alpha == after.alpha else after.before.ray
        added = alpha - max((step for step in ray if step < alpha * (1 - 1e-9)), default=0.0)
        return alpha, added, max(after.mover.step, after.idle.step if both else 0.0)
    return None


def _share_kept(notes: Inspection, samples: list[tuple[float, float, float]]) -> None:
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


def probe_floor(bench: Bench, notes: Inspection) -> None:
    """A3: one step is made to grow, and the other is seen to be raised with it, or not."""
    if notes.variant.least_step and not notes.has("least-step"):
        return  # its floor is of another kind, and has been described
    deep, cap = _failures_to(notes, 1e-7), notes.variant.longest_step
    lift = Move(notes.sign, MOST_WINS, min(1e3 * notes.step, cap))
    settings = [(0, None), (1, None), (deep, None), (max(deep - 1, 0), None), (0, lift), (1, lift)]
    runs: list[_Aftermath] = []
    for j, (failures, first_move) in enumerate(settings):
        length = min(FAR * notes.step * 30**j, 30 * cap, bench.reach / (4 + j))
        move, searches = Move(notes.sign, MOST_WINS, length), 24 + 5 * j
        if after := _aftermath(
            bench, notes, move, failures=failures, lift=first_move, searches=searches
        ):
            runs.append(after)
        if len(runs) > 1 and (runs[-1].ratio < 1e-12 or all(run.is_raised for run in runs[-2:])):
            break
    if not runs:
        notes.cannot_tell("A3", "no step was seen beside a much longer one")
        return
    widest = min(runs, key=lambda run: run.ratio)
    ratio, least = widest.ratio, notes.variant.least_step
    alike = [
        run for run in runs if close(run.ratio, ratio, 1e-6) and not close(run.idle.ray[0], least)
    ]
    # A step that stops shrinking shows a floor too, unless a cap has held the other one back.
    is_held_up = any(run.is_raised for run in alike) or (ratio < 0.999 and cap == math.inf)
    beside = (
        f"a step of {seen(widest.idle.ray[0])} is tried beside one of {seen(widest.mover.step)}"
    )
    if len(alike) > 1 and is_held_up and ratio > 1 + 1e-9:
        notes.differs("A3", beside)
    elif len(alike) > 1 and is_held_up:
        notes.c = as_written(ratio, 1e4)
        notes.agrees("A3", f"no step is below {seen(ratio)} times the longest")
    elif ratio < _NO_FLOOR:
        notes.c = 0.0
        notes.names("no-floor", f"{beside}: c = 0")
    else:
        notes.cannot_tell(
            "A3", f"the steps could not be drawn further apart than to show c ≤ {seen(ratio)}"
        )


def probe_rest_of_sweep(bench: Bench, notes: Inspection) -> None:
    """A2 and A3: after a long move the sweep goes on, and with the Δ that it began with."""
    first, second = notes.order
    move = Move(notes.sign, MOST_WINS, min(1e3 * notes.step, bench.reach / 4))
    play = bench.play(lambda v: move if len(v) == 1 else None, lambda v: len(v) > 1, 1)
    if not notes.is_regular or len(play.visits) < 2:
        return
    moved, after = play.visits[:2]
    others = len(moved.offsets) - len(moved.ray) - notes.has("both-directions")
    if others > 0 or moved.repeats > notes.repeats + 1:
        notes.restarts = True
        notes.differs("A2", f"after a success, x[{first}] is searched again before x[{second}]")
    elif after.step > 1.001 * (step := notes.initial_steps[second]):
        rises = f"the step of x[{second}] from {seen(step)} to {seen(after.step)}"
        notes.differs("A3", f"a long move along x[{first}] raises {rises} within the same sweep")


def probe_idle_step(bench: Bench, notes: Inspection) -> None:
    """A4 for a coordinate that fails while the other moves, by one step with no expansion."""
    if (theta := notes.theta) is None:
        return
    variant, second = notes.variant, notes.order[1]
    walls: list[Wall | None] = [None]
    if notes.has("clipped-first-step"):  # a short move leaves a low floor, even with c = 1
        walls.append(Wall(second, notes.sign, SHORT_ROOM * notes.initial_steps[second]))
    found = [
        after for wall in walls if (after := _aftermath(bench, notes, Move(notes.sign), wall=wall))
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


def probe_skipping(bench: Bench, notes: Inspection) -> None:
    """L1: one step is made longer than the other, and both then fail until the run ends."""
    first, second = notes.order
    if not notes.is_regular or notes.theta is None:
        return
    move = Move(notes.sign, MOST_WINS, min(3e3 * notes.step, bench.reach / 4))
    # Under a cap, the steps can be drawn apart only once both are short.
    failures = bench.warm_up + (_failures_to(notes, 0.003) if notes.has("capped-step") else 0)

    def plan(visits: list[Visit]) -> Move | None:
        if visits[-1].number != failures:
            return None
        return move if visits[-1].i == second else Move(notes.sign) if failures else None

    def left_out(visits: list[Visit]) -> bool:
        """Whether the second coordinate has been searched again with none of the first between."""
        last = visits[-1]
        return last.i == second and len(last.offsets) > max(len(last.ray), 1) + 3

    def enough(visits: list[Visit]) -> bool:
        blur = 1e-10 * max(abs(x_i) for x_i in visits[-1].base)
        return left_out(visits) or (visits[-1].i == second and visits[-1].step < blur)

    sweeps = min(math.ceil(math.log(1e-14, notes.theta)), 400) + failures
    visits = bench.play(plan, enough, sweeps).visits
    steps = [visit.step for visit in visits if visit.i == first]
    if steps and left_out(visits) and not close(steps[-1], notes.variant.least_step):
        how = f"x[{first}] is no longer searched after a step of {seen(steps[-1])}"
        notes.names("skips-small-steps", f"{how}, while x[{second}] still is")
