import math
import sys
from fractions import Fraction as F

import pytest

from boxls import Status, minimize
from boxls.reference.arguments import read_setup
from boxls.reference.run import Run, drive
from boxls.spec.records import End
from support.small_runs import PAPER, PARABOLA, Spy


def example(**options):
    return minimize(PARABOLA, [0.0], [(0, 4.75)], **PAPER | {"initial_step": 1} | options)


def test_only_a_failure_that_leaves_delta_at_xtol_converges():
    for xtol, nit in ((100, 2), (1, 2), (0.99, 3)):
        result = example(xtol=xtol)
        assert (result.success, result.status, result.nit) == (True, Status.CONVERGED, nit)
        assert result.message.startswith("converged: an unsuccessful")


def test_a_run_that_converges_on_its_last_evaluation_or_iteration_succeeds():
    assert example(xtol=1, maxfev=6, maxiter=2).success
    assert example(xtol=1, maxfev=5).status is Status.MAXFEV
    assert example(xtol=1, maxiter=1).status is Status.MAXITER


def test_a_budget_stops_within_a_search_at_the_last_accepted_point():
    for maxfev, x in ((1, 0), (2, 1), (3, 2), (4, 2)):
        result = example(maxfev=maxfev, check=True)
        assert (result.x[0], result.fun, result.nfev) == (x, (x - 2.5) ** 2, maxfev)


def test_maxiter_zero_evaluates_the_start_alone():
    result = example(maxiter=0)
    assert (result.nfev, result.nit, result.status) == (1, 0, Status.MAXITER)


@pytest.mark.parametrize("kind", [float, F])
@pytest.mark.parametrize("edge", [0, 3])
def test_minus_infinity_stops_the_run_there(edge, kind):
    fun = lambda x: -math.inf if x[0] >= edge else -x[0]  # noqa: E731
    result = minimize(fun, [kind(0)], check=True)
    assert (result.status, result.success, result.fun) == (Status.UNBOUNDED, False, -math.inf)
    assert result.x[0] == (4 if edge else 0)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("options", [{"initial_step": 1e308}, {"x_scale": 1e308}])
def test_a_trial_that_overflows_is_not_evaluated(options, sign):
    spy = Spy(lambda x: 0.0)
    result = minimize(spy, [sign * 1.5e308], **options, check=True)
    assert (result.status, result.x[0]) == (Status.UNBOUNDED, sign * 1.5e308)
    assert "overflow" in result.message
    assert all(math.isfinite(x) for [x] in spy.points)


def test_the_largest_float_is_still_a_point():
    spy, top = Spy(lambda x: 0.0), sys.float_info.max
    minimize(spy, [0], [(0, top)], initial_step=top, maxiter=1)
    assert spy.points == [[0], [top]]


@pytest.mark.parametrize(
    ("fun", "x0", "options", "cause"),
    [
        (lambda x: (x[0] - 3e20) ** 2, [1e20], {"initial_step": 1}, r"too small to change x[0]"),
        (lambda x: (x[0] - 5) ** 2, [1.0], {"initial_step": 1e-16}, "too small to change x[0]"),
        (lambda x: (x[0] + 5) ** 2, [-1.0], {"initial_step": 1e-16}, "too small to change x[0]"),
        (lambda x: x[0] ** 2 - x[1] / 1e20, [1, 1e20], {"initial_step": 1}, "change x[1]"),
        (lambda x: (x[0] - 5) ** 2, [0.0], {"initial_step": 1e-17}, "x[0] never changed fun"),
        (lambda x: 1e12 + x[0], [0.0], {"initial_step": 1e-8}, "x[0] never changed fun"),
        (lambda x: 0 if x[0] == 1 else math.nan, [1.0], {}, "NaN or infinite"),
        (lambda x: 0 if x[0] == 1 else math.inf, [1.0], {}, "NaN or infinite"),
        (lambda x: x[1], [0, 5e-10], {"bounds": [(0, 1), (0, 1e-9)]}, "bounds of x[1]"),
    ],
)
def test_a_run_that_proved_nothing_is_no_success(fun, x0, options, cause):
    result = minimize(fun, x0, **options, check=True)
    assert (result.success, result.status) == (False, Status.STALLED)
    assert cause in result.message


def test_steps_that_shrink_through_the_spacing_of_floats_have_proved_something():
    result = minimize(lambda x: (x[0] - 1e9 - 0.3) ** 2, [1e9 + 5])
    assert result.success
    assert result.x[0] == 1e9 + 0.3


def test_a_minimum_at_the_edge_of_the_domain_is_a_success():
    assert minimize(lambda x: math.sqrt(x[0]) if x[0] >= 0 else math.nan, [0.0]).success


def test_the_end_is_recorded_once_the_run_has_started():
    records = []
    run = Run(read_setup([1.0]), 5, records.append)
    assert math.isnan(run.state.value)
    run.stop(Status.UNFINISHED)
    assert (records, run.point) == ([], None)
    run = Run(read_setup([1.0]), 5, records.append)
    assert drive(run, lambda x: 2, 1) == 1
    assert records[-1] == End(Status.MAXFEV, (1.0,), 2.0)


def test_status_codes_are_stable():
    names = ["CONVERGED", "MAXFEV", "MAXITER", "UNBOUNDED", "STALLED", "CALLBACK", "UNFINISHED"]
    assert [Status[name] for name in names] == list(range(7))


def test_the_callback_gets_a_result_if_it_asks_for_one():
    seen = []
    example(maxiter=2, callback=lambda intermediate_result: seen.append(intermediate_result))
    assert [(r.x[0], r.fun, r.nit, r.nfev) for r in seen] == [(2, 0.25, 1, 4), (2, 0.25, 2, 6)]


def test_progress_goes_to_standard_error(capsys):
    example(progress=True, maxiter=2)
    out, err = capsys.readouterr()
    assert out == ""
    assert "iteration 2, f = 0.25" in err


def test_an_iteration_in_which_no_trial_fits_is_unsuccessful():
    result = minimize(lambda x: x[0], [0.5], [(0, 1)], initial_step=8, maxiter=1, trace=True)
    assert (result.nfev, result.trace.records[-2].successful) == (1, False)


def test_a_single_fixed_variable_has_converged():
    assert minimize(lambda x: x[0], [1.0], [(1, 1)]).success
