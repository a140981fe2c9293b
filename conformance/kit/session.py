"""A whole run of the kit: the fixed cases, then the search, then one finding for each cause."""

from collections.abc import Callable
from functools import partial
from itertools import count

from boxls.conformance.kit.cases import SEARCH, Case, Demand
from boxls.conformance.kit.findings import findings_of
from boxls.conformance.kit.plan import KitPlan
from boxls.conformance.kit.referee import Attempt, Referee
from boxls.conformance.kit.results import CaseResult, CaseStatus, KitReport
from boxls.conformance.kit.steps.drawn_problems import search_steps
from boxls.conformance.kit.stress.drawn import search_bowls
from boxls.conformance.kit.subjects.infinity import blame_misread_infinity
from boxls.conformance.kit.subjects.subject import Subject
from boxls.conformance.kit.subjects.transcript import Fault
from boxls.conformance.kit.theorems.campaign import run_theorems

MAX_FAULTS_IN_A_ROW = 3


def run_kit(
    subject: Subject, plan: KitPlan, progress: Callable[[int], None] = lambda runs: None
) -> KitReport:
    runs = count(1)

    def advance() -> None:
        progress(next(runs))

    with subject:
        if plan.level == "theorems":
            return run_theorems(subject, plan, advance)
        report = _KitRun(Referee(subject, plan.allowed, advance), plan).run()
        blame_misread_infinity(subject, report)
        return report


class _KitRun:
    def __init__(self, referee: Referee, plan: KitPlan) -> None:
        self.referee, self.plan, self.report = referee, plan, KitReport(plan)
        self.halt = ""  # why the remaining cases are not run
        self.faults_in_a_row = 0
        self.failed: list[Attempt] = []

    def run(self) -> KitReport:
        for case in self.plan.cases:
            if self.halt:
                self.report.results.append(CaseResult(case.id, CaseStatus.NOT_RUN, self.halt))
            else:
                self._record(self.referee.run_case(case))
        if self.plan.examples:
            if self.halt:
                self.report.results.append(CaseResult(SEARCH, CaseStatus.NOT_RUN, self.halt))
            elif self.plan.level == "stress":
                self._search_stress()
            else:
                self._search_steps()
        self.report.findings = findings_of(self.failed, self.referee, self.plan)
        return self.report

    def _record(self, attempt: Attempt) -> None:
        case, answer = attempt.case, attempt.answer
        result = self.report.conclude(case.id, attempt.failures, attempt.problem)
        result.note = result.note or attempt.remark
        if result.status is CaseStatus.FAILED:
            self.failed.append(attempt)
        if not attempt.is_fault:
            self.faults_in_a_row = 0
        if isinstance(answer, Fault) and result.status is CaseStatus.FAILED:
            self.faults_in_a_row += attempt.is_fault
            # At level stress, neighbouring cases are awkward alike, and so they fail together.
            gives_up = self.faults_in_a_row == MAX_FAULTS_IN_A_ROW and self.plan.level != "stress"
            if answer.slow or gives_up:
                self.halt = f"the run ended at {case.id} with the verdict {answer.verdict}"

    def _search_stress(self) -> None:
        plan, attempt = self.plan, partial(self.referee.attempt, Case(SEARCH, Demand.STRESS, ()))
        attempts = search_bowls(attempt, plan.max_n, plan.examples, plan.seed)
        self.report.searched = len(attempts)
        if failed := [attempt for attempt in attempts if attempt.failures]:
            smallest = min(failed, key=lambda attempt: len(attempt.problem.x0))
            result = self.report.conclude(SEARCH, smallest.failures, smallest.problem)
            if result.status is CaseStatus.FAILED:
                self.failed += failed
            return
        result = self.report.conclude(SEARCH, [])
        if not result.note and (remarks := [a.remark for a in attempts if a.remark]):
            result.note = f"{remarks[0]} (problems with a note: {len(remarks)})"

    def _search_steps(self) -> None:
        attempt = partial(self.referee.attempt, Case(SEARCH, Demand.STEPS, ()))
        attempts = search_steps(attempt, self.plan, self.referee.steps.variants)
        self.report.searched = len(attempts)
        self._record(attempts[-1])
