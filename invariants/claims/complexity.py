"""Theorems 5 to 7, checked after every iteration for the ε that binds most.

The true forms use the least M_g and the largest f_min that the run allows so far, which implies
them for any valid constants. The printed forms use the paper's, so that a violation refutes them.
"""

from fractions import Fraction

import numpy as np

from boxls.invariants.claims.stationarity import certain_c2
from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.evidence import Evidence, shared
from boxls.invariants.engine.inequality import Checks, Inequality
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.shapes import ByIteration
from boxls.invariants.rationals import working_type
from boxls.spec import constants
from boxls.spec.arithmetic import Integers, Mask, Numbers, Values
from boxls.spec.definitions import potential


def theorem_5(evidence: Evidence, allowance: Allowance) -> Checks:
    """With ε the power of two at or just below χ(x_k): counts by octave need no history."""
    model, critical = evidence.model, allowance.certain_chi > 0
    chi = np.where(critical, allowance.certain_chi, 1)
    octaves = np.array(list(map(_octave, chi.tolist()))) if model.exact else np.frexp(chi)[1] - 1
    seen = evidence.totals.octaves
    levels = np.array(sorted(set(octaves.tolist())))  # sooner than `np.unique`
    level_of = levels.searchsorted(octaves)
    earlier = np.array([sum(n for o, n in seen.items() if o >= level) for level in levels.tolist()])
    counts = (critical & (octaves >= levels[:, None])).cumsum(axis=1)
    seen.update(octaves[critical].tolist())
    epsilon = _powers_of_two(model, levels)[level_of]
    c_2 = certain_c2(evidence, allowance)
    yield _count_bound(
        evidence,
        allowance,
        "the iterations with χ ≥ ε ≤ c₂²(Φ₀ − f_min)/(c₁ε²)",
        earlier[level_of] + counts[level_of, np.arange(len(octaves))],
        _iteration_bound(evidence, evidence.value_gap, epsilon / c_2),
        critical,
    )


def _powers_of_two(model: Model, exponents: Integers) -> Numbers:
    if model.exact:
        return model.array([working_type()(2) ** exponent for exponent in exponents.tolist()])
    powers: Numbers = np.ldexp(1.0, exponents)
    return powers


def _octave(value: Fraction | int) -> int:
    """⌊log₂ value⌋."""
    guess = value.numerator.bit_length() - value.denominator.bit_length()
    return guess - (value < working_type()(2) ** guess)


def step_floor(evidence: Evidence, allowance: Allowance) -> Checks:
    yield Inequality(
        "min(Δ₀, ε/(√n c₃)) ≤ Δ_{k+1}",
        _corrected_floor(evidence, allowance),
        evidence.Delta_next,
        allowance.least_certain_chi > 0,
        rounding=allowance.rounding_so_far,
    )


def theorem_6_corrected(evidence: Evidence, allowance: Allowance) -> Checks:
    yield _iterations(
        evidence, allowance, evidence.value_gap, _corrected_floor(evidence, allowance)
    )


def theorem_7_corrected(evidence: Evidence, allowance: Allowance) -> Checks:
    yield _evaluations(
        evidence, allowance, evidence.value_gap, _corrected_floor(evidence, allowance)
    )


def theorem_7_search(evidence: Evidence, allowance: Allowance) -> Checks:
    """The count includes the proposals, and the bound their allowance q."""
    yield from theorem_7_corrected(evidence, allowance)


def theorem_6_printed(evidence: Evidence, allowance: Allowance) -> Checks:
    yield _iterations(evidence, allowance, *_printed_gap_and_floor(evidence, allowance))


def theorem_7_printed(evidence: Evidence, allowance: Allowance) -> Checks:
    yield _evaluations(evidence, allowance, *_printed_gap_and_floor(evidence, allowance))


def _epsilon(evidence: Evidence, allowance: Allowance) -> ByIteration:
    """Where no positive ε is left, nothing is checked and any stands in."""
    return np.where(allowance.least_certain_chi > 0, allowance.least_certain_chi, evidence.p.c)


@shared
def _corrected_floor(evidence: Evidence, allowance: Allowance) -> Values:
    c_3 = constants.c3(evidence.p, evidence.model.L_max, allowance.certain_M_g)
    return constants.step_floor(
        evidence.Delta_0, _epsilon(evidence, allowance), c_3, evidence.model.root_n
    )


def _printed_gap_and_floor(evidence: Evidence, allowance: Allowance) -> tuple[Values, Values]:
    L_max, (M_g, f_min) = evidence.model.L_max, evidence.model.extent
    c_3 = constants.c3(evidence.p, L_max, M_g)
    return evidence.model.f0 - f_min, constants.printed_step_floor(
        _epsilon(evidence, allowance), c_3, evidence.model.root_n
    )


def _iteration_bound(evidence: Evidence, value_gap: Values, floor: Values) -> Values:
    potential_gap = potential(value_gap, evidence.Delta_0, evidence.model.eta)
    return constants.iteration_bound(evidence.model.c1, potential_gap, floor)


def _iterations(
    evidence: Evidence, allowance: Allowance, value_gap: Values, floor: Values
) -> Inequality:
    return _count_bound(
        evidence,
        allowance,
        "the iterations while χ ≥ ε ≤ their bound",
        evidence.iterations_done,
        _iteration_bound(evidence, value_gap, floor),
        allowance.least_certain_chi > 0,
    )


def _evaluations(
    evidence: Evidence, allowance: Allowance, value_gap: Values, floor: Values
) -> Inequality:
    iterations = _iteration_bound(evidence, value_gap, floor)
    gaining = constants.gaining_evaluation_bound(evidence.p, value_gap, floor)

    def total(iterations: Values, gaining: Values) -> Values:
        q = evidence.model.setup.search_allowance  # 0 without a search step
        papers = constants.evaluation_bound(evidence.model.n, iterations, gaining)
        return papers + constants.spare_proposal_bound(q, iterations)

    bound = total(iterations, gaining)

    def spread() -> Values:
        """Rounding before ⌊·⌋ can move the bound by whole steps."""
        wider, narrower = (1 + side * allowance.rounding_so_far for side in (1, -1))
        highest, lowest = (
            total(iterations * factor, gaining * factor) for factor in (wider, narrower)
        )
        return highest - lowest

    return Inequality(
        "the evaluations while χ ≥ ε ≤ their bound",
        evidence.evaluations_done,
        bound
        * (evidence.p.c / evidence.p.c),  # ⌊·⌋ gives ints, and their quotient would be a float
        allowance.least_certain_chi > 0,
        noise=spread,
    )


def _count_bound(
    evidence: Evidence,
    allowance: Allowance,
    statement: str,
    count: Integers,
    bound: Values,
    where: Mask,
) -> Inequality:
    """A whole number is at most ⌊bound⌋ exactly when it is at most the bound."""
    return Inequality(
        statement,
        count,
        bound,
        where,
        rounding=allowance.rounding_so_far,
        noise=lambda: bound * allowance.value_gap / evidence.potential_gap,
    )
