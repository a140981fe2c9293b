import numpy as np
import pytest
from scipy import optimize

import boxls


def bowl(x, centre=0.3):
    return (x[0] - centre) ** 2 + (x[1] + 2) ** 2


def solve(**arguments):
    arguments = {"bounds": [(0, 1), (-1, None)]} | arguments
    return optimize.minimize(bowl, [0.9, 0.5], method=boxls.scipy_method, **arguments)


@pytest.mark.parametrize(
    "bounds", [[(0, 1), (-1, None)], optimize.Bounds([0, -1], [1, np.inf]), optimize.Bounds(-1, 1)]
)
def test_it_returns_an_optimize_result(bounds):
    result = solve(bounds=bounds, args=(0.6,))
    assert isinstance(result, optimize.OptimizeResult)
    assert (result.success, result.status, result.x[1]) == (True, 0, -1)
    assert result.x[0] == pytest.approx(0.6, abs=1e-7)
    assert result.active_mask.tolist() == [0, -1]
    assert "converged" in repr(result)


def test_tol_and_options():
    assert solve(tol=1e-2).nfev == solve(options={"xtol": 1e-2}, tol=1e-9).nfev < solve().nfev
    assert solve(options={"maxfev": 5}).nfev == 5
    with pytest.warns(optimize.OptimizeWarning, match="did you mean 'maxfev'"):
        solve(options={"maxfevs": 5})


def test_disp_prints_the_outcome(capsys):
    solve(options={"disp": True})
    assert capsys.readouterr().out.startswith("converged")


def test_both_callback_conventions():
    points, results = [], []

    def stop_at_three(intermediate_result):
        results.append(intermediate_result)
        if len(results) == 3:
            raise StopIteration

    assert solve(callback=lambda xk: points.append(xk)).nit == len(points)
    assert not solve(callback=stop_at_three).success
    assert all(isinstance(result, optimize.OptimizeResult) for result in results)
    assert [(*r.x, r.fun) for r in results] == [(*x, bowl(x)) for x in points[:3]]


@pytest.mark.parametrize(
    "constraints",
    [
        {"type": "ineq", "fun": sum},
        [{"type": "eq", "fun": sum}],
        optimize.LinearConstraint([1, 1], 0),
    ],
)
def test_constraints_are_refused(constraints):
    with pytest.raises(ValueError, match="constraints are not supported"):
        solve(constraints=constraints)
    assert solve(constraints=[]).success


def test_a_gradient_is_ignored_with_a_warning():
    with pytest.warns(RuntimeWarning, match="jac is ignored"):
        result = optimize.minimize(
            lambda x: (x @ x, 2 * x), [1.0], jac=True, method=boxls.scipy_method
        )
    assert result.fun == 0


@pytest.mark.filterwarnings("ignore:x0 is outside")
def test_as_the_local_solver_of_basinhopping():
    def wavy(x):
        assert -1 <= x[0] <= 1
        return np.cos(14.5 * x[0] - 0.3) + (x[0] + 0.2) * x[0]

    local = {"method": boxls.scipy_method, "bounds": [(-1, 1)], "options": {"initial_step": 0.01}}
    result = optimize.basinhopping(wavy, [1.0], niter=40, minimizer_kwargs=local, seed=1)
    assert result.x[0] == pytest.approx(-0.1951, abs=1e-3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", [{}, {"x_scale": 4}, {"maxfev": 3}, {"maxiter": np.inf}])
def test_return_all_gives_the_start_and_every_iterate(options):
    points = []
    result = solve(options={"return_all": True, **options}, callback=points.append)
    assert np.array_equal(result.allvecs[: result.nit + 1], [[0.9, 0.5], *points])
    assert np.array_equal(result.allvecs[-1], result.x)
    assert "allvecs" not in solve(options={"return_all": False})


def test_as_the_local_solver_of_dual_annealing():
    def inside(x):
        assert np.all(abs(x) <= 1)
        return bowl(x)

    local = {"method": boxls.scipy_method, "bounds": [(-1, 1)] * 2}
    result = optimize.dual_annealing(inside, local["bounds"], maxiter=2, minimizer_kwargs=local)
    assert result.x == pytest.approx([0.3, -1])
