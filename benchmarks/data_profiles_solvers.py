"""The solvers that data_profiles.py compares, and the meter that treats them alike."""

import contextlib
import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import nlopt
import numpy as np
import scipy.optimize
from data_profiles_problems import Problem, Vector

import boxls

BUDGET = 200  # in units of n + 1 evaluations

History = list[tuple[int, float]]  # (evaluations so far, f) at each new best feasible point


class BudgetSpentError(Exception):
    """Ends a run, since not every solver keeps to its own limit."""


class Meter:
    """The objective as a solver sees it. Every call costs one; only feasible points score."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.budget = BUDGET * (problem.x0.size + 1)
        self.calls = 0
        self.best_x, self.best_f = problem.x0, math.inf
        self.history: History = []

    def __call__(self, x: Vector) -> float:
        if self.calls == self.budget:
            raise BudgetSpentError
        self.calls += 1
        f = self.problem.fun(x)
        if f < self.best_f and np.all((self.problem.lower <= x) & (x <= self.problem.upper)):
            self.best_x, self.best_f = x.copy(), f
            self.history.append((self.calls, f))
        return f


Solver = Callable[[Meter, Vector], None]
StepRule = Callable[[Vector, Vector], Vector]  # from x0 and the widths of the box


def run(solver: Solver, problem: Problem) -> History:
    meter = Meter(problem)
    with warnings.catch_warnings(), contextlib.suppress(BudgetSpentError):
        warnings.simplefilter("ignore", RuntimeWarning)  # overflows, far from the start
        solver(meter, problem.x0.copy())
    if meter.history and problem.shipped_fun(meter.best_x) != meter.best_f:
        raise RuntimeError(f"{problem.name}: S2MPJ gives another value at {meter.best_x.tolist()}")
    return meter.history


def relative_step(x0: Vector, width: Vector) -> Vector:
    return np.minimum(np.maximum(1, abs(x0)), width / 2)


STEP_RULES: dict[str, StepRule] = {
    "s": relative_step,
    "2s": lambda x0, width: relative_step(x0, width) * 2,
    "s/2": lambda x0, width: relative_step(x0, width) / 2,
    "s/10": lambda x0, width: relative_step(x0, width) / 10,
    "1": lambda x0, width: np.ones_like(x0),
    "0.1": lambda x0, width: np.full_like(x0, 0.1),
    "w/4": lambda x0, width: np.where(np.isfinite(width), width / 4, relative_step(x0, width)),
}


def line_search(meter: Meter, x0: Vector, rule: StepRule | None = None, **options: Any) -> None:
    lower, upper = meter.problem.lower, meter.problem.upper
    if rule is not None:
        options["initial_step"] = rule(x0, upper - lower)
    boxls.minimize(meter, x0, scipy.optimize.Bounds(lower, upper), maxfev=meter.budget, **options)


def powell(meter: Meter, x0: Vector, xtol: float = 1e-4) -> None:
    """ftol is the stopping test. xtol, at SciPy's default, is the accuracy of each line search."""
    _scipy(meter, x0, "Powell", xtol=xtol, ftol=0)


def nelder_mead(meter: Meter, x0: Vector, rule: StepRule | None = None, **options: Any) -> None:
    """With a rule, the first simplex steps along each axis, towards the farther bound."""
    if rule is not None:
        lower, upper = meter.problem.lower, meter.problem.upper
        steps = np.where(upper - x0 >= x0 - lower, 1, -1) * rule(x0, upper - lower)
        options["initial_simplex"] = np.vstack([x0, x0 + np.diag(steps)])
    _scipy(meter, x0, "Nelder-Mead", xatol=0, fatol=0, **options)


def bobyqa(meter: Meter, x0: Vector, rule: StepRule | None = None) -> None:
    lower, upper = meter.problem.lower, meter.problem.upper
    optimizer = nlopt.opt(nlopt.LN_BOBYQA, x0.size)
    optimizer.set_min_objective(lambda x, gradient: meter(x))
    optimizer.set_lower_bounds(lower)
    optimizer.set_upper_bounds(upper)
    optimizer.set_xtol_rel(1e-15)
    optimizer.set_maxeval(meter.budget - meter.calls)
    if rule is not None:
        optimizer.set_initial_step(rule(x0, upper - lower))
    with contextlib.suppress(nlopt.RoundoffLimited):
        optimizer.optimize(x0)


def cobyqa(meter: Meter, x0: Vector) -> None:
    _scipy(meter, x0, "COBYQA", final_tr_radius=1e-10)


def _scipy(meter: Meter, x0: Vector, method: str, **options: Any) -> None:
    bounds = scipy.optimize.Bounds(meter.problem.lower, meter.problem.upper)
    options["maxfev"] = meter.budget
    scipy.optimize.minimize(meter, x0, method=method, bounds=bounds, options=options)


def restarted(solver: Solver) -> Solver:
    """A peer that stops early starts again from its best point, for as long as that gains."""

    def solve(meter: Meter, x0: Vector) -> None:
        solver(meter, x0)
        before = math.inf
        while meter.best_f < before and meter.calls < meter.budget:
            before = meter.best_f
            solver(meter, meter.best_x.copy())

    return solve


DEFAULTS, SEARCH = "boxls", "boxls, search"
MAIN: dict[str, Solver] = {
    DEFAULTS: line_search,
    SEARCH: partial(line_search, search="quadratic"),
    "Powell": restarted(powell),
    "Nelder-Mead": restarted(nelder_mead),
    "BOBYQA": restarted(bobyqa),
    "BOBYQA, step s/2": restarted(partial(bobyqa, rule=STEP_RULES["s/2"])),
    "COBYQA": restarted(cobyqa),
}
PEER_VARIANTS: dict[str, Solver] = {
    "Powell, no restart": powell,
    "Powell, xtol 1e-8": restarted(partial(powell, xtol=1e-8)),
    "Nelder-Mead, no restart": nelder_mead,
    "Nelder-Mead, adaptive": restarted(partial(nelder_mead, adaptive=True)),
    "Nelder-Mead, step s": restarted(partial(nelder_mead, rule=relative_step)),
}
CANDIDATES: dict[str, Solver] = {
    f"c = {c:g}, step {name}": partial(line_search, rule=rule, c=c)
    for name, rule in STEP_RULES.items()
    for c in (1, 0.5, 0.1, 0.01, 0.001)
}
