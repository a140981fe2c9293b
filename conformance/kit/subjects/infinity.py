"""Tells a program that cannot read the word `Infinity` from one whose method is wrong."""

import math
from collections.abc import Iterable

from boxls.conformance.kit.cases import Failure
from boxls.conformance.kit.problem import KitProblem, Method, Point
from boxls.conformance.kit.results import CaseStatus, KitReport
from boxls.conformance.kit.subjects.subject import Subject, until
from boxls.conformance.kit.subjects.transcript import Fault
from boxls.spec.box import Box
from boxls.spec.errors import InputError

_MISREADING = Failure(
    "misreads-infinity",
    "the subject misreads the bounds -Infinity and Infinity: it takes the same steps with bounds "
    "of ±Inf as with ±1e100, and others with these. Octave reads the word as NaN, or stops at it: "
    "use strrep(line, 'Infinity', 'Inf') first",
)
_METHOD = Method((1.0, 1.0), gamma=0.25, delta=0.5, theta=0.5, c=0.5, maxiter=3)
_EVALUATIONS = 20


def blame_misread_infinity(subject: Subject, report: KitReport) -> None:
    """If the subject misreads an absent bound, no rule is to blame on a problem that has one."""
    findings = [finding for finding in report.findings if _lacks_a_bound(finding.problem)]
    if not findings or not _misreads(subject, findings[0].problem.method is not None):
        return
    for finding in findings:
        finding.failure, finding.deviations, finding.observed = _MISREADING, [], []
    for result in report.results:
        if result.status is CaseStatus.FAILED and result.problem and _lacks_a_bound(result.problem):
            result.failures = [_MISREADING]


def require_reading_infinity(subject: Subject, keywords: Iterable[bool]) -> None:
    """Before any rule is measured. `keywords` has True to try `steps`, False for `outcome`."""
    if any(_misreads(subject, by_keywords) for by_keywords in keywords):
        raise InputError(_MISREADING.message)


def _lacks_a_bound(problem: KitProblem) -> bool:
    return any(map(math.isinf, (*problem.box.lower, *problem.box.upper)))


def _misreads(subject: Subject, by_keywords: bool) -> bool:
    """Whether the spelling of an absent bound, and nothing else, changes the subject's run.

    `Inf` is not in the protocol, so it goes only to a subject that `Infinity` has already upset.
    """

    def points(reach: float, spelling: str = "Infinity") -> list[Point] | None:
        if not subject.is_program or subject.has_hung:
            return None
        box = Box((-reach, -reach), (reach, reach))
        oracle = until(_EVALUATIONS, lambda x: abs(x[0] - 10) + abs(x[1] + 10))
        method = _METHOD if by_keywords else None
        answer = subject.run((0.0, 0.0), box, method, oracle, infinity=spelling)
        return None if isinstance(answer, Fault) else answer.points

    far = points(1e100)
    return far is not None and points(math.inf) != far and points(math.inf, "Inf") == far
