"""Correct runs at the edges of what floats can do raise no false alarm."""

import math

import numpy as np
import pytest

import boxls
from boxls import Known, Quadratic


@pytest.mark.parametrize(
    ("fun", "x0", "bounds"),
    [
        (Quadratic([[2]], [-0.6], 1e9), [1.0], [(0, 1)]),  # f swallows every small gain
        (Quadratic([[2]], [-2e8 - 0.6]), [1e8], [(None, None)]),  # x swallows every small step
        (Quadratic([[2, 1], [1, 2]]), [1.0, 0.3], None),  # steps and values underflow
        (Quadratic([[1e-300]], [1e-300]), [0.3], [(-1, 1)]),
        (Quadratic([[1e300]], [1e300]), [0.3], [(-1, 1)]),
        (Quadratic([[0]], [1], 1e6), [0.3], [(0.3 - 0.25 - 1e-14, 1)]),  # a last sliver of room
    ],
)
def test_rounding_raises_no_false_alarm(fun, x0, bounds):
    options = {"xtol": 0, "theta": 0.05, "initial_step": 0.125, "maxfev": 1500, "trace": True}
    report = boxls.check_trace(boxls.minimize(fun, x0, bounds, **options).trace, fun)
    assert report.violations == []
    assert any(tally.undecided for tally in report.values())


@pytest.mark.parametrize(
    "tiny", [{"delta": 1e-156}, {"gamma": 1e-300, "delta": 1e-9}, {"c": 1e-200}]
)
def test_constants_that_underflow_raise_no_false_alarm(tiny):
    options = {"theta": 0.99, "initial_step": 1e20, "maxiter": 2, "check": True}
    report = boxls.minimize(Quadratic([[0]]), [0.0], **options, **tiny).report
    assert report["theorem-3"].undecided == 2


@pytest.mark.parametrize(
    ("fun", "gradient", "lipschitz"),
    [
        (lambda x: 1 - math.cos(x[0]), np.sin, 1),
        (lambda x: math.log(math.cosh(x[0])), np.tanh, 1),
        (lambda x: math.exp(x[0]) - 1 - x[0], np.expm1, math.e),
    ],
)
def test_the_default_error_model_covers_cancellation(fun, gradient, lipschitz):
    trace = boxls.minimize(fun, [1e-3], [(-1, 1)], xtol=1e-15, trace=True).trace
    report = boxls.check_trace(trace, known=Known(gradient=gradient, lipschitz=lipschitz))
    assert report.violations == []
    assert report["theorem-1-sharp"].held > 20


def test_a_noisier_objective_states_its_error():
    trace = boxls.minimize(lambda x: round((x[0] - 0.3) ** 2, 6), [1.0], trace=True).trace
    facts = {"gradient": lambda x: 2 * (x - 0.3), "lipschitz": 2}
    assert boxls.check_trace(trace, known=Known(**facts)).violations[0].claim == "assumptions"
    assert not boxls.check_trace(trace, known=Known(**facts, value_error=1e-6)).violations
