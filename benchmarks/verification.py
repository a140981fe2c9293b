"""The speed of verification: python benchmarks/verification.py"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any
from unittest.mock import patch

import gmpy2
import numpy as np
from hypothesis import HealthCheck, given, settings
from timing import best_seconds

import boxls
from boxls.conformance.campaign.examination import Exercise, Experiment
from boxls.invariants import rationals
from boxls.spec.claims import SOUND
from boxls.strategies import problems


def checking_cost(n: int, maxfev: int) -> str:
    """Every claim on a float trace, against the run that made it without a trace or checks."""
    rng = np.random.default_rng(0)
    factor = rng.normal(size=(n, n))
    # So ill conditioned that the run is still moving when its budget ends.
    fun = boxls.Quadratic(factor @ np.diag(np.logspace(-5, 0, n)) @ factor.T, np.zeros(n))
    solve = partial(boxls.minimize, fun, np.ones(n), [(-2, 2)] * n, maxfev=maxfev, xtol=0)
    result = solve(trace=True)
    assert result.trace is not None
    assert result.nfev == maxfev
    times = best_seconds({"run": solve, "check": partial(boxls.check_trace, result.trace, fun)})
    each = 1e6 * times["check"] / maxfev
    return f"| {n} | {maxfev:,} | {each:.1f} | {times['check'] / times['run']:.2f} |"


def gain_from_gmp() -> float:
    """The rate of exact runs and checks in GMP rationals, over that in Fractions."""
    exact: list[Experiment] = []

    @settings(derandomize=True, database=None, suppress_health_check=list(HealthCheck))
    @given(problems(exact=True))
    def collect(problem: Any) -> None:
        exact.append(next(Exercise(problem, Fraction(1, 2)).experiments(SOUND)))

    def perform_in(kind: type) -> Callable[[], None]:
        def perform() -> None:
            with patch.object(rationals, "working_type", lambda: kind):
                for experiment in exact:
                    experiment.perform()

        return perform

    collect()
    times = best_seconds({"python": perform_in(Fraction), "gmp": perform_in(gmpy2.mpq)}, rounds=3)
    return times["python"] / times["gmp"]


if __name__ == "__main__":
    print("| n | evaluations | µs of checking each | check / unchecked run |\n|---|---|---|---|")
    for size, budget in ((10, 2_000), (10, 20_000), (10, 200_000), (100, 20_000)):
        print(checking_cost(size, budget), flush=True)
    print(f"\ngmpy2 runs the exact experiments {gain_from_gmp():.1f} times as fast as Fraction")
