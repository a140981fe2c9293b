"""What a subject does about a bound that is nearer than a step, exactly as near, or a hair away."""

import math
from dataclasses import dataclass, replace

from boxls.conformance.kit.probes.bench import Bench, Wall
from boxls.conformance.kit.probes.decrease import is_taken
from boxls.conformance.kit.probes.notes import Inspection, seen
from boxls.conformance.kit.probes.play import Move, Visit, close
from boxls.spec.box import Box

SHORT_ROOM = 0.3125  # as a share of the step
_HAIR = 2.0**-45
_TOLD_APART = 1e-11  # two trials that are nearer than this may be told one value


@dataclass(frozen=True)
class _Approach:
    """What happened at a bound, when every trial towards it gains plenty."""

    tried: bool
    taken: bool | None
    other: float | None  # a trial in its place: past the bound, or cut short of it


@dataclass
class _BoundSide:
    """The bound in one direction of the coordinate that is searched first."""

    bench: Bench
    notes: Inspection
    sign: int
    behind: float = math.inf

    def search(self, room: float, move: Move | None) -> Visit | None:
        wall = Wall(self.notes.order[0], self.sign, room, self.behind)
        return self.bench.search(wall.i, move or Move(self.sign, 0), wall=wall)

    def is_steady(self, room: float) -> bool:
        """Whether the first step is the usual one, as the other direction shows."""
        visit = self.search(room, None)
        away = [abs(o) for o in visit.offsets if o * self.sign < 0] if visit else []
        return bool(away) and close(away[0], self.notes.step)

    def approach(self, room: float, before: list[float]) -> _Approach | None:
        """The trial after those `before`. None if the search does not get that far as usual."""
        visit = self.search(room, Move(self.sign, len(before) + 1))
        if visit is None or not self.is_steady(room) or visit.ray[: len(before)] != before:
            return None
        if len(visit.ray) == len(before):
            return _Approach(False, None, None)
        trial = visit.ray[len(before)]
        if self._is_wall(trial, room):
            taken = is_taken(self.notes, visit, len(before)) if self.notes.carries_moves else None
            return _Approach(True, taken, None)
        return _Approach(False, None, trial)

    def _is_wall(self, offset: float, room: float) -> bool:
        return close(offset, room, 1e-15 if self.bench.origin == 0 else 1e-12)

    def snaps(self, gap: float, steps: list[float]) -> bool:
        """Whether the last of these steps goes onto a bound that lies this much beyond it."""
        room = steps[-1] + gap
        visit = self.search(room, Move(self.sign, len(steps)))
        if visit is None:
            return False
        places = visit.ray[: len(steps)]
        if gap > _TOLD_APART * room and places == visit.ray:  # some move it once it is accepted
            places.append(abs(visit.moved or 0.0))
        return any(abs(place - room) < gap / 2 for place in places)


def probe_bounds(bench: Bench, notes: Inspection) -> None:
    for sign in (notes.sign, -notes.sign):
        side = _BoundSide(bench, notes, sign)
        free = side.search(min(1e6 * notes.step, bench.reach), Move(sign, 2))
        ray = free.ray[:2] if free else []
        if not ray or not close(ray[0], notes.step):
            notes.cannot_tell("L1", "the first step changes with the bounds, or is not accepted")
            return
        ray = ray if notes.expands else ray[:1]
        _snapping(side, ray)
        if not (notes.has("snaps-to-bound") or notes.steps_follow_box):  # nearness may be relative
            _snapping(replace(side, behind=16 * notes.step), ray[:1])
            notes.has_model &= not notes.has("snaps-to-bound")
        _first_trial(side, ray[0])
        _on_the_bound(side, ray)
    notes.agrees("L1", "a step that does not fit is skipped")


def _first_trial(side: _BoundSide, step: float) -> None:
    notes, room = side.notes, SHORT_ROOM * step
    found = side.approach(room, [])
    if found is None:
        notes.cannot_tell("L1", "the first step changes when a bound is near")
    elif found.tried:
        how = f"a first step of {seen(step)} is cut to the room, {seen(room)}"
        notes.names("clipped-first-step", how)
        tiny = side.approach(1e-7 * step, [])
        if tiny is not None and not tiny.tried:
            notes.names(
                "skips-small-steps", f"a step that is cut to {seen(1e-7 * step)} is not tried"
            )
    elif found.other is not None:
        notes.differs("L1", f"with a room of {seen(room)}, it tries a step of {seen(found.other)}")
    elif not notes.has("snaps-to-bound") and side.bench.origin == 0:
        almost = side.approach(step * (1 - 32 * _HAIR), [])
        if almost is not None and (almost.tried or almost.other):
            notes.differs("L1", f"a step of {seen(step)} is tried where the room is a hair less")


def _on_the_bound(side: _BoundSide, ray: list[float]) -> None:
    """A first trial and an expansion that end on the bound, and an expansion that would pass it."""
    notes, unseen = side.notes, _Approach(False, None, None)
    first, equal, cut = side.approach(ray[0], []), None, None
    if len(ray) == 2:
        between = (ray[0] + ray[1]) / 2
        equal, cut = side.approach(ray[1], ray[:1]), side.approach(between, ray[:1])
        if cut is not None and cut.other is not None:
            how = f"with a room of {seen(between)}, it expands to {seen(cut.other)}"
            notes.differs("L3", how)
    bench = side.bench
    is_rounded = bench.origin != 0 or (notes.steps_follow_box and bench.reach < math.inf)
    may_not_fit = is_rounded and unseen in (first, equal)
    if first is None or first.other is not None or may_not_fit:
        notes.cannot_tell("L1", "a first step that equals the room was not seen")
        return
    expansions = [found for found in (equal, cut) if found is not None and found.other is None]
    untried = bool(expansions) and all(found == unseen for found in expansions)
    refused = any(found.taken is False for found in expansions)
    step = f"a first step of {seen(ray[0])} that ends on the bound"
    expansion = "an expansion that ends on the bound"

    if not first.tried and untried:
        notes.names("bound-never-tried", f"{step} is not tried, nor is {expansion}")
        return
    if not first.tried:
        notes.names("strict-fit", f"{step} is not tried")
    if equal is not None and equal.tried and cut == unseen:
        how = f"an expansion to {seen(ray[1])} is left out, and not cut, where the room is less"
        notes.names("unclipped-expansion", how)
    if first.taken is False and (refused or not expansions):
        notes.names("bound-never-accepted", f"{step} fails whatever it gains, as does {expansion}")
    elif first.taken is False:
        notes.differs("L2", f"{step} fails whatever it gains")
    elif refused or untried:
        fate = "fails whatever it gains" if refused else "is not tried"
        notes.names("expansion-refused-on-bound", f"{expansion} {fate}")
    elif first.tried and first.taken is None:
        notes.cannot_tell("L4", "nothing shows whether a trial on the bound is accepted")


def _snapping(side: _BoundSide, ray: list[float]) -> None:
    notes = side.notes
    for steps, rule in ((ray[:1], "L1"), (ray, "L3")):
        near, far = (steps[-1] + abs(side.bench.origin)) * _HAIR, steps[-1]
        gaps = (gap for gap in (near, near / _HAIR * 4 * _TOLD_APART) if side.snaps(gap, steps))
        if notes.has("snaps-to-bound") or not (near := next(gaps, 0.0)):
            continue
        while far > near * (1 + 1e-4):
            middle = (near * far) ** 0.5
            near, far = (middle, far) if side.snaps(middle, steps) else (near, middle)
        snap = float(f"{far:.3g}")
        notes.variant = replace(notes.variant, snap=snap)
        how = f"a step of {seen(steps[-1])} goes on to a bound that is up to {seen(snap)} beyond it"
        notes.names("snaps-to-bound", how, rule)


def probe_failure_at_a_bound(bench: Bench, notes: Inspection) -> None:
    """A5: the next step away from a near bound. Both coordinates have it: no floor interferes."""
    if (theta := notes.theta) is None:
        return
    room, counted, least = SHORT_ROOM * min(notes.initial_steps), [], notes.variant.least_step
    for place, sign in enumerate((notes.sign, -notes.sign)):
        (ends,) = bench.box(1, Wall(0, sign, room)).pairs
        visits = bench.failing(4, box=Box((ends[0],) * 2, (ends[1],) * 2)).visits
        trials = [offset for v in visits if v.i == notes.order[0] for offset in v.offsets]
        away = [abs(offset) for offset in trials if offset * sign < 0]
        if len(away) < 2 or close(away[1], max(theta * away[0], least)):
            continue
        how = (
            f"with a room of {seen(room)}, a failed step of {seen(away[0])} becomes {seen(away[1])}"
        )
        if close(away[1], max(theta * room, least)):
            counted.append(place)
            notes.variant = replace(notes.variant, counted_rooms=tuple(counted))
            notes.names("failed-step-from-room", how)
        else:
            notes.differs("A5", how)
