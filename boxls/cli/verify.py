"""`boxls verify`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from boxls.cli.terminal import JsonFlag, print_json, print_table
from boxls.cli.verdicts import exit_code
from boxls.cli.verify_text import print_coverage, print_tallies
from boxls.conformance.campaign.environment import environment
from boxls.conformance.campaign.findings import Counterexample, Findings
from boxls.conformance.campaign.pool import cores, process_pool
from boxls.conformance.campaign.shards import SHARD_SIZE, require_feasible, run_campaign
from boxls.invariants.engine.verdicts import Report
from boxls.invariants.objectives.quadratic import Quadratic
from boxls.problems.counterexample import problem_text
from boxls.spec.claims import CLAIMS
from boxls.support.outputs import require_safe_outputs
from boxls.support.progress import progress_bar

_Shown = dict[str, str | int | None]  # a counterexample, as JSON


def verify(
    examples: Annotated[int, typer.Option(min=1, help="How many problems to generate.")] = 1000,
    seed: Annotated[
        int, typer.Option(min=0, help="With the versions shown, it decides the problems.")
    ] = 0,
    as_printed: Annotated[
        bool, typer.Option("--as-printed", help="Test the paper's own wording instead.")
    ] = False,
    save: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write each counterexample to DIR, as TOML."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Processes to use. By default, one per core.")
    ] = None,
    all_rules: Annotated[bool, typer.Option("--all", help="Give each rule its own row.")] = False,
    json: JsonFlag = False,
) -> int:
    """Check every claim on generated problems, in exact and in float arithmetic."""
    require_feasible(examples)
    if save is not None:
        save.mkdir(parents=True, exist_ok=True)
        for claim in CLAIMS:
            for name in (claim, f"{claim}-found"):
                require_safe_outputs({"--save": save / f"{name}.toml"}, {})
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
    handed_in = {c: _shown(found, c, command, save) for c, found in findings.handed_in.items()}
    searched = {
        claim: _shown(found, f"{claim}-found" if claim in handed_in else claim, command, save)
        | {"problems_needed": found.problems_needed}
        for claim, found in findings.found.items()
    }
    if json:
        counterexamples = {
            "counterexamples": _in_order(searched | handed_in),
            "found_by_search": _in_order(searched),
        }
        print_json("verify", _as_json(findings, seed) | counterexamples)
    else:
        print_tallies(findings.report, all_rules=all_rules)
        print()
        print_coverage(findings, seed)
        print("with", ", ".join(f"{name} {which}" for name, which in environment().items()))
        _print_counterexamples(handed_in, searched, len(findings.claims))
    return exit_code(findings.report)


def _shown(found: Counterexample, name: str, command: str, save: Path | None) -> _Shown:
    """A quadratic replays from a problem file; any other objective, from the campaign's seed."""
    experiment = found.experiment
    shown: _Shown = {"claim": found.violation.claim, "violation": str(found.violation)}
    if not isinstance(experiment.fun, Quadratic):
        return shown | {"problem_file": None, "problem": repr(experiment), "replay": command}
    text, path = problem_text(experiment), (save or Path()) / f"{name}.toml"
    if save is not None:
        path.write_text(text, encoding="utf-8")
    return shown | {"problem_file": text, "replay": f"boxls solve {shlex.quote(str(path))} --check"}


def _in_order(by_claim: dict[str, _Shown]) -> list[_Shown]:
    return [by_claim[claim] for claim in CLAIMS if claim in by_claim]


def _as_json(findings: Findings, seed: int) -> dict[str, object]:
    def rows(report: Report) -> dict[str, object]:
        return {claim: tally.counts_as_json() for claim, tally in report.items()}

    return {
        "seed": seed,
        "versions": environment(),
        "examples": findings.examples,
        "distinct": len(findings.distinct),
        "reached_final_step": len(findings.finished),
        "planted": findings.planted,
        "identified_at": findings.identified_at,
        "claims": rows(findings.report),
        "by_arithmetic": {name: rows(report) for name, report in findings.reports.items()},
    }


def _print_counterexamples(
    handed_in: dict[str, _Shown], searched: dict[str, _Shown], claims: int
) -> None:
    origins = {"handed in": handed_in, "found by the search, and shrunk": searched}
    for origin, by_claim in origins.items():
        for found in _in_order(by_claim):
            print(f"\n# {found['violation']}\n# replay: {found['replay']}\n# {origin}")
            print(str(found["problem_file"] or found["problem"]).rstrip())
    if not (violated := _in_order(searched | handed_in)):
        print("no claim was violated")
        return
    print()
    rows = [
        [
            claim := str(found["claim"]),
            "yes" if claim in handed_in else "no",
            f"at problem {searched[claim]['problems_needed']:,}" if claim in searched else "no",
        ]
        for found in violated
    ]
    print_table(["counterexample to", "handed in", "found by the search"], rows)
    print(f"\n{len(violated)} of {claims} claims violated")
