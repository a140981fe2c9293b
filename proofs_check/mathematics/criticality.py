"""From slopes to χ, by induction over the coordinates: Propositions 1 and 2, and Theorem 2."""

from sympy import Eq, Implies, Max, Not

from boxls.proofs_check import symbols as v
from boxls.proofs_check.mathematics import premises as by
from boxls.proofs_check.mathematics.iteration import lemma_1
from boxls.proofs_check.mathematics.logic import Statement, obligation
from boxls.proofs_check.mathematics.premises import COMPONENTS, SUCCESS
from boxls.proofs_check.mathematics.slopes import (
    far_bounds_are_not_reached,
    roots_in_order,
    sharp_is_smaller,
    theorem_1_corrected,
)
from boxls.proofs_check.symbols import PARAMETERS, Formula
from boxls.spec import constants

# Theorem 2 holds for every radius of the cones, since it does not mention one. This is the choice.
_WIDE = Eq(v.radius, Max(v.Delta, v.Delta_next))


@COMPONENTS.invariant()
def split_progress() -> list[Formula]:
    """A coordinate in the normal cone can move downhill by the radius at most."""
    return [v.sum_progress <= v.sum_Tz + v.radius * v.sum_N]


@COMPONENTS.invariant()
def tangent_products() -> list[Formula]:
    """The Cauchy–Schwarz inequality, for z and the projection on T."""
    return [v.sum_TT >= 0, v.sum_zz >= 0, v.sum_Tz**2 <= v.sum_TT * v.sum_zz]


@COMPONENTS.invariant()
def normal_products() -> list[Formula]:
    """The Cauchy–Schwarz inequality, for (1, …, 1) and the projection on N."""
    return [v.sum_NN >= 0, v.earlier >= 0, v.sum_N**2 <= v.sum_NN * v.earlier]


@obligation(tangent_products.end, normal_products.end, by.norms, by.roots)
def sums_by_norms() -> list[Formula]:
    """So the two sums are at most ‖(−∇f)_T‖ and √n‖(−∇f)_N‖."""
    return [v.all_Tz <= v.norm_T, v.all_N <= v.root_n * v.norm_N]


@obligation(split_progress.end, sums_by_norms, by.norms, proves="proposition-1")
def proposition_1() -> Statement:
    """χ ≤ ‖(−∇f)_T‖ + radius·√n‖(−∇f)_N‖."""
    return Statement([v.radius >= 0], [v.chi <= v.norm_T + v.radius * v.root_n * v.norm_N])


@COMPONENTS.invariant()
def steepest_generator() -> list[Formula]:
    """A sum of j squares is at most j times the greatest."""
    return [v.earlier >= 0, v.top_T >= 0, v.sum_TT <= v.earlier * v.top_T**2]


@obligation(steepest_generator.end, by.roots, proves="proposition-2")
def proposition_2() -> list[Formula]:
    """‖(−∇f)_T‖ is at most √n times the steepest slope along a generator."""
    return [v.norm_T <= v.root_n * v.steepest]


@COMPONENTS.invariant()
def normal_part() -> list[Formula]:
    """The projection on N is no longer than the gradient."""
    return [v.sum_NN <= v.sum_gg]


@obligation(normal_part.end, by.norms, by.bounded_gradient)
def normal_bound() -> list[Formula]:
    """0 ≤ ‖(−∇f)_N‖ ≤ M_g."""
    return [v.norm_N >= 0, v.norm_N <= v.M_g]


@obligation(lemma_1, sharp_is_smaller)
def positive_bound() -> list[Formula]:
    """The right side of (8) is positive."""
    return [v.slope_factor * v.Delta_next > 0]


@COMPONENTS.invariant(theorem_1_corrected, far_bounds_are_not_reached, positive_bound)
def generators_obey_8() -> list[Formula]:
    """With the radius max(Δ, Δ′), (8) bounds the slope along every generator."""
    return [Implies(_WIDE, v.top_T <= v.slope_factor * v.Delta_next)]


@obligation(lemma_1, normal_bound, by.norms)
def normal_term() -> Statement:
    """That radius is at most Δ′/θ, which bounds the second term of Proposition 1."""
    return Statement(
        [_WIDE], [v.radius >= 0, v.radius * v.norm_N <= v.M_g * v.Delta_next / v.theta]
    )


@obligation(proposition_1, proposition_2, generators_obey_8.end, normal_term, roots_in_order)
def chi_by_slope() -> Statement:
    """χ(x_k) ≤ √n(slope_factor + M_g/θ)Δ′."""
    bound = v.root_n * (v.slope_factor + v.M_g / v.theta) * v.Delta_next
    return Statement([_WIDE], [v.chi <= bound])


@obligation(chi_by_slope, by.radius_is, by.slope_factor_is, proves="theorem-2")
def theorem_2() -> Statement:
    """χ(x_k) is at most the paper's constant times Δ′."""
    on_success = constants.success_criticality(PARAMETERS, v.L, v.M_g, v.root_n)
    on_failure = constants.failure_criticality(PARAMETERS, v.L_max, v.M_g, v.root_n)
    then = [
        Implies(SUCCESS, v.chi <= on_success * v.Delta_next),
        Implies(Not(SUCCESS), v.chi <= on_failure * v.Delta_next),
    ]
    return Statement([], then, [SUCCESS, Not(SUCCESS)])


@obligation(by.c2_is, by.c3_is, by.lipschitz_constants, normal_bound, roots_in_order)
def positive_constants() -> list[Formula]:
    """c₂, c₃ and √n are positive."""
    return [v.c_2 > 0, v.c_3 > 0, v.root_n > 0]


@obligation(theorem_2, by.c2_is, by.c3_is, lemma_1, by.norms)
def chi_by_step() -> list[Formula]:
    """0 ≤ χ(x_k) ≤ c₂Δ′ always, and χ(x_k) ≤ √n·c₃Δ′ on failure."""
    return [
        *(v.chi >= 0, v.chi <= v.c_2 * v.Delta_next),
        Implies(Not(SUCCESS), v.chi <= v.root_n * v.c_3 * v.Delta_next),
    ]
