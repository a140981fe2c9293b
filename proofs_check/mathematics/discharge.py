"""Discharge one obligation with z3."""

from sympy import Or, true

from boxls.proofs_check.checks import NotProved, Workspace
from boxls.proofs_check.mathematics.logic import Fact
from boxls.proofs_check.mathematics.premises import ranges
from boxls.proofs_check.smt import Prover
from boxls.proofs_check.symbols import Formula


def discharge(fact: Fact, workspace: Workspace) -> str:
    """Show that the cases cover the hypotheses, that each can occur, and that the rest follows."""
    prover, statement = Prover(), fact.statement

    def formula_of(other: Fact) -> Formula:
        return workspace.once(other, lambda: other.statement.formula)

    cited = map(formula_of, (ranges, *fact.cites))
    known = prover.all_of([prover.translate(formula) for formula in (*cited, *statement.given)])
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
