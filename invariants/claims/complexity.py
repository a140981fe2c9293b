"""Theorems 5 to 7, checked after every iteration for the ε that binds most.

The true forms use the least M_g and the largest f_min that the run allows so far, which implies
them for any valid constants. The printed forms use the paper's, so that a violation refutes them.
"""

import math
from collections import Counter
from fractions import Fraction

import numpy as np

from boxls.invariants.engine.evidence import Evidence
from boxls.invariants.engine.inequality import Checks, Inequality, Mask
from boxls.spec import constants
from boxls.spec.arithmetic import Number, Numbers
from boxls.spec.definitions import potential


def theorem_5(run: Evidence) -> Checks:
    """With ε the power of two at or just below χ(x_k): counts by octave need no history."""
    model, critical = run.model, run.firm_chi > 0
    octaves = np.array([_octave(chi) for chi in np.where(critical, run.firm_chi, 1).tolist()])
    seen: Counter[int] = run.memory.setdefault("octaves", Counter())
    levels, level_of = np.unique(octaves, return_inverse=True)
    earlier = np.array([sum(n for o, n in seen.items() if o >= level) for level in levels.tolist()])
    counts = earlier[:, None] + np.cumsum(critical & (octaves >= levels[:, None]), axis=1)
    seen.update(octaves[critical].tolist())
    epsilon = model.array([Fraction(2) ** level for level in levels.tolist()])[level_of]
    c_2 = constants.c2(run.p, model.L, model.L_max, run.M_g, model.root_n)
    yield _count_bound(
        run,
        "the iterations with χ ≥ ε ≤ c₂²(Φ₀ − f_min)/(c₁ε²)",
        counts[level_of, np.arange(len(octaves))],
        constants.iteration_bound(model.c1, run.potential_gap, epsilon / c_2),
        critical,
    )


def _octave(value: Number) -> int:
    """⌊log₂ value⌋."""
    if isinstance(value, float):
        return math.frexp(value)[1] - 1
    guess = value.numerator.bit_length() - value.denominator.bit_length()
    return guess - (value < Fraction(2) ** guess)


def step_floor(run: Evidence) -> Checks:
    yield Inequality(
        "min(Δ₀, ε/(√n c₃)) ≤ Δ_{k+1}",
        _corrected_floor(run),
        run.Delta_next,
        run.least_chi > 0,
        rounding=run.allowance.rounding_so_far,
    )


def theorem_6_corrected(run: Evidence) -> Checks:
    yield _iterations(run, run.value_gap, _corrected_floor(run))


def theorem_7_corrected(run: Evidence) -> Checks:
    yield _evaluations(run, run.value_gap, _corrected_floor(run))


def theorem_6_printed(run: Evidence) -> Checks:
    yield _iterations(run, *_printed_gap_and_floor(run))


def theorem_7_printed(run: Evidence) -> Checks:
    yield _evaluations(run, *_printed_gap_and_floor(run))


def _epsilon(run: Evidence) -> Numbers:
    """Where no positive ε is left, nothing is checked and any stands in."""
    return np.where(run.least_chi > 0, run.least_chi, run.p.c)


def _corrected_floor(run: Evidence) -> Numbers:
    c_3 = constants.c3(run.p, run.model.L_max, run.M_g)
    return constants.step_floor(run.Delta_0, _epsilon(run), c_3, run.model.root_n)


def _printed_gap_and_floor(run: Evidence) -> tuple[Numbers, Numbers]:
    L_max, (M_g, f_min) = run.model.L_max, run.model.extent
    c_3 = constants.c3(run.p, L_max, M_g)
    return run.model.f0 - f_min, constants.printed_step_floor(_epsilon(run), c_3, run.model.root_n)


def _iteration_bound(run: Evidence, value_gap: Numbers, floor: Numbers) -> Numbers:
    potential_gap = potential(value_gap, run.Delta_0, run.model.eta)
    return constants.iteration_bound(run.model.c1, potential_gap, floor)


def _iterations(run: Evidence, value_gap: Numbers, floor: Numbers) -> Inequality:
    return _count_bound(
        run,
        "the iterations while χ ≥ ε ≤ their bound",
        run.iterations_done,
        _iteration_bound(run, value_gap, floor),
        run.least_chi > 0,
    )


def _evaluations(run: Evidence, value_gap: Numbers, floor: Numbers) -> Inequality:
    iterations = _iteration_bound(run, value_gap, floor)
    gaining = constants.gaining_evaluation_bound(run.p, value_gap, floor)
    bound = constants.evaluation_bound(run.model.n, iterations, gaining)

    def spread() -> Numbers:
        """Rounding before ⌊·⌋ can move the bound by whole steps."""
        wider, narrower = (1 + side * run.allowance.rounding_so_far for side in (1, -1))
        highest, lowest = (
            constants.evaluation_bound(run.model.n, iterations * factor, gaining * factor)
            for factor in (wider, narrower)
        )
        return highest - lowest

    return Inequality(
        "the evaluations while χ ≥ ε ≤ their bound",
        run.evaluations_done,
        bound * (run.p.c / run.p.c),  # ⌊·⌋ gives ints, and their quotient would be a float
        run.least_chi > 0,
        noise=spread,
    )


def _count_bound(
    run: Evidence, statement: str, count: Numbers, bound: Numbers, where: Mask
) -> Inequality:
    """A whole number is at most ⌊bound⌋ exactly when it is at most the bound."""
    return Inequality(
        statement,
        count,
        bound,
        where,
        rounding=run.allowance.rounding_so_far,
        noise=lambda: bound * run.allowance.value_gap / run.potential_gap,
    )
