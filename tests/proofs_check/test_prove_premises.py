"""Every premise, and every fact concluded from them, is true of real runs: a false one could prove
anything."""

from fractions import Fraction as F

import pytest
from sympy import And

from boxls import Quadratic
from boxls.proofs_check import catalogue
from boxls.proofs_check.mathematics import (
    complexity,
    criticality,
    identification,
    iteration,
    search,
    slopes,
)
from boxls.proofs_check.mathematics.logic import Invariant
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup
from support.situations import Situations, distinct, evaluator, exact_trace

SADDLE = [[3, 4], [4, -3]]  # (38) and (39) are each tight once
BOWL = [[2, 1, 0], [1, 2, -1], [0, -1, 4]]
RUNS = (
    (Quadratic(SADDLE, [-12, 1]), [(-5, 9), (-1, 2)], [0, 0], ["1/2", "1/2"], "1 1/2 1/2 1/2"),
    (Quadratic(SADDLE, [7, -3]), [(-5, 9), (-1, 2)], [0, 0], ["1/8", 3], "1/4 1/3 2/3 1"),
    (Quadratic(BOWL, [9, -2, 1]), [(0, 2), (-3, 3), (-1, 1)], [1, -1, 1], [1, 1, 1], "1 1/2 1/4 1"),
    (Quadratic([[0, 0], [0, 1]], [1, 0]), [(0, 9), (0, 1)], [1, 0], [1, "1/4"], "1 1/2 1/2 1/8"),
    (Quadratic([[0]], [F(1, 2)]), [(0, 4)], [2], [1], "1 1/2 1/2 1"),
)
# An invariant that only its end is cited of is not among the catalogue's facts as it runs.
FACTS = {
    *catalogue.FACTS,
    *(
        found.now
        for module in (search, iteration, slopes, criticality, complexity, identification)
        for found in vars(module).values()
        if isinstance(found, Invariant)
    ),
}


@pytest.fixture(scope="module")
def situations():
    found = []
    for number, (objective, bounds, x0, steps, parameters) in enumerate(RUNS):
        box = Box(*(tuple(map(F, side)) for side in zip(*bounds, strict=True)))
        p = Parameters(*map(F, parameters.split()))
        setup = Setup(box, tuple(map(F, x0)), tuple(map(F, steps)), p, xtol=F(0))
        epsilon = (lambda _: F(2)) if number % 2 else min
        found += Situations(
            exact_trace(setup, objective, 4), objective, epsilon=epsilon
        ).in_searches
    return found


def test_every_premise_and_fact_holds_and_is_put_to_the_test(situations):
    false, idle = set(), set()
    for fact in FACTS:
        statement = fact.statement
        given, then = evaluator(And(*statement.given)), evaluator(And(*statement.then))
        applying = [values for values in distinct(situations, statement.formula) if given(values)]
        if not applying:
            idle.add(fact.name)
        if not all(map(then, applying)):
            false.add(fact.name)
    assert (false, idle) == (set(), set())
