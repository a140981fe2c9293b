"""The outcome level, on boxls itself and on broken solvers."""

import numpy as np
import pytest

import boxls
from support.kit import kit, verdicts


def sound(fun, x0, lower, upper, **options):
    return boxls.minimize(fun, x0, list(zip(lower, upper, strict=True)), **options).x


def test_boxls_passes_and_is_exact():
    report = kit(sound, level="outcome")
    assert report.passed
    assert not any(result.note for result in report.results)


def peeks_outside(fun, x0, lower, upper):
    fun(np.where(np.isfinite(lower), np.nextafter(lower, -np.inf), x0))
    return sound(fun, x0, lower, upper)


def ends_outside(fun, x0, lower, upper):
    x = sound(fun, x0, lower, upper)
    return np.where(x == lower, np.nextafter(x, -np.inf), x)


def forgets_the_start(fun, x0, lower, upper):
    return sound(fun, np.clip(x0 + 0.5, lower, upper), lower, upper)


@pytest.mark.parametrize(
    ("solve", "verdict"),
    [
        (peeks_outside, "evaluates-outside"),
        (ends_outside, "returns-outside"),
        (forgets_the_start, "worse-than-start"),
        (lambda *args: sound(*args, xtol=0.02), "not-stationary"),
        (lambda fun, x0, lower, upper: x0, "not-stationary"),
    ],
)
def test_each_demand_can_fail(solve, verdict):
    assert verdicts(kit(solve, level="outcome")) == [verdict]


def test_a_solver_that_never_stops():
    def solve(fun, x0, lower, upper):
        while True:
            fun(x0)

    assert verdicts(kit(solve, timeout=1, level="outcome")) == ["endless"]


def test_missing_a_bound_by_an_ulp_is_only_noted():
    def solve(fun, x0, lower, upper):
        return np.nextafter(sound(fun, x0, lower, upper), x0)

    report = kit(solve, level="outcome")
    assert report.passed
    assert report.results[0].note == "not exact: x[0] ends at 0.10000000000000002, not at 0.1"
