"""Every statement that boxls checks, under its id. method.md and claims.md state them in full."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from boxls.spec.errors import InputError, brief, suggestion


class Standing(StrEnum):
    RULE = "rule"  # part of the method's definition
    HYPOTHESIS = "hypothesis"  # assumed of the objective
    TRUE = "true"
    REFUTED = "refuted"  # false as printed; witnesses.py has a counterexample
    OPEN = "open"  # the printed proof has a gap, and no counterexample is known


@dataclass(frozen=True)
class Claim:
    id: str
    standing: Standing
    summary: str


_RULE, _HYPOTHESIS, _TRUE, _REFUTED, _OPEN = Standing
_ROWS = (
    ("feasibility", _TRUE, "every point evaluated or accepted lies in the box"),
    ("rule-A1", _RULE, "f(x0) comes first, and is finite"),
    ("rule-A2", _RULE, "each iteration searches every coordinate once, in order"),
    ("rule-A3", _RULE, "a line search starts with ν = max(α̃, cΔ)"),
    ("rule-A4", _RULE, "after a success, α̃ becomes α where the point moved, and ν elsewhere"),
    ("rule-A5", _RULE, "after a failure, α̃ becomes θν"),
    ("rule-L1", _RULE, "the first trials are −ν, then +ν, each only if it fits"),
    ("rule-L2", _RULE, "a first trial is accepted exactly when it gains γν²"),
    ("rule-L3", _RULE, "while α < room, the next trial is ω = min(α/δ, room)"),
    ("rule-L4", _RULE, "an expansion is accepted exactly when it gains γ(ω − α)²"),
    ("rule-L5", _RULE, "a line search ends at its last accepted trial"),
    ("rule-F2", _RULE, "a trial is y ± step, and the bound itself if the step is the room"),
    ("rule-S1", _RULE, "a run converges when, and only when, a failure leaves Δ ≤ xtol"),
    ("rule-S2", _RULE, "a run ends at its last accepted point"),
    ("rule-S3", _RULE, "a run ends as unbounded at a value of −∞, or when a trial overflows"),
    ("rule-S4", _RULE, "a run that learnt nothing, or that γ held back, has stalled"),
    ("assumptions", _HYPOTHESIS, "the run does not contradict the stated L, M_g and f_min"),
    ("lemma-1", _TRUE, "Δ does not fall on success, and is multiplied by θ on failure"),
    ("proposition-1", _TRUE, "χ is bounded by the projections of −∇f on the two ε-cones"),
    ("proposition-2", _TRUE, "some generator has 1/√n of the slope in the ε-tangent cone"),
    ("proposition-3", _TRUE, "if f is bounded below, a line search cannot expand for ever"),
    ("theorem-1-printed", _REFUTED, "(8) bounds the slope along every d in G(x_k, Δ_k)"),
    ("theorem-1-corrected", _TRUE, "(8) holds along each such d whose step ended off the bound"),
    ("theorem-1-sharp", _TRUE, "tight constants for (8) on G(x_k, max(Δ_k, Δ_{k+1}))"),
    ("theorem-2", _TRUE, "χ(x_k) is at most a constant times Δ_{k+1}"),
    ("theorem-3", _TRUE, "Φ falls by at least c₁Δ_{k+1}²"),
    ("theorem-3-printed", _REFUTED, "Φ falls by at least c₁Δ_{k+1}² with line 13 as printed"),
    ("theorem-3-sharp", _TRUE, "Φ falls by at least c₁*Δ_{k+1}², for η up to γ(1 − δ)/2"),
    ("proposition-4", _TRUE, "c₁ΣΔ² never exceeds Φ₀ − f_min"),
    ("theorem-4", _TRUE, "Σχ² and Σ‖x_{k+1} − x_k‖² are bounded with ΣΔ²"),
    ("inequality-30", _TRUE, "Φ_k − Φ₀ ≤ −c₁ΣΔ²"),
    ("theorem-5", _TRUE, "the number of iterations with χ ≥ ε is bounded"),
    ("step-floor", _TRUE, "Δ_k ≥ m = min(Δ₀, ε/(√n c₃)) until χ < ε"),
    ("theorem-6-printed", _OPEN, "the printed bound on the iterations until χ < ε"),
    ("theorem-6-corrected", _TRUE, "the iterations until χ < ε are bounded through m"),
    ("inequality-35", _TRUE, "an accepted first trial gains γc²Δ_k²"),
    ("inequality-36", _TRUE, "an accepted, unclipped expansion gains γc²Δ_k²((1 − δ)/δ)²"),
    ("theorem-7-printed", _REFUTED, "the printed bound on the evaluations until χ < ε"),
    ("theorem-7-corrected", _TRUE, "the evaluations until χ < ε are bounded through m"),
    ("proposition-5", _TRUE, "a short step downhill gains γs²"),
    ("proposition-6", _TRUE, "a short step uphill does not lower f"),
    ("proposition-7", _TRUE, "a search with a short ν never moves uphill"),
    ("theorem-8-printed", _REFUTED, "threshold (41), in the proof of Theorem 8, is enough to land"),
    ("theorem-8-landing", _TRUE, "if ν ≤ r ≤ |g|/(L_i + γ), the search ends on the bound"),
    ("theorem-8-staying", _TRUE, "if r < ν ≤ 2|g|/L_i, the coordinate does not move"),
    ("theorem-8-identification", _TRUE, "near x*, strictly active bounds are reached and kept"),
    ("proposition-8", _TRUE, "a coordinate leaves a bound only if its slope is of the order of Δ"),
    ("corollary-1", _TRUE, "an active set that is strict by a margin of order Δ does not change"),
)
CLAIMS = {row[0]: Claim(*row) for row in _ROWS}
AS_PRINTED = tuple(key for key, claim in CLAIMS.items() if claim.standing in (_REFUTED, _OPEN))
SOUND = tuple(key for key in CLAIMS if key not in AS_PRINTED)

# The search step of search.md is not the paper's, and neither are these. Each is checked on a run
# with a search step, whenever the paper's claim that it extends or replaces is asked for.
_SEARCH_ROWS = (
    ("rule-E1", _RULE, "points are proposed only between two iterations"),
    ("rule-E2", _RULE, "a proposal is accepted exactly when it lowers f"),
    ("rule-E3", _RULE, "a search step ends once q proposals have gained less than γΔ²"),
    ("theorem-4-search", _TRUE, "with a search step, Σχ² is still bounded with ΣΔ²"),
    ("theorem-7-search", _TRUE, "with a search step, Theorem 7 holds with 2n + q in place of 2n"),
)
SEARCH_CLAIMS = {row[0]: Claim(*row) for row in _SEARCH_ROWS}
ALL_CLAIMS = CLAIMS | SEARCH_CLAIMS
_RESTATED = {
    "rule-A2": ("rule-E1", "rule-E2", "rule-E3"),
    "theorem-4": ("theorem-4-search",),
    "theorem-7-corrected": ("theorem-7-search",),
}
LOST_TO_SEARCH = (
    "theorem-4",
    "theorem-7-printed",
    "theorem-7-corrected",
    "theorem-8-printed",
    "theorem-8-identification",
    "proposition-8",
    "corollary-1",
)


def with_search_claims(ids: Iterable[str]) -> tuple[str, ...]:
    """What to check on a run with a search step, if these claims are asked for."""
    asked = select(ids)
    return select([*asked, *(key for claim in asked for key in _RESTATED.get(claim, ()))])


def select(ids: Iterable[str]) -> tuple[str, ...]:
    """The given claim ids in the order of the list, refusing any that is unknown."""
    wanted = [ids] if isinstance(ids, str) else list(ids)
    for key in wanted:
        if not isinstance(key, str) or key not in ALL_CLAIMS:
            raise InputError(f"unknown claim {brief(key)}: {suggestion(str(key), ALL_CLAIMS)}")
    if not wanted:
        raise InputError("the list of claims is empty, so nothing would be checked")
    chosen = set(wanted)
    return tuple(key for key in ALL_CLAIMS if key in chosen)
