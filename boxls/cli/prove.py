"""`boxls prove`: derive the constants, discharge the proofs, and run the witnesses."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated

import typer

from boxls.cli.terminal import VIOLATED, JsonFlag, print_json, print_table
from boxls.proofs_check import catalogue, checks
from boxls.proofs_check.checks import Depth, Kind
from boxls.proofs_check.runner import CheckResult, Outcome, run
from boxls.spec.claims import CLAIMS, select
from boxls.spec.errors import InputError
from boxls.support.printable import one_line
from boxls.support.progress import progress_bar


def prove(
    claim: Annotated[
        list[str] | None,
        typer.Option(
            "--claim", metavar="ID", help="Prove only this claim, step by step. May be repeated."
        ),
    ] = None,
    deep: Annotated[bool, typer.Option("--deep", help="Follow the code further. Slower.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Check the paper's proofs, and the solver's code, by machine."""
    claims = select(claim or CLAIMS)
    if claim and (unproved := [key for key in claims if not catalogue.checks_of(key)]):
        raise InputError(f"{unproved[0]} has no proof to run: it is tested only, by boxls verify")
    wanted = catalogue.needed_for(claims) if claim else catalogue.CHECKS
    depth = checks.DEEP if deep else checks.QUICK
    outcomes: list[Outcome] = []
    with progress_bar("proving", len(wanted)) as update:
        for outcome in run(wanted, depth):
            outcomes.append(outcome)
            update(len(outcomes), outcome.check.name)

    verdicts = _verdicts(claims, outcomes)
    if as_json:
        _print_json(verdicts, outcomes, depth)
    else:
        _print_text(verdicts, outcomes, depth, every_step=bool(claim))
    results = Counter(outcome.result for outcome in outcomes)
    if results[CheckResult.FAILED]:
        raise typer.Exit(VIOLATED)
    if not_run := results[CheckResult.NOT_RUN]:
        raise InputError(
            f"{not_run} of {len(outcomes)} checks were not run, as z3 is missing: "
            'run pip install ".[prove]" in a clone of boxls'
        )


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


def _print_json(verdicts: dict[str, str], outcomes: Sequence[Outcome], depth: Depth) -> None:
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
        "depth": asdict(depth),
        "claims": verdicts,
        "checks": rows,
        "trusted": catalogue.TRUSTED,
    }
    print_json("prove", content)


def _print_text(
    verdicts: dict[str, str], outcomes: Sequence[Outcome], depth: Depth, *, every_step: bool
) -> None:
    held = [outcome for outcome in outcomes if outcome.result is CheckResult.HOLDS]

    def table(header: Sequence[str], prefix: str, *kinds: Kind) -> None:
        found = (outcome for outcome in held if outcome.check.kind in kinds)
        if rows := [(row.check.name.removeprefix(prefix), row.detail) for row in found]:
            print_table(header, rows)
            print()

    table(("constant", "derived, and equal to"), "constant-", Kind.DERIVATION)
    table(("sharp bound", "tightened by 0.1%, on an exact run"), "tight-", Kind.TIGHTNESS)
    table(("refuted", "exact run"), "witness-", Kind.WITNESS, Kind.COUNTEREXAMPLE)
    steps = [row.check for row in held if row.check.kind in (Kind.OBLIGATION, Kind.CODE)]
    if every_step and steps:
        print_table(("proved", "kind", "statement"), ((s.name, s.kind, s.says) for s in steps))
        print()
    print_table(("claim", "status"), verdicts.items())
    if any(step.kind is Kind.CODE for step in steps):
        print("\nThe code was followed along every path of:")
        print(f"- the line search alone: expansions ≤ {depth.expansions}")
        print(f"- the iteration, around any such searches: n ≤ {depth.coordinates}")
        for n, most in depth.whole:
            box = "" if n == 1 else ", without bounds"
            print(f"- both in one piece: n = {n}, expansions ≤ {most}{box}")
    print("\nTaken on trust:")
    for sentence in catalogue.TRUSTED:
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
    for result, title in (
        (CheckResult.UNSUPPORTED, "Not proved, as they rest on a failed check"),
        (CheckResult.NOT_RUN, "Not run, as they need z3"),
    ):
        if names := [outcome.check.name for outcome in outcomes if outcome.result is result]:
            print(
                "\n" + textwrap.fill(f"{title}: {', '.join(names)}.", 100, break_on_hyphens=False)
            )
