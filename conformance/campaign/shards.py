"""The campaign: generated problems in shards, each a search steered towards every bound.

A shard's seed follows from its number, and shards are merged in order, so the result does not
depend on how many run at a time.
"""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from functools import partial

from boxls.conformance.campaign.examination import Exercise, choose_exercise, witness_experiments
from boxls.conformance.campaign.findings import Counterexample, Findings
from boxls.conformance.strategies.choices import Recipe
from boxls.conformance.strategies.search import Closeness, search, shrink
from boxls.invariants.engine.verdicts import Report
from boxls.spec.claims import AS_PRINTED, SOUND
from boxls.spec.errors import InputError
from boxls.spec.witnesses import WITNESSES

SHARD_SIZE = 100
MOST_EXAMPLES = 10_000_000  # a day of CPU, and a gigabyte to tell the distinct ones apart
_SHARDS_AHEAD = 256  # that an executor is given before their results are merged


@dataclass(frozen=True)
class Shard:
    seed: int
    number: int
    examples: int
    claims: tuple[str, ...]


def shards_of(examples: int, seed: int, claims: tuple[str, ...]) -> Iterator[Shard]:
    for number, first in enumerate(range(0, examples, SHARD_SIZE)):
        yield Shard(seed, number, min(SHARD_SIZE, examples - first), claims)


def require_feasible(examples: int) -> None:
    if examples > MOST_EXAMPLES:
        raise InputError(f"examples must be at most {MOST_EXAMPLES:,}: for more, use other seeds")


def run_campaign(
    examples: int,
    seed: int,
    *,
    as_printed: bool = False,
    executor: Executor | None = None,
    on_progress: Callable[[int], None] = lambda done: None,
) -> Findings:
    """Examine the known witnesses, and then this many generated problems."""
    require_feasible(examples)
    claims = AS_PRINTED if as_printed else SOUND
    findings = Findings(claims)
    for witness in WITNESSES.values():
        findings.examine_witness(witness_experiments(witness, as_printed=as_printed))
    for part in _in_order(shards_of(examples, seed, claims), executor):
        findings.add(part)
        on_progress(findings.examples)
    findings.found = {claim: _shrunk(found) for claim, found in findings.found.items()}
    return findings


def _in_order(shards: Iterator[Shard], executor: Executor | None) -> Iterator[Findings]:
    if executor is None:
        yield from map(run_shard, shards)
        return
    waiting: deque[Future[Findings]] = deque()
    try:
        for shard in shards:
            waiting.append(executor.submit(run_shard, shard))
            if len(waiting) == _SHARDS_AHEAD:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()


def run_shard(shard: Shard) -> Findings:
    findings = Findings(shard.claims)

    def examine(exercise: Exercise, recipe: Recipe) -> Closeness:
        return _closeness(findings.examine(exercise, recipe))

    search(choose_exercise, examine, shard.examples, shard.seed * 1_000_003 + shard.number)
    return findings


def _closeness(exact_reports: list[Report]) -> Closeness:
    """Of every claim, and every case in its proof.

    Only exact runs steer, and by three digits. The last bits of a float run, and of L, change with
    the processor, and must not decide which problems are drawn.
    """
    return {
        (claim, case): float(f"{part.closest:.3g}")
        for report in exact_reports
        for claim, tally in report.items()
        for case, part in (tally.cases or {"": tally}).items()
        if part.closest is not None
    }


def _shrunk(found: Counterexample) -> Counterexample:
    assert found.recipe is not None
    violation_in = partial(_counterexample, claim=found.violation.claim)
    plainest = shrink(choose_exercise, found.recipe, lambda exercise: bool(violation_in(exercise)))
    smaller = violation_in(plainest) or found
    return replace(found, experiment=smaller.experiment, violation=smaller.violation)


def _counterexample(exercise: Exercise, claim: str) -> Counterexample | None:
    for experiment in exercise.experiments((claim,)):
        for violation in experiment.perform()[1].violations:
            return Counterexample.cut_down(experiment, violation)
    return None
