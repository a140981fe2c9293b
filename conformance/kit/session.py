"""A whole run of the kit: the vectors, then the search, then one finding for each cause."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from statistics import mode

from boxls.conformance.kit.deviations import DEVIATIONS, Deviation, diagnose
from boxls.conformance.kit.exact import expected_run, is_exact
from boxls.conformance.kit.judge import DIFFERS, Failure, conforms, first_difference, judge, remark
from boxls.conformance.kit.plan import SEARCH, KitPlan
from boxls.conformance.kit.problem import KitProblem, Transcript
from boxls.conformance.kit.search import ProblemSearch
from boxls.conformance.kit.subject import Fault, Subject
from boxls.conformance.kit.vectors import Vector, exact_case

MAX_FAULTS_IN_A_ROW = 3


class CaseStatus(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    EXPECTED = "expected-failure"
    STALE = "stale"  # expected to fail, but passed
    NOT_RUN = "not-run"


@dataclass
class CaseResult:
    id: str
    status: CaseStatus
    note: str = ""
    failures: list[Failure] = field(default_factory=list)
    vector: Vector | None = None
    transcript: Transcript | None = None


@dataclass
class Finding:
    """One cause, shown on the smallest case that has it."""

    failure: Failure
    vector: Vector
    cases: list[str]
    deviations: list[Deviation]
    repeats: bool  # whether the case fails on its own, in a fresh process


@dataclass
class KitReport:
    plan: KitPlan
    results: list[CaseResult]
    findings: list[Finding]
    searched: int

    @property
    def passed(self) -> bool:
        return all(
            result.status in (CaseStatus.PASSED, CaseStatus.EXPECTED) for result in self.results
        )


def run_kit(
    subject: Subject, plan: KitPlan, progress: Callable[[int, str], None] = lambda done, note: None
) -> KitReport:
    with subject:
        return _KitRun(subject, plan, progress).run()


@dataclass
class _Failing:
    failure: Failure
    vector: Vector
    answer: Transcript | Fault


class _KitRun:
    def __init__(
        self, subject: Subject, plan: KitPlan, progress: Callable[[int, str], None]
    ) -> None:
        self.subject, self.plan, self.progress = subject, plan, progress
        self.results: list[CaseResult] = []
        self.search = ProblemSearch(
            subject, plan.examples, plan.seed, lambda: self._advance(SEARCH)
        )
        self.halt = ""  # why the remaining cases are not run
        self.faults_in_a_row = 0
        self.stuck = False  # whether the subject has used up a long limit
        self.failing: list[_Failing] = []

    def run(self) -> KitReport:
        for vector in self.plan.vectors:
            self._advance(vector.id)
            if self.halt:
                self.results.append(CaseResult(vector.id, CaseStatus.NOT_RUN, self.halt))
            else:
                self._record(vector, self._ask(vector.problem))
        if self.plan.examples:
            self._search()
        searched = len(self.search.seen)
        return KitReport(self.plan, self.results, self._findings(), searched)

    def _advance(self, note: str) -> None:
        self.progress(len(self.results) + len(self.search.seen), note)

    def _ask(self, problem: KitProblem) -> Transcript | Fault:
        try:
            return self.subject.solve(problem)
        except Fault as fault:
            return fault

    def _failures(self, vector: Vector, answer: Transcript | Fault) -> list[Failure]:
        if isinstance(answer, Fault):
            return [Failure(answer.verdict, str(answer))]
        return judge(vector, answer, self.plan.variants)

    def _conclude(self, name: str, failures: list[Failure]) -> CaseResult:
        reason = self.plan.expected.get(name, "")
        if failures:
            status = CaseStatus.EXPECTED if reason else CaseStatus.FAILED
        else:
            status = CaseStatus.STALE if reason else CaseStatus.PASSED
        self.results.append(CaseResult(name, status, reason, failures))
        return self.results[-1]

    def _record(self, vector: Vector, answer: Transcript | Fault) -> None:
        result = self._conclude(vector.id, self._failures(vector, answer))
        result.vector = vector
        self.failing += [_Failing(failure, vector, answer) for failure in result.failures]
        if isinstance(answer, Transcript):
            result.transcript, self.faults_in_a_row = answer, 0
            result.note = result.note or remark(vector, answer)
        elif result.status is CaseStatus.FAILED:
            self.faults_in_a_row += 1
            self.stuck = answer.slow
            if answer.slow or self.faults_in_a_row == MAX_FAULTS_IN_A_ROW:
                self.halt = f"the run ended at {vector.id} with the verdict {answer.verdict}"

    def _search(self) -> None:
        if self.halt:
            self.results.append(CaseResult(SEARCH, CaseStatus.NOT_RUN, self.halt))
        elif (problem := self.search.smallest_failure(self.plan.variants)) is None:
            self._conclude(SEARCH, [])
        else:
            self._record(exact_case(SEARCH, problem), self.search.seen[problem])

    def _diagnosis(self) -> frozenset[str]:
        """The deviations that explain every exact run seen. It takes all the vectors to tell."""
        if self.halt or len(self.plan.vectors) == 1:
            return frozenset()
        evidence = {
            r.vector.problem: r.transcript
            for r in self.results
            if r.vector and r.transcript and r.vector.group == "exact" and r.id != SEARCH
        }
        while names := diagnose(evidence):
            if self.plan.examples:  # try to refute it
                self.search.smallest_failure([names])
            # A deviation may take a searched problem out of the range where floats are exact.
            against = {
                problem: answer
                for problem, answer in self.search.seen.items()
                if isinstance(answer, Transcript)
                and is_exact(problem, names)
                and not conforms(problem, answer, [names])
            }
            if not against:
                break
            evidence |= against
        return names

    def _findings(self) -> list[Finding]:
        failed = [case for case in self.failing if case.vector.id not in self.plan.expected]
        differs = any(case.failure.verdict == DIFFERS for case in failed)
        names = self._diagnosis() if differs else frozenset()
        causes: dict[str, list[_Failing]] = {}
        for case in failed:
            cause = case.failure.rule or case.failure.verdict
            if case.failure.verdict == DIFFERS or (differs and self._may_follow(names, case)):
                cause = DIFFERS
            causes.setdefault(cause, []).append(case)
        unallowed = names - self.plan.variants[-1]
        known = [deviation for name, deviation in DEVIATIONS.items() if name in unallowed]
        findings = []
        for cause, cases in causes.items():
            shown = self._clearest(cases, known) if cause == DIFFERS else min(cases, key=_size)
            ids = [case.vector.id for case in cases]
            deviations = known if cause == DIFFERS else []
            findings.append(
                Finding(shown.failure, shown.vector, ids, deviations, self._repeats(shown))
            )
        return findings

    def _may_follow(self, names: frozenset[str], case: _Failing) -> bool:
        """Whether a failure of another kind may be due to taking other steps than the method."""
        vector, answer = case.vector, case.answer
        if isinstance(answer, Transcript):
            return not names or bool(judge(vector, expected_run(vector.problem, names), ()))
        if names or vector.group != "exact":
            return not names and answer.verdict == "endless"
        so_far = Transcript(answer.points, vector.problem.x0)
        difference = first_difference(vector.problem, so_far, self.plan.variants)
        return bool(difference.wanted and difference.got)

    def _clearest(self, cases: list[_Failing], known: list[Deviation]) -> _Failing:
        """In one case a slip can look like another, so the diagnosis or the majority decides."""
        cases = [case for case in cases if case.failure.verdict == DIFFERS]
        rules = {rule for deviation in known for rule in deviation.rules}
        if not any(case.failure.rule in rules for case in cases):
            cases = [case for case in cases if self._is_plain(case)] or cases
            rules = {mode(case.failure.rule for case in cases)}
        return min((case for case in cases if case.failure.rule in rules), key=_size)

    def _is_plain(self, case: _Failing) -> bool:
        assert isinstance(case.answer, Transcript)
        return first_difference(case.vector.problem, case.answer, self.plan.variants).is_plain

    def _repeats(self, case: _Failing) -> bool:
        if len(self.plan.vectors) == 1 or self.stuck:
            return True
        self.subject.quit()
        again = self._failures(case.vector, self._ask(case.vector.problem))
        return case.failure.verdict in [failure.verdict for failure in again]


def _size(case: _Failing) -> tuple[int, int, bool]:
    """Variables, then evaluations. Among equals, a vector made for the rule comes first."""
    problem = case.vector.problem
    evaluations = len(expected_run(problem).points) if problem.method else 0
    return len(problem.x0), evaluations, case.failure.rule not in case.vector.rules
