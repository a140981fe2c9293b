"""Kinds of input that have hurt the users of other solvers."""

import math
import warnings
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest

import boxls
from boxls import Status, minimize
from support.small_runs import Spy


def sphere(x):
    return x @ x


@pytest.mark.parametrize(("x0", "bound"), [(0.7, 0.1), (1.1, 0.1), (0.3, 1e-17), (1e9, 0.1)])
@pytest.mark.parametrize("sign", [1, -1])
def test_rounding_neither_leaves_the_box_nor_misses_a_bound(x0, bound, sign):
    spy = Spy(lambda x: 1e6 * sign * x[0])
    result = minimize(spy, [sign * x0], [sorted([sign * bound, sign * 2e9])], xtol=1e-20)
    assert result.x[0] == sign * bound
    assert min(sign * x for [x] in spy.points) == bound
    assert result.active_mask.tolist() == [-sign]


@pytest.mark.parametrize("x0", [0, 1])
def test_a_start_on_a_bound(x0):
    result = minimize(lambda x: (x[0] - 0.3) ** 2, [x0], [(0, 1)])
    assert result.success
    assert result.x[0] == pytest.approx(0.3, abs=1e-7)
    assert result.active_mask.tolist() == [0]


def test_a_start_in_a_corner():
    spy = Spy(sphere)
    assert minimize(spy, [1, 30], [(0, 1), (0, 30)]).x.tolist() == [0, 0]
    assert all(0 <= x <= 1 and 0 <= y <= 30 for x, y in spy.points)


def test_the_result_is_never_worse_than_the_start():
    result = minimize(lambda x: -1 if abs(x[0] - 1) < 0.01 else (x[0] - 7) ** 2, [1], [(0, 10)])
    assert (result.fun, type(result.fun)) == (-1, float)


@pytest.mark.parametrize("level", [0.0, 1.0, -1e300])
def test_a_plateau(level):
    result = minimize(lambda x: level, [0.5, 0.5], [(0, 1)] * 2)
    assert result.success
    assert result.x.tolist() == [0.5, 0.5]


def test_a_fixed_variable_leaves_the_run_of_the_rest_as_it_is():
    fixed, alone = Spy(lambda x: x[1] ** 2), Spy(lambda x: x[0] ** 2)
    result = minimize(fixed, [2, 0.7], [(2, 2), (-1, 1)], initial_step=[100, 0.25])
    minimize(alone, [0.7], [(-1, 1)], initial_step=0.25)
    assert fixed.points == [[2, y] for [y] in alone.points]
    assert result.success
    assert result.active_mask.tolist() == [-1, 0]


def test_every_variable_fixed():
    result = minimize(sphere, [2, 3], [(2, 2), (3, 3)], check=True)
    assert (result.success, result.nfev, result.nit, result.fun) == (True, 1, 0, 13)
    assert "fixed" in result.message


def test_a_start_outside_is_projected_with_a_warning():
    spy = Spy(sphere)
    with pytest.warns(UserWarning, match=r"moved x0\[1\] from 5.0 to 1.0$") as caught:
        minimize(spy, [0.5, 5], [(0, 1)] * 2)
    assert spy.points[0] == [0.5, 1]
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="bounds are read as"):
        minimize(sphere, [0.5, 0.5], ([0, 0], [1, 1]))
    for n, end in ((5, r"x0\[4\] from -1.0 to 0.0$"), (6, r"x0\[4\] from -1.0 to 0.0 and 1 more$")):
        with pytest.warns(UserWarning, match=end):
            minimize(sphere, [-1] * n, [(0, 1)] * n, maxiter=0)


@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_an_undefined_start_is_an_error(value):
    with pytest.raises(ValueError, match="x0"):
        minimize(lambda x: value, [0.0])


@pytest.mark.parametrize("value", [math.nan, math.inf, np.ma.masked])
@pytest.mark.parametrize("kind", [float, F])
def test_undefined_in_a_region(value, kind):
    fun = lambda x: (x[0] - 1) ** 2 if x[0] < 1.5 else value  # noqa: E731
    result = minimize(fun, [kind(0)], [(0, 10)], initial_step=3, check=True)
    assert result.success
    assert abs(result.x[0] - 1) < 1e-7


def test_the_objective_may_write_to_x_or_keep_it():
    kept = []

    def destructive(x):
        kept.append((x, x.copy() - 1))
        x -= 1
        return x @ x

    for options in ({}, {"cache": True}, {"x_scale": 2}):
        pure = minimize(lambda x: (x - 1) @ (x - 1), [0.3, 4.0], trace=True, **options)
        assert minimize(destructive, [0.3, 4.0], trace=True, **options).trace == pure.trace
    assert all(np.array_equal(*pair) for pair in kept)


@pytest.mark.parametrize(
    "wrap",
    [np.array, np.float32, np.float64, lambda v: [v], lambda v: np.array([[v]]), Decimal, F, round],
)
def test_any_single_real_value_is_read_as_a_float(wrap):
    result = minimize(lambda x: wrap(float((x[0] - 4) ** 2)), [0.0])
    assert (result.fun, type(result.fun)) == (0, float)


@pytest.mark.parametrize("bad", [None, np.zeros(2), [], "1.0", 1j, np.array([1j]), True, {}])
def test_a_value_that_is_not_one_real_number_is_refused(bad):
    with pytest.raises(TypeError, match="the value of fun must be") as caught:
        minimize(lambda x: bad, [0.0])
    assert isinstance(caught.value, ValueError)


def test_an_exact_run_refuses_float_values():
    with pytest.raises(TypeError, match=r"Fraction or an int in an exact run, got the float 0\.5"):
        minimize(lambda x: 0.5, [F(0)])


@pytest.mark.parametrize("dtype", [int, np.float32, np.uint8, object])
def test_a_start_of_any_type_runs_as_float64_and_is_left_alone(dtype):
    x0, fun = np.array([1, 2], dtype), lambda x: (x[0] - 0.3) ** 2 + x[1] ** 2
    result = minimize(fun, x0, trace=True)
    assert result.trace == minimize(fun, [1.0, 2.0], trace=True).trace
    assert result.x.dtype == np.float64
    assert x0.tolist() == [1, 2]


@pytest.mark.parametrize("options", [{}, {"cache": True}])
@pytest.mark.parametrize("maxfev", [1, 2, 7])
def test_the_budget_is_never_overrun(maxfev, options):
    spy = Spy(sphere)
    result = minimize(spy, np.ones(5), maxfev=maxfev, **options)
    assert len(spy.points) == result.nfev == maxfev
    assert (result.success, result.status) == (False, Status.MAXFEV)


def test_the_callback_can_stop_the_run():
    seen = []

    def callback(x):
        seen.append(x)
        if len(seen) == 2:
            raise StopIteration

    result = minimize(sphere, [3.3, 1.2], callback=callback)
    assert (result.success, result.status, result.nit) == (False, Status.CALLBACK, 2)
    assert result.x.tolist() == seen[-1].tolist()


@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt, StopIteration])
def test_an_exception_propagates_with_the_result_so_far(error):
    def fun(x):
        if len(spy.points) == 5:
            raise error
        return sphere(x)

    spy = Spy(fun)
    with pytest.raises(error) as caught:
        minimize(spy, [9.0, 9.0], initial_step=1, trace=True, check=True)
    partial = caught.value.partial_result
    assert (partial.x.tolist(), partial.fun, partial.nfev) == ([5, 9], 106, 4)
    assert (partial.success, partial.status) == (False, Status.UNFINISHED)
    assert partial.message == f"interrupted by {error.__name__}"
    assert not boxls.check_trace(partial.trace).violations


@pytest.mark.slow
def test_a_badly_scaled_problem():
    problem = (
        lambda x: (1e6 * x[0] - 0.3) ** 2 + (x[1] / 1e6 - 0.3) ** 2,
        [9e-7, 9e5],
        [(0, 1e-6), (0, 1e6)],
    )
    scaled, plain = minimize(*problem, x_scale="bounds", check=True), minimize(*problem)
    assert scaled.success
    assert scaled.fun < 1e-10
    assert plain.fun < 1e-10 or not plain.success


@pytest.mark.parametrize("x_scale", ["bounds", [0.3, 7e4], 3])
def test_scaling_hits_bounds_exactly_and_keeps_the_checks_valid(x_scale):
    fun = boxls.Quadratic([[2, 1e-5], [1e-5, 1e-9]], [5, -3])
    with warnings.catch_warnings(action="error"):
        result = minimize(fun, [0.7, 1e4], [(0.1, 1), (0.3, 70000.7)], x_scale=x_scale, check=True)
    assert result.x.tolist() == [0.1, 70000.7]
    assert result.active_mask.tolist() == [-1, 1]
    assert result.report["theorem-1-sharp"].held
