"""The campaign's tallies as a person reads them: the main results first, and the rest in groups."""

import statistics

from boxls.cli.terminal import table_lines
from boxls.conformance.campaign.examination import FINAL_STEP
from boxls.conformance.campaign.findings import Findings
from boxls.invariants.engine.verdicts import COUNTS, Report, Tally, counts
from boxls.spec.claims import CLAIMS, Standing

_MAIN_RESULTS = {
    "lemma-1": "Lemma 1: the largest step shrinks after a failure, and never after a success.",
    "theorem-1-corrected": "Theorem 1: if steps are short, f falls slowly wherever there is room.",
    "theorem-3": "Theorem 3: each iteration lowers f plus a multiple of the largest step squared.",
}
_GROUPS = {
    "How f falls, and why the steps shrink": (
        "theorem-3-printed theorem-3-sharp inequality-30 inequality-35 inequality-36 proposition-3 "
        "proposition-4"
    ),
    "How near a point is to stationary": (
        "theorem-1-printed theorem-1-sharp theorem-2 theorem-4 proposition-1 proposition-2"
    ),
    "How much work it takes": (
        "theorem-5 step-floor theorem-6-printed theorem-6-corrected theorem-7-printed "
        "theorem-7-corrected"
    ),
    "How the active bounds are found": (
        "proposition-5 proposition-6 proposition-7 theorem-8-printed theorem-8-landing "
        "theorem-8-staying theorem-8-identification proposition-8 corollary-1"
    ),
}
_LAST_GROUP = "That the runs follow the method, and the problems its hypotheses"


def print_tallies(report: Report, *, all_rules: bool) -> None:
    sections = [(text, {c: report[c]}) for c, text in _MAIN_RESULTS.items() if c in report]
    for heading, claims in _GROUPS.items():
        sections.append((heading, {c: report[c] for c in claims.split() if c in report}))
    placed = {claim for _, tallies in sections for claim in tallies}
    rest = {claim: tally for claim, tally in report.items() if claim not in placed}
    sections.append((_LAST_GROUP, rest if all_rules else _with_rules_folded(rest)))

    rows = [[name, *counts(tally)] for _, part in sections for name, tally in part.items()]
    lines = iter(table_lines(["claim", *COUNTS], rows, "<>>>>"))
    print(f"  {next(lines)}")
    for heading, tallies in sections:
        if tallies:
            print(heading, *(f"  {next(lines)}" for _ in tallies), sep="\n")


def _with_rules_folded(tallies: dict[str, Tally]) -> dict[str, Tally]:
    rules = [claim for claim in tallies if CLAIMS[claim].standing is Standing.RULE]
    if not rules or any(tallies[rule].violated for rule in rules):
        return tallies
    total = Tally()
    for rule in rules:
        total.add(tallies[rule])
    others = {claim: tally for claim, tally in tallies.items() if claim not in rules}
    return others | {f"{len(rules)} rules (see --all)": total}


def print_coverage(findings: Findings, seed: int) -> None:
    print(
        f"{findings.examples:,} problems ({len(findings.distinct):,} distinct) from seed {seed}, "
        f"and the known witnesses; {len(findings.finished):,} float runs reached Δ ≤ {FINAL_STEP}"
    )
    if settled := findings.identified_at:
        print(
            f"{len(settled):,} of {findings.planted:,} planted solutions had their strict bounds "
            f"right for good, from iterate {statistics.median_low(settled)} at the median"
        )
    if idle := [claim for claim, tally in findings.report.items() if not tally.checks]:
        print(f"never applicable, and so not tested: {', '.join(idle)}")
