"""Problems on which a right code's own way of rounding must not be taken for a fault."""

import json

import numpy as np
import pytest

from boxls.conformance.kit.results import CaseStatus
from boxls.spec.errors import InputError
from support.kit import inspection, kit
from support.right_solvers import RIGHT


def problem(linear, hessian, lower, upper, x0, steps, parameters, maxiter, **more):
    objective = {"centre": [0] * len(x0), "constant": 0, "linear": linear, "hessian": hessian}
    method = dict(zip(("gamma", "delta", "theta", "c"), parameters, strict=True))
    method |= {"initial_step": steps, "maxiter": maxiter}
    given = {"objective": objective | more, "lower": lower, "upper": upper, "x0": x0}
    return json.dumps(given | {"method": method})


def with_constants(solver, step, parameters):
    constants = dict(zip(("gamma", "delta", "theta", "c"), parameters, strict=True))

    def solve(fun, x0, lower, upper):
        steps = np.full(len(x0), step)
        return RIGHT[solver](fun, x0, lower, upper, initial_step=steps, maxiter=100, **constants)

    return solve


FLAT, FREE, ORIGIN = [[], []], [None, None], [0, 0]
CASES = {
    "a floor that rounds onto the room": (
        *("in_fractions", "theorems"),
        problem(
            *([-0.1, 0], FLAT, FREE, [0.09765625, None], ORIGIN),
            *([0.0009765625, 0.9765625], (1, 0.5, 0.5, 0.1), 2),
        ),
    ),
    "a floor that rounds past the room": (
        *("as_in_the_paper", "theorems"),
        problem(
            [-2, 0], FLAT, FREE, [0.025, None], [-0.05, -0.2], [7.5e-7, 0.75], (1, 0.5, 0.5, 0.1), 2
        ),
    ),
    "the drift of long trials, beside a short step": (
        *("undoes_its_trials", "theorems"),
        problem([4000], [[3e6]], [None], [None], [-0.0011], [1], (1, 0.5, 0.3, 1), 9),
    ),
    "a step taken from positions, beside a larger coordinate": (
        *("one_buffer", "theorems"),
        problem(
            *([-1.2, -3.4], [[0.5, 0.4], [0.4, 1]], FREE, FREE, ORIGIN),
            *([0.8, 0.8], (1, 0.5, 0.1, 0.2), 11),
        ),
    ),
    "a drifted repeat after an optional trial": (
        *("undoes_its_trials", "steps"),
        problem(
            *([0] * 4, [[]] * 4, [-9.5, -1.75, -0.45, -3.8], [0, 8.05, 5.95, 1.8], [0] * 4),
            *([0.2, 0.2, 1, 0.2], (1, 0.0407, 0.6707, 1), 13),
            centre=[-2, 2, -1, -3],
            script=67,
        ),
    ),
}


@pytest.mark.parametrize(("solver", "level", "case"), CASES.values(), ids=CASES)
def test_a_right_code_passes(solver, level, case):
    assert kit(RIGHT[solver], level=level, case=case, examples=1).passed


def test_old_points_after_a_tie_are_not_taken_for_another_sweep():
    parameters = 1.024, 0.5, 0.5, 1
    tie = problem([0, 1.024], FLAT, [0, None], FREE, ORIGIN, [1, 1], parameters, 2, constant=16384)
    with pytest.raises(InputError, match="no theorem could be checked"):
        kit(RIGHT["looks_back"], level="theorems", case=tie, examples=1)


def test_a_claim_of_which_no_check_was_decided_is_no_pass():
    tight = problem([0.3], [[1]], [None], [None], [0], [1], (1, 0.5, 0.5, 1), 5)  # Proposition 2
    report = kit(RIGHT["plain"], level="theorems", case=tight, examples=1)
    undecided = {claim for claim, tally in report.claims.items() if tally.checks > 0 == tally.held}
    assert undecided
    statuses = {result.status for result in report.results if result.id in undecided}
    assert statuses == {CaseStatus.NOT_APPLICABLE}


@pytest.mark.parametrize(
    ("solver", "step", "parameters"),
    [
        ("in_fractions", 0.37, (1e-6, 0.5, 0.5, 0.1)),  # γν² is not rounded
        ("in_fractions", 0.1, (0.01, 0.7, 0.3, 0.1)),  # nor is θν
        ("in_fractions", 0.37, (1.0, 0.25, 0.3, 1.0)),  # nor is ω − α
        ("undoes_its_trials", 5.0, (1e-4, 0.5, 0.5, 1.0)),  # γν² in long double
        ("one_buffer", 0.1, (1e-4, 0.25, 0.5, 0.3)),  # a quotient
        ("looks_back", 0.37, (1.0, 0.25, 0.5, 0.5)),  # x₀ again, and then a trial a hair from it
    ],
)
def test_inspect_takes_no_way_of_rounding_for_a_deviation(solver, step, parameters):
    assert not inspection(with_constants(solver, step, parameters)).differs_at_all


def test_a_room_that_exceeds_the_longest_step_only_by_rounding_is_no_generator():
    objective = {"centre": [0], "constant": 0, "linear": [1], "hessian": [[]]}
    case = {"objective": objective, "lower": [-0.24009999999999995], "upper": [None], "x0": [0]}
    solve = with_constants("as_in_the_paper", 1.0, (1.0, 0.7, 0.7, 1.0))
    assert kit(solve, level="theorems", case=json.dumps(case), examples=1).passed
