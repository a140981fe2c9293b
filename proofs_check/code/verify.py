"""Proves the goals with z3, at every moment of every path."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import z3

from boxls.proofs_check.checks import NotProved, Workspace
from boxls.proofs_check.code import deviating
from boxls.proofs_check.code.cut import CutSource
from boxls.proofs_check.code.goals import Assumed, Execution, Rule
from boxls.proofs_check.code.inputs import Inputs
from boxls.proofs_check.code.moments import Arithmetic, SearchMoment, SweepMoment
from boxls.proofs_check.code.search import SearchRun
from boxls.proofs_check.code.sweep import SweepRun
from boxls.proofs_check.code.symbolic import Binary64Explorer
from boxls.proofs_check.smt import BITS, Z3, Prover, Undecided, describe
from boxls.proofs_check.symbols import Formula, Term
from boxls.reference import algorithm


@dataclass(frozen=True)
class _Explored:
    inputs: Inputs
    moments: Sequence[tuple[Z3, SearchMoment | SweepMoment]]  # each with what is known there
    divisions: Sequence[tuple[Z3, Z3]]


def _explored(execution: Execution, workspace: Workspace) -> _Explored:
    module = deviating if execution is Execution.DEVIATING else algorithm
    source = workspace.once(module, partial(CutSource, module))
    return workspace.once(execution, partial(_explore, execution, source))


def _explore(execution: Execution, source: CutSource) -> _Explored:
    inputs = Inputs(execution.arithmetic)
    explorer = inputs.explorer
    if execution in (Execution.SWEEP, Execution.MONOTONE_SWEEP):
        ends = [end for _, end in explorer.explore(lambda: SweepRun(inputs).run(source))]
        return _Explored(inputs, ends, tuple(explorer.divisions))
    moments: list[tuple[Z3, SearchMoment]] = []

    def search() -> None:
        options = _deviations(inputs) if execution is Execution.DEVIATING else ()
        SearchRun(inputs, moments).run(source, *options)

    explorer.explore(search)
    return _Explored(inputs, moments, tuple(explorer.divisions))


def _deviations(inputs: Inputs) -> tuple[object, ...]:
    """Either order, and either way with each tie. To reject a first one takes L_i > 0."""
    first_ties, expansion_ties, L_i = map(inputs.number, ("first ties", "expansion ties", "L_i"))
    inputs.explorer.assume(lambda: first_ties > 0 or L_i > 0)
    return +1 if inputs.either("+ first") else -1, first_ties, expansion_ties


def _prove(inputs: Inputs, cases: Sequence[tuple[Z3, Z3]], workspace: Workspace) -> None:
    """In each case, the goal follows from what is known."""
    prover = inputs.explorer.prover
    workspace.export(lambda: prover.smtlib(cases))
    for known, goal in cases:
        if z3.is_true(goal):
            continue
        if inputs.arithmetic is Arithmetic.EXACT:
            prover.require(known, goal, "a path of the code")
            continue
        failing = prover.any_fails([(known, goal)])
        if not inputs.order.rules_out(failing) and (model := _in_bits(prover, failing)) is not None:
            raise NotProved(f"what is known of rounding does not rule out {describe(model)}")


def _in_bits(prover: Prover, formula: Z3) -> Z3 | None:
    try:
        return prover.solve(formula, BITS)
    except Undecided:
        raise Undecided("z3 could not decide it in binary64") from None


def frame(execution: Execution, workspace: Workspace) -> str:
    """The run itself refuses any use of the state that it does not allow. This adds the rest."""
    explored = _explored(execution, workspace)
    _prove(explored.inputs, explored.divisions, workspace)
    # Assumptions that contradict each other would prove anything. The last moment has them all.
    prover, exact = explored.inputs.explorer.prover, execution.arithmetic is Arithmetic.EXACT
    deepest = [
        known
        for known, moment in explored.moments
        if isinstance(moment, SweepMoment) or (moment.at_loop_head and len(moment.accepted) > 1)
    ]
    models = (prover.example(known) if exact else _in_bits(prover, known) for known in deepest)
    if all(model is None for model in models):
        raise NotProved("no path completes a pass of the loop")
    return f"{len(explored.moments)} moments"


def rule(execution: Execution, condition: Rule, workspace: Workspace) -> str:
    explored = _explored(execution, workspace)
    formula = explored.inputs.explorer.formula
    cases = [(known, formula(partial(condition, moment))) for known, moment in explored.moments]
    _prove(explored.inputs, cases, workspace)
    return f"{len(cases)} moments"


def premise(execution: Execution, assumed: Assumed, workspace: Workspace) -> str:
    explored = _explored(execution, workspace)
    inputs, formulas = explored.inputs, assumed.formulas()
    explorer, prover = inputs.explorer, inputs.explorer.prover

    def cases() -> Iterator[tuple[Z3, Z3]]:
        for known, moment in explored.moments:
            for view in assumed.views(moment, inputs.number):
                given = prover.all_of([known, explorer.formula(view.given)])
                values = {symbol: explorer.term(value) for symbol, value in view.values.items()}
                yield given, prover.all_of([_read(prover, each, values) for each in formulas])

    if not (found := list(cases())):
        raise NotProved("no path comes to a place where this could hold")
    _prove(inputs, found, workspace)
    return f"{len(found)} places"


def _read(prover: Prover, formula: Formula, values: dict[Term, Z3]) -> Z3:
    """A formula of the mathematics, with these values. Each other symbol is a new unknown."""
    symbols = sorted(formula.free_symbols, key=str)
    terms = [values[s] if s in values else prover.variable(f"any {s}") for s in symbols]
    return prover.substitute(prover.translate(formula), [*map(prover.translate, symbols)], terms)


def lemma(fact: Callable[..., bool], workspace: Workspace) -> str:
    """A lemma of rounding.py, with the operations of IEEE 754 themselves."""
    explorer = Binary64Explorer()
    prover, numbers = explorer.prover, map(explorer.symbol, inspect.signature(fact).parameters)
    cases = [(prover.all_of([]), explorer.formula(partial(fact, *numbers)))]
    workspace.export(lambda: prover.smtlib(cases))
    if (model := _in_bits(prover, prover.any_fails(cases))) is not None:
        raise NotProved(f"it fails at {describe(model)}")
    return "for all binary64 numbers"
