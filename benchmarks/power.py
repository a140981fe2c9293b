"""How many problems the campaign needs to find a fault: python benchmarks/power.py [PART ...]

It runs without the witnesses or the checks of the rules, so only a violated theorem counts.
The exit code is 1 unless the default 1,000 problems find every fault on every seed.
"""

import argparse
import re
import statistics
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from unittest.mock import patch

import power_variants

from boxls.conformance.campaign.findings import Findings
from boxls.conformance.campaign.shards import SHARD_SIZE, Shard, run_shard, shards_of
from boxls.reference import run
from boxls.spec import constants
from boxls.spec.claims import AS_PRINTED, CLAIMS, SOUND, Standing

EXAMPLES = 1000
THEOREMS = tuple(claim for claim in SOUND if CLAIMS[claim].standing is not Standing.RULE)
# Cases (1b) and (2b) of Theorem 1 are empty in its sharp form, which leaves out such directions.
CASES = {
    "theorem-1-sharp": (
        "(1a) stays on the lower bound",
        "(2a) stays on the upper bound",
        "(3a) stays inside",
        "(3b) moves and ends inside",
        "away from the bound that it moved onto",
        "unsuccessful iteration",
    ),
    "theorem-3-sharp": (
        "(21) Δ stays",
        "(22) Δ grows by one expansion",
        "(24) Δ grows by several",
        "(26) Δ shrinks",
    ),
}
Fault = tuple[str, str]  # a claim, and a case of its proof or ""
Row = tuple[str, list[int | None]]  # what was sought, and the problems needed on each seed


class AllFound(Exception):
    pass


def problems_needed(faults: list[Fault], claims: tuple[str, ...], seed: int) -> dict[Fault, int]:
    """One campaign, watched after each problem, and ended once it has found them all."""
    needed: dict[Fault, int] = {}
    examine, done = Findings.examine, 0

    def watch(findings, exercise, recipe):
        nonlocal done
        reports, done = examine(findings, exercise, recipe), done + 1
        for claim, case in set(faults) - needed.keys():
            tallies = [report[claim] for report in findings.reports.values()]
            parts = [tally.cases.get(case) for tally in tallies] if case else tallies
            if any(part and part.violated for part in parts):
                needed[claim, case] = done
        if len(needed) == len(faults):
            raise AllFound
        return reports

    with patch.object(Findings, "examine", watch), suppress(AllFound):
        for shard in shards_of(EXAMPLES, seed, claims):
            run_shard(shard)
    return needed


def refuted(seeds: range) -> Iterator[Row]:
    faults = [(claim, "") for claim in AS_PRINTED if CLAIMS[claim].standing is Standing.REFUTED]
    campaigns = [problems_needed(faults, AS_PRINTED, seed) for seed in seeds]
    for fault in faults:
        yield f"`{fault[0]}`", [needed.get(fault) for needed in campaigns]


def deviations(seeds: range) -> Iterator[Row]:
    page = (Path(__file__).parent.parent / "docs" / "validate.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `([\w-]+)` \|.*\| no: `([\w-]+)`", page, re.MULTILINE))
    if not listed or not listed.items() <= power_variants.LOST.items():
        sys.exit("power_variants.py does not match the table of deviations in docs/validate.md")
    with patch.object(run, "iteration", partial(power_variants.iteration, "no deviation")):
        if run_shard(Shard(0, 0, SHARD_SIZE, SOUND)).found:
            sys.exit("power_variants.py is at fault with every switch off")
    for name, claim in power_variants.LOST.items():
        with patch.object(run, "iteration", partial(power_variants.iteration, name)):
            found = [problems_needed([(claim, "")], THEOREMS, s).get((claim, "")) for s in seeds]
        yield f"`{name}` loses `{claim}`", found


def tightened(seeds: range) -> Iterator[Row]:
    """The constant of Theorem 1 is 1% smaller, and that of Theorem 3 is 1% larger."""

    def times(hundredths: int, constant, *arguments):
        return constant(*arguments) * hundredths / 100

    faults = [(claim, case) for claim, cases in CASES.items() for case in cases]
    changes = {"sharp_success_slope": 99, "sharp_failure_slope": 99, "sharp_c1": 101}
    with ExitStack() as patches:
        for name, hundredths in changes.items():
            changed = partial(times, hundredths, getattr(constants, name))
            patches.enter_context(patch.object(constants, name, changed))
        campaigns = [problems_needed(faults, THEOREMS, seed) for seed in seeds]
    for claim, case in faults:
        yield f"`{claim}` by 1%: {case}", [needed.get((claim, case)) for needed in campaigns]


def main() -> int:
    parts = {part.__name__: part for part in (refuted, deviations, tightened)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; by default all")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    print("| fault | seeds that find it | problems needed: median | most |\n|---|--:|--:|--:|")
    missed = 0
    for part in arguments.parts or parts:
        for name, by_seed in parts[part](seeds):
            found = [needed for needed in by_seed if needed is not None]
            missed += len(seeds) - len(found)
            cells = f"{statistics.median_high(found)} | {max(found)}" if found else " | "
            print(f"| {name} | {len(found)} | {cells} |", flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
