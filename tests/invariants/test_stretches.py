"""The rows of a log as stretches, and the checks on them."""

from collections import Counter

import numpy as np
import pytest

from boxls import Known, Quadratic, minimize
from boxls.invariants.checker import StretchChecker
from boxls.invariants.claims.complexity import theorem_5
from boxls.invariants.claims.stationarity import theorem_1_sharp
from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.evidence import Evidence, RunningTotals
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.stretch import Column, stretch_of_rows
from boxls.reference.arguments import read_setup
from support.small_runs import PAPER, checks_of, stretch_of


def column(values, doubt=0.0):
    values = np.array(values, float)
    return Column(values, np.broadcast_to(np.array(doubt, float), values.shape))


STILL, LEVEL = column([5, 5], 0.5), column([4, 4])


@pytest.mark.parametrize(
    ("f", "Delta", "more", "successful"),
    [
        (column([5, 4]), column([4, 2]), {}, True),
        (column([5, 5]), LEVEL, {}, False),
        (STILL, LEVEL, {}, True),
        (column([5, 5], [0, 0.5]), LEVEL, {}, True),
        (STILL, column([4, 8]), {}, True),
        (STILL, column([4, 2]), {}, False),
        # Printed to the same place, a change of a unit is real. Else it must exceed both doubts.
        (column([5, 4], [1, 1.49]), column([4, 2]), {}, True),
        (column([5, 4.9], [1, 1.49]), column([4, 2]), {}, False),
        (column([5, 4], [1, 1.5]), column([4, 2]), {}, False),
        (column([5, 2.5], [1, 1.5]), column([4, 2]), {}, False),
        (column([5, 2.4], [1, 1.5]), column([4, 2]), {}, True),
        (STILL, column([4, 3.9], [1, 0.1]), {}, True),
        # x shows a move, or that there was none, unless its digits could hide one of cΔ.
        (column([5, 5]), LEVEL, {"x": column([[0, 0], [0, 1]])}, True),
        (STILL, LEVEL, {"x": column([[0, 0], [0, 0]])}, False),
        (STILL, LEVEL, {"x": column([[0, 0], [0, 0]]), "whole_x": False}, True),
        (STILL, LEVEL, {"x": column([[0, 0], [0, 0]], [0, 0.1])}, True),
        (STILL, column([7, 7], 1), {"x": column([[0], [0]], [[1], [0.5]]), "c": 0.5}, True),
        (STILL, column([7, 7], 1), {"x": column([[0], [0]], [[1], [0.4]]), "c": 0.5}, False),
        (STILL, column([7, 9], 1), {"x": column([[0], [0]], 0.75), "c": 0.5}, True),
        # A free coordinate's step that surely fell below ν shows a failure.
        (STILL, LEVEL, {"tentative": column([[4, 3], [4, 1]], 1)}, True),
        (STILL, LEVEL, {"tentative": column([[4, 3], [4, 0.9]], 1)}, False),
        (STILL, LEVEL, {"tentative": column([[4, 1], [4, 1]]), "c": 0.5}, False),
        (
            STILL,
            LEVEL,
            {"tentative": column([[4, 3], [4, 1]]), "free": np.array([1, 0], bool)},
            True,
        ),
    ],
)
def test_whether_an_iteration_of_a_log_succeeded(f, Delta, more, successful):
    stretch = stretch_of_rows(0, f, Delta, **{"tentative": None, "x": None} | more)
    assert stretch.successful.tolist() == [successful]


def test_each_iteration_is_read_from_its_own_two_rows():
    rng = np.random.default_rng(0)

    def random_column(choices, *shape):
        return Column(rng.choice(choices, shape), rng.choice([0, 0, 0, 0.1, 1], shape))

    f, Delta = random_column([5.0] * 9 + [4.9], 400), random_column([4.0, 4, 2, 0.5], 400)
    x = random_column([0.0], 400, 1)
    whole = stretch_of_rows(0, f, Delta, None, x, c=0.5).successful
    for k, successful in enumerate(whole):
        rows = [Column(c.values[k : k + 2], c.doubt[k : k + 2]) for c in (f, Delta, x)]
        assert stretch_of_rows(k, *rows[:2], None, rows[2], c=0.5).successful[0] == successful


def test_a_noisy_gain_on_the_spot_is_a_success():
    values = iter([3.0, 2.0, 2.0])
    options = {"initial_step": 1e-30, "maxiter": 1, "xtol": 0, "trace": True, "check": True}
    trace = minimize(lambda x: next(values), [1.0], **options).trace
    assert stretch_of(trace).successful.tolist() == [True]


def test_a_step_is_doubted_by_its_own_row():
    steps = column([[4], [2], [1.5]], [[0.5], [0.1], [0.1]])
    report = check(column([9, 9, 9]), column([4, 2, 1.5]), tentative=steps)
    assert report["rule-A5"].violation.iteration == 1


def check(f, Delta, x=None, tentative=None, fun=None, first=0):
    setup = read_setup([1.0], [(0, 4)], **PAPER)
    checker = StretchChecker(Model(setup, fun, Known(lipschitz=0)))
    checker.check(stretch_of_rows(first, f, Delta, tentative, x))
    return checker.report


def test_a_log_is_told_what_it_lacks():
    report = check(column([9, 7, 3]), column([1, 1, 1]), fun=Quadratic([[0]]))
    assert report["rule-L1"].reason == "needs a trace of every evaluation"
    assert report["theorem-2"].reason == "needs the column x"
    assert report["rule-A5"].reason == "needs the columns of tentative steps"
    assert report["proposition-4"].closest == pytest.approx((1 / 32) / (2 + 1 / 32))
    assert report["theorem-3"].verdict == "holds"


@pytest.mark.parametrize(
    ("f", "verdict"),
    [
        (column([9, 8]), "holds"),
        (column([9, 8.5]), "violated"),
        (column([9, 9]), "violated"),
        (column([9, 8.5], 0.125), "violated"),
        (column([9, 8.75], 0.125), "not applicable"),
    ],
)
def test_the_gain_of_a_logged_iteration(f, verdict):
    assert check(f, column([1, 1]), column([[1], [2]]))["inequality-35"].verdict == verdict


@pytest.mark.parametrize(
    ("x", "verdict", "iteration"),
    [
        (column([[0], [2], [4]]), "holds", None),
        (column([[0.5], [2], [3.5]], 0.5), "holds", None),
        (column([[0.25], [2], [2]], 0.5), "within rounding", None),
        (column([[2], [2], [4.5]], 0.5), "within rounding", None),
        (column([[-1], [2], [2]], 0.5), "violated", 0),
        (column([[2], [5], [2]], 0.5), "violated", 0),
        (column([[2], [2], [5]], 0.5), "violated", 1),
    ],
)
def test_the_feasibility_of_logged_points(x, verdict, iteration):
    tally = check(column([9, 5, 1]), column([2, 2, 2]), x)["feasibility"]
    assert (tally.verdict, tally.checks) == (verdict, 3)
    assert (tally.violation and tally.violation.iteration) == iteration
    assert check(column([9, 5, 1]), column([2, 2, 2]), x, first=7)["feasibility"].checks == 2


@pytest.mark.parametrize(
    ("x", "verdict"),
    [
        (column([[0], [1]]), "violated"),
        (column([[0], [0.5]], [[0.1], [0.3]]), "violated"),
        (column([[0.1], [0.3]], 0.1), "holds"),
        (column([[0.25], [0.5]], [[0.25], [0]]), "holds"),
        (column([[0.25], [0]], [[0.25], [0]]), "holds"),
        (column([[2], [0]]), "violated"),
        (column([[2], [0.25]], 0.25), "violated"),
        (column([[2], [3]]), "holds"),
    ],
)
def test_a_logged_change_of_the_active_set(x, verdict):
    report = check(column([9, 5]), column([0.25, 0.25]), x, fun=Quadratic([[0]], [1000]))
    assert report["corollary-1"].verdict == verdict


def test_a_logged_point_is_on_a_bound_by_the_digits_of_its_own_row():
    x = column([[0.5], [0.5], [2]], [[1], [0], [0]])
    report = check(column([9, 9, 5]), column([1, 0.5, 2]), x, fun=Quadratic([[0]], [1000]))
    assert report["proposition-8"].checks == 0


def evidence(x, Delta, delta=0.5):
    """For a log of f = x on [0, 4] in which nothing moves."""
    model = Model(read_setup([1.0], [(0, 4)], **PAPER | {"delta": delta}), Quadratic([[0]], [1]))
    model.f0 = 1.0
    return Evidence(
        model, stretch_of_rows(0, column([1] * len(x.values)), Delta, None, x), RunningTotals()
    )


def test_a_point_printed_outside_the_box_has_no_room():
    assert evidence(column([[-0.5], [1]], 1), column([1, 1])).room[:, 0, 0].tolist() == [0, 4.5]


def test_a_generator_is_certain_or_possible_by_the_digits_of_its_own_rows():
    shown = evidence(column([[2]] * 3), column([1.5, 1.5, 1.5], [0, 1, 0]))
    assert not checks_of(theorem_1_sharp, shown)[0].where.any()
    shown = evidence(column([[2]] * 3), column([2.5, 2.5, 2.5], [0, 1, 0]))
    assert Allowance(shown).chi_excuse.all()


def test_the_shortest_step_of_a_search_and_the_margin_that_it_can_show():
    for delta, shortest in ((0.125, 2), (0.8, 0.5)):
        allowance = Allowance(evidence(column([[2]] * 2), column([2, 1]), delta))
        assert allowance.shortest_step(np.inf) == pytest.approx(shortest)
    edge = allowance.slope_over(1.0)
    assert (allowance.if_misled(edge, 1.0), allowance.if_misled(2 * edge, 1.0)) == (np.inf, 0)


def test_theorem_5_counts_the_larger_values_of_chi_in_earlier_stretches():
    shown = evidence(column([[2]] * 2), column([2, 1]))  # χ is just below 1, in the octave −1
    shown.totals.octaves = Counter({3: 100, -1: 10, -2: 1})
    assert checks_of(theorem_5, shown)[0].left.tolist() == [111]


def test_a_step_that_is_exactly_zero_has_no_doubt():
    with np.errstate(all="ignore"):
        assert Allowance(evidence(column([[2]] * 2), column([5e-324, 0]))).rounding < 1e-14
