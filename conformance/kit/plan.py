"""What to run, and which cases are expected to fail."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import msgspec

from boxls.conformance.kit.cases import GIVEN, RUNS, SEARCH, Case, Demand
from boxls.conformance.kit.deviations import read_allowed
from boxls.conformance.kit.problem import MAX_SIZE, KitProblem
from boxls.conformance.kit.steps.envelope import envelope
from boxls.conformance.kit.steps.exact import own_run
from boxls.conformance.kit.stress.bowls import is_bowl
from boxls.conformance.kit.stress.named import stress_cases
from boxls.conformance.kit.vectors import vector_file
from boxls.reference.values import read_count
from boxls.spec.claims import CLAIMS, Standing
from boxls.spec.errors import InputError, brief, suggestion

LEVELS = ("steps", "theorems", "outcome", "stress")
REVISION = 2  # of the cases: 1 is the vectors alone, and 2 adds the envelope of level steps
DEFAULT_EXAMPLES = {"steps": 300, "theorems": 300, "outcome": 0, "stress": 100}
THEOREMS = tuple(name for name, claim in CLAIMS.items() if claim.standing is Standing.TRUE)


@dataclass(frozen=True)
class KitPlan:
    level: str
    revision: int
    max_n: int
    allowed: frozenset[str]
    examples: int
    seed: int
    expected: Mapping[str, str]  # the reason for each case that should fail
    cases: tuple[Case, ...] = ()
    claims: tuple[str, ...] = ()  # at level theorems, these are the cases
    given: KitProblem | None = None  # and this takes the place of its search

    @property
    def ids(self) -> list[str]:
        if self.level == "theorems":
            return [*self.claims, RUNS]
        fixed = [case.id for case in self.cases]
        return [*fixed, SEARCH] if self.examples else fixed


def make_plan(
    level: str = "steps",
    *,
    allow: Iterable[str] = (),
    examples: int | None = None,
    seed: int = 0,
    expected: Mapping[str, str] | None = None,
    case: str | None = None,
    revision: int | None = None,
    max_n: int | None = None,
) -> KitPlan:
    if level not in LEVELS:
        raise InputError(f"unknown level {brief(level)}: {suggestion(str(level), LEVELS)}")
    if (allowed := read_allowed(allow)) and level != "steps":
        raise InputError("deviations can be allowed only at level steps")
    revision = REVISION if revision is None else read_count(revision, "revision", least=1)
    if revision > REVISION:
        raise InputError(f"revision {revision} needs a newer boxls: this one has 1 to {REVISION}")
    least_n = 2 if level == "theorems" else 1  # the probes need two variables
    max_n = MAX_SIZE if max_n is None else read_count(max_n, "max_n", least=least_n)
    examples = DEFAULT_EXAMPLES[level] if examples is None else examples
    examples = read_count(examples, "examples", least=1 if level == "theorems" else 0)
    plan = KitPlan(
        level,
        revision,
        max_n,
        allowed,
        0 if level == "outcome" else examples,
        read_count(seed, "seed", least=0),
        _read_expected(expected, level),
        _fixed_cases(level, revision, max_n),
        THEOREMS if level == "theorems" else (),
    )
    return plan if case is None else _narrowed(plan, case)


def _fixed_cases(level: str, revision: int, max_n: int) -> tuple[Case, ...]:
    if level == "stress":
        return stress_cases(max_n)
    vectors = [v.as_case() for v in vector_file().vectors if len(v.problem.x0) <= max_n]
    if level == "outcome":
        return tuple(case for case in vectors if case.demand is Demand.OUTCOME)
    if level != "steps":
        return ()
    cases = tuple(case for case in vectors if case.demand is not Demand.OUTCOME)
    return cases if revision == 1 else cases + envelope(max_n)


def _read_expected(expected: Mapping[str, str] | None, level: str) -> dict[str, str]:
    """An id may be that of any case of the level, also one that this run leaves out."""
    if not isinstance(expected, Mapping | None):
        raise InputError(f"expected failures map ids to reasons, got {brief(expected)}")
    for name, reason in (expected or {}).items():
        if name not in (known := make_plan(level).ids):
            advice = suggestion(str(name), known)
            raise InputError(
                f"expected failure {brief(name)} is no case of level {level}: {advice}"
            )
        if not isinstance(reason, str) or not reason.strip():
            raise InputError(f"expected failure {brief(name)} needs a reason, got {brief(reason)}")
    return dict(expected or {})


def _narrowed(plan: KitPlan, text: str) -> KitPlan:
    """To the case with this id, or to a problem in JSON, as a replay command gives it."""
    if text in plan.claims:
        return replace(plan, claims=(text,))
    if found := tuple(case for case in plan.cases if case.id == text):
        return replace(plan, cases=found, examples=0)
    if not text.lstrip().startswith("{") or plan.level == "outcome":
        known = [*plan.claims, *(case.id for case in plan.cases)]
        raise InputError(f"no case {brief(text)} at level {plan.level}: {suggestion(text, known)}")
    try:
        problem = msgspec.json.decode(text, type=KitProblem)
        problem.validate()
    except (msgspec.MsgspecError, InputError, UnicodeError) as error:
        raise InputError(f"the problem given as a case is unusable: {error}") from error
    if plan.level == "theorems":
        if problem.objective.well or problem.objective.script is not None:
            raise InputError("the problem given as a case must be a plain quadratic")
        return replace(plan, given=problem)
    if plan.level == "stress":
        if not is_bowl(problem):
            raise InputError(
                "the problem given as a case must be a strictly convex quadratic that is finite "
                "at x0, with no method and no well"
            )
    elif problem.method is None or own_run(problem) is None:
        raise InputError("the problem given as a case needs a method, whose run must stay bounded")
    demand = Demand.STRESS if plan.level == "stress" else Demand.STEPS
    return replace(plan, cases=(Case(GIVEN, demand, (problem,), is_minimal=True),), examples=0)
