import math
from fractions import Fraction as F

import numpy as np
import pytest

import boxls
from boxls.spec.definitions import criticality, rooms
from support.small_runs import PAPER, PARABOLA, small_run

UNIT = {"lipschitz": 1, "gradient_bound": 1, "value_gap": 1, **PAPER}


def chi(fun, result):
    box, x = result.trace.setup.box, np.array(list(map(F, result.x)), object)
    return criticality(fun.gradient(x), rooms(x, box.lower, box.upper))


def test_the_bounds_worked_by_hand():
    """η = c₁ = 1/32, c₃ = 6, c₂ = 16 and m = 1/12."""
    found = boxls.worst_case(4, 1, initial_step=1, **UNIT)
    assert found.iterations == 33 * 144
    assert found.evaluations == 8 * 33 * 144 + 144 + 1
    assert found.critical_iterations == 33 * 256
    assert (
        boxls.worst_case(4, 1, initial_step=1, max_coordinate_lipschitz=0, **UNIT).iterations
        == 33 * 64
    )


def test_the_bound_covers_the_witness_against_theorem_7():
    tiny = F(1, 2**1600)
    assert boxls.worst_case(1, 1, initial_step=tiny, eta_share=F(1, 4), **UNIT).evaluations > 1602


@pytest.mark.parametrize(
    "bad",
    [
        {"n": 0},
        {"epsilon": 0},
        {"lipschitz": -1},
        {"value_gap": math.inf},
        {"eta_share": 1},
        {"c": 2},
    ],
)
def test_bad_constants_are_refused_by_name(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} must"):
        boxls.worst_case(**{"n": 1, "epsilon": 1, "initial_step": 1} | UNIT | bad)


@pytest.mark.parametrize("exact", [True, False])
def test_the_certificate_bounds_chi(exact):
    for seed in range(12):
        fun, result = small_run(seed, exact=exact, xtol=1e-3 if exact else 1e-14, maxiter=None)
        M_g = math.hypot(*fun.gradient(result.x)) + 1e-9
        bound = result.criticality_bound(lipschitz=fun.lipschitz, gradient_bound=M_g)
        assert chi(fun, result).at_most(F(bound))


def test_the_certificate_needs_a_failure_at_the_final_point():
    def bound(maxiter, **options):
        options |= PAPER | {"initial_step": 1, "maxiter": maxiter}
        result = boxls.minimize(PARABOLA, [F(0)], **options)
        return result.criticality_bound(lipschitz=2, gradient_bound=1)

    assert [bound(k) for k in (1, 2, 3, 4)] == [math.inf, 8, 4, math.inf]


@pytest.mark.parametrize("x_scale", [None, 1e-3, 1e3])
def test_the_certificate_allows_for_what_rounding_hides(x_scale):
    fun = boxls.Quadratic([[2]], [-0.6], 1e9)
    result = boxls.minimize(fun, [1.0], xtol=1e-12, x_scale=x_scale)
    slope = abs(2 * result.x[0] - 0.6)
    assert 1e-6 < slope <= result.criticality_bound(lipschitz=2, gradient_bound=1)


@pytest.mark.parametrize("centre", [3, 30, 1000, 10**6])
def test_the_certificate_allows_for_terms_that_cancel(centre):
    fun = boxls.Quadratic([[2]], [-2 * centre], centre**2)
    for x0 in (0.1, -7.3, 1.7 * centre):
        result = boxls.minimize(fun, [x0])
        slope = abs(2 * F(result.x[0]) - 2 * centre)
        assert slope <= result.criticality_bound(lipschitz=2, gradient_bound=slope)
