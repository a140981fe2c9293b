"""What an obligation is said to prove is what the checker of that claim checks.

A real run is doctored by degrees: the checker is told of other parameters, another objective or
another box than the run had. Where its verdict turns, the conclusion must turn false too.
"""

from dataclasses import replace
from fractions import Fraction as F
from functools import cache, partial

import numpy as np
import pytest
from sympy import Le

from boxls import Known, Quadratic, check_trace
from boxls.proofs_check import catalogue
from boxls.proofs_check import symbols as v
from boxls.proofs_check.mathematics.logic import Statement
from boxls.spec import constants
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup
from boxls.spec.trace import Trace
from support.situations import Situations, distinct, evaluator, exact_trace

CONCLUSIONS = {claim: fact.statement for fact in catalogue.FACTS for claim in fact.proves}
ALWAYS_TRUE = ("proposition-1", "proposition-2")  # of any vector, so no doctoring breaks them
# These conclusions say more than their checkers can see, and so may fail sooner.
STRONGER = {
    "proposition-3",  # of every pass of the loop, and not only of its end
    "theorem-8-identification",  # of every point on the bound, and not only of the stated x*
    "corollary-1",  # of each coordinate, and not only of all together
}

HESSIAN, LINEAR = np.array([[2, 1], [1, 4]]) * F(1, 8), np.array([F(1), F(-3, 2)])
BOX = Box((F(0), F(-3)), (F(5), F(4)))
PARAMETERS = Parameters(F(1, 4), F(1, 2), F(1, 2), F(1, 2))
SETUP = Setup(BOX, (F(7, 2), F(-1)), (F(1, 4), F(1, 2)), PARAMETERS, xtol=F(0))
REAL = exact_trace(SETUP, Quadratic(HESSIAN, LINEAR), 4)
# Two runs on a constant, in which nothing moves, and one that leaves its bounds.
STUCK = exact_trace(replace(SETUP, x0=(F(1, 2), F(0))), lambda _: F(0), 8)
LEAVING = exact_trace(replace(SETUP, x0=(F(0), F(-3))), Quadratic(HESSIAN, [-1, 0]), 2)


def told(trace, objective, **changes):
    return Trace(replace(trace.setup, **changes), trace.records), objective


def with_parameters(**changes):
    return told(REAL, Quadratic(HESSIAN, LINEAR), parameters=replace(PARAMETERS, **changes))


def with_larger_gamma(t):
    return with_parameters(gamma=PARAMETERS.gamma * (1 + 2**14 * t**3))


# Each gives a trace and the objective that goes with it. At t = 0 they are true.
DOCTORINGS = (
    with_larger_gamma,
    lambda t: with_parameters(theta=PARAMETERS.theta + t / 3),
    lambda t: told(REAL, Quadratic(HESSIAN, LINEAR), box=Box((t / 2, F(-3)), BOX.upper)),
    lambda t: told(REAL, Quadratic(HESSIAN, LINEAR * (1 - 200 * t**2))),
    lambda t: with_parameters(c=PARAMETERS.c * (1 + 99 * t)),
    lambda t: told(STUCK, Quadratic(HESSIAN * t, np.array([50, -400]) * t**3)),
    lambda t: told(LEAVING, Quadratic(HESSIAN, np.array([-1, 0]) + np.array([90, 70]) * t**2)),
)
SOLUTION = (F(0), F(0))


def power_of_two_below_the_last(chis):
    return max((F(2) ** j for j in range(-60, 60) if F(2) ** j <= chis[-1]), default=0)


# Where a checker chooses η, ε or the radius in a way of its own.
CHOICES = {
    "theorem-3-sharp": {"eta_limit": constants.sharp_eta_limit},
    "theorem-5": {"epsilon": power_of_two_below_the_last},
    **{claim: {"radius_is_Delta": True} for claim in ALWAYS_TRUE},
}


@cache
def report(doctoring, t):
    return check_trace(*doctoring(t), known=Known(solution=SOLUTION), claims=CONCLUSIONS)


@cache
def situations(doctoring, t, **choices):
    return Situations(*doctoring(t), SOLUTION, **choices)


def is_true(statement, seen):
    """A clause about the run alone is read after each iteration, as the checkers read it."""
    for clause in statement.clauses:
        of_the_run = clause.free_symbols <= seen.after_iterations[0].keys()
        places = seen.after_iterations if of_the_run else seen.in_searches
        if not all(map(evaluator(clause), distinct(places, clause))):
            return False
    return True


@cache
def turning_points(claim):
    """For each doctoring that breaks the claim, a t that does not and a near one that does."""
    found = []
    for doctoring in DOCTORINGS:
        if (claim, doctoring) == ("inequality-36", with_larger_gamma):
            continue  # its hypothesis is that the expansion passed the test, with the stated γ
        sound, broken = F(0), F(1)
        assert not report(doctoring, sound)[claim].violated
        if report(doctoring, broken)[claim].violated:
            for _ in range(12):
                middle = (sound + broken) / 2
                trace, objective = doctoring(middle)
                alone = check_trace(
                    trace, objective, known=Known(solution=SOLUTION), claims=[claim]
                )
                sound, broken = (sound, middle) if alone[claim].violated else (middle, broken)
            found.append((doctoring, sound, broken))
    return found


def disagreements(claim, statement):
    assert turning_points(claim), "no doctoring breaks the claim, so nothing is compared"
    seen = partial(situations, **CHOICES.get(claim, {}))
    for doctoring, sound, broken in turning_points(claim):
        number = DOCTORINGS.index(doctoring)
        if is_true(statement, seen(doctoring, broken)):
            yield f"doctoring {number} at {broken}: only the checker sees a violation"
        if claim not in STRONGER and not is_true(statement, seen(doctoring, sound)):
            yield f"doctoring {number} at {sound}: only the conclusion is false"


@pytest.mark.parametrize("claim", [claim for claim in CONCLUSIONS if claim not in ALWAYS_TRUE])
def test_a_conclusion_turns_false_where_its_checker_finds_a_violation(claim):
    assert list(disagreements(claim, CONCLUSIONS[claim])) == []


@pytest.mark.parametrize(("claim", "power"), [("proposition-1", 1), ("proposition-2", 2)])
def test_a_conclusion_that_no_run_breaks_has_the_sides_of_its_checker(claim, power):
    (inequality,) = CONCLUSIONS[claim].then
    left, right = evaluator(inequality.lts), evaluator(inequality.gts)
    compared = 0
    for doctoring in DOCTORINGS:
        seen = situations(doctoring, F(1, 16), **CHOICES[claim]).in_searches
        if shares := [left(values) / right(values) for values in seen if right(values)]:
            closest = report(doctoring, F(1, 16))[claim].closest
            assert float(max(shares)) ** power == pytest.approx(closest, rel=1e-12)
            compared += 1
    assert compared >= 4


def test_a_true_statement_under_the_wrong_label_is_noticed():
    theorem_6 = CONCLUSIONS["theorem-6-corrected"]
    (bound,) = theorem_6.then
    weaker = replace(theorem_6, then=[Le(bound.lts, bound.gts * 11 / 10)])
    for wrong in (Statement([], [v.gamma > 0]), weaker, CONCLUSIONS["theorem-2"]):
        assert list(disagreements("theorem-6-corrected", wrong))
