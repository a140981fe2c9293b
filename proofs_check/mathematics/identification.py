"""Section 4: Propositions 5 to 7, and the finite forms of Theorem 8 and what follows it."""

from sympy import Eq, Implies

from boxls.proofs_check import symbols as v
from boxls.proofs_check.mathematics import premises as by
from boxls.proofs_check.mathematics.iteration import steps_below_next_delta
from boxls.proofs_check.mathematics.logic import Statement, obligation
from boxls.proofs_check.mathematics.search import first_step_range
from boxls.proofs_check.mathematics.slopes import (
    STAYED,
    STOPPED_SHORT,
    WENT_BACK,
    failed_expansion,
    movement,
    opposite_success,
    slope_drift,
)
from boxls.proofs_check.symbols import PARAMETERS, Formula, Term
from boxls.spec import constants

LANDED = Eq(v.move, v.room)


@obligation(by.descent_lemma, by.sound_state, proves="proposition-5")
def proposition_5() -> Statement:
    """A feasible step s downhill with (γ + L_i/2)s ≤ |∇_i f| gains γs²."""
    short = constants.descent_slope(PARAMETERS, v.L_i) * v.s <= v.slope
    return Statement([v.s >= 0, v.s <= v.room, short], [by.accepted(v.f_y, v.f_s, v.s)])


@obligation(by.descent_lemma, by.sound_state, proves="proposition-6")
def proposition_6() -> Statement:
    """A feasible step s uphill with (L_i/2)s ≤ |∇_i f| does not lower f."""
    short = constants.ascent_slope(v.L_i) * v.s <= -v.slope
    return Statement([v.s >= 0, v.s <= v.room, short], [v.f_s >= v.f_y])


@obligation(opposite_success, first_step_range, proves="proposition-7")
def proposition_7() -> Statement:
    """If (L_i/2)ν is at most the slope along d, the search does not move along −d."""
    return Statement([constants.ascent_slope(v.L_i) * v.nu <= v.slope], [v.move >= 0])


@obligation(by.ties, by.direction, by.descent_lemma, first_step_range)
def failed_first_trial_strictly() -> Statement:
    """A failed first trial along d gives g < (γ + L_i)ν."""
    bound = constants.landing_slope(PARAMETERS, v.L_i) * v.nu
    return Statement([STAYED, v.nu <= v.room, v.L_i >= 0], [v.slope < bound])


@obligation(
    *(failed_first_trial_strictly, opposite_success, failed_expansion),
    *(movement, first_step_range, by.lipschitz_constants),
    proves="theorem-8-landing",
)
def theorem_8_landing() -> Statement:
    """If ν ≤ r and (L_i + γ)r ≤ g, the search ends on the bound: no other end is possible."""
    near = constants.landing_slope(PARAMETERS, v.L_i) * v.room <= v.slope
    return Statement([v.nu <= v.room, near], [~STAYED, ~WENT_BACK, ~STOPPED_SHORT, LANDED])


@obligation(proposition_7, by.direction, proves="theorem-8-staying")
def theorem_8_staying() -> Statement:
    """If r < ν and (L_i/2)ν ≤ g, the coordinate does not move."""
    return Statement([v.room < v.nu, constants.ascent_slope(v.L_i) * v.nu <= v.slope], [STAYED])


@obligation(
    *(theorem_8_landing, theorem_8_staying),
    *(by.near_solution, by.lipschitz_constants, first_step_range),
    proves="theorem-8-identification",
)
def theorem_8_identification() -> Statement:
    """If (L_i + γ)ρ and (L_i/2)ν are at most ζ − Lρ, and r = 0 or ν ≤ r, x_i ends on the bound."""
    least_slope = v.zeta - v.L * v.rho
    cases = [Eq(v.room, 0), v.nu <= v.room]
    given = [
        constants.landing_slope(PARAMETERS, v.L_i) * v.rho <= least_slope,
        constants.ascent_slope(v.L_i) * v.nu <= least_slope,
        cases[0] | cases[1],
    ]
    return Statement(given, [LANDED], cases)


def _release() -> Term:
    return constants.release_slope(v.L, v.L_i, v.root_earlier) * v.Delta_next


@obligation(
    *(opposite_success, slope_drift, movement, steps_below_next_delta, by.lipschitz_constants),
    proves="proposition-8",
)
def proposition_8() -> Statement:
    """x_i leaves its bound only if its outward slope at x_k is at most release_slope·Δ′."""
    return Statement([Eq(v.room, 0), ~STAYED], [v.slope_x <= _release()])


@obligation(proposition_8, movement, steps_below_next_delta, proves="corollary-1")
def corollary_1() -> list[Formula]:
    """A steeper coordinate stays on its bound, and one that is beyond Δ′ does not reach it."""
    return [
        Implies(Eq(v.room, 0) & (v.slope_x > _release()), STAYED),
        Implies(v.room > v.Delta_next, v.move < v.room),
    ]
