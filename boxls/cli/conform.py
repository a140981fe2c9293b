"""`boxls conform`: test another implementation."""

import textwrap
from pathlib import Path
from typing import Annotated

from typer import Option

from boxls.cli.subjects import Chatter, Target, Timeout, subject_of
from boxls.cli.terminal import ALL_HOLDS, VIOLATED, JsonFlag, print_json
from boxls.cli.verdicts import print_verdicts
from boxls.conformance.kit.deviations import HARMLESS
from boxls.conformance.kit.plan import make_plan
from boxls.conformance.kit.probes.summary import parameters_as_text
from boxls.conformance.kit.reporting import as_json, as_junit, as_text
from boxls.conformance.kit.results import KitReport
from boxls.conformance.kit.session import run_kit
from boxls.conformance.kit.subjects.subject import DEFAULT_TIMEOUT
from boxls.problems.document import Numeral, read_document
from boxls.spec.errors import InputError, brief
from boxls.spec.parameters import DEFAULT_PARAMETERS
from boxls.support.hypothesis_home import hypothesis_scratch
from boxls.support.outputs import command_inputs, require_safe_outputs
from boxls.support.printable import shell_command
from boxls.support.progress import progress_bar


def conform(
    words: Target,
    level: Annotated[
        str,
        Option(
            help="steps: is it the paper's method? theorems: which guarantees does it keep? "
            "outcome: does it solve plain problems? stress: does it survive awkward ones?"
        ),
    ] = "steps",
    allow: Annotated[
        list[str] | None, Option(help=f"Accept a harmless deviation: {', '.join(HARMLESS)}.")
    ] = None,
    examples: Annotated[
        int | None, Option(help="How many problems to search. By default 300; 100 at level stress.")
    ] = None,
    seed: Annotated[int, Option(help="Seed of the search.")] = 0,
    case: Annotated[
        str | None, Option(help="Run one case only: its id, or a problem in JSON.")
    ] = None,
    revision: Annotated[
        int | None, Option(metavar="N", help="Run the cases of this earlier revision.")
    ] = None,
    max_n: Annotated[
        int | None, Option(metavar="N", help="Give the subject no more variables than this.")
    ] = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    chatter: Chatter = False,
    expected_failures: Annotated[
        Path | None, Option(help="A TOML file of cases that should fail, with reasons.")
    ] = None,
    junit: Annotated[Path | None, Option(help="Also write the result here as JUnit XML.")] = None,
    json: JsonFlag = False,
) -> int:
    """Test an implementation, in any language, by the points that it evaluates."""
    expected = _read_expected_failures(expected_failures) if expected_failures else None
    plan = make_plan(
        level,
        allow=allow or (),
        examples=examples,
        seed=seed,
        expected=expected,
        case=case,
        revision=revision,
        max_n=max_n,
    )
    inputs = command_inputs(words)
    if expected_failures:
        inputs[str(expected_failures)] = "the file of expected failures"
    require_safe_outputs({"--junit": junit}, inputs)
    subject = subject_of(words, timeout, chatter=chatter, quiet=level == "theorems")

    def replay(case: str | None) -> str:
        given: dict[str, object] = {
            "--level": None if level == "steps" else level,
            "--timeout": None if timeout == DEFAULT_TIMEOUT else timeout,
            "--max-n": max_n,
        }
        if case is None:
            given |= {"--revision": revision, "--examples": examples, "--seed": seed}
        pairs = [*(("--allow", name) for name in allow or ()), *given.items(), ("--case", case)]
        options = [str(word) for pair in pairs if pair[1] is not None for word in pair]
        if chatter:
            options.insert(0, "--chatter")
        target = ["--", *words] if subject.is_program else words
        return shell_command(["boxls", "conform", *options, *target])

    with hypothesis_scratch(), progress_bar("runs") as update:
        report = run_kit(subject, plan, lambda runs: update(runs, ""))
    if json:
        print_json("conform", as_json(report, replay))
    else:
        _print_claims(report)
        print(as_text(report, replay))
    if junit:
        junit.write_bytes(as_junit(report, replay))
    return ALL_HOLDS if report.passed else VIOLATED


def _print_claims(report: KitReport) -> None:
    """At level theorems: what the subject was measured to be, and a row for each claim."""
    if report.claims is None or (notes := report.inspection) is None:
        return
    print(parameters_as_text(notes))
    if notes.differs_at_all:
        names = f" ({', '.join(notes.deviations)})" if notes.deviations else ""
        remark = f"It differs from the method{names}: boxls inspect says how."
        print(textwrap.fill(remark, 100, break_on_hyphens=False))
    if notes.gamma == 0:
        print(f"Any decrease passes its test. γ = {DEFAULT_PARAMETERS.gamma:g} stands in for 0.")
    if notes.has("no-floor"):
        print("It has no floor, so c = 0 and c₁ = 0: Theorem 3 promises it nothing.")
    print(f"{report.iterations:,} iterations of its own runs were checked.\n")
    print_verdicts(report.claims)
    print()


def _read_expected_failures(path: Path) -> dict[str, str]:
    """A file with `version = 1`, and a table `expected-failures` of ids and reasons."""
    document = read_document(path)
    version, table = document.pop("version", None), document.pop("expected-failures", {})
    if version not in (Numeral("1"), "1"):
        found = "none" if version is None else brief(version)
        raise InputError(f"{path}: must start with version = 1, but has {found}")
    if document or not isinstance(table, dict):
        stray = brief(next(iter(document), "expected-failures"))
        raise InputError(f"{path}: unexpected key {stray}; list cases under [expected-failures]")
    return table
