"""What each group of cases demands of a transcript."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from boxls.conformance.kit.difference import Difference, agreement
from boxls.conformance.kit.exact import expected_run
from boxls.conformance.kit.problem import KitProblem, Point, Transcript, show
from boxls.conformance.kit.vectors import Vector
from boxls.spec.definitions import criticality, rooms

DIFFERS = "differs"
CHI_LIMIT = 1e-3
Variants = Sequence[frozenset[str]]


@dataclass(frozen=True)
class Failure:
    verdict: str  # spec/protocol.md lists them
    message: str
    rule: str = ""
    explanation: str = ""


def conforms(problem: KitProblem, transcript: Transcript, variants: Variants) -> bool:
    theirs = transcript.new_points, transcript.final
    runs = (expected_run(problem, variant) for variant in variants)
    return any((ours.new_points, ours.final) == theirs for ours in runs)


def first_difference(problem: KitProblem, transcript: Transcript, variants: Variants) -> Difference:
    nearest = max(variants, key=lambda v: agreement(expected_run(problem, v), transcript))
    return Difference(problem, nearest, transcript)


def judge(vector: Vector, transcript: Transcript, variants: Variants) -> list[Failure]:
    problem = vector.problem
    if vector.group == "outcome":
        return [*_outside(problem, transcript), *_poor_result(problem, transcript.final)]
    if vector.group == "rounding":
        return list(_rounding(vector, transcript))[:1]
    if conforms(problem, transcript, variants):
        return []
    difference = first_difference(problem, transcript, variants)
    return [Failure(DIFFERS, difference.summary, *difference.blame())]


def remark(vector: Vector, transcript: Transcript) -> str:
    """At the outcome level, missing the exact point is worth knowing, but is no failure."""
    missed = _missed(vector, transcript.final) if vector.group == "outcome" else ""
    return missed and f"not exact: {missed}"


def _missed(vector: Vector, final: Point) -> str:
    for i, (wanted, got) in enumerate(zip(vector.final, final, strict=False)):
        if wanted is not None and got != wanted:
            return f"x[{i}] ends at {show(got)}, not at {show(wanted)}"
    return ""


def _outside(problem: KitProblem, transcript: Transcript, *rule: str) -> Iterator[Failure]:
    box = problem.box
    for count, point in enumerate(transcript.points, 1):
        if not box.contains(point):
            message = f"evaluation {count}, at {show(point)}, is outside the box"
            yield Failure("evaluates-outside", message, *rule)
            break
    if not box.contains(transcript.final):
        message = f"the final point {show(transcript.final)} is outside the box"
        yield Failure("returns-outside", message, *rule)


def _poor_result(problem: KitProblem, final: Point) -> Iterator[Failure]:
    f, box = problem.objective, problem.box
    if not (value := f.value(final)) <= (start := f.value(problem.x0)):
        message = f"f = {show(value)} at the final point {show(final)}, but f(x0) = {show(start)}"
        yield Failure("worse-than-start", message)
    elif f.well is None:
        x = box.project(final)  # a point just outside is reported once, as outside
        chi = float(criticality(np.array(f.gradient(x)), rooms(x, box.lower, box.upper)))
        if not chi <= CHI_LIMIT:
            message = f"χ = {chi:.3g} at the final point {show(final)}; the limit is {CHI_LIMIT:g}"
            yield Failure("not-stationary", message)


def _rounding(vector: Vector, transcript: Transcript) -> Iterator[Failure]:
    problem = vector.problem
    if transcript.points[:1] != (problem.x0,):
        first = show(transcript.points[0]) if transcript.points else "missing"
        advice = "compute in binary64, and print with %.17g"
        yield Failure("loses-digits", f"the first evaluation is {first}, not x0", "F1", advice)
    on_bound = "a trial whose step equals the room is the bound, assigned"
    yield from _outside(problem, transcript, "F2", f"{on_bound}; any other is clamped to the box")
    if missed := _missed(vector, transcript.final):
        if vector.final != problem.x0:
            yield Failure("misses-bound", missed, "F2", f"{on_bound}, not y ± step")
        else:
            test = "test new < old && old - new >= gamma * (s * s), so that equal values fail"
            yield Failure("wanders", f"no trial lowers f, yet {missed}", "F3", test)
