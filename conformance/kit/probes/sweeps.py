"""What a run shows when every trial fails: the family, the order, the first steps and θ."""

import math
from dataclasses import replace
from itertools import pairwise

from boxls.conformance.kit.probes.bench import CHOSEN, CHOSEN_STEP, Bench, Wall, around, no_moves
from boxls.conformance.kit.probes.notes import Inspection, as_written, seen
from boxls.conformance.kit.probes.play import Play, Visit, close
from boxls.conformance.kit.problem import Point, show
from boxls.spec.box import Box

VISITS = 12  # six sweeps
_SHORTEST = 1e-18  # a least step is looked for down to this share of the first
_FAR_STARTS = ((37.0, -0.4), (-0.02, 5.0))


def is_coordinate_search(play: Play) -> bool:
    """Whether it tries each axis in turn, a few times each, and then comes back with less."""
    visits = play.visits[:-1] if len(play.visits) > VISITS else play.visits
    trials = sum(len(visit.offsets) for visit in visits)
    if len(visits) < 4 or trials > 4 * len(visits) or len(play.strays) > trials / 2:
        return False
    return visits[-1].step < visits[0].step and not any(visit.moved for visit in visits)


def probe_sweeps(bench: Bench, notes: Inspection, play: Play) -> None:
    """A1, A2, the directions of L1, and θ, from the first run and a second like it."""
    visits, again = play.visits[:VISITS], bench.failing(VISITS).visits[:VISITS]
    x0 = (bench.origin,) * 2
    if play.first == x0:
        notes.agrees("A1", "f(x₀) is evaluated first")
    else:
        notes.differs(
            "A1", f"from x₀ = {show(x0)}, the first evaluation is {show(play.first or ())}"
        )

    notes.order = (visits[0].i, visits[1].i)
    notes.initial_steps = _first_steps(visits)
    notes.repeats = max(visit.repeats for visit in visits)
    same_order = [visit.i for visit in visits] == [visit.i for visit in again]
    if not same_order or any(len(visit.offsets) > 2 for visit in visits):
        notes.is_regular = False
        notes.differs("A2", "a failed sweep is not one search of at most two trials per coordinate")
    elif notes.order == (1, 0):
        notes.variant = replace(notes.variant, backwards=True)
        notes.differs("A2", "x[1] is searched before x[0]")
    else:
        notes.agrees("A2", "each sweep searches the coordinates in order")
    if play.strays:
        notes.differs(
            "A2", f"it also evaluates points off the axes, such as {show(play.strays[0])}"
        )

    _directions(notes, visits + again)
    _shrinking(bench, notes, visits)
    _least_step(bench, notes)


def _first_steps(visits: list[Visit]) -> Point:
    """The longest trial of each coordinate's first search: a bound may have cut the other."""
    firsts = {visit.i: max(map(abs, visit.offsets)) for visit in visits if visit.number == 0}
    return tuple(firsts[i] for i in sorted(firsts))


def _directions(notes: Inspection, visits: list[Visit]) -> None:
    signs = {int(math.copysign(1, visit.offsets[0])) for visit in visits}
    notes.sign = int(math.copysign(1, visits[0].offsets[0]))
    lopsided = (v.offsets for v in visits[:4] if not close(min(v.offsets), -max(v.offsets)))
    if offsets := next(lopsided, None):
        tried = " and ".join(map(seen, offsets))
        notes.differs("L1", f"a failed search tries {tried}, and not one step each way")
    if len(signs) > 1:
        notes.is_regular = False
        notes.differs("L1", "the direction that is tried first changes although every trial fails")
    elif notes.sign > 0 and not offsets:
        notes.names(
            "plus-first", f"it tries +{seen(visits[0].step)} before −{seen(visits[0].step)}"
        )
    elif not offsets:
        notes.agrees("L1", "−e_i is tried before +e_i")


def _shrinking(bench: Bench, notes: Inspection, visits: list[Visit]) -> None:
    longest = max(notes.order, key=notes.initial_steps.__getitem__)  # no floor holds this one up
    steps = [visit.step for visit in visits if visit.i == longest]
    ratio = steps[1] / steps[0]
    if not notes.is_regular and len(visits[0].offsets + visits[1].offsets) > 4:
        notes.cannot_tell("A5", "the sweeps cannot be told apart")
    elif ratio >= 1:
        notes.differs(
            "A5", f"after a failed sweep the step {seen(steps[0])} becomes {seen(steps[1])}"
        )
    else:
        notes.theta = as_written(ratio, bench.blur(steps[1]))


def _least_step(bench: Bench, notes: Inspection) -> None:
    """A5 over a long run of failures, until the subject stops or gets stuck."""
    if (theta := notes.theta) is None:
        return
    longest = max(notes.order, key=notes.initial_steps.__getitem__)
    shortest = notes.initial_steps[longest] * (_SHORTEST if bench.origin == 0 else 1e-6)
    sweeps = min(math.ceil(math.log(shortest / notes.initial_steps[longest], theta)) + 1, 900)

    def enough(visits: list[Visit]) -> bool:
        last = visits[-1]
        return last.i == longest and (abs(last.offsets[-1]) < shortest or last.number > sweeps)

    play = bench.play(no_moves, enough, sweeps + 25)
    offsets = [offset for visit in play.visits if visit.i == longest for offset in visit.offsets]
    if not (steps := [abs(offset) for offset in offsets if offset * offsets[0] > 0]):
        return
    notes.failed_sweeps = len(steps)
    if play.returned and len(steps) < sweeps:
        notes.stop_step = min(steps)
    odd = [pair for pair in pairwise(steps) if not close(pair[1], theta * pair[0], 1e-7)]
    ends_clamped = odd == [tuple(steps[-2:])] and theta * steps[-2] < steps[-1] < steps[-2]
    if ends_clamped or (not odd and play.visits[-1].repeats > 8 and steps[-1] > shortest):
        notes.variant = replace(notes.variant, least_step=as_written(steps[-1]))
        how = f"the steps shrink by {seen(theta)}, but not below {seen(steps[-1])}"
        if bench.gives_keywords and steps[-1] == CHOSEN.c * CHOSEN_STEP:
            notes.differs("A3", f"{how}, which is c times the initial step and not times Δ")
        else:
            notes.names("least-step", how)
    elif odd:
        before, after = map(seen, odd[0])
        count = steps.index(odd[0][0]) + 1
        notes.differs("A5", f"failure {count} in a row takes the step from {before} to {after}")
        notes.failed_sweeps = count
    else:
        notes.agrees("A5", f"a failed sweep multiplies the steps by {seen(theta)}")


def probe_initial_steps(bench: Bench, notes: Inspection) -> None:
    """Whether the first steps change with the start, or with the box."""
    step, origin = max(notes.initial_steps), bench.origin
    settings = [(x0, around(x0, bench.reach, bench.reach)) for x0 in _FAR_STARTS]
    settings += [((origin,) * 2, around((origin,) * 2, step / 8, up * step)) for up in (1.125, 900)]
    settings.append(((origin,) * 2, bench.box(2, Wall(notes.order[0], notes.sign, 4 * step))))
    readings = [(x0, box, read_first_steps(bench, x0, box)) for x0, box in settings]
    changed = [
        (x0, box, steps)
        for x0, box, steps in readings
        if steps
        and not all(close(a, b, 1e-6) for a, b in zip(steps, notes.initial_steps, strict=True))
    ]
    moved = [(x0, steps) for x0, _, steps in changed if x0 in _FAR_STARTS]
    notes.steps_follow_start, notes.steps_follow_box = bool(moved), len(changed) > len(moved)
    if changed and all(not steps or _is_default(x0, box, steps) for x0, box, steps in readings):
        notes.agrees("P3", "the initial steps are those of boxls.minimize")
    elif moved:
        here = f"{seen(notes.step)} from x₀ = {seen(origin)}"
        x0, steps = moved[0]
        there = f"({', '.join(map(seen, steps))}) from x₀ = {show(x0)}"
        notes.names("initial-step-from-x0", f"the first steps are {here}, but {there}")
    elif changed:
        notes.agrees("P3", "the initial steps depend on the box, as they may")


def read_first_steps(bench: Bench, x0: Point, box: Box[float]) -> Point | None:
    """ν of the first sweep, if each coordinate shows it in a trial that no bound can have cut."""

    def enough(visits: list[Visit]) -> bool:
        return len(visits) > len(x0) or len(visits[-1].offsets) > 2

    steps = {}
    for visit in bench.play(no_moves, enough, 2, x0=x0, box=box).visits[: len(x0)]:
        low, high = (end - x0[visit.i] for end in box.pairs[visit.i])
        inside = [abs(o) for o in visit.offsets[:2] if not (close(o, low) or close(o, high))]
        if inside and visit.number == 0:
            steps[visit.i] = as_written(inside[0], 2 + 2 * abs(x0[visit.i]) / inside[0])
    return tuple(steps[i] for i in range(len(x0))) if len(steps) == len(x0) else None


def _is_default(x0: Point, box: Box[float], steps: Point) -> bool:
    """Whether these are the first steps of `boxls.minimize`, which the floor cΔ may have raised."""
    own = [
        min(max(1, abs(x_i)), (high - low) / 2)
        for x_i, (low, high) in zip(x0, box.pairs, strict=True)
    ]
    raised = all(step > due or close(step, due) for step, due in zip(steps, own, strict=True))
    return raised and close(max(steps), max(own))


def initial_steps_for(bench: Bench, notes: Inspection, x0: Point, box: Box[float]) -> Point | None:
    """The first steps of a subject that sets its own, on a problem with this start and box."""
    alike = notes.initial_steps[0] == notes.initial_steps[1]
    if notes.steps_follow_box:
        return read_first_steps(bench, x0, box)
    if notes.steps_follow_start or not alike:
        return read_first_steps(bench, x0, around(x0, bench.reach, bench.reach))
    return (notes.step,) * len(x0)
