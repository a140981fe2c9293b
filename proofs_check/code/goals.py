"""What is proved of every path. Where mathematics/ has a formula, this is that very formula."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from sympy import And, Eq, Equivalent, Implies, Ne, Not

from boxls.proofs_check import symbols as v
from boxls.proofs_check.mathematics import iteration, premises, search
from boxls.proofs_check.mathematics.logic import Fact
from boxls.proofs_check.mathematics.premises import KEPT, LOOP, SHRUNK, SUCCESS
from boxls.proofs_check.symbols import Formula

SEARCH, COMPOSED, WHOLE = "search", "composed", "whole"  # the three programs


@dataclass(frozen=True)
class Goal:
    """Formulas that hold at each such place on each path of a program."""

    name: str
    says: str
    program: str
    place: str
    clauses: Callable[[], Sequence[Formula]]
    claims: tuple[str, ...]
    after: tuple[str, ...] = ()  # the checks that it rests on


def _goal(name: str, says: str, program: str, place: str, formula: Formula, *claims: str) -> Goal:
    return Goal(f"{program}-{name}", says, program, place, lambda: And.make_args(formula), claims)


def _same(fact: Fact, program: str, place: str, *claims: str) -> Goal:
    name, claims = f"{program}-{fact.name}", claims or fact.proves
    return Goal(name, fact.says, program, place, lambda: fact.statement.clauses, claims)


_FIRST, _TAKEN = Eq(v.heading, 0), Eq(v.taken, 1)
_INSIDE = (v.lower <= v.position) & (v.position <= v.upper)
_EXPANDS, _EXPANSION_PASSES = LOOP.passing
_ORDER = And(
    Eq(v.sign, -1) | Eq(v.sign, 1),
    Implies(Eq(v.sign, -1), Eq(v.last_sign, 0)),
    Implies(Eq(v.sign, 1), Eq(v.last_sign, -1) | (Eq(v.last_sign, 0) & (v.nu > v.y - v.lower))),
)

_OF_A_SEARCH = (
    _goal(
        "trial-inside",
        "A trial is at y ± its step, in the box.",
        *(SEARCH, "trial", _INSIDE & Eq(v.position, v.y + v.sign * v.w), "feasibility"),
    ),
    _goal(
        "first-trials",
        "The first trials are −ν and then +ν, each only if it fits.",
        *(SEARCH, "trial", Implies(_FIRST, _ORDER & Eq(v.w, v.nu) & (v.nu <= v.reach)), "rule-L1"),
    ),
    _goal(
        "first-test",
        "A first trial is accepted exactly when it gains γν².",
        SEARCH,
        "trial",
        Implies(_FIRST, Equivalent(_TAKEN, premises.accepted(v.f_y, v.f_w, v.nu))),
        "rule-L2",
    ),
    _same(premises.direction, SEARCH, "direction", "rule-L1", "rule-L2"),
    _goal(
        "expansion",
        "An expansion follows an accepted step short of the bound, and is min(α/δ, room).",
        SEARCH,
        "trial",
        Implies(Not(_FIRST), Eq(v.last_taken, 1) & Eq(v.sign, v.heading) & _EXPANDS),
        "rule-L3",
    ),
    _goal(
        "expansion-test",
        "An expansion is accepted exactly when it gains γ(ω − α)².",
        *(SEARCH, "trial", Implies(Not(_FIRST), Equivalent(_TAKEN, _EXPANSION_PASSES)), "rule-L4"),
    ),
    _same(premises.last_trial, SEARCH, "direction", "rule-L3", "rule-L4"),
    _goal(
        "result",
        "A search returns its last accepted trial, and leaves the state there.",
        SEARCH,
        "direction",
        And(
            *(Eq(v.alpha, v.loop_step), Eq(v.f_end, v.loop_value), Eq(v.reported, v.heading)),
            Eq(v.position, v.y + v.sign * v.move),
        ),
        "rule-L5",
    ),
    _same(premises.trial_count, SEARCH, "direction", "theorem-7-corrected"),
    _same(search.stays_inside, SEARCH, "direction", "feasibility"),
)


def _of_an_iteration(program: str) -> tuple[Goal, ...]:
    return (
        _same(premises.first_step, program, "coordinate", "rule-A3"),
        _goal(
            "on-success",
            "Success is reported when some α > 0, and α̃ becomes α where it is, and ν elsewhere.",
            program,
            "coordinate",
            Implies(SUCCESS, Ne(v.reported, 0) & Eq(v.next_tentative, KEPT)),
            "rule-A4",
        ),
        _goal(
            "on-failure",
            "Otherwise failure is reported, and α̃ becomes θν.",
            program,
            "coordinate",
            Implies(Not(SUCCESS), Eq(v.reported, 0) & Eq(v.next_tentative, SHRUNK)),
            "rule-A5",
        ),
        _same(premises.step_update, program, "iteration", "rule-A4", "rule-A5"),
        _same(iteration.lemma_1, program, "iteration"),
        Goal(
            f"{program}-theorem-3",
            "Theorem 3, in both forms: each fact that layer 1 concludes it from holds here.",
            program,
            "iteration",
            lambda: [x for fact in iteration.theorem_3_sharp.cites for x in fact.statement.clauses],
            ("theorem-3", "theorem-3-sharp"),
            (iteration.theorem_3.name,),
        ),
    )


def _composed() -> Iterator[Goal]:
    """These assume the contract, which follows from rules that the search obeys."""
    first_step, *others = _of_an_iteration(COMPOSED)
    sweep = _goal(
        "sweep",
        "Each coordinate is searched once, in order, within its bounds, from the last value.",
        *(COMPOSED, "iteration", Eq(v.f_next, v.loop_value), "rule-A2"),
    )
    contract = (search.search_contract.name, *(goal.name for goal in _OF_A_SEARCH))
    yield replace(first_step, after=contract)
    for goal in (sweep, *others):
        yield replace(goal, after=(*goal.after, first_step.name))


GOALS = (
    *_OF_A_SEARCH,
    *_composed(),
    _goal("trial-inside", "Every trial is in the box.", WHOLE, "trial", _INSIDE, "feasibility"),
    _goal(
        "sweep",
        "Each coordinate is searched once, in order, and x_{k+1} is where the searches left it.",
        WHOLE,
        "coordinate",
        _INSIDE & Eq(v.position, v.y + v.move) & Eq(v.f_next, v.loop_value),
        *("rule-A2", "feasibility"),
    ),
    *_of_an_iteration(WHOLE),
)
