"""Discharge one obligation with z3, from premises that are properly declared."""

from sympy import And, Or, true

from boxls.proofs_check import symbols as v
from boxls.proofs_check.checks import NotProved, Workspace
from boxls.proofs_check.mathematics import premises
from boxls.proofs_check.mathematics.logic import Fact, Source
from boxls.proofs_check.smt import Prover
from boxls.proofs_check.symbols import Formula, Term


def discharge(fact: Fact, workspace: Workspace) -> str:
    """Show that the cases cover the hypotheses, that each can occur, and that the rest follows."""
    declared = workspace.once("premises", _declared_premises)
    for other in fact.cites:
        if other.source.is_premise and other not in declared:
            raise NotProved(f"it cites {other.name}, which is a premise outside premises.py")

    def formula_of(other: Fact) -> Formula:
        return workspace.once(other, lambda: other.statement.formula)

    prover, statement = Prover(), fact.statement
    cited = map(formula_of, (premises.ranges, *fact.cites))
    known = prover.all_of([prover.translate(formula) for formula in (*cited, *statement.given)])
    workspace.export(lambda: prover.smtlib([(known, prover.translate(And(*statement.then)))]))
    if statement.cases:
        covered = Or(*statement.cases)
        prover.require(known, prover.translate(covered), f"the cover by the cases {covered}")
    for case in statement.cases or [true]:
        in_case = prover.all_of([known, prover.translate(case)])
        if prover.example(in_case) is None:
            where = "" if case is true else f" in the case {case}"
            raise NotProved(f"the hypotheses contradict each other{where}")
        for conclusion in statement.then:
            prover.require(in_case, prover.translate(conclusion), conclusion)
    return str(statement.formula)


def _declared_premises() -> set[Fact]:
    """The facts of premises.py, once it is clear that its definitions assume nothing.

    A definition adds no assumption if its symbol is new: it has no other definition, its term
    uses only earlier ones, and no other premise speaks of it.
    """
    facts = [found for found in vars(premises).values() if isinstance(found, Fact)]
    defined: set[Term] = set()
    for fact in facts:
        if fact.defines is None:
            if fact.source is Source.DEFINITION:
                raise NotProved(f"{fact.name} must be declared with @definition")
            if named := fact.statement.formula.free_symbols & v.NAMES:
                raise NotProved(f"{fact.name} speaks of {named}, which only a definition may")
            continue
        if fact.defines not in v.NAMES - defined:
            raise NotProved(f"{fact.name} defines {fact.defines}, which has a meaning already")
        (equation,) = fact.statement.then
        if early := equation.rhs.free_symbols & v.NAMES - defined:
            raise NotProved(f"{fact.name} uses {early} before it is defined")
        defined.add(fact.defines)
    return set(facts)
