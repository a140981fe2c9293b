"""The machinery of the proofs refuses what is false, vacuous, incomplete or undecided."""

import pytest
import z3
from sympy import Abs, Eq, Equivalent, Float, Implies, Max, Min, Rational, floor, sqrt

from boxls.proofs_check import catalogue, smt
from boxls.proofs_check import symbols as v
from boxls.proofs_check.checks import NotProved, Workspace
from boxls.proofs_check.code.goals import JUSTIFIED_BY
from boxls.proofs_check.constants import algebra
from boxls.proofs_check.mathematics import premises, slopes
from boxls.proofs_check.mathematics.discharge import discharge
from boxls.proofs_check.mathematics.logic import (
    Recurrence,
    Source,
    Statement,
    definition,
    obligation,
    premise,
)


def attempt(statement, *cites):
    return discharge(obligation(*cites)(lambda: statement), Workspace())


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        (Statement([v.a > 0], [v.a**2 >= v.a]), "fails at"),
        (Statement([v.delta > 1], [v.a > 0]), "contradict each other"),
        (Statement([], [v.a**2 >= v.a - 1], [v.a > 0, v.a < 0]), "the cover by the cases"),
        (Statement([v.a > 0], [v.a >= 0], [v.a > 0, v.a < 0]), "in the case a < 0"),
        (Statement([v.a > 0], [v.a * Float(0.1) > v.w - v.w**2 - 1]), "outside exact"),
        (Statement([v.a > 1], [sqrt(v.a) > 1]), "outside exact"),
    ],
)
def test_a_faulty_obligation_is_refused(statement, cause):
    with pytest.raises(NotProved, match=cause):
        attempt(statement)


def test_unknown_is_a_failure(monkeypatch):
    statement = Statement([v.a > 1], [v.a**3 > v.a])
    assert attempt(statement)
    monkeypatch.setattr(smt, "ATTEMPTS", (("qfnra-nlsat", 0, 1),))
    with pytest.raises(smt.Undecided):
        attempt(statement)


def test_theorem_1_as_printed_does_not_follow():
    corrected = slopes.theorem_1_corrected
    printed = Statement([v.room > v.Delta], corrected.statement.then)
    with pytest.raises(NotProved, match="fails at"):
        attempt(printed, *corrected.cites)


@pytest.mark.parametrize(
    ("formula", "failing", "cause"),
    [
        (v.a >= 1, 0, "fails at|False"),
        (v.a <= 5, 1, "fails at"),
        (v.a >= -(v.w**2), 0, "may change"),
    ],
)
def test_an_invariant_needs_its_base_its_step_and_fixed_symbols(formula, failing, cause):
    counting = Recurrence({v.a: (0, v.a + 1, v.alpha)}, fixed=set())
    proof = counting.invariant()(lambda: [formula]).end.cites
    with pytest.raises(NotProved, match=cause):
        discharge(proof[failing], Workspace())


def test_every_rule_that_the_mathematics_assumes_is_proved_of_the_code():
    rules = [fact for fact in catalogue.FACTS if fact.source is Source.RULE]
    assert premises.direction in rules
    assert {*rules, premises.LOOP, premises.SWEEP} == JUSTIFIED_BY.keys()


def test_a_premise_counts_only_in_premises_py():
    stray = premise(Source.HYPOTHESIS)(lambda: [v.a > 0])
    with pytest.raises(NotProved, match=r"outside premises\.py"):
        attempt(Statement([], [v.a >= 0]), stray)


@pytest.mark.parametrize(
    ("added", "cause"),
    [
        (definition(v.radius)(lambda: v.Delta), "has a meaning already"),
        (definition(v.Delta_next)(lambda: v.Delta), "has a meaning already"),
        (premise(Source.DEFINITION)(lambda: [Eq(v.radius, v.Delta)]), "with @definition"),
        (premise(Source.HYPOTHESIS)(lambda: [v.radius <= v.Delta]), "only a definition may"),
    ],
)
def test_a_definition_can_add_no_assumption(added, cause, monkeypatch):
    monkeypatch.setattr(premises, "added", added, raising=False)
    with pytest.raises(NotProved, match=cause):
        attempt(Statement([], [v.gamma > 0]))


def test_a_definition_cannot_be_circular(monkeypatch):
    monkeypatch.setattr(premises, "c3_is", definition(v.c_3)(lambda: v.m + 1))
    with pytest.raises(NotProved, match="before it is defined"):
        attempt(Statement([], [v.gamma > 0]))


@pytest.mark.parametrize(
    "formula",
    [
        Eq(Max(v.a, v.w, 1) - Min(v.a, v.w), v.a / v.w**2 + Rational(7, 2)),
        Implies(v.a < v.w, Abs(v.a) >= floor(v.w / 2)),
        Equivalent(v.a <= v.w, v.a**3 > 0, v.w > 0),
        (v.a > 0) & ~Eq(v.a, v.w) | (v.w < -1),
    ],
)
def test_the_translation_agrees_with_sympy(formula):
    prover = smt.Prover()
    points = [(a, w) for a in (-2, -1, 1, 2, 3) for w in (-2, -1, 1, 2, 3)]
    for term in (formula, *formula.args):
        for point in points:
            expected = prover.translate(term.subs(dict(zip((v.a, v.w), point, strict=True))))
            places = [prover.translate(v.a), prover.translate(v.w)]
            found = prover.substitute(prover.translate(term), places, [*map(prover.number, point)])
            assert z3.is_true(z3.simplify(found == expected))


def test_certificates_of_sign():
    assert algebra.never_negative((1 - v.delta) / 2 - (v.delta * (1 - v.delta)) ** 2 / 4)
    for term in (v.delta - v.theta, v.delta - 1, 1 - v.gamma, v.delta - Rational(1, 2), -1):
        assert not algebra.never_negative(term)


def test_a_step_of_a_derivation_needs_its_certificate():
    with pytest.raises(NotProved, match="no certificate"):
        algebra.rising((v.L_i - v.gamma) * v.nu, (v.nu, v.Delta))
    with pytest.raises(NotProved, match="no certificate"):
        algebra.ceiling_on(v.slope, v.slope * v.nu >= 1)
    with pytest.raises(NotProved, match="not linear"):
        algebra.ceiling_on(v.slope, v.slope**2 <= 1)


def test_identity_tells_the_greatest_from_the_least():
    assert algebra.identical(1 / Min(v.a, v.w), Max(1 / v.a, 1 / v.w))
    assert not algebra.identical(Min(v.a, v.w), Max(v.a, v.w))
    assert not algebra.identical(Min(v.a, v.w), Min(v.a, v.w, v.s))
