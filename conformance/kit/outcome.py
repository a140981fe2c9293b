"""Level outcome: what any solver for bounds must do on a plain problem."""

from collections.abc import Iterator

import numpy as np

from boxls.conformance.kit.cases import Case, Failure
from boxls.conformance.kit.problem import KitProblem, Point, show
from boxls.conformance.kit.subjects.transcript import Transcript
from boxls.spec.definitions import criticality, rooms

CHI_LIMIT = 1e-3


def judge_outcome(problem: KitProblem, transcript: Transcript) -> list[Failure]:
    assert transcript.final is not None
    return [*outside(problem, transcript), *_poor_result(problem, transcript.final)]


def missed(case: Case, transcript: Transcript) -> str:
    """How the run misses the final point of a case, if it does."""
    for i, (wanted, got) in enumerate(zip(case.final, transcript.final or (), strict=False)):
        if wanted is not None and got != wanted:
            return f"x[{i}] ends at {show(got)}, not at {show(wanted)}"
    return ""


def outside(problem: KitProblem, transcript: Transcript, *rule: str) -> Iterator[Failure]:
    box, final = problem.box, transcript.final
    points = np.reshape(transcript.points, (-1, len(problem.x0)))
    for index in np.flatnonzero(((points < box.lower) | (points > box.upper)).any(axis=1))[:1]:
        message = f"evaluation {index + 1}, at {show(transcript.points[index])}, is outside the box"
        yield Failure("evaluates-outside", message, *rule)
    if final is not None and not box.contains(final):
        yield Failure("returns-outside", f"the final point {show(final)} is outside the box", *rule)


def worse_than_start(problem: KitProblem, final: Point) -> Failure | None:
    f = problem.objective
    if (value := f.value(final)) <= (start := f.value(problem.x0)):
        return None
    message = f"f = {show(value)} at the final point {show(final)}, but f(x0) = {show(start)}"
    return Failure("worse-than-start", message)


def chi_at(problem: KitProblem, point: Point) -> float:
    box = problem.box
    x = box.project(point)  # a point just outside is reported once, as outside
    room = rooms(np.array(x), np.array(box.lower), np.array(box.upper))
    return float(criticality(np.array(problem.objective.gradient(x)), room))


def _poor_result(problem: KitProblem, final: Point) -> Iterator[Failure]:
    if worse := worse_than_start(problem, final):
        yield worse
    elif problem.objective.well is None and not (chi := chi_at(problem, final)) <= CHI_LIMIT:
        message = f"χ = {chi:.3g} at the final point {show(final)}; the limit is {CHI_LIMIT:g}"
        yield Failure("not-stationary", message)
