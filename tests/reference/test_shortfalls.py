"""Rule S4(b): no success where γ held the run back, and success for every true solution."""

import math
import random
import re
import zlib
from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest

import boxls
from boxls import Status, Verdict, minimize
from boxls.reference.arguments import read_setup
from boxls.reference.stalling import StallDetector
from support.paths import SAVED

BOX = [(-5, 5)] * 2
SAMPLE = np.linspace(0, 4, 60)


def bowl(x):
    return (x[0] - 1.7) ** 2 + (x[1] + 0.4) ** 2


def far(x):
    return (x[0] / 1e11 - 2.1) ** 2


def likelihood(x):
    return -np.prod(np.exp(-(((SAMPLE - x[0]) / x[1]) ** 2) / 2) / (2.5 * x[1]))


def noise(x):
    return zlib.crc32(x.tobytes()) / 2**31 - 1


def judged(fun, x0, bounds=None, **options):
    """The result, once the checker has agreed with its status and rejected the other one."""
    result = minimize(fun, x0, bounds, **options, trace=True)
    if result.status in (Status.CONVERGED, Status.STALLED):
        *records, end = result.trace.records
        other = replace(end, status=Status.STALLED if result.success else Status.CONVERGED)
        for last, verdict in ((end, Verdict.HOLDS), (other, Verdict.VIOLATED)):
            trace = boxls.Trace(result.trace.setup, [*records, last])
            assert boxls.check_trace(trace, claims=["rule-S4"])["rule-S4"].verdict is verdict
    return result


HELD_BACK = {
    "small f": (lambda x: 1e-16 * bowl(x), [4, 3], BOX),
    "near the solution": (lambda x: 1e-16 * bowl(x), [1.71, -0.4], BOX),
    "on top of 1": (lambda x: 1 + 1e-13 * bowl(x), [4, 3], BOX),
    "printed to four digits": (lambda x: float(f"{1e-20 * bowl(x):.3e}"), [4, 3], BOX),
    "noisy": (lambda x: 1e-24 * bowl(x) * (1 + 1e-4 * noise(x)), [4, 3], BOX),
    "a likelihood": (likelihood, [0, 2], [(None, None), (0.01, None)]),
    "joules": (lambda x: 6.6e-21 * ((3.4 / x[0]) ** 12 - (3.4 / x[0]) ** 6), [5], [(1, 10)]),
    "large x": (far, [1e11], [(5e10, 5e11)]),
    "one large x": (lambda x: far(x) + 1e4 * (x[1] - 0.4) ** 2, [1e11, 0.9], [(0, None)]),
    "exact": (lambda x: (x[0] - 2) ** 2 / 10**16, [F(5)], None),
}


@pytest.mark.parametrize("name", HELD_BACK)
def test_a_run_that_gamma_held_back_has_stalled_and_names_the_remedy(name):
    result = judged(*HELD_BACK[name])
    assert (result.success, result.status) == (False, Status.STALLED)
    assert "gamma" in result.message
    assert "x_scale" in result.message


def test_the_remedies_work():
    fun, x0, bounds = HELD_BACK["small f"]
    limit = float(re.search(r"far below (\S+),", minimize(fun, x0, bounds).message)[1])
    cured = minimize(fun, x0, bounds, gamma=limit / 1000)
    assert cured.success
    assert cured.x == pytest.approx([1.7, -0.4])
    cured = minimize(*HELD_BACK["large x"], x_scale="bounds")
    assert cured.success
    assert cured.x == pytest.approx([2.1e11])


@pytest.mark.parametrize("budget", [{"maxfev": 2000}, {"maxiter": 100}])
@pytest.mark.parametrize("size", [1e-8, 1e-10, 1e-12, 1e-14])
def test_a_budget_that_gamma_used_up_says_so(size, budget):
    result = minimize(lambda x: size * bowl(x), [4, 3], BOX, **budget)
    assert result.status in (Status.MAXFEV, Status.MAXITER)
    assert "gamma" in result.message


def test_any_other_budget_does_not():
    valley = lambda x: 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2  # noqa: E731
    for maxfev in (1, 5, 50, 2000):
        message = minimize(valley, [-1.2, 1], maxfev=maxfev).message
        assert message == "stopped: the budget of evaluations (maxfev) is spent"


# Each is a function of the distance d from a solution x*, and of x itself.
SOLVABLE = {
    "quadratic": lambda d, x: d @ d + d[0] * d[1] + 1e6,
    "cancelling terms": lambda d, x: x @ x - 2 * x @ (x - d) + (x - d) @ (x - d),
    "flat bottom": lambda d, x: np.sum(d**4),
    "flat on one side": lambda d, x: max(0, d.sum()) ** 2,
    "singular": lambda d, x: (d[0] - 2 * d[1]) ** 2,
    "rounding noise about 0": lambda d, x: np.sum(np.sin(x) ** 2 + np.cos(x) ** 2 - 1),
    "a variable that cancels": lambda d, x: d[0] ** 2 + ((x[1] + 0.1) - x[1]),
    "noise in the last digits": lambda d, x: (1 + d @ d) * (1 + 1e-14 * noise(x)),
    "single precision": lambda d, x: np.float32(1 + d @ d),
    "many minima": lambda d, x: np.sum(d**2 - 10 * np.cos(2 * np.pi * d)),
}


@pytest.mark.parametrize("name", SOLVABLE)
def test_a_true_solution_is_a_success_from_afar_from_itself_and_on_a_second_run(name):
    rng = np.random.default_rng(0)
    for below in (math.inf, 0, 3, 300):  # 0 puts the solution on its bounds
        solution = rng.normal(size=2).round(2) * rng.choice([1, 100])
        bounds = [(x_i - below, x_i + 5) for x_i in solution]

        def fun(x, solution=solution):
            return SOLVABLE[name](x - solution, x)

        first = minimize(fun, solution + rng.random(2), bounds)
        assert first.success, first.message
        for x0 in (solution, first.x):
            assert judged(fun, x0, bounds).success


@pytest.mark.parametrize("size", [1e3, 1e8, 1e11, 1e13, 1e15])
def test_a_gain_that_another_variable_has_taken_is_not_missed(size):
    assert judged(lambda x: (x[0] / size + x[1] - 3.1) ** 2 + 1, [size, 0.3]).success


def test_the_solver_and_the_checker_agree_on_generated_runs():
    rng, statuses = random.Random(0), []
    for _ in range(150):
        name, size, unit = (
            rng.choice(list(SOLVABLE)),
            10 ** rng.uniform(-20, 0),
            rng.choice([1, 1e11]),
        )
        solution, units = np.array([rng.gauss(0, 1), rng.gauss(0, 1)]), np.array([unit, 1])
        options = {
            "xtol": 10 ** rng.uniform(-6, -1),
            "gamma": 10 ** rng.uniform(-6, 1),
            "theta": rng.choice([0.1, 0.5]),
            "c": rng.choice([0.1, 1]),
            "printed_line_13": rng.random() < 0.2,
        }

        def fun(x, name=name, size=size, solution=solution, units=units):
            return size * SOLVABLE[name](x / units - solution, x / units)

        statuses.append(judged(fun, units, maxfev=400, **options).status)
    assert min(statuses.count(Status.STALLED), statuses.count(Status.CONVERGED)) > 20


def test_a_false_success_in_a_trace_of_the_first_release_is_neither_violated_nor_passed(tmp_path):
    report = boxls.check_trace(SAVED / "trace-v1-held-back.jsonl")
    assert not report.violations
    assert report["rule-S4"].verdict is Verdict.NOT_APPLICABLE
    old = boxls.Trace.load(SAVED / "trace-v1-held-back.jsonl")
    new = minimize(lambda x: 1e-16 * (x[0] - 1.7) ** 2, [4], [(-5, 5)], theta=0.1, trace=True).trace
    assert new.records[:-1] == old.records[:-1]
    assert (old.records[-1].status, new.records[-1].status) == (Status.CONVERGED, Status.STALLED)
    new.save(tmp_path / "new.jsonl")
    assert boxls.check_trace(tmp_path / "new.jsonl")["rule-S4"].verdict is Verdict.HOLDS


def test_a_variable_below_the_resolution_is_named():
    problem = lambda x: (1e9 * x[0] - 2.3) ** 2 + (x[1] - 0.4) ** 2, [5e-9, 0.9], [(0, None)]
    assert "x[0] never moved and is below the resolution of xtol" in minimize(*problem).message
    scaled = minimize(*problem, x_scale=[1e-9, 1])
    assert scaled.x == pytest.approx([2.3e-9, 0.4], rel=1e-6, abs=0)
    assert scaled.message == minimize(lambda x: x[0], [1e-9], [(1e-9, 1)]).message
    assert "resolution" not in scaled.message


@pytest.mark.parametrize(
    ("x0", "x", "bounds", "remark"),
    [
        (-10, -10, (-99, 99), "never moved"),
        (10, 3, (-99, 99), "hardly moved"),
        (3, 10.5, (-99, 99), None),
        (10.5, 3, (-99, 99), None),
        (3, 0, (-99, 99), None),
        (3, 0.5, (-99, 99), "hardly moved"),
        (3, 3, (3, 99), None),
        (3, 3, (-99, 3), None),
    ],
)
def test_the_resolution_is_ten_times_xtol_away_from_zero_and_the_bounds(x0, x, bounds, remark):
    found = StallDetector(read_setup([float(x0)], [bounds], xtol=1)).unresolved([x])
    assert (found and " ".join(found.split()[1:3])) == remark


@pytest.mark.parametrize("offset", [0, 1e-10])
def test_the_gain_that_a_spent_budget_missed_does_not_depend_on_a_constant_in_f(offset):
    result = minimize(lambda x: offset + 1e-16 * bowl(x), [4, 3], BOX, maxfev=40)
    assert "lowers fun by" in result.message
