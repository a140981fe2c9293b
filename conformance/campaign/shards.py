"""The campaign: generated problems in shards, each steered towards the limit of some claims.

A shard's seed and targets follow from its number, and shards are merged in order, so the result
does not depend on where, or how many at a time, they run.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity, given, settings, target
from hypothesis import strategies as st

from boxls.conformance.campaign.examination import experiments, witness_experiments
from boxls.conformance.campaign.findings import Findings
from boxls.conformance.strategies.generators import problems, smooth_problems
from boxls.conformance.strategies.ingredients import choices
from boxls.conformance.strategies.problem import Problem
from boxls.invariants.engine.verdicts import Report
from boxls.spec.claims import AS_PRINTED, SOUND
from boxls.spec.witnesses import WITNESSES

SHARD_SIZE = 100
_TARGETS_PER_SHARD = 2
_SMOOTH_EVERY = 5  # one shard in this many has objectives that are not quadratic
_ETA_SHARES = choices("1/2 1/4 3/4 1/100 99/100 1/1000 999/1000")
# Each is a claim with a bound to approach, or one case in its proof.
TARGETS: tuple[tuple[str, str | None], ...] = (
    ("theorem-1-sharp", "(3b) moves and ends inside"),
    ("theorem-1-sharp", "unsuccessful iteration"),
    ("theorem-3-sharp", "(22) Δ grows by one expansion"),
    ("theorem-3-sharp", "(24) Δ grows by several"),
    *(
        (claim, None)
        for claim in (
            *("theorem-1-corrected", "theorem-2", "theorem-3", "theorem-4", "theorem-5"),
            *("theorem-6-corrected", "theorem-7-corrected", "step-floor", "lemma-1"),
            *("inequality-30", "inequality-35", "inequality-36", "proposition-1", "proposition-2"),
            *("proposition-3", "proposition-4", "proposition-5", "proposition-8"),
        )
    ),
)
_PRINTED_TARGETS = tuple((claim, None) for claim in AS_PRINTED)


@dataclass(frozen=True)
class Shard:
    seed: int
    number: int
    examples: int
    as_printed: bool


class _Violated(Exception):
    """Tells Hypothesis to shrink the example."""


def run_campaign(
    examples: int,
    seed: int,
    *,
    as_printed: bool = False,
    executor: Executor | None = None,
    on_progress: Callable[[int], None] = lambda done: None,
) -> Findings:
    """Examine the known witnesses, and then this many generated problems."""
    findings = Findings(AS_PRINTED if as_printed else SOUND)
    shards = [
        Shard(seed, number, min(SHARD_SIZE, examples - first), as_printed)
        for number, first in enumerate(range(0, examples, SHARD_SIZE))
    ]
    results = _in_order(shards, executor)
    witnessed = Findings(findings.claims)
    for witness in WITNESSES.values():
        witnessed.examine(witness_experiments(witness, as_printed=as_printed))
    findings.add(witnessed)
    first_seen: dict[str, Shard] = {}
    for shard, part in zip(shards, results, strict=True):
        findings.add(part)
        on_progress(findings.examples)
        for claim in part.counterexamples.keys() - witnessed.counterexamples.keys():
            first_seen.setdefault(claim, shard)
    for claim in sorted(first_seen):
        for found in _shrink(first_seen[claim], claim).counterexamples.values():
            findings.keep(found)
    findings.counterexamples |= witnessed.counterexamples  # errata.md explains these
    return findings


def _in_order(shards: list[Shard], executor: Executor | None) -> Iterator[Findings]:
    # Dask's own `map` does not cancel what is left when its caller stops.
    return map(run_shard, shards) if executor is None else Executor.map(executor, run_shard, shards)


def run_shard(shard: Shard) -> Findings:
    findings = Findings(AS_PRINTED if shard.as_printed else SOUND)
    _explore(shard, lambda: findings, None)
    return findings


def _shrink(shard: Shard, claim: str) -> Findings:
    """Repeat a shard up to its first violation of the claim, and shrink that example."""
    latest: list[Findings] = []

    def fresh() -> Findings:
        latest[:] = [Findings(AS_PRINTED if shard.as_printed else SOUND)]
        return latest[0]

    with suppress(_Violated):  # Hypothesis runs the smallest example last
        _explore(shard, fresh, claim)
    return latest[0]


def _explore(shard: Shard, findings: Callable[[], Findings], hunted: str | None) -> None:
    smooth = shard.number % _SMOOTH_EVERY == _SMOOTH_EVERY - 1
    targets = _PRINTED_TARGETS if shard.as_printed else TARGETS
    first = shard.number * _TARGETS_PER_SHARD
    aims = [targets[(first + j) % len(targets)] for j in range(_TARGETS_PER_SHARD)]
    cases: st.SearchStrategy[Problem[Any]] = smooth_problems() if smooth else problems(exact=True)

    @hypothesis.seed(shard.seed * 1_000_003 + shard.number)
    @settings(
        settings.get_profile("default"),
        max_examples=shard.examples,
        phases=[Phase.generate, Phase.target, Phase.shrink],
        derandomize=False,
        database=None,
        deadline=None,
        verbosity=Verbosity.quiet,
        print_blob=False,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    @given(cases, _ETA_SHARES)
    def examine(problem: Problem[Any], eta_share: Fraction) -> None:
        runs = experiments(problem, eta_share, as_printed=shard.as_printed)
        reports = findings().examine(runs, problem)
        if any(found.claim == hunted for report in reports for found in report.violations):
            raise _Violated
        for claim, case in aims:
            target(max(_closeness(r, claim, case) for r in reports), label=f"{claim} {case}")

    examine()


def _closeness(report: Report, claim: str, case: str | None) -> float:
    tally = report.get(claim)
    if tally is not None and case is not None:
        tally = tally.cases.get(case)
    return 0.0 if tally is None or tally.closest is None else tally.closest
