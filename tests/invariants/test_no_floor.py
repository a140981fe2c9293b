"""A code with no floor has c = 0: Theorem 3 promises it nothing, and the other claims stand."""

import math

import numpy as np

from boxls import Quadratic, Verdict
from boxls.invariants.checker import StretchChecker
from boxls.invariants.claims.registry import NEED_A_FLOOR
from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.evidence import Evidence, RunningTotals
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.stretch import Column, Stretch
from boxls.invariants.engine.verdicts import Need
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup


def after_one_failure(slope):
    """f = slope·x + x² from 0, where a step of 1 fails both ways and is halved."""
    setup = Setup(
        Box((-math.inf,), (math.inf,)), (0.0,), (1.0,), Parameters(1.0, 0.5, 0.5, 0.0), 0.0
    )
    value, Delta, steps, x = (
        Column(np.array(rows), np.zeros(np.shape(rows)))
        for rows in ([0.0, 0.0], [1.0, 0.5], [[1.0], [0.5]], [[0.0], [0.0]])
    )
    checker = StretchChecker(Model(setup, Quadratic([[2]], [slope])))
    checker.check(Stretch(0, np.array([False]), value, Delta, steps, x))
    return checker.report


def test_what_rests_on_the_floor_is_not_applicable():
    report = after_one_failure(1)
    assert {claim for claim in report if report[claim].reason == Need.FLOOR} == NEED_A_FLOOR & set(
        report
    )
    assert {"theorem-3", "theorem-6-corrected", "inequality-35"} <= NEED_A_FLOOR
    assert report["theorem-2"].verdict is report["lemma-1"].verdict is Verdict.HOLDS


def test_a_slope_that_the_step_cannot_have_missed_is_still_a_violation():
    assert after_one_failure(5)["theorem-1-corrected"].verdict is Verdict.VIOLATED


def test_a_slope_is_excused_by_the_least_first_step_that_the_digits_allow():
    setup = Setup(Box((-9.0,), (9.0,)), (0.0,), (1.0,), Parameters(1.0, 0.5, 0.5, 0.0), 0.0)
    steps = Column(np.array([[1.0], [0.5]]), np.array([[0.25], [0.125]]))
    level, Delta = (Column(np.array(rows), np.zeros(2)) for rows in ([0.0, 0.0], [1.0, 0.5]))
    x = Column(np.zeros((2, 1)), np.zeros((2, 1)))
    stretch = Stretch(0, np.array([False]), level, Delta, steps, x)
    allowance = Allowance(Evidence(Model(setup, Quadratic([[2]])), stretch, RunningTotals()))
    assert allowance.shortest_step(np.inf).tolist() == [[0.75]]
