"""What a run of the kit finds, at any level."""

from dataclasses import dataclass, field
from enum import StrEnum

from boxls.conformance.kit.cases import Failure
from boxls.conformance.kit.plan import KitPlan
from boxls.conformance.kit.probes.notes import Inspection
from boxls.conformance.kit.problem import KitProblem
from boxls.invariants.engine.verdicts import Report


class CaseStatus(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    EXPECTED = "expected-failure"
    STALE = "stale"  # expected to fail, but passed
    NOT_RUN = "not-run"
    NOT_APPLICABLE = "not-applicable"  # a claim that could not be checked, which is no pass


@dataclass
class CaseResult:
    id: str
    status: CaseStatus
    note: str = ""
    failures: list[Failure] = field(default_factory=list)
    problem: KitProblem | None = None  # the one that failed


@dataclass
class Finding:
    """One cause, shown on the smallest problem that has it."""

    failure: Failure
    case: str
    problem: KitProblem
    cases: list[str]
    deviations: list[str] = field(default_factory=list)
    observed: list[str] = field(default_factory=list)  # what the probes saw, and no name covers
    repeats: bool = True  # whether the problem fails on its own, in a fresh process


@dataclass
class KitReport:
    plan: KitPlan
    results: list[CaseResult] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    searched: int = 0
    # At level theorems: the subject's rules, the checks, and the iterations that they were made on.
    inspection: Inspection | None = None
    claims: Report | None = None
    iterations: int = 0

    @property
    def passed(self) -> bool:
        bad = (CaseStatus.FAILED, CaseStatus.STALE, CaseStatus.NOT_RUN)
        return not any(result.status in bad for result in self.results)

    def conclude(
        self, case: str, failures: list[Failure], problem: KitProblem | None = None
    ) -> CaseResult:
        reason = self.plan.expected.get(case, "")
        if failures:
            status = CaseStatus.EXPECTED if reason else CaseStatus.FAILED
        else:
            status = CaseStatus.STALE if reason else CaseStatus.PASSED
        self.results.append(
            CaseResult(case, status, reason, failures, problem if failures else None)
        )
        return self.results[-1]
