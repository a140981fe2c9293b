import math
import random
from fractions import Fraction as F

import numpy as np
import pytest
import sympy

from boxls.spec import constants
from boxls.spec.definitions import Surd, criticality, generators, potential, rooms, root
from boxls.spec.parameters import Parameters


def random_case(seed):
    rng = random.Random(seed)
    n = rng.randint(1, 6)
    gradient = [F(rng.randint(-6, 6), rng.choice([1, 3])) for _ in range(n)]
    room = [
        [rng.choice([0, F(1, 5), F(3, 5), F(4, 5), 1, 3, math.inf]) for _ in range(n)] for _ in "lu"
    ]
    return np.array(gradient, object), np.array(room, object)


def chi_by_duality(gradient, room):
    """min over λ ≥ 0 of λ/2 + max over the box of (−gᵀd − λ‖d‖²/2), by ternary search."""
    g, (down, up) = gradient.astype(float), np.minimum(room.astype(float), 1)

    def dual(weight):
        d = np.clip(-g / weight, -down, up)
        return weight / 2 - g @ d - weight * (d @ d) / 2

    low, high = 1e-15, 20.0
    for _ in range(90):
        first, second = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (low, second) if dual(first) < dual(second) else (first, high)
    return dual(low)


def test_chi_agrees_with_its_dual_in_both_arithmetics():
    for gradient, room in map(random_case, range(40)):
        exact, expected = criticality(gradient, room), chi_by_duality(gradient, room)
        assert not isinstance(exact.rational + exact.radicand, float)
        assert float(exact) == pytest.approx(expected, abs=1e-9)
        rounded = criticality(gradient.astype(float), room.astype(float))
        assert rounded.bound(above=True) == pytest.approx(expected, abs=1e-9)


@pytest.mark.slow
def test_chi_agrees_with_scipy():
    from scipy.optimize import minimize

    ball = {"type": "ineq", "fun": lambda d: 1 - d @ d, "jac": lambda d: -2 * d}
    for gradient, room in map(random_case, range(100)):
        g, (down, up) = gradient.astype(float), room.astype(float)
        bounds = list(zip(-down, up, strict=True))
        options = {"constraints": ball, "bounds": bounds, "method": "SLSQP", "tol": 1e-12}
        best = minimize(g.dot, np.zeros(len(g)), jac=lambda d, g=g: g, **options)
        assert float(criticality(gradient, room)) == pytest.approx(-best.fun, abs=1e-5)


def test_chi_is_compared_without_tolerance():
    gradient = np.array([F(1), F(-1), F(5)], object)
    chi = criticality(gradient, np.array([[9, 0, F(3, 5)], [0, 9, 9]], object))
    assert chi == Surd(3, F(32, 25))
    assert chi.at_most(chi.bound(above=True))
    assert not chi.at_most(chi.bound(above=False))
    assert [bool(Surd(3, 4).at_most(limit)) for limit in (5, 4, 0)] == [True, False, False]
    assert not Surd(3, 0).at_most(F(5, 2))
    assert not Surd(3, 1).at_most(2)
    assert Surd(3, 0).at_most(3)
    assert root(4, above=False) == 2


def test_a_bound_at_exactly_epsilon_is_active():
    room = rooms([1, 2], [0, -math.inf], [3, 2])
    assert room.tolist() == [[1, math.inf], [2, 0]]
    assert generators(room, 1).tolist() == [[False, True], [True, False]]
    assert potential(5, 3, F(1, 2)) == F(19, 2)


@pytest.mark.parametrize("kind", [F, float, sympy.Rational, lambda v: np.array([v, v])])
def test_the_constants_take_any_kind_of_number(kind):
    p = Parameters(*map(kind, (F(1), F(1, 2), F(1, 2), F(1))))
    assert np.all(constants.c1(p, kind(F(1, 64))) == F(3, 64))
    assert np.all(constants.c2(p, *map(kind, (F(1), F(1), F(1), F(2)))) == 16)


def test_the_constants_take_symbols():
    gamma, delta, theta, c, eta = sympy.symbols("gamma delta theta c eta", positive=True)
    found = constants.c1(Parameters(gamma, delta, theta, c), eta)
    assert isinstance(found, sympy.Min)
    assert len(found.args) == 3
    assert constants.largest(gamma, c) == sympy.Max(gamma, c)


def test_spare_proposals_are_allowed_for_whole_iterations_only():
    assert constants.spare_proposal_bound(12, F(7, 2)) == 36
