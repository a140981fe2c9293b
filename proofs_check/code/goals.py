"""The checks of the code: what is proved of which run, for which claims. No z3 is needed to list
them, so each check imports verify.py only when it runs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import partial
from typing import Any, TypeAlias

from boxls.proofs_check.checks import Check, Kind, Workspace, name_of, sentence_of
from boxls.proofs_check.code import rounding, rules, views
from boxls.proofs_check.code.moments import Arithmetic
from boxls.proofs_check.code.whitelist import whitelisted
from boxls.proofs_check.mathematics import premises
from boxls.proofs_check.mathematics.logic import Fact, Recurrence
from boxls.proofs_check.source import functions_of
from boxls.proofs_check.symbols import Formula
from boxls.reference import algorithm

Rule: TypeAlias = Callable[[Any], bool]  # of the moments of a search, or of a sweep


class Execution(Enum):
    """A function that is run, and its arithmetic. The name begins the names of its checks."""

    SEARCH = "search", Arithmetic.EXACT
    SWEEP = "sweep", Arithmetic.EXACT
    BINARY64_SEARCH = "binary64-search", Arithmetic.BINARY64
    MONOTONE_SEARCH = "binary64-monotone-search", Arithmetic.MONOTONE
    MONOTONE_SWEEP = "binary64-monotone-sweep", Arithmetic.MONOTONE
    DEVIATING = "deviating-search", Arithmetic.EXACT

    def __init__(self, title: str, arithmetic: Arithmetic) -> None:
        self.title, self.arithmetic = title, arithmetic


@dataclass(frozen=True)
class Assumed:
    """Formulas that the mathematics takes from the method, and where in the code they must hold."""

    name: str
    says: str
    formulas: Callable[[], Sequence[Formula]]
    views: Callable[[Any, views.Unknown], Iterator[views.View]]


CHECKS: list[Check] = []
JUSTIFIED_BY: dict[Fact | Recurrence, tuple[str, ...]] = {}  # the checks that each rests on


def _verify(function: str, arguments: tuple[object, ...], workspace: Workspace) -> str:
    from boxls.proofs_check.code import verify

    return str(getattr(verify, function)(*arguments, workspace))


def _declare(
    execution: Execution,
    name: str,
    says: str,
    run: Callable[[Workspace], str],
    after: Sequence[str],
    claims: Sequence[str] = (),
) -> str:
    kind = Kind.CODE if execution.arithmetic is Arithmetic.EXACT else Kind.BINARY64
    CHECKS.append(Check(f"{execution.title}-{name}", kind, says, tuple(claims), run, tuple(after)))
    return CHECKS[-1].name


def _frame(execution: Execution, says: str, after: Sequence[str], *claims: str) -> str:
    return _declare(
        execution, "frame", says, partial(_verify, "frame", (execution,)), after, claims
    )


def _rule(execution: Execution, rule: Rule, after: Sequence[str], *claims: str) -> str:
    run = partial(_verify, "rule", (execution, rule))
    return _declare(execution, name_of(rule), sentence_of(rule), run, after, claims)


def _assumed(execution: Execution, assumed: Assumed, after: Sequence[str]) -> str:
    run = partial(_verify, "premise", (execution, assumed))
    return _declare(execution, f"premise-{assumed.name}", assumed.says, run, after)


def _as_stated(fact: Fact, place: Callable[[Any, views.Unknown], Iterator[views.View]]) -> Assumed:
    return Assumed(fact.name, fact.says, lambda: fact.statement.clauses, place)


_OF_A_SEARCH: dict[Fact | Recurrence, Assumed] = {
    premises.direction: _as_stated(premises.direction, views.at_the_end),
    premises.ties: _as_stated(premises.ties, views.at_the_end),
    premises.trials: _as_stated(premises.trials, views.at_a_trial),
    premises.last_trial: _as_stated(premises.last_trial, views.at_the_end),
    premises.trial_count: _as_stated(premises.trial_count, views.at_the_end),
    premises.LOOP: Assumed(
        "pass",
        "L3 and L4: a pass of the loop expands the step to min(α/δ, room), and gains γ(ω − α)².",
        lambda: premises.LOOP.passing,
        views.after_a_pass,
    ),
}
_SEARCH_FRAME = "A search writes only its coordinate and the value, and never divides by zero."
_SWEEP_FRAME = (
    "An iteration searches each coordinate once, in order, within its bounds, reports each search, "
    "and writes only the tentative steps."
)


def _loop(execution: Execution, after: Sequence[str]) -> list[str]:
    """The three checks that make one pass of the loop stand for all."""
    frame = _frame(execution, _SEARCH_FRAME, after)
    invariant = _rule(execution, rules.invariant, [frame])
    claims = () if execution in (Execution.DEVIATING, Execution.MONOTONE_SEARCH) else ("rule-L5",)
    return [frame, invariant, _rule(execution, rules.result, [invariant], *claims)]


def _search_rules(execution: Execution, loop: Sequence[str]) -> list[str]:
    return [
        _rule(execution, rules.first_trials, loop, "rule-L1"),
        _rule(execution, rules.first_test, loop, "rule-L2"),
        _rule(execution, rules.expansion, loop, "rule-L3"),
        _rule(execution, rules.expansion_test, loop, "rule-L4"),
        _rule(execution, rules.position, loop, "rule-F2"),
        _rule(execution, rules.trial_inside, loop, "feasibility"),
    ]


def _sweep_rules(execution: Execution, search: Sequence[str]) -> list[str]:
    frame = _frame(execution, _SWEEP_FRAME, search, "rule-A2", "feasibility")
    first_step = _rule(execution, rules.first_step, [frame], "rule-A3")  # so ν suits the search
    return [
        first_step,
        _rule(execution, rules.on_success, [first_step], "rule-A4"),
        _rule(execution, rules.on_failure, [first_step], "rule-A5"),
    ]


def _whitelist() -> str:
    def run(_: Workspace) -> str:
        return f"{len(functions_of(whitelisted(algorithm)))} functions"

    says = "reference/algorithm.py uses only the syntax and the operations that the proofs cover."
    CHECKS.append(Check("algorithm-whitelist", Kind.SOURCE, says, (), run))
    return CHECKS[-1].name


def _in_exact_arithmetic(whitelist: str) -> tuple[str, ...]:
    loop = _loop(Execution.SEARCH, [whitelist])
    search = [*loop, *_search_rules(Execution.SEARCH, loop)]
    sweep = _sweep_rules(Execution.SWEEP, [_rule(Execution.SEARCH, rules.returned_step, loop)])
    for premise, assumed in _OF_A_SEARCH.items():
        JUSTIFIED_BY[premise] = (_assumed(Execution.SEARCH, assumed, search),)
    for fact in (premises.first_step, premises.step_update):
        assumed = _as_stated(fact, views.after_the_sweep)
        JUSTIFIED_BY[fact] = (_assumed(Execution.SWEEP, assumed, sweep),)
    JUSTIFIED_BY[premises.SWEEP] = (*search, *sweep)
    return (*search, *sweep)


def _in_binary64(whitelist: str) -> None:
    lemmas = []
    for lemma in rounding.LEMMAS:
        run = partial(_verify, "lemma", (lemma,))
        lemmas.append(f"binary64-lemma-{name_of(lemma)}")
        CHECKS.append(Check(lemmas[-1], Kind.BINARY64, sentence_of(lemma), (), run))
    loop = _loop(Execution.BINARY64_SEARCH, [whitelist, *lemmas])
    _search_rules(Execution.BINARY64_SEARCH, loop)
    _rule(Execution.BINARY64_SEARCH, rules.strict_descent, loop, "rule-L2", "rule-L4")
    loop = _loop(Execution.MONOTONE_SEARCH, [whitelist, *lemmas])
    search = _rule(Execution.MONOTONE_SEARCH, rules.returned_step, loop)
    sweep = _sweep_rules(Execution.MONOTONE_SWEEP, [search])
    _rule(Execution.MONOTONE_SWEEP, rules.lemma_1, sweep, "lemma-1")


def _with_deviations() -> None:
    """The theorems follow from the premises alone, so they hold for any search that keeps them."""
    loop = _loop(Execution.DEVIATING, [])
    for rule in (rules.position, rules.returned_step):
        _rule(Execution.DEVIATING, rule, loop)
    for assumed in _OF_A_SEARCH.values():
        _assumed(Execution.DEVIATING, assumed, loop)


_WHITELIST = _whitelist()
IS_THE_METHOD = _in_exact_arithmetic(_WHITELIST)  # the checks that the code follows the rules
_in_binary64(_WHITELIST)
_with_deviations()
