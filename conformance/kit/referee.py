"""Hands a subject the problems of a case, and judges each run by what the case demands."""

from collections.abc import Callable
from dataclasses import dataclass

from boxls.conformance.kit.cases import Case, Demand, Failure
from boxls.conformance.kit.outcome import judge_outcome, missed
from boxls.conformance.kit.problem import KitProblem
from boxls.conformance.kit.steps.exact import own_run
from boxls.conformance.kit.steps.judge import StepsJudge
from boxls.conformance.kit.stress.judge import judge_stress
from boxls.conformance.kit.subjects.subject import Subject
from boxls.conformance.kit.subjects.transcript import Fault, Transcript

_TRIALS_PER_LIMIT = 1_000  # a longer run of the method has its limits raised in proportion
_SHORT_RUN = 100  # iterations times variables, below which a run is not even measured


@dataclass
class Attempt:
    """One run of the subject, judged."""

    case: Case
    problem: KitProblem
    answer: Transcript | Fault
    failures: list[Failure]
    remark: str = ""  # worth knowing, but no failure

    @property
    def is_fault(self) -> bool:
        answer = self.answer
        return isinstance(answer, Fault) and self.failures[0].verdict == answer.verdict

    def cause_of(self, failure: Failure) -> str:
        """What the failures of one finding have in common."""
        if isinstance(self.answer, Fault) and self.is_fault:
            return self.answer.cause
        return failure.rule or failure.verdict


class Referee:
    def __init__(
        self, subject: Subject, allowed: frozenset[str], progress: Callable[[], None]
    ) -> None:
        self.subject, self.steps, self.progress = subject, StepsJudge(allowed), progress

    def run_case(self, case: Case) -> Attempt:
        """Its first problem that fails, or else its last."""
        for problem in case.problems:
            if (attempt := self.attempt(case, problem)).failures:
                break
        return attempt

    def attempt(self, case: Case, problem: KitProblem) -> Attempt:
        answer = self.subject.solve(problem, _length(problem))
        self.progress()
        if isinstance(answer, Fault):
            return Attempt(case, problem, answer, self._of_fault(case, problem, answer))
        if case.demand is Demand.STEPS:
            return Attempt(case, problem, answer, self.steps.steps(problem, answer))
        if case.demand is Demand.ROUNDING:
            return Attempt(case, problem, answer, self.steps.rounding(case, answer))
        if case.demand is Demand.STRESS:
            return Attempt(case, problem, answer, *judge_stress(problem, answer))
        miss = missed(case, answer)
        return Attempt(
            case, problem, answer, judge_outcome(problem, answer), miss and f"not exact: {miss}"
        )

    def _of_fault(self, case: Case, problem: KitProblem, fault: Fault) -> list[Failure]:
        """A run that goes on for ever, or overflows, has often taken a wrong step long before."""
        runs_away = case.demand is Demand.STEPS and fault.verdict in ("endless", "not-finite")
        if runs_away and self.steps.nearest(problem, fault.so_far).stray is not None:
            return self.steps.steps(problem, fault.so_far)
        return [Failure(fault.verdict, str(fault))]


def _length(problem: KitProblem) -> float:
    m = problem.method
    if m is None or (m.maxiter * len(problem.x0) < _SHORT_RUN and m.delta < 0.9):
        return 1.0
    run = own_run(problem)
    return 1.0 if run is None else max(1.0, len(run.trials) / _TRIALS_PER_LIMIT)
