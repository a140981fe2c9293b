"""`search="quadratic"`: that it saves evaluations, and that no objective upsets it."""

import math
from fractions import Fraction as F

import numpy as np
import pytest

from boxls import Quadratic, minimize
from boxls.solving.search.trust_region import LocalModel, step_in_ball, step_in_box
from support.searches import rosenbrock
from support.small_runs import Spy

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("seed", range(4))
def test_it_solves_a_rotated_quadratic_that_the_method_alone_does_not(seed):
    rotation, _ = np.linalg.qr(np.random.default_rng(seed).normal(size=(6, 6)))

    def fun(x):
        return np.logspace(0, 5, 6) @ (rotation @ (x - 1)) ** 2

    assert minimize(fun, np.zeros(6), search="quadratic", maxfev=300).fun < 1e-10
    assert minimize(fun, np.zeros(6), maxfev=3000).fun > 1e-3


def test_it_follows_a_curved_valley_onto_its_bound():
    bounds = [(-2, 0.7), (0.1, 2), (0.3, 0.3)]
    result = minimize(lambda x: rosenbrock(x[:2]), [-1.2, 1, 0.3], bounds, search="quadratic")
    assert result.success
    assert result.x.tolist() == [0.7, pytest.approx(0.49), 0.3]


def test_an_exact_run_meets_a_bound_that_no_float_equals():
    fun, bounds = Quadratic([[2, 1], [1, 2]], [9, -9]), [(F(-1, 3), 1), (-1, F(1, 3))]
    options = {"initial_step": F(1, 50), "gamma": 1000, "maxiter": 3, "exact": True}
    assert minimize(fun, [0, 0], bounds, **options).active_mask.tolist() == [0, 0]
    assert minimize(fun, [0, 0], bounds, search="quadratic", **options).x.tolist() == [
        F(-1, 3),
        F(1, 3),
    ]


def test_scaling_gives_the_run_of_the_scaled_problem():
    scale, options = np.array([2.0**20, 2.0**-20]), {"search": "quadratic", "maxfev": 80}
    scaled = minimize(lambda x: rosenbrock(x / scale), -scale, x_scale=scale, **options)
    assert (scaled.x / scale).tolist() == minimize(rosenbrock, [-1, -1], **options).x.tolist()


AWKWARD = {
    "constant": lambda x: 1.0,
    "linear": lambda x: x[0] - x[1],
    "of one direction": lambda x: (x[0] + x[1] - 0.3) ** 2,
    "a saddle": lambda x: x[0] * x[1],
    "stairs": lambda x: math.floor(3 * x[0]) ** 2 + math.floor(x[1]) ** 2,
    "a kink": lambda x: abs(x[0] - x[1]) + 0.1 * abs(x[0] - 0.2),
    "noisy": lambda x: x[0] ** 2 + hash(tuple(x)) % 101 / 100,
    "mostly undefined": lambda x: x[0] if abs(x[1] - 0.5) < 0.01 else math.nan,
    "a wall": lambda x: x[0] + x[1] if x[0] > -x[1] else math.inf,
    "huge": lambda x: 1e308 * math.sin(x[0] + x[1]),
    "tiny": lambda x: 1e-320 * (x[0] - x[1]),
}


@pytest.mark.parametrize("width", [3.0, 1e150])
@pytest.mark.parametrize("name", AWKWARD)
def test_a_singular_or_overflowing_model_does_no_harm(name, width):
    spy = Spy(lambda x: AWKWARD[name](x.tolist()))
    options = {"search": "quadratic", "maxfev": 150, "check": True}
    result = minimize(spy, [0.9, 0.5], [(-width, width)] * 2, **options)
    assert np.abs(spy.points).max() <= width
    assert result.fun <= AWKWARD[name]([0.9, 0.5])


def test_numbers_beyond_the_floats_do_no_harm_to_an_exact_run():
    options = {"search": "quadratic", "maxiter": 4, "check": True}
    assert minimize(lambda x: 10**400 * (x[0] - 3) ** 2, [F(0)], **options).fun < 9 * 10**400


def test_the_limit_on_n_counts_free_variables():
    with pytest.raises(ValueError, match="at most 100 free variables, got 101"):
        minimize(sum, np.zeros(101), search="quadratic")
    for free in 0, 1:
        bounds = [(0, 1)] * free + [(0, 0)] * 200
        assert minimize(sum, np.zeros(len(bounds)), bounds, search="quadratic").success


@pytest.mark.parametrize("seed", range(30))
def test_a_step_keeps_to_its_box_and_region_and_lowers_the_model(seed):
    random = np.random.default_rng(seed)
    H, T = random.normal(size=(2, 4, 4))
    model = LocalModel(random.normal(size=4), H + H.T, T)
    low, high = -random.choice([0.1, 1, math.inf], 4), random.choice([0, 0.1, math.inf], 4)
    low[0], high[0] = -1, 1
    with np.errstate(all="ignore"):
        step = step_in_box(model, low, high, 0.5)
    assert np.all((low <= step) & (step <= high))
    assert model.length(step) <= 0.5 * 1.02
    assert model.gain(step) > 0


def test_a_step_in_a_ball_is_newtons_if_that_fits():
    g, H = np.array([1.0, -2.0]), np.array([[2.0, 1.0], [1.0, 3.0]])
    assert step_in_ball(g, H, 10) == pytest.approx([-1, 1])
    assert np.linalg.norm(step_in_ball(g, H, 0.1)) == pytest.approx(0.1, rel=0.02)
