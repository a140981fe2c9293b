"""Every check, and what each claim's checks make of it. Nothing here runs a proof, or needs z3."""

from collections.abc import Iterable
from dataclasses import replace
from enum import StrEnum
from functools import partial

from boxls.proofs_check.checks import Check, Kind, NotProved, Workspace
from boxls.proofs_check.code import goals
from boxls.proofs_check.constants import derivations, whitelist
from boxls.proofs_check.exact_runs import tightness, witnesses
from boxls.proofs_check.mathematics import (
    complexity,
    criticality,
    identification,
    iteration,
    premises,
    search,
    search_step,
    slopes,
)
from boxls.proofs_check.mathematics.logic import Fact, Invariant, Source, with_all_cited
from boxls.spec.claims import ALL_CLAIMS, Standing


class ProofStatus(StrEnum):
    PROVED = "proved"
    FINITE = "finite form proved"  # an inequality about the run so far, and not its limit
    ONE_STEP = "one-step form proved"  # a statement about one iteration, and not the limit
    TESTED = "tested only"
    REFUTED = "refuted"


# The claims that stand for a statement of the paper about a limit.
_SHORT_OF_THE_LIMIT = {
    "proposition-3": ProofStatus.FINITE,
    "proposition-4": ProofStatus.FINITE,
    "theorem-4": ProofStatus.FINITE,
    "theorem-4-search": ProofStatus.FINITE,
    "theorem-8-identification": ProofStatus.ONE_STEP,
    "proposition-8": ProofStatus.ONE_STEP,
    "corollary-1": ProofStatus.ONE_STEP,
}
OPEN = (
    "Theorem 6 with the printed bound.",
    "Theorem 8 (ii) for iterates that do not converge. The witness for theorem-8-printed refutes "
    "threshold (41) of the paper's proof, and not the theorem.",
)

# Taken from the modules themselves, so that no proof can be left out.
FACTS = with_all_cited(
    found.end if isinstance(found, Invariant) else found
    for module in (premises, search, iteration, slopes, criticality, complexity, identification)
    for found in vars(module).values()
    if isinstance(found, Fact | Invariant)
)
# Those about the optional search step, which no claim of the paper rests on.
SEARCH_FACTS = [
    fact
    for fact in with_all_cited(f for f in vars(search_step).values() if isinstance(f, Fact))
    if fact not in FACTS
]
TRUSTED = (
    *(fact.says for fact in FACTS if fact.source is Source.TRUSTED),
    "Induction over expansions, coordinates and iterations, as logic.py sets it up.",
    "The projections on the cones of a box are taken coordinate by coordinate. From this, "
    "Propositions 1 and 2, which the paper quotes from Kolda, Lewis and Torczon, are proved.",
    "The passage to a limit, wherever the status names a finite or a one-step form.",
    "For the checks named binary64-monotone: rounding keeps order, in products and quotients. "
    "The other theorems are proved in exact arithmetic only.",
    "The driver, with its stopping rules and rules E1 to E3, is tested and not proved.",
    "Python, sympy, z3, and the machinery of proofs_check/: the whitelists, the cutting of loops "
    "and the translations for z3.",
)


def _discharge(fact: Fact, workspace: Workspace) -> str:
    from boxls.proofs_check.mathematics.discharge import discharge

    for cited in fact.cites:
        if cited.source is Source.RULE and cited not in goals.JUSTIFIED_BY:
            raise NotProved(f"it cites the rule {cited.name}, which no check proves of the code")
    for claim in fact.proves:
        if ALL_CLAIMS[claim].standing is not Standing.TRUE:
            raise NotProved(f"it is said to prove {claim}, which is not among the true claims")
        if len([other for other in (*FACTS, *SEARCH_FACTS) if claim in other.proves]) > 1:
            raise NotProved(f"it is not the only obligation that is said to prove {claim}")
    return discharge(fact, workspace)


def check_of(fact: Fact) -> Check:
    """An obligation rests on those below it, and on the checks of the code behind their rules."""
    after = [whitelist.EXTREMES.name]
    for cited in with_all_cited([fact]):
        after += goals.JUSTIFIED_BY.get(cited.loop or cited, ())
        if cited.source is Source.OBLIGATION and cited is not fact:
            after.append(cited.name)
    run = partial(_discharge, fact)
    return Check(fact.name, Kind.OBLIGATION, fact.says, fact.proves, run, (*dict.fromkeys(after),))


def _resting_on(names: tuple[str, ...], checks: Iterable[Check]) -> list[Check]:
    return [replace(check, after=names) for check in checks]


# Each comes after those that it rests on. An exact run of the solver speaks of the paper only if
# the solver is the paper's method.
CHECKS = (
    *whitelist.CHECKS,
    *goals.CHECKS,
    *_resting_on((whitelist.EXTREMES.name,), derivations.CHECKS),
    *_resting_on(
        (whitelist.EXTREMES.name, *goals.IS_THE_METHOD), (*witnesses.CHECKS, *tightness.CHECKS)
    ),
    *(check_of(fact) for fact in (*FACTS, *SEARCH_FACTS) if fact.source is Source.OBLIGATION),
)


def checks_of(claim: str) -> list[Check]:
    return [check for check in CHECKS if claim in check.claims]


def needed_for(claims: Iterable[str]) -> list[Check]:
    """The checks of these claims, and all that they rest on."""
    names = {check.name for claim in claims for check in checks_of(claim)}
    for check in reversed(CHECKS):
        if check.name in names:
            names.update(check.after)
    return [check for check in CHECKS if check.name in names]


def statuses() -> dict[str, ProofStatus]:
    """Each claim's status, given that its checks hold. `boxls prove` shows that they do."""
    return {claim: _status(claim) for claim in ALL_CLAIMS}


def _status(claim: str) -> ProofStatus:
    kinds = {check.kind for check in checks_of(claim)}
    if Kind.WITNESS in kinds:
        return ProofStatus.REFUTED
    proof = Kind.CODE if ALL_CLAIMS[claim].standing is Standing.RULE else Kind.OBLIGATION
    if proof in kinds:
        return _SHORT_OF_THE_LIMIT.get(claim, ProofStatus.PROVED)
    return ProofStatus.TESTED
