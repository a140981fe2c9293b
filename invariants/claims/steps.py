"""The claims about points and steps alone: feasibility, the step updates and Lemma 1."""

import numpy as np

from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.evidence import Evidence, shared
from boxls.invariants.engine.inequality import Checks, Inequality, Relation
from boxls.invariants.engine.shapes import BySearch
from boxls.spec.arithmetic import EPSILON, Numbers


def _other_rounding(size: Numbers) -> Numbers:
    """What another way of writing a product may change."""
    return 4 * EPSILON * np.abs(size)


def feasibility(evidence: Evidence, allowance: Allowance) -> Checks:
    """Each iterate is in the box. (`RuleChecker` sees to the trials.)"""
    x, lower, upper = evidence.points, evidence.model.lower, evidence.model.upper
    nearest = np.minimum(np.maximum(x.values, lower), upper)
    rows = np.arange(len(nearest))[:, None]
    yield Inequality(
        "x_i = the nearest point of [l_i, u_i]",
        x.values,
        nearest,
        where=(rows > 0) | (evidence.stretch.first == 0),
        noise=lambda: np.where(
            (x.values - x.doubt < lower) | (x.values + x.doubt > upper), x.doubt, 0
        ),
        relation="=",
        places=(np.maximum(rows - 1, 0), np.arange(len(lower))),
        scaled=False,
    )


@shared
def _first_steps(evidence: Evidence) -> tuple[BySearch, BySearch]:
    """ν as rule A3 has it, and the doubt that printing leaves in it and in α̃_{k+1}."""
    steps, Delta = evidence.tentative, evidence.stretch.Delta
    nu = np.maximum(steps.values[:-1], evidence.p.c * evidence.Delta[:, None])
    return nu, np.maximum(steps.doubt[:-1], Delta.doubt[:-1, None]) + steps.doubt[1:]


def rule_A4(evidence: Evidence, allowance: Allowance) -> Checks:
    """A log has no α, so all that it can show is that no step fell below ν."""
    nu, doubt = _first_steps(evidence)
    after, where = evidence.tentative.values[1:], evidence.successful[:, None] & evidence.model.free
    relation: Relation
    if (searches := evidence.stretch.searches) is None:
        statement, left, relation = "ν ≤ α̃_{k+1} after a success", nu, "≤"
    else:
        statement, relation = "α if it is positive, else ν, = α̃_{k+1}", "="
        left = np.where(searches.alpha > 0, searches.alpha, searches.nu)
    yield Inequality(
        statement,
        left,
        after,
        where,
        noise=lambda: doubt,
        excuse=lambda: _other_rounding(after),
        relation=relation,
        scaled=False,
    )


def rule_A5(evidence: Evidence, allowance: Allowance) -> Checks:
    nu, doubt = _first_steps(evidence)
    if evidence.stretch.searches is not None:
        nu = evidence.stretch.searches.nu  # a wrong ν is rule A3's fault
    yield Inequality(
        "α̃_{k+1} = θν after a failure",
        evidence.tentative.values[1:],
        evidence.p.theta * nu,
        ~evidence.successful[:, None] & evidence.model.free,
        noise=lambda: doubt,
        excuse=lambda: _other_rounding(nu),
        relation="=",
        scaled=False,
    )


def lemma_1(evidence: Evidence, allowance: Allowance) -> Checks:
    """Δ does not fall on success, and is multiplied by θ on failure."""
    doubt = evidence.stretch.Delta.doubt
    yield Inequality(
        "Δ_k ≤ Δ_{k+1} after a success",
        evidence.Delta,
        evidence.Delta_next,
        evidence.successful,
        noise=lambda: doubt[:-1] + doubt[1:],
    )
    yield Inequality(
        "Δ_{k+1} = θΔ_k after a failure",
        evidence.Delta_next,
        evidence.p.theta * evidence.Delta,
        ~evidence.successful,
        noise=lambda: evidence.p.theta * doubt[:-1] + doubt[1:],
        excuse=lambda: _other_rounding(evidence.Delta_next),
        relation="=",
        scaled=False,
    )
