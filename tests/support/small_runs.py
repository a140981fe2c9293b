"""Small problems and helpers that the tests of the solver and the checkers share."""

import math
import random
from fractions import Fraction as F
from functools import cache

import numpy as np

import boxls
from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.collector import Collector
from boxls.invariants.engine.evidence import Evidence, RunningTotals
from boxls.invariants.engine.model import Model
from boxls.spec.records import Evaluation, Iteration, Search, Start

PAPER = {"gamma": 1, "delta": F(1, 2), "theta": F(1, 2), "c": 1}
PARABOLA = boxls.Quadratic([[2]], [-5], F(25, 4))  # (x − 5/2)², the example of spec/method.md


class Spy:
    """An objective that keeps the points it was asked for."""

    def __init__(self, fun):
        self.fun, self.points = fun, []

    def __call__(self, x, *args):
        self.points.append(x.tolist())
        return self.fun(x, *args)


def example_trace(kind=F, **changes):
    """Evaluates 0 | 1 2 4 | 0 4 | 1 3 | 3/2 5/2 3."""
    options = PAPER | {"initial_step": 1, "maxiter": 4, "trace": True} | changes
    return boxls.minimize(PARABOLA, [kind(0)], [(0, 4.75)], **options).trace


@cache
def small_problem(seed):
    """Few, small, mostly dyadic numbers, so that ties and bounds are met all the time."""
    rng = random.Random(seed)
    pick, n = rng.choice, rng.choice([1, 2, 2, 3, 3])
    A = np.diag([F(pick([0, 1, 2, 4, -1])) for _ in range(n)])
    for i in range(n - 1):
        A[i, i + 1] = A[i + 1, i] = F(pick([0, 0, 1, -1]))
    lower = [F(pick([-2, -1, 0])) for _ in range(n)]
    upper = [low + pick([1, 2, 4, 7] + [0] * (i > 0)) for i, low in enumerate(lower)]
    pairs = list(zip(lower, upper, strict=True))
    x0 = [low + (high - low) * F(pick([0, 1, 2, 3, 4]), 4) for low, high in pairs]
    if seed % 5 == 0:
        A += 6 * np.eye(n, dtype=int)
        pairs[0] = (lower[0], math.inf)
    fun = boxls.Quadratic(A, [F(pick([-12, -6, -3, -1, 0, 1, 2, 4, 9])) for _ in range(n)], 3)
    options = {
        "initial_step": [pick([F(1, 8), F(1, 4), F(1, 2), F(1)]) for _ in range(n)],
        "gamma": pick([F(1), F(1, 2), F(1, 4), F(2)]),
        "delta": pick([F(1, 2), F(1, 2), F(1, 4), F(3, 4)]),
        "theta": pick([F(1, 2), F(1, 4), F(3, 4)]),
        "c": pick([F(1), F(1, 2), F(1, 4)]),
    }
    return fun, x0, pairs, options


def small_run(seed, *, exact=True, **changes):
    """The objective and the result, with its trace."""
    fun, x0, bounds, options = small_problem(seed)
    options = options | {"maxiter": 7, "trace": True, "exact": exact} | changes
    return fun, boxls.minimize(fun, x0, bounds, **options)


def stretch_of(trace):
    collector = Collector(trace.setup)
    takers = {
        Start: collector.start,
        Evaluation: collector.records.append,
        Search: collector.records.append,
        Iteration: collector.end_iteration,
    }
    for record in trace.records[:-1]:
        takers[type(record)](record)
    return collector.take()


def evidence_of(trace, fun, known=None, eta_share=F(1, 2), stretch=None):
    model = Model(trace.setup, fun, known, eta_share)
    model.f0 = trace.records[0].value
    return Evidence(model, stretch or stretch_of(trace), RunningTotals())


def checks_of(checker, evidence):
    """The inequalities of one claim."""
    return list(checker(evidence, Allowance(evidence)))
