"""`boxls prove`: derive the constants, discharge the proofs, and run the witnesses."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from boxls.cli.terminal import VIOLATED, JsonFlag, print_json, print_table
from boxls.proofs_check import catalogue
from boxls.proofs_check.checks import Check, Kind
from boxls.proofs_check.runner import CheckResult, Outcome, run
from boxls.spec.claims import ALL_CLAIMS, select
from boxls.spec.errors import InputError
from boxls.support.outputs import require_safe_outputs
from boxls.support.printable import one_line
from boxls.support.progress import progress_bar


def prove(
    claim: Annotated[
        list[str] | None,
        typer.Option(
            "--claim", metavar="ID", help="Prove only this claim, step by step. May be repeated."
        ),
    ] = None,
    export: Annotated[
        Path | None,
        typer.Option(
            "--export", metavar="DIR", help="Write each obligation as SMT-LIB, for another solver."
        ),
    ] = None,
    deep: Annotated[
        bool, typer.Option("--deep", help="Changes nothing: the proofs have no bound on depth.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Check the paper's proofs, and the solver's code, by machine."""
    claims = select(claim or ALL_CLAIMS)
    if claim and (unproved := [key for key in claims if not catalogue.checks_of(key)]):
        raise InputError(f"{unproved[0]} has no proof to run: it is tested only, by boxls verify")
    wanted = catalogue.needed_for(claims) if claim else catalogue.CHECKS
    if export is not None:
        _prepare(export, wanted)
    outcomes: list[Outcome] = []
    with progress_bar("proving", len(wanted)) as update:
        for outcome in run(wanted, export=export is not None):
            if export is not None and outcome.smtlib is not None:
                _save(export, outcome)
            outcomes.append(outcome)
            update(len(outcomes), outcome.check.name)

    verdicts = _verdicts(claims, outcomes)
    if as_json:
        _print_json(verdicts, outcomes)
    else:
        _print_text(verdicts, outcomes, every_step=bool(claim))
    results = Counter(outcome.result for outcome in outcomes)
    if results[CheckResult.FAILED]:
        raise typer.Exit(VIOLATED)
    if not_run := results[CheckResult.NOT_RUN]:
        raise InputError(
            f"{not_run} of {len(outcomes)} checks were not run, as z3 is missing: "
            'run pip install ".[prove]" in a clone of boxls'
        )


def _file_of(folder: Path, check: Check) -> Path:
    return folder / f"{check.name}.smt2"


def _prepare(folder: Path, wanted: Sequence[Check]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--export {folder}: no folder can be made: {error.strerror}") from None
    for check in wanted:
        require_safe_outputs({"--export": _file_of(folder, check)}, {})


def _save(folder: Path, outcome: Outcome) -> None:
    check = outcome.check
    heading = f"; {check.name}: {check.says}\n; It holds if the answer is unsat.\n"
    _file_of(folder, check).write_text(f"{heading}{outcome.smtlib}", encoding="utf-8")


def _verdicts(claims: Sequence[str], outcomes: Sequence[Outcome]) -> dict[str, str]:
    """A claim has its status only if all its checks held in this run."""
    statuses, verdicts = catalogue.statuses(), {}
    for claim in claims:
        results = {outcome.result for outcome in outcomes if claim in outcome.check.claims}
        if results & {CheckResult.FAILED, CheckResult.UNSUPPORTED}:
            verdicts[claim] = "failed"
        else:
            verdicts[claim] = (
                CheckResult.NOT_RUN if CheckResult.NOT_RUN in results else statuses[claim]
            ).value
    return verdicts


def _print_json(verdicts: dict[str, str], outcomes: Sequence[Outcome]) -> None:
    rows = [
        {
            "name": outcome.check.name,
            "kind": outcome.check.kind,
            "says": outcome.check.says,
            "claims": outcome.check.claims,
            "result": outcome.result,
            "detail": outcome.detail,
        }
        for outcome in outcomes
    ]
    content = {
        "holds": all(outcome.result is CheckResult.HOLDS for outcome in outcomes),
        "depth": {"expansions": None, "coordinates": None, "whole": []},  # nothing is bounded
        "claims": verdicts,
        "checks": rows,
        "trusted": catalogue.TRUSTED,
        "open": catalogue.OPEN,
    }
    print_json("prove", content)


def _print_text(verdicts: dict[str, str], outcomes: Sequence[Outcome], *, every_step: bool) -> None:
    held = [outcome for outcome in outcomes if outcome.result is CheckResult.HOLDS]

    def table(header: Sequence[str], prefix: str, *kinds: Kind) -> None:
        found = (outcome for outcome in held if outcome.check.kind in kinds)
        if rows := [(row.check.name.removeprefix(prefix), row.detail) for row in found]:
            print_table(header, rows)
            print()

    table(("constant", "derived, and equal to"), "constant-", Kind.DERIVATION)
    table(("sharp bound", "tightened by 0.1%, on an exact run"), "tight-", Kind.TIGHTNESS)
    table(("refuted", "exact run"), "witness-", Kind.WITNESS)
    steps = [row.check for row in held if row.check.kind.needs_z3]
    if every_step and steps:
        print_table(("proved", "kind", "statement"), ((s.name, s.kind, s.says) for s in steps))
        print()
    print_table(("claim", "status"), verdicts.items())
    for title, sentences in (("Open", catalogue.OPEN), ("Taken on trust", catalogue.TRUSTED)):
        print(f"\n{title}:")
        for sentence in sentences:
            print(textwrap.fill(sentence, 100, initial_indent="- ", subsequent_indent="  "))
    _print_shortfalls(outcomes)
    kinds = Counter(outcome.check.kind for outcome in held)
    by_kind = ", ".join(f"{kind} {count}" for kind, count in kinds.items())
    print(f"\n{len(held)} of {len(outcomes)} checks hold" + (f": {by_kind}." if held else "."))


def _print_shortfalls(outcomes: Sequence[Outcome]) -> None:
    for outcome in outcomes:
        if outcome.result is CheckResult.FAILED:
            print(f"\nFAILED {outcome.check.name}: {outcome.check.says}")
            print(f"  {one_line(outcome.detail)}")
    unsupported = (o.check.name for o in outcomes if o.result is CheckResult.UNSUPPORTED)
    if names := ", ".join(unsupported):
        remark = f"Not proved, as they rest on a failed check: {names}."
        print("\n" + textwrap.fill(remark, 100, break_on_hyphens=False))
