"""A user's own f and gradient: what is modelled of their errors, and what can be stated."""

import numpy as np
import pytest

import boxls
from boxls import Known, Verdict
from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.model import Model
from boxls.reference.arguments import read_setup
from support.small_runs import evidence_of


def bowl(x):
    return (x[0] - 0.3) ** 2 + 2 * (x[1] + 1.1) ** 2


def forward_differences(x):
    return np.array([(bowl(x + step) - bowl(x)) / 1e-7 for step in 1e-7 * np.eye(2)])


INEXACT = {
    "finite differences": (bowl, [1.0, 2.0], forward_differences, 4, 1e-6),
    "cancellation": (
        lambda x: (1000 + x[0] - 1000.3) ** 2,
        [0.77],
        lambda x: 2 * (1000 + x - 1000.3),
        2,
        1e-12,
    ),
}


@pytest.mark.parametrize("options", [{}, {"x_scale": 8}, {"x_scale": 0.1}])
@pytest.mark.parametrize("name", INEXACT)
def test_an_inexact_gradient_is_cured_by_the_remedy_that_its_violation_names(name, options):
    fun, x0, gradient, L, error = INEXACT[name]
    options = options | {"initial_step": 0.37}  # with powers of two, 1000 + x is exact
    with pytest.raises(boxls.ClaimViolated, match=r"assumptions .*Known\(gradient_error="):
        boxls.minimize(fun, x0, **options, check=True, known=Known(gradient=gradient, lipschitz=L))
    for stated in (error, np.full(len(x0), error)):
        known = Known(gradient=gradient, lipschitz=L, gradient_error=stated)
        result = boxls.minimize(fun, x0, **options, check=True, known=known)
        assert result.report["theorem-2"].held > 10


def test_a_stated_error_excuses_no_more_than_itself():
    known = Known(
        gradient=lambda x: forward_differences(x) + 1e-3, lipschitz=4, gradient_error=1e-6
    )
    with pytest.raises(boxls.ClaimViolated, match="assumptions"):
        boxls.minimize(bowl, [1.0, 2.0], check=True, known=known)


@pytest.mark.parametrize("error", [-1, np.inf, "small", [1e-6] * 3])
def test_a_stated_error_is_validated(error):
    with pytest.raises(ValueError, match="gradient_error"):
        boxls.minimize(pytest.fail, [1.0, 2.0], check=True, known=Known(gradient_error=error))


@pytest.mark.parametrize("x0", [1, 1e6, -1e9])
def test_the_modelled_error_follows_the_current_point(x0):
    known = Known(gradient=lambda x: 2 * (x - 0.3), lipschitz=2.5)
    verdicts = []
    for fun in (lambda x: round((x[0] - 0.3) ** 2, 3), lambda x: x[0] * x[0] - 0.6 * x[0] + 0.09):
        report = boxls.check_trace(boxls.minimize(fun, [x0], trace=True).trace, known=known)
        verdicts.append(report["assumptions"].verdict)
    assert verdicts[0] is Verdict.VIOLATED
    assert not report.violations


def test_a_term_of_one_that_cancels_is_no_violation():
    known = Known(gradient=lambda x: np.sin((x - 0.3) / 100) / 100, lipschitz=1e-4)
    result = boxls.minimize(lambda x: 1 - np.cos((x[0] - 0.3) / 100), [30], check=True, known=known)
    assert result.report["theorem-2"].held > 10


@pytest.mark.parametrize(("f0", "t"), [(-5.0, 1), (-1e-4, 0.1)])
def test_the_model_is_that_of_the_specification(f0, t):
    """With n = 2 and L = 3, for x_scale 2 and 8. The rows have w = (6, 8) and w = (2, 2)."""
    setup = read_setup([0.0, 0.0], None, x_scale=[2, 8])
    model = Model(setup, None, Known(gradient=np.sin, lipschitz=3))
    model.f0, scale, unit = f0, np.array([2, 8]), 4 * (2 + 3) * 2.0**-52
    reach, slopes = np.array([[3, 4], [0.5, 0]]) / scale, np.array([[-5, 7], [0, 1]]) * scale
    of_f = [11 + t + 5 * 6 + 7 * 8 + 3 * 100 / 2, t + 2 + 3 * 8 / 2]
    assert model.value_error(reach, np.array([-11, 0]), slopes) / unit == pytest.approx(
        of_f, rel=1e-12
    )
    of_gradient = np.array([[5 + 30, 7 + 30], [3 * 8**0.5, 1 + 3 * 8**0.5]])
    assert model.gradient_error(reach, slopes) / scale / unit == pytest.approx(of_gradient)


def test_each_iteration_has_the_error_of_its_own_slope():
    known = Known(gradient=lambda x: 1e9 * np.tanh(x), lipschitz=0)
    trace = boxls.minimize(lambda x: min(x[0] ** 2, 1), [0.5], initial_step=0.5, trace=True).trace
    errors = Allowance(evidence_of(trace, None, known)).value[:, 0]
    assert errors[-1] < 1e-6 * errors[0]
    errors = Allowance(evidence_of(trace, None, known)).gradient[:, 0]
    assert errors[-1] < 1e-6 * errors[0]


def test_the_modelled_error_of_a_row_does_not_depend_on_the_number_of_rows():
    model = Model(read_setup([0.0, 0.0]), None, Known(gradient=np.sin, lipschitz=3))
    one, five = (model.gradient_error(np.ones((rows, 2)), np.ones((rows, 2))) for rows in (1, 5))
    assert (five == one).all()


def test_what_is_known_cannot_be_changed():
    with pytest.raises(AttributeError):
        Known().lipschitz = 1
