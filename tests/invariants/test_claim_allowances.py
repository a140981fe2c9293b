"""Worked examples of the terms that a claim adds to the allowances, and that no small run attains.

The digits are so coarse that every term shows. γ = c = 1 and δ = θ = 1/2, so η = 1/32.
"""

import numpy as np
import pytest

import boxls
from boxls import Known, Quadratic
from boxls.invariants.claims.identification import settling_margins, squared_distances
from boxls.invariants.claims.registry import INEQUALITIES
from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.evidence import Evidence, RunningTotals
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.stretch import Column, Stretch
from boxls.reference.arguments import read_setup
from support.small_runs import PAPER, checks_of, evidence_of

EPSILON, UNDERFLOW, ETA = 2.0**-52, 2.0**-1000, 1 / 32
ROUNDING = 3 * (1 / 16 + 1 / 16)  # each Δ below is in doubt by a sixteenth
CHANGE, BLUR = 0.25 + 0.5, 0.125 + 0.375  # the doubt in a change of f, and of x


def approx(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def column(values, doubt):
    return Column(np.array(values, float), np.array(doubt, float))


def logged(bounds=None, **changes):
    """One iteration on f = x² + 3x, so L = 2: from x = 1 to 4, as Δ goes from 3 to 5."""
    columns = {
        "value": column([9, 2], [0.25, 0.5]),
        "Delta": column([3, 5], [3 / 16, 5 / 16]),
        "tentative": column([[3], [5]], [[0.5], [0.25]]),
        "x": column([[1], [4]], [[0.125], [0.375]]),
    } | changes
    known = Known(value_error=7, solution=[-1.5])
    model = Model(read_setup([1.0], bounds, **PAPER), Quadratic([[2]], [3]), known)
    model.f0 = columns["value"].values[0]
    successful = np.ones(len(columns["x"].values) - 1, bool)
    return Evidence(model, Stretch(0, successful, **columns), RunningTotals())


def check(claim, number=0, evidence=None):
    with np.errstate(all="ignore"):
        return checks_of(INEQUALITIES[claim], evidence or logged())[number]


@pytest.mark.parametrize(
    ("claim", "number", "noise"),
    [
        ("theorem-3", 0, CHANGE + 2 * ROUNDING * ETA * 5**2),  # two terms ηΔ² may cancel
        ("inequality-30", 0, 2 * CHANGE + ROUNDING * ETA * (3**2 + 5**2)),
        ("inequality-35", 0, CHANGE + (3 + 3 / 16) ** 2 - 3**2),
        ("theorem-4", 1, BLUR + 5 / 16),
        ("rule-A4", 0, 0.5 + 0.25),
        ("rule-A5", 0, 0.5 + 0.25),
        ("lemma-1", 1, 3 / 16 / 2 + 5 / 16),
        # ∇f is 5 and then 11, and is off by L·BLUR = 1. So are its other end, and L times the move.
        ("assumptions", 0, (6 + 3 * 1) ** 2 - 6**2),
        ("assumptions", 1, CHANGE + 2 * 7 + (3 + BLUR) * (1 + 1) + 5 * BLUR + ROUNDING * 5 * 3),
    ],
)
def test_the_noise_of_a_logged_iteration(claim, number, noise):
    assert check(claim, number).noise().item() == approx(noise)


def test_a_bound_on_a_count_is_as_doubtful_as_the_gap_that_it_divides():
    found = check("theorem-5")
    assert found.noise() == approx(found.right * 2 * CHANGE / (9 - 2 + ETA * 3**2))


def test_another_way_to_write_a_formula_is_excused_by_a_few_roundings():
    assert check("inequality-35").excuse() == approx([8 * EPSILON * (9 + 7)])
    assert check("inequality-35", 0, logged(value=column([0, 0], [0, 0]))).excuse() == UNDERFLOW
    for claim, number, size in (("rule-A4", 0, 5), ("rule-A5", 0, 3), ("lemma-1", 1, 5)):
        assert check(claim, number).excuse().item() == approx(4 * EPSILON * size)


def test_a_direction_counts_only_if_its_room_beats_every_doubt_of_its_own_row():
    rows = {
        "value": column([9, 5, 2], [0, 0, 0]),
        "Delta": column([3, 3, 3], [0, 0.25, 0.5]),
        "x": column([[0], [0], [0]], [[0], [1], [0]]),
    }
    for room, counts in ((4.74, False), (4.76, True)):  # 3 + 0.25 + 0.5 + 1
        assert check("theorem-1-sharp", 0, logged([(-room, 9)], **rows)).where[0, 1, 0] == counts


def test_an_active_set_is_settled_only_beyond_the_noise_and_the_excuse():
    evidence = logged()
    holding, clear = settling_margins(evidence, Allowance(evidence))
    assert holding.item() == approx(2 / 2 * 5 * (1 + ROUNDING) + 1 + 2 * 7 / (3 - 3 / 16))
    assert clear.item() == approx(5 * (1 + ROUNDING) + 2 * BLUR)


def test_the_distance_to_the_solution_is_rounded_up():
    evidence = logged()
    assert squared_distances(evidence, Allowance(evidence)).item() == approx(
        2.5**2 * (1 + ROUNDING)
    )


def run_from(x0, **options):
    fun = Quadratic([[2]])
    return evidence_of(boxls.minimize(fun, [x0], trace=True, **options).trace, fun)


def test_each_trial_has_the_error_of_f_in_its_own_iteration():
    noise = check("proposition-6", 0, run_from(1000.0, initial_step=300)).noise()
    assert 0 < noise[-1] < 1e-12 * noise[0]


def test_a_huge_bound_on_the_evaluations_is_in_doubt_by_its_rounding_both_ways():
    evidence = run_from(1.0, initial_step=1e-9, maxiter=1)
    found, rounding = check("theorem-7-corrected", 0, evidence), Allowance(evidence).rounding_so_far
    assert found.noise() == approx(2 * rounding * found.right, rel=0.05)


def test_a_small_bound_on_the_evaluations_is_a_whole_number_beyond_doubt():
    evidence = run_from(1.0, initial_step=0.37, maxiter=1, gamma=0.7)
    assert check("theorem-7-corrected", 0, evidence).noise() == 0


def test_a_logged_move_is_held_to_the_descent_lemma():
    found = check("assumptions", 1)  # ∇f = 5 and s = 3
    assert (found.left, found.right, found.signal) == (abs(2 - 9 - 15), 9, 15 + 9)
    assert not check("assumptions", 1, logged(x=column([[1], [1]], [[0], [0]]))).where
