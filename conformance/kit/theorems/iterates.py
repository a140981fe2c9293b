"""A subject's iterations and steps, as far as they are known. Nothing here is a guess.

The claims speak of x_k and the tentative steps, and a subject shows only its evaluations. There
are three ways to know more, and each ends at the first iteration that it cannot vouch for.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from boxls.conformance.kit.follower.records import FollowedSweep
from boxls.conformance.kit.follower.retrace import Retrace
from boxls.conformance.kit.probes.notes import Inspection
from boxls.conformance.kit.problem import KitProblem, Point
from boxls.conformance.kit.subjects.transcript import Transcript

_AMPLE = 64  # a room of this many times Δ is taken to hold any next step


@dataclass
class Iterate:
    """x_k and α̃_k, with the points that iteration k goes on to evaluate."""

    x: Point
    steps: Point
    points: list[Point] = field(default_factory=list)
    to_the_bit: bool = False  # the steps are the subject's own floats


def reported(transcript: Transcript) -> list[Iterate]:
    """What the subject says, by `report(x, steps)`."""
    reports = transcript.reports
    ends = [report.evaluations for report in reports[1:]] + [len(transcript.points)]
    return [
        Iterate(report.x, report.steps, transcript.points[report.evaluations : end], True)
        for report, end in zip(reports, ends, strict=False)
    ]


def followed(problem: KitProblem, transcript: Transcript, notes: Inspection) -> list[Iterate]:
    """The states of the method with the measured rules, up to the last that the run confirms.

    A later trial of length Δ confirms them, and so does the subject's own stop at a Δ that is
    below every step it was seen to go on with.
    """
    retrace = Retrace(problem, transcript, notes.variant)
    sweeps = retrace.follower.sweeps
    confirmed = [k for k, sweep in enumerate(sweeps[:-1]) if _shows_its_longest_step(sweep)]
    final = transcript.final
    if final is not None and retrace.stray is None and not retrace.is_cut_short:
        since = max(
            (k + 1 for k, s in enumerate(sweeps) if any(t.asked for t in s.trials)), default=0
        )
        ends = (k for k in range(since, len(sweeps)) if max(sweeps[k].steps) < notes.stop_step)
        confirmed += [k for k in [next(ends, 0)] if retrace.follower.is_at(final, sweeps[k].x)]
    return [
        Iterate(sweep.x, sweep.steps, [trial.point for trial in sweep.trials], k == 0)
        for k, sweep in enumerate(sweeps[: max(confirmed, default=-1) + 1])
    ]


def _shows_its_longest_step(sweep: FollowedSweep) -> bool:
    Delta = max(sweep.steps)
    return any(t.asked and not t.alpha and Delta == t.step < t.room for t in sweep.trials)


@dataclass
class _AxisTrials:
    base: Point
    i: int
    points: list[Point]
    end: Point


def read_off(
    problem: KitProblem, transcript: Transcript, notes: Inspection, *, may_cache: bool
) -> list[Iterate]:
    """For rules that have no model: sweeps in which every search shows its step, and none can hide.

    With two variables or more, the next coordinate's trial shows where a search ended.
    """
    n, box = len(problem.x0), problem.box
    if n == 1 or not notes.has_plain_sweeps:
        return []
    iterates: list[Iterate] = []
    points = transcript.points
    if notes.repeats:  # an old point may be no trial at all, so read it as if it had a cache
        points, may_cache = list(dict.fromkeys(points)), True
    searches, longest = _searches(points, problem.x0), 0.0
    ends: dict[int, Point] = {}  # of the last sweep's searches that moved
    while len(sweep := [s for _, s in zip(range(n), searches, strict=False)]) == n:
        steps = []
        for i, search in enumerate(sweep):
            step, y = _first_step(search, box.pairs[i]), search.base[i]
            if step is None and not iterates and problem.method:
                step = max(
                    problem.method.initial_step[i],
                    (notes.c or 0) * max(problem.method.initial_step),
                )
            if search.i != i or step is None or not _is_one_search(search):
                return iterates
            longest = max(longest, step)
            is_roomy = max(y - box.lower[i], box.upper[i] - y) > _AMPLE * longest
            if iterates and not (is_roomy or notes.has("clipped-first-step")):
                return iterates  # a sweep in which nothing fitted may lie between
            if may_cache and ends.get(i) == search.base:
                return iterates  # or one that asked only for known points
            steps.append(step)
        moves = [abs(s.end[s.i] - s.base[s.i]) for s in sweep]
        ends = {s.i: s.end for s, move in zip(sweep, moves, strict=True) if move}
        iterates.append(Iterate(sweep[0].base, tuple(steps), [p for s in sweep for p in s.points]))
        longest = max(*steps, *moves)
    return iterates


def _searches(points: list[Point], x0: Point) -> Iterator[_AxisTrials]:
    """Trials in a row along one axis, each with the point that the next ones start from."""
    search = _AxisTrials(x0, -1, [], x0)
    for point in points:
        changed = [i for i, (a, b) in enumerate(zip(point, search.base, strict=True)) if a != b]
        if others := [i for i in changed if i != search.i]:
            end = (*point[: others[0]], search.base[others[0]], *point[others[0] + 1 :])
            if len(others) > 1 or end not in (search.base, *search.points):
                return
            if search.points:
                search.end = end
                yield search
            search = _AxisTrials(end, others[0], [], end)
        if changed and point != search.base and point not in search.points[-1:]:
            search.points.append(point)


def _offsets(search: _AxisTrials) -> list[float]:
    return [point[search.i] - search.base[search.i] for point in search.points]


def _first_step(search: _AxisTrials, bounds: tuple[float, float]) -> float | None:
    """The length of a first trial that no bound can have cut. Both must agree, if there are two."""
    firsts: dict[bool, Point] = {}
    for offset, point in zip(_offsets(search), search.points, strict=True):
        firsts.setdefault(offset > 0, point)
    positions = [point[search.i] for point in firsts.values()]
    inside = [
        p for p in positions if not any(math.isclose(p, end, rel_tol=1e-14) for end in bounds)
    ]
    steps = [abs(p - search.base[search.i]) for p in inside if bounds[0] < p < bounds[1]]
    return steps[0] if steps and math.isclose(steps[0], steps[-1], rel_tol=1e-6) else None


def _is_one_search(search: _AxisTrials) -> bool:
    """At most one trial fails in each direction, and those that lead up to the end grow."""
    moved = search.end[search.i] - search.base[search.i]
    for sign in (-1, +1):
        ray = [offset * sign for offset in _offsets(search) if offset * sign > 0]
        if ray != sorted(set(ray)) or sum(step > moved * sign for step in ray) > 1:
            return False
    return True
