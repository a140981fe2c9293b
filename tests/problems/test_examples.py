import json
import tomllib
from math import pi, sqrt

import numpy as np
import pytest
from scipy.optimize import nnls

from support.paths import EXAMPLES

# Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
PUBLISHED = {
    1: (0, [1, 1]),
    3: (0, [0, 0]),
    4: (8 / 3, [1, 0]),
    5: (-sqrt(3) / 2 - pi / 3, [1 / 2 - pi / 3, -1 / 2 - pi / 3]),
    38: (0, [1, 1, 1, 1]),
    45: (1, [1, 2, 3, 4, 5]),
}


@pytest.fixture
def solved(cli):
    def solved(name, *words):
        finished = cli("solve", EXAMPLES / name, "--json", *words)
        assert (finished.code, finished.err) == (0, "")
        return json.loads(finished.out)

    return solved


@pytest.mark.parametrize("number", PUBLISHED)
def test_hock_schittkowski(solved, number):
    result = solved(f"hock_schittkowski/hs{number:02}.toml")
    value, x = PUBLISHED[number]
    assert result["fun"] == pytest.approx(value, abs=1e-10)
    assert result["x"] == pytest.approx(x, abs=1e-5)


def test_least_squares_agrees_with_scipy(solved):
    given = tomllib.loads((EXAMPLES / "least_squares.toml").read_text())["objective"]
    x, residual = nnls(given["matrix"], given["target"])
    result = solved("least_squares.toml", "--check")
    assert result["x"] == pytest.approx(x, abs=1e-6)
    assert result["fun"] == pytest.approx(residual**2 / 2, abs=1e-12)
    assert result["active_mask"] == [-int(x_i == 0) for x_i in x] == [0, -1, 0, 0]


def test_the_obstacle_problem_agrees_with_scipy(solved):
    floor = np.array(tomllib.loads((EXAMPLES / "obstacle.toml").read_text())["lower"])
    n, h = 100, 1 / 101
    assert floor == pytest.approx(np.cos(6 * pi * (h * np.r_[1:101] - 0.5)) / 10 - 0.2, abs=5e-5)
    # With A = RᵀR and u = floor + gap, this is a non-negative least-squares problem in the gap.
    A, b = (2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)) / h, np.full(n, 8 * h)
    R = np.linalg.cholesky(A).T
    gap, _ = nnls(R, -np.linalg.solve(R.T, A @ floor + b), maxiter=10_000)
    result = solved("obstacle.toml")
    assert result["x"] == pytest.approx(floor + gap, abs=1e-5)
    assert result["active_mask"] == [-int(gap_i == 0) for gap_i in gap]
    assert 0 < sum(gap == 0) < n


def test_the_quadratic_is_solved_exactly(solved):
    result = solved("quadratic.json", "--exact", "--check")
    assert (result["x"], result["fun"]) == (["1", "-1/4"], "-49/16")
    assert result["report"]["claims"]["theorem-8-identification"]["verdict"] == "holds"


@pytest.mark.parametrize(
    "words",
    [
        ("--function", f"{EXAMPLES / 'objective.py'}:cost"),
        ("--", "awk", "-f", EXAMPLES / "simulator.awk"),
    ],
    ids=["function", "program"],
)
def test_the_black_boxes_find_the_best_can(solved, words):
    result = solved("black_box.toml", "--xtol", 0.01, *words)
    assert result["x"] == pytest.approx([(500 / pi) ** (1 / 3), 0.25], abs=0.02)
