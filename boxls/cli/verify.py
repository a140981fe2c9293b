"""`boxls verify`."""

import shlex
import statistics
from pathlib import Path
from typing import Annotated

import typer

from boxls.cli.terminal import JsonFlag, print_json, print_table
from boxls.cli.verdicts import exit_code
from boxls.conformance.campaign.examination import FINAL_STEP
from boxls.conformance.campaign.findings import Counterexample, Findings
from boxls.conformance.campaign.pool import cores, process_pool
from boxls.conformance.campaign.shards import SHARD_SIZE, run_campaign
from boxls.invariants.engine.verdicts import COUNTS, Report, counts
from boxls.invariants.objectives.quadratic import Quadratic
from boxls.problems.counterexample import problem_text
from boxls.spec.claims import CLAIMS
from boxls.support.outputs import require_safe_outputs
from boxls.support.progress import progress_bar


def verify(
    examples: Annotated[int, typer.Option(min=1, help="How many problems to generate.")] = 1000,
    seed: Annotated[int, typer.Option(min=0, help="The result depends on this alone.")] = 0,
    as_printed: Annotated[
        bool, typer.Option("--as-printed", help="Test the paper's own wording instead.")
    ] = False,
    save: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write each counterexample to DIR/CLAIM.toml."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Processes to use. By default, one per core.")
    ] = None,
    json: JsonFlag = False,
) -> int:
    """Check every claim on generated problems, in exact and in float arithmetic."""
    if save is not None:
        save.mkdir(parents=True, exist_ok=True)
        for claim in CLAIMS:
            require_safe_outputs({"--save": save / f"{claim}.toml"}, {})
    workers = min(workers or cores(), -(-examples // SHARD_SIZE))
    with process_pool(workers) as pool, progress_bar("problems", examples) as update:
        findings = run_campaign(
            examples,
            seed,
            as_printed=as_printed,
            executor=pool,
            on_progress=lambda n: update(n, ""),
        )
    command = f"boxls verify --examples {examples} --seed {seed}"
    if as_printed:
        command += " --as-printed"
    shown = [
        _shown(findings.counterexamples[claim], command, save)
        for claim in findings.claims
        if claim in findings.counterexamples
    ]
    if json:
        print_json("verify", _as_json(findings, seed) | {"counterexamples": shown})
    else:
        _print_findings(findings, seed, shown)
    return exit_code(findings.report)


def _shown(found: Counterexample, command: str, save: Path | None) -> dict[str, str | None]:
    """A quadratic replays from a problem file; any other objective, from the campaign's seed."""
    claim, experiment = found.violation.claim, found.experiment
    shown: dict[str, str | None] = {"claim": claim, "violation": str(found.violation)}
    if not isinstance(experiment.fun, Quadratic):
        return shown | {"problem_file": None, "problem": repr(experiment), "replay": command}
    text, path = problem_text(experiment), (save or Path()) / f"{claim}.toml"
    if save is not None:
        path.write_text(text, encoding="utf-8")
    return shown | {"problem_file": text, "replay": f"boxls solve {shlex.quote(str(path))} --check"}


def _as_json(findings: Findings, seed: int) -> dict[str, object]:
    def rows(report: Report) -> dict[str, object]:
        return {claim: tally.counts_as_json() for claim, tally in report.items()}

    return {
        "seed": seed,
        "examples": findings.examples,
        "distinct": len(findings.distinct),
        "reached_final_step": len(findings.finished),
        "planted": findings.planted,
        "identified_at": findings.identified_at,
        "claims": rows(findings.report),
        "by_arithmetic": {name: rows(report) for name, report in findings.reports.items()},
    }


def _print_findings(findings: Findings, seed: int, shown: list[dict[str, str | None]]) -> None:
    report = findings.report
    print_table(["claim", *COUNTS], ([claim, *counts(report[claim])] for claim in report), "<>>>>")
    print(
        f"\n{findings.examples:,} problems ({len(findings.distinct):,} distinct) from seed {seed}, "
        f"and the known witnesses; {len(findings.finished):,} float runs reached Δ ≤ {FINAL_STEP}"
    )
    if settled := findings.identified_at:
        print(
            f"{len(settled):,} of {findings.planted:,} planted solutions had their strict bounds "
            f"right for good, from iterate {statistics.median_low(settled)} at the median"
        )
    if idle := [claim for claim in report if not report[claim].checks]:
        print(f"never applicable, and so not tested: {', '.join(idle)}")
    for found in shown:
        print(f"\n# {found['violation']}\n# replay: {found['replay']}")
        print((found["problem_file"] or found["problem"] or "").rstrip())
    print(f"\n{len(shown)} of {len(report)} claims violated" if shown else "no claim was violated")
