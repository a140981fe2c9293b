"""The constants and error bounds of Quadratic and the other families, against exact arithmetic."""

import math
import pickle
import re
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest

from boxls import Quadratic
from boxls.invariants.objectives.families import LogSumExp, RippledQuadratic
from boxls.invariants.objectives.smooth import Smooth, UserGradient
from boxls.invariants.objectives.spectrum import spectrum_bounds
from boxls.invariants.objectives.unrolled import MOST_VARIABLES
from boxls.invariants.rationals import working_array
from support.small_runs import Spy


def is_positive_definite(matrix):
    matrix = matrix.copy()
    for i in range(len(matrix)):
        if matrix[i, i] <= 0:
            return False
        matrix -= np.outer(matrix[:, i], matrix[i]) / matrix[i, i]
    return True


def fractions(values):
    return np.frompyfunc(F, 1, 1)(np.asarray(values))


def test_values_and_gradients_in_both_arithmetics():
    f = Quadratic([[2, F(1, 3)], [F(1, 3), -4]], [1, F(1, 2)], 7)
    assert f([F(3), F(1, 2)]) == F(77, 4)
    assert f([3, 0.5]) == pytest.approx(19.25)
    assert f.gradient([F(3), F(1, 2)]).tolist() == [F(43, 6), F(-1, 2)]
    assert f.gradient([3, 0.5]) == pytest.approx([43 / 6, -0.5])
    assert type(f(np.array([3, 1], object))) is F


@pytest.mark.parametrize("n", range(1, MOST_VARIABLES + 3))
def test_each_size_is_exact_in_rationals_and_within_its_bound_in_floats(n):
    rng = np.random.default_rng(n)
    A, b = fractions(rng.normal(size=(n, n))) / 3, fractions(rng.normal(size=n)) / 7
    f = Quadratic(A, b, F(1, 3))
    points = rng.normal(size=(20, n)) * 10.0 ** rng.integers(-3, 4, (20, n))
    for x, error in zip(points, f.value_error(abs(points)), strict=True):
        at = fractions(x)
        value = at @ A @ at / 2 + b @ at + F(1, 3)
        assert f(at) == f(working_array(at)) == value
        assert f.gradient(working_array(at)).tolist() == ((A + A.T) @ at / 2 + b).tolist()
        assert abs(F(f(x)) - value) <= error


@pytest.mark.parametrize("n", [2, MOST_VARIABLES + 1])
def test_a_quadratic_that_has_been_used_can_be_pickled(n):
    f, x = Quadratic(np.eye(n), np.ones(n), 1), np.arange(n) / 4
    points = x, fractions(x), working_array(fractions(x))
    values = list(map(f, points))
    assert list(map(pickle.loads(pickle.dumps(f)), points)) == values


def test_a_value_beyond_the_floats_is_infinite():
    assert Quadratic([[1]])([1e200]) == math.inf
    assert Quadratic([[-1]])([1e200]) == -math.inf


def test_only_the_symmetric_part_counts():
    assert Quadratic([[1, 3], [0, 1]]) == Quadratic(np.array([[1, 1.5], [1.5, 1]]), [0, 0], 0)
    assert hash(Quadratic([[1]], [2])) == hash(Quadratic([[1.0]], [2.0]))
    assert Quadratic([[1]], [2]) not in (Quadratic([[1]], [1]), Quadratic([[1]], [3]), 3)


def test_the_largest_float_is_a_coefficient():
    top = np.finfo(float).max
    assert Quadratic([[top]]) == Quadratic(np.array([[top]]))
    assert Quadratic([[0, 2], [0, 0]]).A == ((0, 1), (1, 0))


def test_least_squares_is_expanded_exactly():
    f = Quadratic.least_squares([[1, F(1, 3)], [0, 2], [1, 1]], [1, F(1, 2), 3])
    assert f([F(2), F(3)]) == (2**2 + F(11, 2) ** 2 + 2**2) / 2


def test_the_repr_is_python_that_rebuilds_it():
    f = Quadratic([[F(1, 3), 0.5], [0.5, 2]], [0.1, -1], F(1, 4))
    assert repr(f) == "Quadratic([[Fraction(1, 3), 0.5], [0.5, 2]], [0.1, -1], 0.25)"


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Quadratic([[1, 2]]), "A must be a square matrix"),
        (lambda: Quadratic([[1], [2]]), "A must be a square matrix"),
        (lambda: Quadratic(np.zeros((0, 0))), "A must be a square matrix"),
        (lambda: Quadratic([[1, 2], [3]]), "A must be a list of rows of equal length"),
        (lambda: Quadratic([np.eye(2), np.ones((2, 3))]), "A must be a list of rows"),
        (lambda: Quadratic([["1"]]), "an entry of A must be a real number"),
        (lambda: Quadratic([[math.nan]]), "every entry of A must be finite"),
        (lambda: Quadratic(np.array([[math.inf]])), "every entry of A must be finite"),
        (lambda: Quadratic([[1]], [10**400]), "every entry of b must be finite"),
        (lambda: Quadratic([[1]], [1, 2]), "b has length 2, but A has 1 rows"),
        (lambda: Quadratic([[1]], []), "b has length 0"),
        (lambda: Quadratic([[1]], 1), "b must be a list of numbers"),
        (lambda: Quadratic([[1]], [1], [1]), "constant must be one number"),
        (lambda: Quadratic([[1]])([1, 2]), "has 1 variables, but x has 2"),
        (lambda: Quadratic(np.eye(2))([1]), "has 2 variables, but x has 1"),
        (lambda: Quadratic.least_squares([[1]], [1, 2]), "target has length 2"),
        (lambda: Quadratic.least_squares([[1], [1]], [1]), "target has length 1"),
    ],
)
def test_bad_coefficients_are_refused(build, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        build()


@pytest.mark.parametrize("scale", [1, F(1, 3), F(10) ** 300, F(1, 10**315), F(1, 10**400)])
@pytest.mark.parametrize("kind", ["convex", "singular", "indefinite", "hilbert"])
def test_the_spectrum_bounds_hold_exactly(kind, scale):
    factor = fractions(np.random.default_rng(1).integers(-5, 6, (5, 5)))
    A = scale * {
        "convex": factor @ factor.T,
        "singular": factor[:, :2] @ factor[:, :2].T,
        "indefinite": factor + factor.T - 9 * np.eye(5, dtype=int),
        "hilbert": np.array([[F(1, i + j + 1) for i in range(5)] for j in range(5)]),
    }[kind]  # fmt: skip
    f, one = Quadratic(A), np.eye(5, dtype=int)
    assert is_positive_definite(f.lipschitz * one - A)
    assert is_positive_definite(f.lipschitz * one + A)
    assert f.convexity == 0 or is_positive_definite(A - f.convexity * one)
    assert f.coordinate_lipschitz == tuple(abs(A.diagonal()))
    if scale > 1e-300:
        tighter = f.lipschitz * (1 - F(1, 10**12)) * one
        assert not (is_positive_definite(tighter - A) and is_positive_definite(tighter + A))
        assert (f.convexity > 0) == (kind in ("convex", "hilbert"))


def test_a_diagonal_matrix_has_exact_constants():
    f = Quadratic([[F(1, 3), 0], [0, 2]])
    assert (f.convexity, f.lipschitz, f.scaled_lipschitz((F(6), F(1)))) == (F(1, 3), 2, 12)
    assert (Quadratic([[-3]]).convexity, Quadratic([[-3]]).lipschitz) == (0, 3)


def test_the_extent_bounds_the_gradient_and_the_values():
    free, f = ((-math.inf,), (math.inf,)), Quadratic([[4]], [-4], 1)
    assert f.extent(*free, (4.0,)) == (12, -1)
    assert f.extent((3,), (6,), (4,)) == (12, -1)
    assert Quadratic([[-2]], [1]).extent((0,), (5,), (2,)) == (9, -20)
    assert Quadratic([[-2]], [1]).extent((-2,), (3,), (2,)) == (11, -30)
    assert Quadratic([[0]], [1]).extent((0,), (math.inf,), (2,)) is None
    valley = Quadratic([[F(1, 4), 0], [0, 4]], [0, 0])
    assert valley.extent((-math.inf,) * 2, (math.inf,) * 2, (4, 0)) == (4, 0)


RNG = np.random.default_rng(2)
QUADRATIC = Quadratic(RNG.normal(size=(3, 3)), RNG.normal(size=3), 5)
FAMILIES = [
    QUADRATIC,
    LogSumExp(RNG.normal(size=(4, 3)), RNG.normal(size=4)),
    RippledQuadratic(QUADRATIC, [1, -2, 0.3], [3, 0.7, -5]),
]


def precisely(f, x):
    """f, written out again for mpmath."""
    if isinstance(f, LogSumExp):
        return mpmath.log(sum(map(mpmath.exp, f.rows.astype(object) @ x + f.offsets)))
    if isinstance(f, RippledQuadratic):
        waves = np.array(list(map(mpmath.cos, f.rates.astype(object) * x)))
        return precisely(f.quadratic, x) + f.heights @ waves
    A = np.array([[mpmath.mpf(a.numerator) / a.denominator for a in row] for row in f.A])
    return x @ A @ x / 2 + np.array(f.b, float) @ x + float(f.constant)


@pytest.mark.parametrize("f", FAMILIES, ids=lambda f: type(f).__name__)
def test_the_error_bounds_cover_the_true_errors(f):
    points = np.random.default_rng(3).normal(size=(12, 3)) * np.logspace(-2, 4, 12)[:, None]
    rows = zip(points, f.gradients(points), f.value_error(abs(points)), strict=True)
    with mpmath.workdps(60):
        for (x, gradient, error), errors in zip(rows, f.gradient_error(abs(points)), strict=True):
            at, h = np.array(list(map(mpmath.mpf, x))), mpmath.mpf(10) ** -25
            assert abs(f(x) - precisely(f, at)) <= error <= 1e-13 * (1 + x @ x)
            for i, unit in enumerate(np.eye(3, dtype=int)):
                slope = (precisely(f, at + h * unit) - precisely(f, at - h * unit)) / (2 * h)
                assert abs(gradient[i] - slope) <= errors[i] <= 1e-12 * (1 + x @ x)


@pytest.mark.parametrize("f", FAMILIES, ids=lambda f: type(f).__name__)
def test_any_family_that_has_been_used_can_be_pickled(f):
    x = np.array([0.5, -1, 2])
    assert f(x) == pickle.loads(pickle.dumps(f))(x)


def test_a_family_is_undefined_where_its_argument_overflows():
    assert math.isnan(RippledQuadratic(Quadratic([[0]]), [1], [10])([1e308]))
    assert math.isnan(LogSumExp([[10]], [0])([1e308]))
    assert LogSumExp([[10]], [1])([2.0]) == 21


@pytest.mark.parametrize("f", FAMILIES, ids=lambda f: type(f).__name__)
def test_the_lipschitz_constants_and_the_sweep(f):
    x, y = np.random.default_rng(4).normal(size=(2, 200, 3))
    change = np.linalg.norm(f.gradients(x) - f.gradients(y), axis=1)
    assert (change <= float(f.lipschitz) * np.linalg.norm(x - y, axis=1)).all()
    y[::2, 0] = x[::2, 0]
    for i, unit in enumerate(np.eye(3)):
        change = f.gradients(x + 0.01 * unit) - f.gradients(x)
        assert abs(change[:, i]).max() <= 0.01 * float(f.coordinate_lipschitz[i]) + 1e-12
        expected = f.gradients(np.hstack([y[:, :i], x[:, i:]]))[:, i]
        assert f.sweep_slopes(x, y)[:, i] == pytest.approx(expected)
        assert Smooth.sweep_slopes(f, x, y)[:, i] == pytest.approx(expected)


def test_a_sweep_asks_for_each_new_point_once_and_never_for_the_last():
    spy = Spy(lambda x: x)
    user = UserGradient(spy, F(1), 3)
    user.sweep_slopes(np.zeros((1, 3)), np.array([[1.0, 2, 3]]))
    user.sweep_slopes(np.zeros((1, 3)), np.array([[0.0, 0, 3]]))
    assert spy.points == [[0, 0, 0], [1, 0, 0], [1, 2, 0], [0, 0, 0]]


def test_the_constants_of_the_families():
    soft = LogSumExp([[1, 0], [-3, 2]], [0, 0])
    assert (soft.coordinate_lipschitz, soft.lipschitz) == ((4, 1), 5)
    assert soft.scaled_lipschitz((F(1), F(3))) == 45
    assert soft([1000.0, 0.0]) == 1000
    rippled = RippledQuadratic(Quadratic([[1, 0], [0, 5]]), [-2, 1], [3, 1])
    assert (rippled.coordinate_lipschitz, rippled.lipschitz) == ((19, 6), 23)


def test_the_spectrum_is_widened_by_the_derived_slack():
    """Here the eigensolver makes no error, so all that is left is the bound on rounding."""
    lower, upper = spectrum_bounds(np.diag([2.0, 6.0, 4.0]))
    slack = 2 * (3 + 3) * 3 * F(2) ** -52
    assert (upper - 6) / slack == pytest.approx(6 + 14, rel=0.01)
    assert (2 - lower) / slack == pytest.approx(2 + 14, rel=0.01)


def test_the_spectrum_allows_for_a_poor_eigensolver_and_for_subnormals(monkeypatch):
    tiny = F(math.ulp(0.0))
    assert spectrum_bounds(np.eye(2) * float(8 * tiny))[1] / tiny == pytest.approx(8 + 2)
    monkeypatch.setattr(np.linalg, "eigh", lambda matrix: (np.array([0.5]), np.array([[1.125]])))
    skew, residual = 2 * (1.125**2 - 1), 2 * (0.5 * 1.125**2 - 0.5)
    expected = 0, (1 + skew) * 0.5 + residual
    assert spectrum_bounds(np.array([[0.5]])) == pytest.approx(expected)


@pytest.mark.parametrize("n", [1, 8, 9])
def test_a_quadratic_has_the_same_value_in_the_working_rationals(n):
    f, x = Quadratic(2 * np.eye(n), np.ones(n), F(1, 3)), [F(1, 2)] * n
    assert f(working_array(x)) == f(np.array(x)) == F(3, 4) * n + F(1, 3)


def test_an_array_of_another_size_is_refused():
    with pytest.raises(ValueError, match="the quadratic has 2 variables, but x has 3"):
        Quadratic(np.eye(2))(np.zeros(3))


def test_the_error_of_a_slope_follows_its_own_column_of_the_rows():
    errors = LogSumExp([[1, 0], [-3, 2], [0, 1]], [0, 0, 0]).gradient_error(np.ones((1, 2)))
    assert errors[0] / errors[0, 0] == pytest.approx([1, 2 / 3])
