"""The claims about how f and Φ fall. They need values only, so they hold for any black box."""

from dataclasses import replace

import numpy as np

from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.evidence import Evidence, shared
from boxls.invariants.engine.inequality import UNDERFLOW, Checks, Inequality
from boxls.invariants.engine.shapes import ByTrial
from boxls.invariants.engine.verdicts import Missing, Need
from boxls.spec import constants
from boxls.spec.arithmetic import EPSILON, Mask, Values
from boxls.spec.definitions import potential


def theorem_3(evidence: Evidence, allowance: Allowance) -> Checks:
    """Inequality (19)."""
    yield _potential_falls(evidence, allowance, "c₁", evidence.model.c1, evidence.model.eta)


def theorem_3_sharp(evidence: Evidence, allowance: Allowance) -> Checks:
    yield _potential_falls(
        evidence, allowance, "c₁*", evidence.model.sharp_c1, evidence.model.sharp_eta
    )


def theorem_3_printed(evidence: Evidence, allowance: Allowance) -> Checks:
    if not evidence.model.p.printed_line_13:
        raise Missing(Need.PRINTED_LINE_13)
    yield from theorem_3(evidence, allowance)


def _potential_falls(
    evidence: Evidence, allowance: Allowance, name: str, c_1: float, eta: Values
) -> Inequality:
    # Values are taken relative to f(x_{k+1}), or a large f would swallow ηΔ².
    fall = potential(evidence.f - evidence.f_next, evidence.Delta, eta) - potential(
        0, evidence.Delta_next, eta
    )
    return Inequality(
        f"{name}Δ²_{{k+1}} ≤ Φ_k − Φ_{{k+1}}",
        c_1 * evidence.Delta_next**2,
        fall,
        rounding=allowance.rounding,
        noise=lambda: allowance.value_change + 2 * allowance.rounding * eta * evidence.Delta_max**2,
        cases=lambda: _cases_of_theorem_3(evidence),
    )


@shared
def _cases_of_theorem_3(evidence: Evidence) -> dict[str, Mask]:
    grew = evidence.successful & (evidence.Delta_next > evidence.Delta)
    expansions = evidence.count_by_search(evidence.accepted & evidence.expansion)
    longest = evidence.searches.alpha == evidence.Delta_next[:, None]
    once = (longest & (expansions == 1)).any(axis=1)
    return {
        "(21) Δ stays": evidence.successful & ~grew,
        "(22) Δ grows by one expansion": grew & once,
        "(24) Δ grows by several": grew & ~once,
        "(26) Δ shrinks": ~evidence.successful,
    }


def inequality_30(evidence: Evidence, allowance: Allowance) -> Checks:
    """Theorem 3, summed."""
    eta: Values = evidence.model.eta
    ends = potential(0, evidence.Delta_0, eta), potential(0, evidence.Delta_next, eta)
    yield Inequality(
        "c₁ΣΔ² ≤ Φ₀ − Φ_{k+1}",
        evidence.model.c1 * evidence.squared_steps,
        (evidence.model.f0 - evidence.f_next) + ends[0] - ends[1],
        rounding=allowance.rounding_so_far,
        noise=lambda: allowance.value_gap + allowance.rounding_so_far * (ends[0] + ends[1]),
    )


def proposition_4(evidence: Evidence, allowance: Allowance) -> Checks:
    """The finite reason why Δ → 0."""
    yield Inequality(
        "c₁ΣΔ² ≤ Φ₀ − f_min",
        evidence.model.c1 * evidence.squared_steps,
        evidence.potential_gap,
        rounding=allowance.rounding_so_far,
        noise=lambda: allowance.value_gap,
    )


def proposition_3(evidence: Evidence, allowance: Allowance) -> Checks:
    """The finite reason why a search ends: each full expansion gains a fixed amount."""
    searches = evidence.searches
    if evidence.model.p.printed_line_13:  # such a search ends too, but not for this reason
        raise Missing(Need.PROSE_LINE_13)
    expansions = evidence.count_by_search(evidence.full_expansion)
    in_nu = replace(evidence.model.p, c=evidence.model.number(1))  # (35), (36) with ν for cΔ
    gains = constants.first_trial_gain(in_nu) + expansions * constants.expansion_gain(in_nu)
    yield Inequality(
        "γν²(1 + expansions·((1 − δ)/δ)²) ≤ the gain of the search",
        gains * searches.nu**2,
        evidence.f_y - searches.value,
        searches.alpha > 0,
        rounding=allowance.rounding[:, None],
    )


def inequality_35(evidence: Evidence, allowance: Allowance) -> Checks:
    if evidence.stretch.trials is None and not evidence.model.p.printed_line_13:
        yield _iterations_gain(evidence, allowance)
        return
    yield _trials_gain(
        evidence,
        allowance,
        "γc²Δ_k² ≤ the gain of an accepted first trial",
        constants.first_trial_gain(evidence.p),
        evidence.f_y[evidence.trial_places],
        evidence.accepted & ~evidence.expansion,
    )


def _iterations_gain(evidence: Evidence, allowance: Allowance) -> Inequality:
    """All that a log shows of (35): an iteration that changes f has gained at least as much."""
    gain, least = evidence.f - evidence.f_next, constants.first_trial_gain(evidence.p)
    doubt, value_change = evidence.stretch.Delta.doubt[:-1], allowance.value_change
    return Inequality(
        "γc²Δ_k² ≤ the gain of a successful iteration",
        least * evidence.Delta**2,
        gain,
        evidence.successful & ((np.abs(gain) > value_change) | (value_change == 0)),
        noise=lambda: value_change + least * doubt * (2 * evidence.Delta + doubt),
        excuse=lambda: 8 * EPSILON * (np.abs(evidence.f) + np.abs(gain)) + UNDERFLOW,
    )


def inequality_36(evidence: Evidence, allowance: Allowance) -> Checks:
    yield _trials_gain(
        evidence,
        allowance,
        "γc²Δ_k²((1 − δ)/δ)² ≤ the gain of a full expansion",
        constants.expansion_gain(evidence.p),
        # The value of the trial before, sooner than by `np.roll`.
        np.concatenate([evidence.f[:1], evidence.trials.value])[:-1],
        evidence.full_expansion,
    )


def _trials_gain(
    evidence: Evidence,
    allowance: Allowance,
    statement: str,
    gain: Values,
    before: ByTrial,
    where: Mask,
) -> Inequality:
    k, i = (place[where] for place in evidence.trial_places)
    return Inequality(
        statement,
        (gain * evidence.Delta**2)[k],
        before[where] - evidence.trials.value[where],
        rounding=allowance.rounding[k],
        places=(k, i),
    )
