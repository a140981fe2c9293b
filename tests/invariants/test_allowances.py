"""What each allowance promises, against exact arithmetic: that it is enough, and not much more."""

import math
from fractions import Fraction as F
from functools import cache

import numpy as np
import pytest

import boxls
from boxls import Known, Quadratic
from boxls.invariants.claims.identification import (
    settling_margins,
    squared_distances,
    strict_slopes,
)
from boxls.invariants.claims.registry import INEQUALITIES
from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.evidence import Evidence, RunningTotals
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.stretch import Column, Stretch
from boxls.reference.arguments import read_setup
from support.small_runs import PAPER, checks_of, evidence_of
from support.spoilt_runs import ERROR, spoilt, truth

SEEDS = (3, 7, 10, 17, 22)
EPSILON, UNDERFLOW = 2.0**-52, 2.0**-1000


@pytest.fixture(autouse=True)
def quietly():
    with np.errstate(all="ignore"):  # as the checker is: a step of 0 excuses any slope
        yield


def approx(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


# Noise: no error in the evidence moves a check by more, and the worst one needs much of it.


@cache
def copies(seed, source):
    rng = np.random.default_rng(seed)
    return [spoilt(seed, source, rng) for _ in range(1 if source == "arithmetic" else 24)]


def afresh(evidence):
    return Evidence(evidence.model, evidence.stretch, RunningTotals())


def shares_of_the_noise(source, claim, number):
    """At each place, how far the errors took left − right up and down, as shares of the doubt."""
    ups, downs = [], []
    for seed in SEEDS:
        true, shares = checks_of(INEQUALITIES[claim], truth(seed, source))[number], []
        for evidence in copies(seed, source):
            check = checks_of(INEQUALITIES[claim], afresh(evidence))[number]
            doubt = check.rounding * (abs(check.left) + abs(check.right)) + UNDERFLOW
            doubt = doubt + (check.noise() if check.noise else 0)
            error = np.frompyfunc(F, 1, 1)(check.left - check.right) - (true.left - true.right)
            shares.append(np.where(check.where & true.where, error.astype(float) / doubt, 0))
        applies = np.any(shares, axis=0)
        ups += np.max(shares, axis=0)[applies].tolist()
        downs += (-np.min(shares, axis=0))[applies].tolist()
    return np.array(ups), np.array(downs)


@pytest.mark.parametrize(
    ("source", "claim", "number"),
    [
        *(("value", claim, 0) for claim in ("theorem-3", "theorem-3-sharp", "inequality-35")),
        ("value", "assumptions", 3),
        *(("Delta", "lemma-1", number) for number in (0, 1)),
        ("Delta", "inequality-35", 0),
        *((source, "theorem-4", 1) for source in ("Delta", "x")),
        *((source, "assumptions", 3) for source in ("f", "gradient")),
        *(("f", f"proposition-{number}", 0) for number in (5, 6)),
        *(("gradient", claim, 0) for claim in ("theorem-1-sharp", "proposition-8")),
    ],
)
def test_this_noise_is_exactly_the_worst_error_at_every_place(source, claim, number):
    worst = np.maximum(*shares_of_the_noise(source, claim, number))
    assert worst.max() <= 1
    assert worst.min() > 0.999


SUMS = ("proposition-4", "inequality-30", "theorem-4", "theorem-5", "theorem-6-corrected")


@pytest.mark.parametrize(
    ("source", "claim", "number", "needed"),
    [
        ("value", "assumptions", 0, 3 / 4),
        *(("value", claim, 0, 0.49) for claim in SUMS),
        *(("Delta", claim, 0, 1 / 5) for claim in ("theorem-1-sharp", "theorem-2", "theorem-3")),
        *(("Delta", claim, 0, 1 / 30) for claim in ("proposition-4", "inequality-30")),
        ("Delta", "rule-A4", 0, 0.99),
        ("Delta", "rule-A5", 0, 0.7),
        ("tentative", "rule-A4", 0, 0.99),
        ("tentative", "rule-A5", 0, 0.9),
        ("x", "feasibility", 0, 0.99),
        ("x", "assumptions", 2, 1 / 5),
        ("x", "assumptions", 3, 0.49),
        ("x", "theorem-1-sharp", 0, 2 / 5),
        ("gradient", "assumptions", 1, 0.66),
        ("gradient", "assumptions", 2, 0.99),
        *(("arithmetic", claim, 0, 0) for claim in ("theorem-1-sharp", "theorem-3", "theorem-2")),
        *(("arithmetic", f"proposition-{number}", 0, 0) for number in (1, 2, 3, 4)),
        *(("arithmetic", f"inequality-{number}", 0, 0) for number in (30, 35, 36)),
    ],
)
def test_this_noise_covers_the_worst_error_and_is_not_far_above_it(source, claim, number, needed):
    assert needed < np.max(shares_of_the_noise(source, claim, number)) <= 1


@pytest.mark.parametrize("source", ["Delta", "x", "gradient", "arithmetic"])
@pytest.mark.parametrize("claim", ["theorem-2", "theorem-4", "theorem-5", "step-floor"])
def test_a_claim_that_takes_a_certain_quantity_errs_in_the_solvers_favour(source, claim):
    assert shares_of_the_noise(source, claim, 0)[0].max() <= 1


@pytest.mark.parametrize("source", ["x", "gradient", "arithmetic"])
@pytest.mark.parametrize("seed", SEEDS)
def test_what_is_certain_lies_on_the_safe_side_of_the_truth_and_near_it(source, seed):
    true = Allowance(exact := truth(seed, source))
    for evidence in map(afresh, copies(seed, source)):
        found = Allowance(evidence)
        pairs = [(true.certain_M_g, found.certain_M_g), (found.certain_chi, true.certain_chi)]
        pairs.append((found.least_certain_chi, true.least_certain_chi))
        pairs.append((strict_slopes(evidence.model), strict_slopes(exact.model)))
        pairs += zip(settling_margins(exact, true), settling_margins(evidence, found), strict=True)
        if source != "x":
            pairs.append((found.certain_slope, true.certain_slope))
            pairs.append((squared_distances(exact, true), squared_distances(evidence, found)))
        for smaller, larger in pairs:
            assert np.all(smaller <= larger)
            # A printed x may hide a last sliver of room, and that any slope.
            assert source == "x" or np.all(larger - smaller <= 20 * ERROR)
        assert np.all(abs(evidence.chi - exact.chi) <= found.chi + found.rounding * evidence.chi)


# Excuses: values that are wrong by all that is stated mislead the solver by exactly the excuse.

ERR = 2.0**-10
FAINT = PAPER | {"gamma": 2.0**-40, "initial_step": 2.0**-20, "maxiter": 1, "trace": True}
NU = FAINT["initial_step"]


def verdict(claim, values, slopes, x0, bounds, **options):
    """Tell the solver these values, and check its run as one on a plane with these slopes."""
    told = iter(values)
    trace = boxls.minimize(lambda x: next(told), x0, bounds, **FAINT | options).trace
    plane = Quadratic(np.zeros((len(x0),) * 2), slopes)
    return boxls.check_trace(trace, plane, known=Known(value_error=ERR), claims=claim)[
        claim
    ].verdict


def assert_excused_up_to(step, claim, values, x0=(0.0,), bounds=((-1, 1),), **options):
    """Two values, each wrong by ERR, can hide a slope of 2·ERR/step and no steeper one."""
    for factor, expected in ((0.999, "within rounding"), (1.001, "violated")):
        slopes = [factor * 2 * ERR / step] * len(x0)
        assert verdict(claim, values, slopes, x0, bounds, **options) == expected


@pytest.mark.parametrize("claim", ["theorem-1-sharp", "theorem-1-printed", "theorem-2"])
@pytest.mark.parametrize("n", [1, 3])
def test_the_slope_that_a_failed_first_trial_can_hide(claim, n):
    assert_excused_up_to(NU, claim, [0.0] * 7, [0.0] * n, [(-1, 1)] * n)


def test_the_shortest_first_trial_is_the_floor():
    options = {"c": 0.25, "initial_step": [NU, NU / 8]}
    assert_excused_up_to(NU / 4, "theorem-1-sharp", [0.0] * 5, [0.0] * 2, [(-1, 1)] * 2, **options)


@pytest.mark.parametrize("claim", ["theorem-1-sharp", "theorem-1-printed", "theorem-2"])
@pytest.mark.parametrize(("delta", "gap"), [(0.5, NU), (0.8, NU / 4)])
def test_the_slope_that_a_failed_expansion_can_hide(claim, delta, gap):
    assert_excused_up_to(gap, claim, [1.0, 0.0, 0.0], delta=delta)


def test_the_slope_that_a_last_sliver_of_room_can_hide():
    for claim in ("theorem-1-sharp", "theorem-1-printed"):
        assert_excused_up_to(NU / 16, claim, [1.0, 0.0, 0.0], bounds=[(-NU * 17 / 16, 1)])


def test_a_step_that_reached_the_bound_is_excused_as_a_whole_one():
    assert_excused_up_to(NU, "theorem-1-printed", [2.0, 1.0, 0.0], bounds=[(-NU * 17 / 16, 1)])


@pytest.mark.parametrize("claim", ["proposition-7", "proposition-8", "theorem-8-staying"])
def test_the_slope_against_which_a_step_uphill_can_seem_to_gain(claim):
    assert_excused_up_to(NU, claim, [1.0, 0.0, 0.0], bounds=[(0, 1)])


def test_the_slope_that_can_fail_to_bring_a_coordinate_to_its_bound():
    assert_excused_up_to(NU, "theorem-8-landing", [0.0] * 3, bounds=[(-4 * NU, 1)])


def test_the_chi_that_errors_in_f_can_hide_does_not_count():
    trace = boxls.minimize(lambda x: 0.0, [0.0], **FAINT).trace
    for slope, certain in ((3000, 3000 - 2 * ERR / NU), (2000, 0)):
        evidence = evidence_of(trace, Quadratic([[0]], [slope]), Known(value_error=ERR))
        assert Allowance(evidence).certain_chi == approx([certain])


def test_a_trial_is_where_the_allowance_says():
    rng = np.random.default_rng(0)
    used = []
    for y, step in rng.uniform(1, 2, (200, 2)) * [2**20, 1]:
        trace = boxls.minimize(lambda x: 0.0, [y], **FAINT | {"initial_step": step}).trace
        allowed = Allowance(evidence_of(trace, None)).position.item()
        trial = trace.records[1]
        used.append(abs(F(trial.position) - (F(y) - F(step))) / allowed)
    assert 1 / 5 < max(used) <= 1


# The sizes that spec/verdicts.md gives, for terms whose worst case no small run attains.


def allowance_of(x, Delta, *, x_doubt=0.0, Delta_doubt=0.0, bounds=None, fun=None, **more):
    """For a log with these rows of x and Δ, whose iterations all succeed."""
    x, Delta, known = np.array(x, float), np.array(Delta, float), more.pop("known", None)
    model = Model(read_setup(x[0], bounds, **PAPER | more), fun, known)
    model.f0 = 5.0
    value = Column(5.0 - 7 * np.arange(len(x)), np.zeros(len(x)))
    columns = Column(Delta, 0 * Delta + Delta_doubt), None, Column(x, 0 * x + x_doubt)
    stretch = Stretch(0, np.ones(len(x) - 1, bool), value, *columns)
    return Allowance(Evidence(model, stretch, RunningTotals()))


def test_the_rounding_of_a_side():
    allowance = allowance_of([[0, 0, 0]] * 4, [1] * 4, delta=0.75)
    side = (32 + 2 * 3 + 4 / (1 - 0.75)) * EPSILON
    assert allowance.rounding == approx([side] * 3)
    assert allowance.rounding_so_far == approx([side + k * EPSILON for k in (1, 2, 3)])
    printed = allowance_of([[0]] * 3, [2, 4, 8], Delta_doubt=[0.25, 0.125, 0])
    assert printed.rounding == approx([3 * (1 / 8 + 1 / 32), 3 / 32])
    assert printed.rounding_so_far == approx([3 * (1 / 8 + 1 / 32)] * 2)
    tiny = allowance_of([[0]] * 2, [1, 1], gamma=2.0**-990)  # η and c₁ are γ/32
    assert tiny.rounding == approx([UNDERFLOW / 2.0**-995])


def test_the_position_of_a_trial_is_known_to_two_roundings_of_the_furthest():
    x = [[3, -9, 0], [-5, 1, 0]]
    allowance = allowance_of(x, [1, 2], delta=0.25, bounds=[(-99, 99), (-11, 2), (0, 0)])
    assert allowance.position[0] == approx([2 * EPSILON * (5 + 8), 2 * EPSILON * 11, UNDERFLOW])


def test_each_iteration_has_the_reach_of_its_own_two_rows():
    assert allowance_of([[90], [7], [1]], [1] * 3).position[1] == approx([2 * EPSILON * (7 + 2)])


def test_a_direction_that_printing_may_hide_is_excused_too():
    """The room shows as 7/8 of Δ, and may be more than Δ."""
    facts = {"bounds": [(-0.875, 0.875)], "fun": Quadratic([[0]]), "known": Known(value_error=1)}
    assert allowance_of([[0]] * 2, [1, 1], **facts).chi_excuse == 0
    assert allowance_of([[0]] * 2, [1, 1], x_doubt=0.125, **facts).chi_excuse > 2


def test_a_slope_within_its_error_is_certain_of_nothing():
    assert allowance_of([[1]] * 2, [1, 1], fun=Quadratic([[1]], [-1])).certain_slope == 0


def test_a_rounded_position_spoils_a_difference_by_the_steepest_slope_within_reach():
    """A power of two this large makes the error of a position as large as the steps."""
    far, fun = 2.0**51, Quadratic(np.diag([3, 3, 3, 3]), [7 - 3 * 2**51] * 4)
    allowance = allowance_of(
        [[far] * 4] * 2, [1, 5], delta=0.25, fun=fun, known=Known(value_error=11)
    )
    position, L, root_n = 1, 3, 2
    drift, travel = L * root_n * position, (root_n + 1 / 0.25) * 5
    steepest = 7 + allowance.gradient[0] + L * travel + drift
    assert allowance.slope_over(8.0)[0] == approx(2 * (11 + steepest * position) / 8 + drift)
    assert np.all(allowance.shortest_step(2.5) == approx(2.5 - 2 * position))
    assert np.all(allowance.slope_over(-1.0) == math.inf)


def test_printing_shortens_the_steps_that_a_search_surely_took():
    allowance = allowance_of([[0]] * 3, [4, 6, 9], x_doubt=0.25, Delta_doubt=[1, 2, 3], c=0.5)
    assert allowance.shortest_step(math.inf)[:, 0] == approx([(4 - 1) / 2, (6 - 2) / 2])
    assert allowance.shortest_step(1.25)[:, 0] == approx([1.25 - 2 * 0.25] * 2)


def test_printed_points_move_the_gradient_by_L_and_chi_by_the_gradient():
    fun, doubt = Quadratic(2 * np.eye(2), [5, 12]), [[0.125, 0.25], [0.25, 0.25]]
    allowance = allowance_of([[0, 0]] * 2, [1, 1], x_doubt=doubt, fun=fun)
    distance = 0.625  # ‖(3/8, 1/2)‖
    assert allowance.gradient[0] == approx([2 * distance] * 2)
    assert allowance.chi == approx([2 * distance * 2**0.5 + 13 * distance])


def test_nothing_is_known_below_the_range_of_floats():
    allowance = allowance_of([[0]] * 2, [1, 1], fun=Quadratic([[0]]))
    assert allowance.value.item() == allowance.gradient.item() == UNDERFLOW
    assert allowance.gradient_norm == approx([2.0**-500])


def test_how_far_below_its_minimum_f_may_be_computed():
    black_box = allowance_of([[0, 0]] * 2, [1, 1])
    assert black_box.lowest_value == approx([(2 + 3) * EPSILON * (5 + 2)])
    fun = Quadratic([[2]], [-5], -11)
    allowance = allowance_of([[3]] * 2, [1, 1], bounds=[(0, 3)], fun=fun)
    assert allowance.lowest_value == approx([(1 + 4) * EPSILON * (9 + 15 + 11)])
    assert allowance.gradient[0] == approx([(1 + 4) * EPSILON * (6 + 5)])
