"""What a success changes in the searches that follow it: their order, direction and presence."""

import math

from boxls.conformance.kit.probes.aftermath import aftermath, failures_to
from boxls.conformance.kit.probes.bench import Bench
from boxls.conformance.kit.probes.expansions import MOST_WINS
from boxls.conformance.kit.probes.notes import Inspection, seen
from boxls.conformance.kit.probes.play import Move, Visit, close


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


def probe_memory(bench: Bench, notes: Inspection) -> None:
    """L1: the direction that is tried first, after a success in either."""

    def comes_first(sign: int) -> bool | None:
        """Whether the usual direction does, after a success in this one."""
        # The first coordinate must end where it has never been, or the way back is a known point.
        lift, last = None if notes.expands else Move(sign), Move(sign, 20, 1.5 * notes.step)
        after = aftermath(bench, notes, Move(sign), lift=lift, last=last)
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


def probe_skipping(bench: Bench, notes: Inspection) -> None:
    """L1: one step is made longer than the other, and both then fail until the run ends."""
    first, second = notes.order
    if not notes.is_regular or notes.theta is None:
        return
    move = Move(notes.sign, MOST_WINS, min(3e3 * notes.step, bench.reach / 4))
    # Under a cap, the steps can be drawn apart only once both are short.
    failures = bench.warm_up + (failures_to(notes, 0.003) if notes.has("capped-step") else 0)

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
