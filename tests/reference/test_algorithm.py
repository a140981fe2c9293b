import math
from fractions import Fraction as F

import pytest
from hypothesis import given

import boxls
from boxls.reference.algorithm import decreases_enough, first_steps, next_tentative, trial_position
from boxls.spec.parameters import Parameters
from boxls.spec.records import End, Evaluation, Iteration, Search, Start
from boxls.strategies import problems
from support.small_runs import PAPER, PARABOLA, Spy, example_trace, small_problem


def listing(f, x, bounds, initial_step, gamma, delta, theta, c, iterations):
    """Algorithms 1 and 2 line by line, with the paper's own tests and no shared code."""
    x, steps, fx = list(x), list(initial_step), f(x)
    free = [i for i, (low, high) in enumerate(bounds) if low < high]

    def at(i, step):
        return f([x_j + step * (j == i) for j, x_j in enumerate(x)])

    for _ in range(iterations):
        start, Delta, nu, alpha = list(x), max(steps[i] for i in free), {}, {}
        for i in free:
            nu[i], alpha[i] = max(steps[i], c * Delta), 0
            for d, room in ((-1, x[i] - bounds[i][0]), (1, bounds[i][1] - x[i])):
                if nu[i] <= room and (new := at(i, d * nu[i])) <= fx - gamma * nu[i] ** 2:
                    alpha[i], fx = nu[i], new
                    while alpha[i] < room:
                        omega = min(alpha[i] / delta, room)
                        if (new := at(i, d * omega)) > fx - gamma * (omega - alpha[i]) ** 2:
                            break
                        alpha[i], fx = omega, new
                    x[i] += d * alpha[i]
                    break
        for i in free:
            steps[i] = (alpha[i] or nu[i]) if x != start else theta * nu[i]
    return x


class BudgetSpent(Exception):
    pass


def assert_follows_the_listing(fun, x0, bounds, options, maxfev=400):
    ours, theirs = Spy(fun), []
    result = boxls.minimize(ours, x0, bounds, **options, maxiter=5, xtol=0, maxfev=maxfev)

    def listed(x):
        theirs.append(list(x))
        if len(theirs) > maxfev:
            raise BudgetSpent
        return fun(x)

    if result.status is boxls.Status.MAXFEV:
        with pytest.raises(BudgetSpent):
            listing(listed, x0, bounds, **options, iterations=5)
    else:
        assert list(result.x) == listing(listed, x0, bounds, **options, iterations=5)
    assert ours.points == theirs[:maxfev]


def test_the_records_of_the_example_in_the_specification():
    assert example_trace(maxiter=2).records == [
        Start(F(25, 4)),
        Evaluation(0, 1, 1, 1, F(9, 4)),
        Evaluation(0, 1, 2, 2, F(1, 4)),
        Evaluation(0, 1, 4, 4, F(9, 4)),
        Search(0, 1, 1, 2, 2, F(1, 4)),
        Iteration(0, True, (2,)),
        Evaluation(0, -1, 2, 0, F(25, 4)),
        Evaluation(0, 1, 2, 4, F(9, 4)),
        Search(0, 2, 0, 0, 2, F(1, 4)),
        Iteration(1, False, (1,)),
        End(boxls.Status.MAXITER, (2,), F(1, 4)),
    ]


@pytest.mark.parametrize("kind", [float, F])
def test_both_arithmetics_evaluate_the_points_of_the_example(kind):
    trials = [r for r in example_trace(kind).records if isinstance(r, Evaluation)]
    assert [trial.position for trial in trials] == [1, 2, 4, 0, 4, 1, 3, 1.5, 2.5, 3]
    assert {type(v) for t in trials for v in (t.step, t.position, t.value)} == {kind}


def test_line_13_as_printed_goes_on_to_the_bound():
    spy = Spy(PARABOLA)
    options = PAPER | {"initial_step": 1, "maxiter": 1, "printed_line_13": True}
    result = boxls.minimize(spy, [F(0)], [(0, F(19, 4))], **options)
    assert spy.points == [[0], [1], [2], [4], [F(19, 4)]]
    assert (result.x[0], result.fun) == (F(19, 4), F(81, 16))


@pytest.mark.parametrize("maxfev", [7, 400])
def test_small_problems_follow_the_listing(maxfev):
    for seed in range(60):
        assert_follows_the_listing(*small_problem(seed), maxfev)


@pytest.mark.slow
@given(problems(exact=True, max_n=4))
def test_generated_problems_follow_the_listing(problem):
    assert_follows_the_listing(problem.fun, problem.x0, problem.bounds, problem.options)


def test_a_step_of_the_whole_room_is_the_bound_and_no_other_passes_it():
    assert 0.7 - (0.7 - 0.1) < 0.1 < 1.1 - (1.1 - 0.1)
    assert trial_position(0.7, -1, 0.7 - 0.1, 0.1, 0.7 - 0.1) == 0.1
    assert trial_position(1.1, -1, 1.1 - 0.1, 0.1, 1.1 - 0.1) == 0.1
    assert trial_position(1.0, -1, 0.75, 0.5, 0.8) == 0.5
    assert trial_position(1.0, +1, 0.75, 1.5, 0.8) == 1.5
    assert trial_position(1.0, -1, 0.25, 0.5, 0.5) == 0.75
    assert trial_position(1.0, +1, 0.25, 1.5, 0.5) == 1.25


def test_the_clamp_keeps_the_sign_of_a_computed_zero():
    assert math.copysign(1, trial_position(1.0, -1, 1.0, -0.0, 2.0)) == 1
    assert math.copysign(1, trial_position(-1.0, +1, 1.0, -0.0, 2.0)) == 1


@pytest.mark.parametrize(
    ("old", "new", "step", "passes"),
    [
        (20.0, 2.0, 3.0, True),
        (20.0, 2.5, 3.0, False),
        (1.0, 1.0, 1e-200, False),
        (1.0, math.nan, 1.0, False),
        (1.0, math.inf, 1.0, False),
        (1.0, -math.inf, 1.0, True),
    ],
)
def test_the_decrease_test(old, new, step, passes):
    assert decreases_enough(old, new, step, 2.0) is passes


def test_a_step_that_has_underflowed_to_zero_just_fails():
    result = boxls.minimize(lambda x: 0.0, [0, 0], initial_step=[5e-324, 2e-323], c=0.01, xtol=0)
    assert (result.nit, result.x.tolist()) == (3, [0, 0])


def test_the_step_updates():
    p = Parameters(1.0, 0.5, 0.25, 0.5)
    assert first_steps([8.0, 1.0, 6.0], p) == [8.0, 4.0, 6.0]
    assert next_tentative([8.0, 4.0], [0.0, 0.0], p) == (False, [2.0, 1.0])
    assert next_tentative([0.5, 0.25], [0.0, 0.75], p) == (True, [0.5, 0.75])
