"""The claims that tie the gradient and χ to Δ: Propositions 1 and 2, Theorems 1, 2 and 4."""

from dataclasses import replace

import numpy as np

from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.evidence import Evidence, shared
from boxls.invariants.engine.inequality import Checks, Inequality
from boxls.invariants.engine.shapes import ByDirection, ByIteration, BySearch
from boxls.spec import constants
from boxls.spec.arithmetic import Mask, Values
from boxls.spec.definitions import generators, root

_DOWN, _UP = np.eye(2, dtype=bool)[:, :, None, None]  # masks of the directions


def theorem_1_printed(evidence: Evidence, allowance: Allowance) -> Checks:
    """(8) along every d in G(x_k, Δ_k). A bound that was reached is no rounding accident."""
    check = _printed_bound(evidence, allowance)

    def excuse() -> ByDirection:
        whole_step = allowance.slope_over(allowance.shortest_step(np.inf))
        return np.where(
            _ends_off_the_bound(evidence, allowance), allowance.slope_excuse, whole_step
        )

    yield replace(check, excuse=excuse)


def theorem_1_corrected(evidence: Evidence, allowance: Allowance) -> Checks:
    """(8) along those whose step did not end on the bound, which G(x_k, max Δ) is part of."""
    yield _printed_bound(evidence, allowance, _ends_off_the_bound(evidence, allowance))


def theorem_1_sharp(evidence: Evidence, allowance: Allowance) -> Checks:
    model = evidence.model
    success = constants.sharp_success_slope(evidence.p, model.L, model.L_i, model.root_earlier)
    failure = constants.sharp_failure_slope(evidence.p, model.L_i)
    yield _slope_bound(
        evidence, allowance, success, failure, _certain_generators(evidence, evidence.Delta_max)
    )


def _printed_bound(
    evidence: Evidence, allowance: Allowance, among: Mask | bool = True
) -> Inequality:
    model = evidence.model
    success = constants.success_slope(evidence.p, model.L, model.root_n)
    failure = constants.failure_slope(evidence.p, model.L_max)
    directions = _certain_generators(evidence, evidence.Delta) & among
    return _slope_bound(evidence, allowance, success, failure, directions)


def _ends_off_the_bound(evidence: Evidence, allowance: Allowance) -> Mask:
    return evidence.room_next > allowance.printed_position


def _certain_generators(evidence: Evidence, epsilon: ByIteration) -> Mask:
    """The directions that are in G(x_k, ε) whatever digits a log has dropped."""
    doubt = evidence.stretch.Delta.doubt
    return generators(
        evidence.room, (epsilon + doubt[:-1] + doubt[1:])[:, None] + evidence.points.doubt[:-1]
    )


def _slope_bound(
    evidence: Evidence, allowance: Allowance, success: Values, failure: Values, directions: Mask
) -> Inequality:
    return Inequality(
        "−∇f(x_k)ᵀd ≤ constant·Δ_{k+1}",
        evidence.slope,
        np.where(evidence.successful[:, None], success, failure) * evidence.Delta_next[:, None],
        directions,
        rounding=allowance.rounding[:, None],
        noise=lambda: allowance.gradient,
        excuse=lambda: allowance.slope_excuse,
        cases=lambda: _cases_of_theorem_1(evidence),
    )


@shared
def _cases_of_theorem_1(evidence: Evidence) -> dict[str, Mask]:
    success, moved = evidence.successful[:, None], evidence.searches.alpha > 0
    on_lower, on_upper = evidence.room_next == 0
    inside = ~on_lower & ~on_upper
    return {
        "(1a) stays on the lower bound": success & on_lower & ~moved,
        "(1b) moves onto the lower bound": on_lower & moved & _DOWN,
        "(2a) stays on the upper bound": success & on_upper & ~moved,
        "(2b) moves onto the upper bound": on_upper & moved & _UP,
        "(3a) stays inside": success & inside & ~moved,
        "(3b) moves and ends inside": inside & moved,
        "away from the bound that it moved onto": moved & ((on_lower & _UP) | (on_upper & _DOWN)),
        "unsuccessful iteration": ~success,
    }


@shared
def _generators(evidence: Evidence) -> Mask:
    """G(x_k, Δ_k)."""
    return generators(evidence.room, evidence.Delta[:, None])


@shared
def tangent_slopes(evidence: Evidence) -> BySearch:
    """The sizes of the entries of −∇f(x_k) projected on T(x_k, Δ_k)."""
    downhill = (evidence.slope > 0) & _generators(evidence)
    return np.where(downhill[0] | downhill[1], np.abs(evidence.slope[0]), 0 * evidence.p.c)


def proposition_1(evidence: Evidence, allowance: Allowance) -> Checks:
    """At x_k with ε = Δ_k. It holds for any vector, so errors in ∇f do not matter."""
    tangent = tangent_slopes(evidence)
    normal = np.abs(evidence.slope[0]) - tangent
    tangent_norm, normal_norm = (root((v * v).sum(axis=1), above=True) for v in (tangent, normal))
    yield Inequality(
        "χ ≤ ‖(−∇f)_T‖ + ε√n‖(−∇f)_N‖",
        evidence.chi,
        tangent_norm + evidence.Delta * evidence.model.root_n * normal_norm,
        rounding=allowance.rounding,
        noise=lambda: allowance.squared_underflow,
    )


def proposition_2(evidence: Evidence, allowance: Allowance) -> Checks:
    """At x_k with ε = Δ_k, in squares."""
    squared_norm = (tangent_slopes(evidence) ** 2).sum(axis=1)
    along_generators = np.where(_generators(evidence), evidence.slope, 0)
    yield Inequality(
        "‖(−∇f)_T‖² ≤ n·(the steepest generator's slope)²",
        squared_norm,
        evidence.model.n * along_generators.max(axis=(0, 2)) ** 2,
        squared_norm > 0,
        rounding=allowance.rounding,
    )


def theorem_2(evidence: Evidence, allowance: Allowance) -> Checks:
    model = evidence.model
    success = constants.success_criticality(
        evidence.p, model.L, allowance.certain_M_g, model.root_n
    )
    failure = constants.failure_criticality(
        evidence.p, model.L_max, allowance.certain_M_g, model.root_n
    )
    yield Inequality(
        "χ(x_k) ≤ constant·Δ_{k+1}",
        evidence.chi,
        np.where(evidence.successful, success, failure) * evidence.Delta_next,
        rounding=allowance.rounding,
        noise=lambda: allowance.chi,
        excuse=lambda: allowance.chi_excuse,
    )


@shared
def certain_c2(evidence: Evidence, allowance: Allowance) -> Values:
    model = evidence.model
    return constants.c2(evidence.p, model.L, model.L_max, allowance.certain_M_g, model.root_n)


def theorem_4_search(evidence: Evidence, allowance: Allowance) -> Checks:
    """The finite reason why χ(x_k) → 0: the half of Theorem 4 that survives a search step."""
    model, c_2 = evidence.model, certain_c2(evidence, allowance)
    yield Inequality(
        "c₁Σχ² ≤ c₂²(Φ₀ − f_min)",
        model.c1 * evidence.so_far("squared_chi", np.add, allowance.certain_chi**2),
        c_2**2 * evidence.potential_gap,
        rounding=allowance.rounding_so_far,
        noise=lambda: c_2**2 * allowance.value_gap,
    )


def theorem_4(evidence: Evidence, allowance: Allowance) -> Checks:
    """The finite reasons why χ(x_k) → 0 and ‖x_{k+1} − x_k‖ → 0."""
    yield from theorem_4_search(evidence, allowance)
    move = np.abs(evidence.move)
    yield Inequality(
        "|x_{k+1} − x_k| ≤ Δ_{k+1} in each coordinate",
        move,
        evidence.Delta_next[:, None],
        move > 0,
        noise=lambda: allowance.printed_position + evidence.stretch.Delta.doubt[1:, None],
        excuse=lambda: allowance.position,
        scaled=False,
    )
