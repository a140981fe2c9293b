"""The run that shows what one sweep hands to the next: one coordinate moves, and both are read.

A coordinate's step is always read just after the other coordinate has moved. Its trials are then
new points, which a subject with a cache must ask for too.
"""

import math
from dataclasses import dataclass

from boxls.conformance.kit.probes.bench import Bench, Wall
from boxls.conformance.kit.probes.notes import Inspection
from boxls.conformance.kit.probes.play import Move, Visit


@dataclass(frozen=True)
class Aftermath:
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


def aftermath(
    bench: Bench,
    notes: Inspection,
    move: Move,
    *,
    failures: int = 0,
    lift: Move | None = None,
    searches: int = 1,
    wall: Wall | None = None,
    last: Move | None = None,
) -> Aftermath | None:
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
    return Aftermath(before, moved, idle, mover, is_prompt)


def failures_to(notes: Inspection, share: float) -> int:
    """Failed sweeps that take the steps to this share, as far as the subject is known to go."""
    needed = math.ceil(math.log(share, notes.theta)) if notes.theta else 0
    return max(0, min(needed, notes.failed_sweeps - 3))
