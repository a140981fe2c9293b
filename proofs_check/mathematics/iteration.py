"""One iteration, by induction over the coordinates: Lemma 1 and Theorem 3."""

from sympy import Eq, Implies, Max, Not

from boxls.proofs_check import symbols as v
from boxls.proofs_check.mathematics import premises as by
from boxls.proofs_check.mathematics.logic import Statement, obligation
from boxls.proofs_check.mathematics.premises import MOVED, SUCCESS, SWEEP
from boxls.proofs_check.mathematics.search import (
    first_step_range,
    search_contract,
    search_pays,
    two_wasted,
)
from boxls.proofs_check.symbols import PARAMETERS, Formula, Term
from boxls.spec import constants


@obligation(search_contract, first_step_range)
def step_taken() -> list[Formula]:
    """α is 0 or at least ν, and α̃ ≤ ν ≤ Δ."""
    return [Eq(v.alpha, 0) | (v.alpha >= v.nu), v.nu > 0, v.tentative <= v.nu, v.nu <= v.Delta]


@SWEEP.invariant(step_taken, by.step_update, by.sound_state)
def greatest_steps() -> list[Formula]:
    """The greatest new α̃ is max(ν, α) under A4 and θν under A5, and the greatest ν is Δ."""
    return [
        *(v.top_alpha >= 0, v.top_tentative <= v.top_nu, v.top_nu <= v.Delta),
        Implies(SUCCESS, Eq(v.top_next, Max(v.top_nu, v.top_alpha))),
        Implies(Not(SUCCESS), Eq(v.top_next, v.theta * v.top_nu)),
    ]


@obligation(greatest_steps.end, by.sound_state)
def next_delta() -> list[Formula]:
    """The next Δ is max(Δ, α₁, …, α_n) after a success, and θΔ after a failure."""
    return [
        *(v.Delta > 0, v.max_alpha >= 0),
        Implies(SUCCESS, Eq(v.Delta_next, Max(v.Delta, v.max_alpha))),
        Implies(Not(SUCCESS), Eq(v.Delta_next, v.theta * v.Delta)),
    ]


@obligation(next_delta, proves="lemma-1")
def lemma_1() -> Statement:
    """Δ does not fall on success, and is multiplied by θ on failure."""
    then = [
        Implies(SUCCESS, v.Delta_next >= v.Delta),
        Implies(Not(SUCCESS), Eq(v.Delta_next, v.theta * v.Delta)),
        *(v.Delta <= v.Delta_next / v.theta, v.Delta_next > 0),
    ]
    return Statement([], then, [SUCCESS, Not(SUCCESS)])


@obligation(search_contract)
def search_descends() -> list[Formula]:
    """No search raises f."""
    return [v.f_end <= v.f_y]


@SWEEP.invariant(search_contract, search_descends)
def sweep_gain() -> list[Formula]:
    """Once a coordinate has moved, the iteration has gained γc²Δ², and γα²(1 − δ)/2 for each α."""
    gain, moved = v.f_k - v.f_y, v.top_alpha > 0
    return [
        gain >= 0,
        Implies(Not(moved), Eq(gain, 0)),
        Implies(moved, gain >= constants.first_trial_gain(PARAMETERS) * v.Delta**2),
        Implies(moved, gain >= constants.sharp_eta_limit(PARAMETERS) * v.top_alpha**2),
    ]


def potential_falls(limit: Term, constant: Term) -> Statement:
    """(19) for 0 < η < limit, in the cases where Δ stays (21), grows (25) and shrinks (26)."""
    change = by.potential(v.f_next, v.Delta_next) - by.potential(v.f_k, v.Delta)
    return Statement(
        [v.eta > 0, v.eta < limit],
        [constant > 0, change <= -constant * v.Delta_next**2],
        [SUCCESS & Eq(v.Delta_next, v.Delta), SUCCESS & (v.Delta_next > v.Delta), Not(SUCCESS)],
    )


@obligation(sweep_gain.end, next_delta, proves="theorem-3-sharp")
def theorem_3_sharp() -> Statement:
    """Φ falls by c₁*Δ′², for η up to γ(1 − δ)/2."""
    limit = constants.sharp_eta_limit(PARAMETERS)
    return potential_falls(limit, constants.sharp_c1(PARAMETERS, v.eta))


@obligation()
def sharp_is_stronger() -> list[Formula]:
    """The paper's limit on η, and its c₁, are at most the sharp ones."""
    return [
        constants.eta_limit(PARAMETERS) <= constants.sharp_eta_limit(PARAMETERS),
        constants.c1(PARAMETERS, v.eta) <= constants.sharp_c1(PARAMETERS, v.eta),
    ]


@obligation(theorem_3_sharp, sharp_is_stronger, proves="theorem-3")
def theorem_3() -> Statement:
    """Φ falls by c₁Δ′², for η as in (17)."""
    sharp = potential_falls(constants.eta_limit(PARAMETERS), constants.c1(PARAMETERS, v.eta))
    return Statement(sharp.given, sharp.then)


@obligation(theorem_3, by.c1_is, by.admissible)
def fall() -> list[Formula]:
    """Theorem 3 for the η of the run, with c₁ by name."""
    return [v.eta > 0, *potential_falls(0, v.c_1).then]


@SWEEP.invariant(step_taken)
def distance() -> list[Formula]:
    """After j searches, ‖y − x_k‖² is at most j times the greatest α²."""
    return [v.earlier >= 0, v.top_alpha >= 0, v.drift_squared <= v.earlier * v.top_alpha**2]


@obligation(next_delta, by.maxima, step_taken)
def steps_below_next_delta() -> list[Formula]:
    """After a success, ν and α are at most the next Δ. After a failure α = 0, and θν is."""
    return [
        *(v.nu > 0, v.nu <= v.Delta, v.max_alpha >= 0, v.max_alpha <= v.Delta_next),
        Implies(SUCCESS, (v.nu <= v.Delta_next) & (v.alpha <= v.Delta_next)),
        Implies(Not(SUCCESS), Not(MOVED) & (v.nu <= v.Delta_next / v.theta)),
    ]


@SWEEP.invariant(two_wasted, search_pays)
def sweep_pays() -> list[Formula]:
    """All but two evaluations for each coordinate gain least_gain·Δ²."""
    return [
        *(v.gaining_before >= 0, v.evaluations_before <= 2 * v.earlier + v.gaining_before),
        v.f_k - v.f_y >= v.gaining_before * v.least_gain * v.Delta**2,
    ]
