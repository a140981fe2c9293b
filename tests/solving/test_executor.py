import math
import threading
from concurrent.futures import (
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from fractions import Fraction as F
from multiprocessing import get_context

import numpy as np
import pytest

import boxls
from boxls import minimize
from boxls.reference.arguments import read_setup
from boxls.reference.run import Run, drive
from boxls.solving import lookahead
from boxls.solving.forecast import Forecast
from support.small_runs import PAPER, PARABOLA, Spy, small_problem

RNG = np.random.default_rng(0)
FACTOR = RNG.normal(size=(10, 10))
BOWL = boxls.Quadratic(FACTOR @ FACTOR.T / 10 + np.eye(10), RNG.normal(size=10))
PROBLEM = {"x0": np.zeros(10), "bounds": [(-0.5, 0.5)] * 10, "maxiter": 8, "trace": True}


class Inline(Executor):
    def submit(self, fn, /, *args):
        future = Future()
        try:
            future.set_result(fn(*args))
        except (Exception, KeyboardInterrupt) as error:
            future.set_exception(error)
        return future


@pytest.mark.parametrize("options", [{}, {"exact": False, "x_scale": 2}, {"cache": True}])
def test_the_iterates_are_those_of_the_serial_run(options):
    for seed in range(8):
        fun, x0, bounds, method = small_problem(seed)
        problem = method | options | {"maxiter": 5, "trace": True}
        spy = Spy(fun)
        found = minimize(spy, x0, bounds, **problem, executor=Inline(), workers=2 + seed % 4)
        assert found.trace == minimize(fun, x0, bounds, **problem).trace
        assert found.nfev == len(spy.points)
        assert all(
            low <= x_i <= high
            for x in spy.points
            for x_i, (low, high) in zip(x, bounds, strict=True)
        )


def test_four_workers_need_far_fewer_rounds(monkeypatch):
    rounds, wait = [], lookahead.as_finished
    monkeypatch.setattr(lookahead, "as_finished", lambda fs: rounds.append(len(fs)) or wait(fs))
    minimize(BOWL, **PROBLEM, executor=Inline())
    assert max(rounds) == 4
    assert minimize(BOWL, **PROBLEM).nfev >= 2 * len(rounds)


@pytest.mark.parametrize("maxfev", [1, 2, 3, 6, 23])
def test_maxfev_caps_the_calls(maxfev):
    spy = Spy(BOWL)
    found = minimize(spy, **PROBLEM, maxfev=maxfev, executor=Inline())
    assert len(spy.points) == found.nfev == maxfev
    records = found.trace.records[:-1]
    assert records == minimize(BOWL, **PROBLEM).trace.records[: len(records)]


@pytest.mark.parametrize("failure", [lambda: 1 / 0, lambda: None, lambda: -math.inf])
def test_a_failure_where_the_serial_run_never_goes_does_not_end_the_run(failure):
    serial = Spy(BOWL)
    expected = minimize(serial, **PROBLEM)
    spy = Spy(lambda x: BOWL(x) if x.tolist() in serial.points else failure())
    assert minimize(spy, **PROBLEM, executor=Inline()).trace == expected.trace
    assert any(x not in serial.points for x in spy.points)


def test_an_error_that_the_serial_run_meets_is_raised_there():
    def fun(x):
        return 1 / 0 if x[3] else BOWL(x)

    partials = []
    for executor in (None, Inline()):
        with pytest.raises(ZeroDivisionError) as caught:
            minimize(fun, **PROBLEM, executor=executor)
        partials.append(caught.value.partial_result.trace)
    assert partials[0] == partials[1]


def forecast_after(values, how_many, known=None, maxiter=9, **options):
    """The points that are likeliest once the example's run has been told these values."""
    setup = read_setup([F(0)], [(0, 19)], **PAPER | {"initial_step": 1} | options)
    run = Run(setup, maxiter)
    forecast = Forecast(run)
    run.observe = forecast.observe
    for value in values:
        run.tell(value)
    found = forecast.likeliest(how_many, lambda x: (known or {}).get(x[0]))
    return [x[0] for x in found]


def test_the_forecast_follows_the_likeliest_outcomes_and_the_known_ones():
    assert forecast_after([], 4) == []
    assert forecast_after([6], 4) == [1, F(1, 2), F(1, 4), 2]
    assert forecast_after([6], 3, {1: 2, 2: 0}) == [4, 0, 8]
    assert forecast_after([6], 4, maxiter=1) == [1, 2, 4, 8]
    assert forecast_after([6], 4, xtol=F(1, 2)) == [1, 2, 0, 4]
    assert forecast_after([6], 3, {2: 99}, maxiter=1) == [1, 4, 8]


def test_the_forecast_learns_which_trials_succeed():
    assert forecast_after([600, 500, 400, 300, 200, 100, 100], 4, initial_step=F(1, 16)) == [
        0,
        2,
        F(1, 2),
        3,
    ]
    assert forecast_after([6, 7, 7, 7], 6) == [F(1, 2**k) for k in range(3, 9)]


def test_the_forecast_counts_trials_by_kind():
    run = Run(read_setup([F(0)], [(-9, 9)], **PAPER, initial_step=1), 9)
    forecast = Forecast(run)
    run.observe = forecast.observe
    drive(run, PARABOLA, 5)  # −1 fails, 1 is accepted, and of the expansions 2 but not 4
    kinds = [(-1, False), (1, False), (1, True), (-1, True)]
    assert [forecast.chance(kind) for kind in kinds] == [1 / 4, 2 / 4, 2 / 5, 1 / 3]


def test_a_guessed_gain_passes_any_decrease_test():
    for gamma, value in ((1000, 6), (F(1, 1000), 0), (1, -50)):
        assert forecast_after([value], 3, maxiter=1, gamma=gamma) == [1, 2, 4]


def test_no_point_beyond_the_floats_is_evaluated():
    spy = Spy(lambda x: 0.0)
    found = minimize(spy, [1.5e308], initial_step=1e308, executor=Inline())
    assert found.status is boxls.Status.UNBOUNDED
    assert np.isfinite(spy.points).all()


def test_a_pool_that_is_shut_down_ends_the_run_with_the_result_so_far():
    class ShutDownWithWorkWaiting(ThreadPoolExecutor):
        submitted = 0

        def submit(self, fn, /, *args):
            self.submitted += 1
            if self.submitted == 6:  # after x0 and one round: hold up the only worker
                super().submit(shut_down.wait)
            future = super().submit(fn, *args)
            if self.submitted == 9:
                threading.Thread(target=self.cancel_all).start()
            return future

        def cancel_all(self):
            self.shutdown(wait=False, cancel_futures=True)
            shut_down.set()

    shut_down = threading.Event()
    with pytest.raises(CancelledError, match="shut down") as caught:
        minimize(BOWL, **PROBLEM, executor=ShutDownWithWorkWaiting(1), workers=4)
    partial = caught.value.partial_result
    assert (partial.nfev, partial.fun) == (5, BOWL(partial.x))


def assert_dask_makes_every_call_and_gets_args_once(client, log):
    sent = []

    class Data:
        def __reduce__(self):
            sent.append(self)
            return float, (2.0,)

    def fun(x, centre, scattered):
        with open(log, "a") as file:
            file.write(".")
        return (x[0] - centre - scattered) ** 2

    args = Data(), client.scatter(1.0)
    for _ in range(2):
        log.write_text("")
        sent.clear()
        result = minimize(fun, [0.0], args=args, executor=client.get_executor(), maxfev=30)
        assert (result.x[0], result.nfev, len(log.read_text())) == (3, 30, 30)
        assert len(sent) <= 2  # Dask may pickle a second time, in another way


def assert_same_work(executor):
    found = minimize(BOWL, **PROBLEM | {"maxiter": 2}, executor=executor, workers=4)
    assert found.trace == minimize(BOWL, **PROBLEM | {"maxiter": 2}).trace
    assert minimize(PARABOLA, [F(0)], maxiter=3, executor=executor).x[0] == 2
    assert boxls.verify(12, executor=executor).as_json() == boxls.verify(12).as_json()


@pytest.mark.slow
def test_on_a_process_pool():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert_same_work(pool)


@pytest.mark.slow
def test_on_a_dask_cluster(tmp_path):
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    loopback |= {"worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(2, 1, **loopback) as cluster, Client(cluster) as client:
        assert_same_work(client.get_executor())
        assert_dask_makes_every_call_and_gets_args_once(client, tmp_path / "calls")
        with pytest.raises(ValueError, match="get_executor"):
            minimize(BOWL, **PROBLEM, executor=client)
