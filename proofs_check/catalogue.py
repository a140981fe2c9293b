"""Every check, and what each claim's checks make of it. Nothing here runs a proof, or needs z3."""

from collections.abc import Iterable
from enum import StrEnum
from functools import partial

from boxls.proofs_check.checks import Check, Kind, Workspace
from boxls.proofs_check.code.goals import GOALS, Goal
from boxls.proofs_check.constants import derivations
from boxls.proofs_check.exact_runs import tightness, witnesses
from boxls.proofs_check.mathematics import (
    complexity,
    criticality,
    identification,
    iteration,
    premises,
    search,
    slopes,
)
from boxls.proofs_check.mathematics.logic import Fact, Invariant, Source, with_all_cited
from boxls.spec.claims import CLAIMS


class ProofStatus(StrEnum):
    PROVED = "proved"
    BOUNDED = "proved to a bounded depth"
    TESTED = "tested only"
    REFUTED = "refuted"


# Taken from the modules themselves, so that no proof can be left out.
FACTS = with_all_cited(
    found.end if isinstance(found, Invariant) else found
    for module in (premises, search, iteration, slopes, criticality, complexity, identification)
    for found in vars(module).values()
    if isinstance(found, Fact | Invariant)
)
TRUSTED = (*(fact.says for fact in FACTS if fact.source is Source.TRUSTED), *premises.ALSO_TRUSTED)


def _discharge(fact: Fact, workspace: Workspace) -> str:
    from boxls.proofs_check.mathematics.discharge import discharge

    return discharge(fact, workspace)


def _prove_on_paths(goal: Goal, workspace: Workspace) -> str:
    from boxls.proofs_check.code.verify import prove

    return prove(goal, workspace)


def _refute_line_13(workspace: Workspace) -> str:
    from boxls.proofs_check.code.verify import refute_printed_line_13

    return refute_printed_line_13(workspace)


def _obligation(fact: Fact) -> Check:
    after = (
        cited.name for cited in with_all_cited(fact.cites) if cited.source is Source.OBLIGATION
    )
    run = partial(_discharge, fact)
    return Check(fact.name, Kind.OBLIGATION, fact.says, fact.proves, run, tuple(after))


# Each comes after those that it rests on.
CHECKS = (
    *derivations.CHECKS,
    *witnesses.CHECKS,
    *tightness.CHECKS,
    *(_obligation(fact) for fact in FACTS if fact.source is Source.OBLIGATION),
    *(
        Check(
            goal.name, Kind.CODE, goal.says, goal.claims, partial(_prove_on_paths, goal), goal.after
        )
        for goal in GOALS
    ),
    Check(
        "whole-line-13-as-printed",
        Kind.COUNTEREXAMPLE,
        "With line 13 as printed, a path breaks Theorem 3, and so does an exact run along it.",
        ("theorem-3-printed",),
        _refute_line_13,
    ),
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
    ranks = (
        (Kind.WITNESS, ProofStatus.REFUTED),
        (Kind.OBLIGATION, ProofStatus.PROVED),
        (Kind.CODE, ProofStatus.BOUNDED),
    )
    kinds = {claim: {check.kind for check in checks_of(claim)} for claim in CLAIMS}
    return {
        claim: next((status for kind, status in ranks if kind in kinds[claim]), ProofStatus.TESTED)
        for claim in CLAIMS
    }
