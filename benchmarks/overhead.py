"""The solver's own time per evaluation, beside its peers: python benchmarks/overhead.py

Each solver gets the same problem and budget. Its own time is the run's CPU time, less that of as
many bare calls of the objective.
"""

import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import directsearch
import nlopt
import numpy as np
import scipy.optimize
from timing import best_seconds

import boxls

EVALUATIONS = 20_000
LOW, HIGH = -2.0, 2.0


class Objective:
    """A cheap chain of springs, so ill conditioned that every solver keeps working."""

    def __init__(self) -> None:
        self.calls = 0

    def __call__(self, x: Any, gradient: object = None) -> float:
        self.calls += 1
        stretch = x[1:] - x[:-1]
        return float(1e3 * stretch.dot(stretch) + x[0] * x[0])


def with_boxls(fun: Objective, x0: Any, budget: int = EVALUATIONS) -> None:
    boxls.minimize(fun, x0, [(LOW, HIGH)] * len(x0), maxfev=budget, xtol=0)


def with_powell(fun: Objective, x0: Any) -> None:
    options = {"maxfev": EVALUATIONS, "ftol": 0}
    scipy.optimize.minimize(
        fun, x0, method="Powell", bounds=[(LOW, HIGH)] * len(x0), options=options
    )


def with_directsearch(fun: Objective, x0: Any) -> None:
    """Without bounds, which is its cheapest mode."""
    directsearch.solve_directsearch(fun, x0, maxevals=EVALUATIONS, alpha_min=1e-300)


def with_subplex(fun: Objective, x0: Any) -> None:
    solver = nlopt.opt(nlopt.LN_SBPLX, len(x0))
    solver.set_lower_bounds(LOW)
    solver.set_upper_bounds(HIGH)
    solver.set_min_objective(fun)
    solver.set_maxeval(EVALUATIONS)
    solver.optimize(x0)


def bare_calls(fun: Objective, x0: Any) -> None:
    for _ in range(EVALUATIONS):
        fun(x0)


PEERS: dict[str, Callable[[Objective, Any], None]] = {
    "Powell": with_powell,
    "directsearch": with_directsearch,
    "Subplex": with_subplex,
}


def start(n: int) -> Any:
    return np.random.default_rng(0).uniform(0.5, 1.5, n)


def own_microseconds(n: int, rounds: int = 7) -> dict[str, float]:
    solvers: dict[str, Any] = {"bare": bare_calls, "boxls": with_boxls, **PEERS}
    funs = {name: Objective() for name in solvers}
    runs = {name: partial(solve, funs[name], start(n)) for name, solve in solvers.items()}
    seconds = best_seconds(runs, rounds)
    each = {name: 1e6 * seconds[name] * rounds / funs[name].calls for name in solvers}
    return {name: each[name] - each["bare"] for name in solvers if name != "bare"}


def start_up_microseconds(n: int) -> float:
    """Reading the arguments, one evaluation and the result."""
    call = partial(with_boxls, Objective(), start(n), 1)
    return 1e6 * best_seconds({"boxls": call}, rounds=30)["boxls"]


def peak_bytes(n: int, budget: int) -> int:
    tracemalloc.start()
    with_boxls(Objective(), start(n), budget)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


if __name__ == "__main__":
    print(f"| n | boxls, µs | {' | '.join(f'boxls / {name}' for name in PEERS)} |")
    print("|---" * (2 + len(PEERS)) + "|")
    for size in (10, 100, 1000):
        own = own_microseconds(size)
        ratios = " | ".join(f"{own['boxls'] / own[name]:.2f}" for name in PEERS)
        print(f"| {size:,} | {own['boxls']:.2f} | {ratios} |", flush=True)
    start_up = start_up_microseconds(size) / own["boxls"]
    print(
        f"\nat n = {size:,}, starting and ending a run takes as long as {start_up:.0f} evaluations"
    )
    short, long = peak_bytes(100, 20_000), peak_bytes(100, 200_000)
    print(f"\npeak memory at n = 100, 200,000 evaluations over 20,000: {long / short:.2f}")
