"""From the cases that failed to one finding for each cause, with its diagnosis."""

from dataclasses import dataclass
from statistics import mode

from boxls.conformance.kit.cases import Demand, Failure
from boxls.conformance.kit.deviations import DEVIATIONS, HARMLESS
from boxls.conformance.kit.follower.difference import Difference
from boxls.conformance.kit.plan import KitPlan
from boxls.conformance.kit.probes.inspection import inspect_subject
from boxls.conformance.kit.probes.notes import Inspection
from boxls.conformance.kit.problem import KitProblem
from boxls.conformance.kit.referee import Attempt, Referee
from boxls.conformance.kit.results import Finding
from boxls.conformance.kit.shrinking import shrunk
from boxls.conformance.kit.steps.exact import MAX_EVALUATIONS, is_exact, own_run
from boxls.conformance.kit.steps.judge import DIFFERS, OWN_STOP, StepsJudge
from boxls.conformance.kit.stress.bowls import is_bowl
from boxls.conformance.kit.subjects.transcript import Fault, Transcript
from boxls.spec.errors import InputError

_SHRINKING_RUNS, _SHRINKING_EVALUATIONS = 300, 60_000


@dataclass
class _Failing:
    failure: Failure
    attempt: Attempt

    @property
    def cause(self) -> str:
        return self.attempt.cause_of(self.failure)


def findings_of(failed: list[Attempt], referee: Referee, plan: KitPlan) -> list[Finding]:
    """All departures from the method's steps are one cause. The rest go by `cause_of`."""
    failing = [_Failing(failure, attempt) for attempt in failed for failure in attempt.failures]
    is_stuck = any(isinstance(a.answer, Fault) and a.answer.slow for a in failed)
    differs = any(case.failure.verdict == DIFFERS for case in failing)
    notes = _diagnosis(referee) if differs and not is_stuck and plan.max_n > 1 else Inspection()
    lenient = StepsJudge(plan.allowed | frozenset(notes.deviations).intersection(HARMLESS))
    causes: dict[str, list[_Failing]] = {}
    for case in failing:
        cause = case.cause
        if case.failure.verdict == DIFFERS or (
            differs and _took_other_steps(case.attempt, lenient)
        ):
            cause = DIFFERS
        causes.setdefault(cause, []).append(case)
    findings = []
    for cause, cases in causes.items():
        names = _unallowed(notes, cases, lenient, plan) if cause == DIFFERS else []
        shown = _clearest(cases, names, referee) if cause == DIFFERS else min(cases, key=_size)
        shown = shown if is_stuck else _shrunk(shown, referee)
        ids = list(dict.fromkeys(case.attempt.case.id for case in cases))
        finding = Finding(shown.failure, shown.attempt.case.id, shown.attempt.problem, ids, names)
        if cause == DIFFERS:
            finding.observed = [f"{seen.rule}: {seen.text}" for seen in notes.uncatalogued]
        finding.repeats = is_stuck or len(plan.cases) == 1 or _repeats(shown, referee)
        findings.append(finding)
    return findings


def _diagnosis(referee: Referee) -> Inspection:
    try:
        return inspect_subject(referee.subject, referee.progress, by_keywords=True)[1]
    except InputError:  # it is too far from the method for the probes
        return Inspection()


def _unallowed(
    notes: Inspection, cases: list[_Failing], lenient: StepsJudge, plan: KitPlan
) -> list[str]:
    """The deviations that the probes found, and an early stop if the runs show one."""
    runs = ((case.attempt.problem, case.attempt.answer) for case in cases)
    stops = any(
        isinstance(answer, Transcript) and lenient.nearest(problem, answer).stops_with_small_steps
        for problem, answer in runs
    )
    names = [*notes.deviations, OWN_STOP] if stops and notes.stop_step else notes.deviations
    if "both-directions" in plan.allowed & set(names):
        names = [name for name in names if name != "plus-first"]
    return [name for name in names if name not in plan.allowed]


def _took_other_steps(attempt: Attempt, judge: StepsJudge) -> bool:
    """Whether a failure of another kind may be due to taking other steps than the method."""
    if attempt.case.demand is Demand.OUTCOME:
        return False
    if isinstance(attempt.answer, Fault):
        return attempt.answer.verdict == "endless"
    return not judge.accepts(judge.nearest(attempt.problem, attempt.answer))


def _clearest(cases: list[_Failing], names: list[str], referee: Referee) -> _Failing:
    """In one case a slip can look like another, so the diagnosis or the majority decides."""
    cases = [case for case in cases if case.failure.verdict == DIFFERS]
    rules = {rule for name in names for rule in DEVIATIONS[name].rules}
    if not any(case.failure.rule in rules for case in cases):
        cases = [case for case in cases if case.attempt.case.is_minimal] or cases
        cases = [case for case in cases if _is_plain(case.attempt, referee)] or cases
        rules = {mode(case.failure.rule for case in cases)}
    return min((case for case in cases if case.failure.rule in rules), key=_size)


def _is_plain(attempt: Attempt, referee: Referee) -> bool:
    answer = attempt.answer
    transcript = answer.so_far if isinstance(answer, Fault) else answer
    return Difference(referee.steps.nearest(attempt.problem, transcript)).is_plain


def _size(case: _Failing) -> tuple[bool, int, int, bool]:
    """Variables, then evaluations. Among equals, a vector made for the rule comes first."""
    problem, made = case.attempt.problem, case.attempt.case
    return (
        not made.is_minimal,
        len(problem.x0),
        _trials(problem),
        case.failure.rule not in made.rules,
    )


def _trials(problem: KitProblem) -> int:
    """How many the method makes."""
    if problem.method is None:
        return 0
    run = own_run(problem, exact=is_exact(problem))
    return MAX_EVALUATIONS if run is None else len(run.trials)


def _shrunk(shown: _Failing, referee: Referee) -> _Failing:
    if shown.attempt.case.is_minimal:
        return shown
    found, spent = {shown.attempt.problem: shown}, 0

    def fails(problem: KitProblem) -> bool:
        nonlocal spent
        longest = 10 + min(map(_trials, found))  # a plainer problem must not have a longer run
        if spent > _SHRINKING_EVALUATIONS or _trials(problem) > longest:
            return False
        if shown.attempt.case.demand is Demand.STRESS and not is_bowl(problem):
            return False
        attempt = referee.attempt(shown.attempt.case, problem)
        if not isinstance(answer := attempt.answer, Fault):
            spent += len(answer.points)
        elif answer.ends_process:  # it has cost a restart, and perhaps the time limit
            spent += _SHRINKING_EVALUATIONS // (1 if answer.slow else 20) + 1
        else:
            spent += len(answer.so_far.points)
        for failure in attempt.failures:
            if (failure.verdict, attempt.cause_of(failure)) == (shown.failure.verdict, shown.cause):
                found[problem] = _Failing(failure, attempt)
        return problem in found

    return found[shrunk(shown.attempt.problem, fails, _SHRINKING_RUNS)]


def _repeats(shown: _Failing, referee: Referee) -> bool:
    referee.subject.quit()
    again = referee.attempt(shown.attempt.case, shown.attempt.problem).failures
    return shown.failure.verdict in [failure.verdict for failure in again]
