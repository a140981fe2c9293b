import math
from dataclasses import replace
from fractions import Fraction as F
from functools import cache, partial
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import find, given, settings

import boxls
from boxls import strategies
from boxls.conformance.strategies.choices import chosen
from boxls.conformance.strategies.frames import Constants
from boxls.conformance.strategies.objectives import choose_problem
from boxls.conformance.strategies.search import search
from boxls.spec.definitions import criticality, rooms
from boxls.spec.parameters import Parameters
from boxls.spec.records import Evaluation

OWN = Parameters(F(3, 1000), F(2, 7), F(5, 8), F(0))


@cache
def sample():
    found = []
    search(choose_problem, lambda problem, recipe: found.append(problem) or {}, 400, seed=0)
    return found


def widths(problem):
    return [high - low for low, high in problem.bounds]


def active(problem, x):
    return [side for i, side in enumerate(problem.box.active_mask(x)) if i in problem.box.free]


def multipliers(problem):
    if problem.solution is None:
        return []
    gradient, mask = (
        problem.fun.gradient(problem.solution),
        problem.box.active_mask(problem.solution),
    )
    return [gradient[i] for i in problem.box.free if mask[i]]


def first_search(problem):
    options = problem.options | {"maxfev": 6, "trace": True}
    records = boxls.minimize(problem.fun, problem.x0, problem.bounds, **options).trace.records
    return records[0].value, [r for r in records if isinstance(r, Evaluation) and r.i == 0]


def ties_first_trial(problem):
    f0, trials = first_search(problem)
    return any(f0 - t.value == problem.parameters.gamma * t.step**2 for t in trials[:2])


def ties_expansion(problem):
    trials, gamma = first_search(problem)[1], problem.parameters.gamma
    pairs = [(a, b) for a, b in pairwise(trials) if a.sign == b.sign]
    return any(0 < a.value - b.value == gamma * (b.step - a.step) ** 2 for a, b in pairs)


def eigenvalues(problem):
    return np.linalg.eigvalsh(np.array(problem.fun.A, float))


HARD_PLACES = {
    "one variable": lambda p: len(p.x0) == 1,
    "ten or more": lambda p: len(p.x0) >= 10,
    "one-sided": lambda p: any((low == -math.inf) != (high == math.inf) for low, high in p.bounds),
    "absent": lambda p: (-math.inf, math.inf) in p.bounds,
    "narrow": lambda p: any(0 < width <= 1e-6 for width in widths(p)),
    "fixed": lambda p: 0 in widths(p),
    "start on a face": lambda p: any(active(p, p.x0)) and not all(active(p, p.x0)),
    "start in a corner": lambda p: len(active(p, p.x0)) > 1 and all(active(p, p.x0)),
    "strict": lambda p: any(multipliers(p)),
    "degenerate": lambda p: 0 in multipliers(p),
    "ill conditioned": lambda p: 0 < 1e6 * p.fun.convexity < p.fun.lipschitz,
    "singular": lambda p: abs(eigenvalues(p)[0]) < 1e-12 < eigenvalues(p)[-1],
    "indefinite": lambda p: eigenvalues(p)[0] < 0 < eigenvalues(p)[-1],
    "tie in a first trial": ties_first_trial,
    "tie in an expansion": ties_expansion,
    "step equal to the room": lambda p: p.initial_step[0] == p.x0[0] - p.bounds[0][0],
    "delta near 0": lambda p: p.parameters.delta <= 0.01,
    "delta near 1": lambda p: p.parameters.delta >= F(99, 100),
    "theta near 0": lambda p: p.parameters.theta <= 0.01,
    "theta near 1": lambda p: p.parameters.theta >= F(99, 100),
    "first step below all floats": lambda p: float(p.initial_step[0]) == 0,
    "c near 0": lambda p: p.parameters.c <= 0.01,
}


def test_the_problems_reach_the_hard_places():
    assert [place for place, there in HARD_PLACES.items() if not any(map(there, sample()))] == []


@settings(max_examples=40)
@given(strategies.problems(planted=True, exact=True, max_n=5))
def test_a_planted_solution_is_stationary_and_unique(problem):
    room = rooms(problem.solution, problem.box.lower, problem.box.upper)
    assert criticality(problem.fun.gradient(problem.solution), room).at_most(0)
    assert problem.fun.convexity > 0


@settings(max_examples=30)
@given(strategies.problems(min_n=2, max_n=3) | strategies.smooth_problems(min_n=2, max_n=3))
def test_float_problems_are_valid_input(problem):
    assert {type(number) for number in (*problem.x0, *problem.initial_step)} == {float}
    assert len(problem.x0) in (2, 3)
    assert problem.box.contains(problem.x0)
    options = problem.options | {"maxiter": 3, "check": True}
    result = boxls.minimize(problem.fun, problem.x0, problem.bounds, **options)
    assert result.report["theorem-2"].checks == result.nit


@settings(max_examples=30)
@given(
    strategies.boxes(bounded=True),
    strategies.parameters(exact=True),
    strategies.quadratics(curvature="singular", max_n=5),
)
def test_the_parts_are_what_was_asked_for(box, parameters, quadratic):
    box.validate()
    parameters.validate()
    assert np.isfinite([box.lower, box.upper]).all()
    assert type(parameters.gamma) is F
    assert np.linalg.matrix_rank(np.array(quadratic.A, float)) < len(quadratic.b)


@settings(max_examples=60)
@given(chosen(partial(choose_problem, given=Constants(OWN, lambda x0: [1 + abs(x) for x in x0]))))
def test_a_solvers_own_constants_are_kept(problem):
    assert problem.parameters == OWN
    assert problem.initial_step == tuple(1 + abs(x_i) for x_i in problem.x0)
    assert problem.box.contains(problem.x0)
    assert problem.box.free


def test_ties_are_drawn_around_a_solvers_own_constants():
    given, found = Constants(replace(OWN, c=F(1)), lambda x0: [F(3, 7)] * len(x0)), []
    search(partial(choose_problem, given=given), lambda p, recipe: found.append(p) or {}, 100, 0)
    assert any(map(ties_first_trial, found))
    assert any(map(ties_expansion, found))


@pytest.mark.parametrize("curvature", ["convex", "singular", "indefinite"])
@pytest.mark.parametrize("sizes", [(1, 1), (2, 5), (14, 15)])
def test_every_theme_keeps_the_curvature_and_size_that_were_asked_for(curvature, sizes):
    def examine(problem, recipe):
        assert sizes[0] <= len(problem.x0) <= sizes[1]
        A = np.array(problem.fun.A, float)
        scale = np.sqrt(abs(A.diagonal())) + (A.diagonal() == 0)
        values = np.linalg.eigvalsh(A / np.outer(scale, scale))
        least = values[0] / (abs(values).max() or 1)
        kind = "singular" if abs(least) < 1e-12 else "convex" if least > 0 else "indefinite"
        assert kind == curvature
        assert curvature != "indefinite" or all(width < math.inf for width in widths(problem))
        return {}

    search(partial(choose_problem, sizes=sizes, curvature=curvature), examine, 30, seed=1)


def test_a_failure_shrinks_to_a_case_that_a_person_can_read():
    def refutes_theorem_1(problem):
        options = problem.options | {"maxiter": 1, "maxfev": 20, "trace": True}
        trace = boxls.minimize(problem.fun, problem.x0, problem.bounds, **options).trace
        return boxls.check_trace(trace, problem.fun, claims=["theorem-1-printed"]).violations

    found = find(
        strategies.problems(max_n=4), refutes_theorem_1, settings=settings(max_examples=2000)
    )
    assert len(found.x0) == 1
    assert len(repr(found)) < 260


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"min_n": 0}, "min_n"),
        ({"min_n": 3, "max_n": 2}, "max_n"),
        ({"curvature": "konvex"}, "did you mean 'convex'"),
        ({"curvature": "singular", "planted": True}, "planted needs"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        strategies.problems(**arguments)
