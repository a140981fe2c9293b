"""The claims about how f and Φ fall. They need values only, so they hold for any black box."""

import numpy as np

from boxls.invariants.engine.evidence import Evidence
from boxls.invariants.engine.inequality import UNDERFLOW, Checks, Inequality, Mask, Missing
from boxls.spec import constants
from boxls.spec.arithmetic import EPSILON, Numbers
from boxls.spec.definitions import potential


def theorem_3(run: Evidence) -> Checks:
    """Inequality (19)."""
    yield _potential_falls(run, "c₁", run.model.c1, run.model.eta)


def theorem_3_sharp(run: Evidence) -> Checks:
    yield _potential_falls(run, "c₁*", run.model.sharp_c1, run.model.sharp_eta)


def theorem_3_printed(run: Evidence) -> Checks:
    if not run.p.printed_line_13:
        raise Missing("needs a run with line 13 as printed")
    yield from theorem_3(run)


def _potential_falls(run: Evidence, name: str, c_1: Numbers, eta: Numbers) -> Inequality:
    # Values are taken relative to f(x_{k+1}), or a large f would swallow ηΔ².
    fall = potential(run.f - run.f_next, run.Delta, eta) - potential(0, run.Delta_next, eta)
    allowance = run.allowance
    return Inequality(
        f"{name}Δ²_{{k+1}} ≤ Φ_k − Φ_{{k+1}}",
        c_1 * run.Delta_next**2,
        fall,
        rounding=allowance.rounding,
        noise=lambda: allowance.value_change + 2 * allowance.rounding * eta * run.Delta_max**2,
        cases=lambda: _cases_of_theorem_3(run),
    )


def _cases_of_theorem_3(run: Evidence) -> dict[str, Mask]:
    grew = run.successful & (run.Delta_next > run.Delta)
    expansions = run.count_by_search(run.accepted & run.expansion)
    longest = run.searches.alpha == run.Delta_next[:, None]
    once = (longest & (expansions == 1)).any(axis=1)
    return {
        "(21) Δ stays": run.successful & ~grew,
        "(22) Δ grows by one expansion": grew & once,
        "(24) Δ grows by several": grew & ~once,
        "(26) Δ shrinks": ~run.successful,
    }


def inequality_30(run: Evidence) -> Checks:
    """Theorem 3, summed."""
    eta, allowance = run.model.eta, run.allowance
    ends = potential(0, run.Delta_0, eta), potential(0, run.Delta_next, eta)
    yield Inequality(
        "c₁ΣΔ² ≤ Φ₀ − Φ_{k+1}",
        run.model.c1 * run.squared_steps,
        (run.model.f0 - run.f_next) + ends[0] - ends[1],
        rounding=allowance.rounding_so_far,
        noise=lambda: allowance.value_gap + allowance.rounding_so_far * (ends[0] + ends[1]),
    )


def proposition_4(run: Evidence) -> Checks:
    """The finite reason why Δ → 0."""
    yield Inequality(
        "c₁ΣΔ² ≤ Φ₀ − f_min",
        run.model.c1 * run.squared_steps,
        run.potential_gap,
        rounding=run.allowance.rounding_so_far,
        noise=lambda: run.allowance.value_gap,
    )


def proposition_3(run: Evidence) -> Checks:
    """The finite reason why a search ends: each full expansion gains a fixed amount."""
    p, searches = run.p, run.searches
    if p.printed_line_13:  # such a search ends too, but not for this reason
        raise Missing("needs line 13 as the prose has it")
    expansions = run.count_by_search(run.full_expansion)
    gains = constants.first_trial_gain(p) + expansions * constants.expansion_gain(p)
    yield Inequality(
        "γν²(1 + expansions·((1 − δ)/δ)²) ≤ the gain of the search",
        gains * (searches.nu / p.c) ** 2,
        run.f_y - searches.value,
        searches.alpha > 0,
        rounding=run.allowance.rounding[:, None],
    )


def inequality_35(run: Evidence) -> Checks:
    if run.stretch.trials is None and not run.p.printed_line_13:
        yield _iterations_gain(run)
        return
    yield _trials_gain(
        run,
        "γc²Δ_k² ≤ the gain of an accepted first trial",
        constants.first_trial_gain(run.p),
        run.f_y[run.trial_places],
        run.accepted & ~run.expansion,
    )


def _iterations_gain(run: Evidence) -> Inequality:
    """All that a log shows of (35): an iteration that changes f has gained at least as much."""
    gain, least = run.f - run.f_next, constants.first_trial_gain(run.p)
    doubt, value_change = run.stretch.Delta.doubt[:-1], run.allowance.value_change
    return Inequality(
        "γc²Δ_k² ≤ the gain of a successful iteration",
        least * run.Delta**2,
        gain,
        run.successful & ((np.abs(gain) > value_change) | (value_change == 0)),
        noise=lambda: value_change + least * doubt * (2 * run.Delta + doubt),
        excuse=lambda: 8 * EPSILON * (np.abs(run.f) + np.abs(gain)) + UNDERFLOW,
    )


def inequality_36(run: Evidence) -> Checks:
    yield _trials_gain(
        run,
        "γc²Δ_k²((1 − δ)/δ)² ≤ the gain of a full expansion",
        constants.expansion_gain(run.p),
        np.roll(run.trials.value, 1),
        run.full_expansion,
    )


def _trials_gain(
    run: Evidence, statement: str, gain: Numbers, before: Numbers, where: Mask
) -> Inequality:
    k, i = (place[where] for place in run.trial_places)
    return Inequality(
        statement,
        (gain * run.Delta**2)[k],
        before[where] - run.trials.value[where],
        rounding=run.allowance.rounding[k],
        places=(k, i),
    )
