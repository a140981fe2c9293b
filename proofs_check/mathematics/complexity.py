"""The whole run, by induction over the iterations: Proposition 4 and Theorems 4 to 7."""

from sympy import Eq, Implies, Not, floor

from boxls.proofs_check import symbols as v
from boxls.proofs_check.mathematics import premises as by
from boxls.proofs_check.mathematics.criticality import chi_by_step, positive_constants
from boxls.proofs_check.mathematics.iteration import (
    distance,
    fall,
    lemma_1,
    steps_below_next_delta,
    sweep_pays,
)
from boxls.proofs_check.mathematics.logic import Statement, obligation
from boxls.proofs_check.mathematics.premises import RUN, SUCCESS
from boxls.proofs_check.mathematics.search import each_gains_least
from boxls.proofs_check.symbols import Formula
from boxls.spec import constants

WAITING = Eq(v.uncritical, v.k)  # χ(x_j) ≥ ε for every j < k, so that k ≤ j_ε


@RUN.invariant(fall)
def telescoping() -> list[Formula]:
    """The falls of Φ add up."""
    return [by.potential(v.f_k, v.Delta) + v.c_1 * v.sum_Delta <= by.potential(v.f_0, v.Delta_0)]


@obligation(telescoping.now, proves="inequality-30")
def inequality_30() -> list[Formula]:
    """Φ_k − Φ₀ ≤ −c₁ΣΔ²."""
    return [by.potential(v.f_k, v.Delta) - by.potential(v.f_0, v.Delta_0) <= -v.c_1 * v.sum_Delta]


@obligation(inequality_30, by.bounded_below, fall, proves="proposition-4")
def proposition_4() -> list[Formula]:
    """c₁ΣΔ² ≤ Φ₀ − f_min, where c₁ > 0."""
    return [v.c_1 * v.sum_Delta <= by.potential_gap(), v.c_1 > 0]


@obligation(distance.end, steps_below_next_delta)
def travel() -> list[Formula]:
    """‖x_{k+1} − x_k‖² ≤ nΔ′². With Δ → 0 this is part (i) of Theorem 8."""
    return [v.travel_squared <= v.n * v.Delta_next**2]


@RUN.invariant(chi_by_step, travel)
def summed_squares() -> list[Formula]:
    """Σχ² ≤ c₂²ΣΔ² and Σ‖x_{j+1} − x_j‖² ≤ nΣΔ²."""
    return [v.sum_chi <= v.c_2**2 * v.sum_Delta, v.sum_travel <= v.n * v.sum_Delta]


@obligation(
    summed_squares.now, proposition_4, travel, steps_below_next_delta, by.roots, proves="theorem-4"
)
def theorem_4() -> list[Formula]:
    """c₁Σχ² ≤ c₂²(Φ₀ − f_min), and α ≤ Δ′, so ‖x_{k+1} − x_k‖² ≤ nΔ′² is summable too."""
    return [
        v.c_1 * v.sum_chi <= v.c_2**2 * by.potential_gap(),
        v.alpha <= v.Delta_next,
        v.travel_squared <= v.n * v.Delta_next**2,
        v.c_1 * v.sum_travel <= v.n * by.potential_gap(),
    ]


@obligation(by.admissible)
def positive_threshold() -> list[Formula]:
    """ε is positive."""
    return [v.epsilon > 0]


@RUN.invariant(positive_threshold)
def uncritical_count() -> list[Formula]:
    """Each iterate with χ ≥ ε adds ε² to Σχ²."""
    return [v.uncritical <= v.k, v.uncritical * v.epsilon**2 <= v.sum_chi]


@obligation(
    *(uncritical_count.now, theorem_4, proposition_4, positive_constants, positive_threshold),
    proves="theorem-5",
)
def theorem_5() -> list[Formula]:
    """At most c₂²(Φ₀ − f_min)/(c₁ε²) iterates have χ ≥ ε."""
    return [v.uncritical <= constants.iteration_bound(v.c_1, by.potential_gap(), v.epsilon / v.c_2)]


@obligation(by.m_is, chi_by_step, positive_constants, positive_threshold, by.sound_state)
def failure_leaves_m() -> list[Formula]:
    """0 < m ≤ Δ₀, and an unsuccessful iteration with χ ≥ ε leaves Δ′ ≥ m."""
    return [
        *(v.m > 0, v.m <= v.Delta_0),
        Implies(Not(SUCCESS) & (v.chi >= v.epsilon), v.Delta_next >= v.m),
    ]


@RUN.invariant(failure_leaves_m, lemma_1)
def above_the_floor() -> list[Formula]:
    """Until χ < ε, Δ stays above m, and so each iteration adds m² to ΣΔ²."""
    return [
        v.uncritical <= v.k,
        Implies(WAITING, v.Delta >= v.m),
        Implies(WAITING, v.k * v.m**2 <= v.sum_Delta),
    ]


@obligation(above_the_floor.now, failure_leaves_m, proves="step-floor")
def step_floor() -> Statement:
    """Δ_k ≥ m > 0 until χ < ε."""
    return Statement([WAITING], [v.Delta >= v.m, v.m > 0])


@obligation(above_the_floor.now, step_floor, proposition_4, proves="theorem-6-corrected")
def theorem_6_corrected() -> Statement:
    """j_ε ≤ (Φ₀ − f_min)/(c₁m²)."""
    return Statement([WAITING], [v.k <= constants.iteration_bound(v.c_1, by.potential_gap(), v.m)])


@obligation(sweep_pays.end, step_floor, each_gains_least)
def iteration_pays() -> list[Formula]:
    """Until χ < ε, all but 2n evaluations of an iteration gain least_gain·m²."""
    return [
        *(v.least_gain > 0, v.evaluations_k <= 2 * v.n + v.gaining_k),
        Implies(WAITING, v.f_k - v.f_next >= v.gaining_k * v.least_gain * v.m**2),
    ]


@RUN.invariant(iteration_pays)
def run_pays() -> list[Formula]:
    """Those counts and gains add up."""
    return [
        *(v.uncritical <= v.k, v.all_evaluations <= 2 * v.n * v.k + v.all_gaining),
        Implies(WAITING, v.f_0 - v.f_k >= v.all_gaining * v.least_gain * v.m**2),
    ]


@obligation(run_pays.now, iteration_pays, step_floor, by.bounded_below)
def gaining_count() -> Statement:
    """Until χ < ε, at most (f₀ − f_min)/(least_gain·m²) evaluations fall under (35) or (36)."""
    return Statement([WAITING], [v.all_gaining <= (v.f_0 - v.f_min) / (v.least_gain * v.m**2)])


@obligation(
    gaining_count, theorem_6_corrected, by.most_iterations_is, by.most_gaining_is, by.least_gain_is
)
def both_counts() -> Statement:
    """Until χ < ε, neither count exceeds its bound."""
    return Statement([WAITING], [v.k <= v.most_iterations, v.all_gaining <= v.most_gaining])


@obligation(by.counts)
def rounding_down() -> list[Formula]:
    """A bound on a whole number can be rounded down."""
    bounded = (v.k, v.most_iterations), (v.all_gaining, v.most_gaining)
    return [Implies(count <= bound, count <= floor(bound)) for count, bound in bounded]


@obligation(both_counts, rounding_down, run_pays.now, distance.end, proves="theorem-7-corrected")
def theorem_7_corrected() -> Statement:
    """The evaluations before x_{j_ε}, f(x₀) apart, are within the bound through m."""
    bound = constants.evaluation_bound(v.n, v.most_iterations, v.most_gaining)
    return Statement([WAITING], [v.all_evaluations <= bound])
