"""`boxls conform`: test another implementation."""

import shutil
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from boxls.cli.terminal import ALL_HOLDS, VIOLATED, JsonFlag, print_json
from boxls.conformance.kit.deviations import HARMLESS
from boxls.conformance.kit.plan import DEFAULT_EXAMPLES, make_plan
from boxls.conformance.kit.reporting import as_json, as_junit, as_text, case_argument
from boxls.conformance.kit.session import run_kit
from boxls.conformance.kit.subject import DEFAULT_TIMEOUT, Subject
from boxls.conformance.kit.vectors import Vector
from boxls.external.targets import load_function
from boxls.problems.document import Numeral, read_document
from boxls.spec.errors import InputError, brief
from boxls.support.hypothesis_home import hypothesis_scratch
from boxls.support.outputs import command_inputs, require_safe_outputs
from boxls.support.printable import shell_command
from boxls.support.progress import progress_bar


def conform(
    words: Annotated[
        list[str],
        Argument(
            metavar="TARGET | -- COMMAND ...",
            help="module:function, file.py:function, or a program that speaks the line protocol.",
        ),
    ],
    level: Annotated[
        str, Option(help="steps: is it the paper's method? outcome: is it a sound solver?")
    ] = "steps",
    allow: Annotated[
        list[str] | None, Option(help=f"Accept a harmless deviation: {' or '.join(HARMLESS)}.")
    ] = None,
    examples: Annotated[
        int, Option(help="Problems to search after the fixed vectors, at level steps.")
    ] = DEFAULT_EXAMPLES,
    seed: Annotated[int, Option(help="Seed of the search.")] = 0,
    case: Annotated[
        str | None, Option(help="Run one case only: its id, or a problem in JSON.")
    ] = None,
    timeout: Annotated[
        float, Option(help="Seconds allowed for starting, and for each case.")
    ] = DEFAULT_TIMEOUT,
    expected_failures: Annotated[
        Path | None, Option(help="A TOML file of cases that should fail, with reasons.")
    ] = None,
    junit: Annotated[Path | None, Option(help="Also write the result here as JUnit XML.")] = None,
    json: JsonFlag = False,
) -> int:
    """Test an implementation, in any language, by the points that it evaluates."""
    expected = _read_expected_failures(expected_failures) if expected_failures else None
    plan = make_plan(
        level, allow=allow or (), examples=examples, seed=seed, expected=expected, case=case
    )
    inputs = command_inputs(words)
    if expected_failures:
        inputs[str(expected_failures)] = "the file of expected failures"
    require_safe_outputs({"--junit": junit}, inputs)
    if _names_function(words):
        subject = Subject.of_function(partial(load_function, words[0]), timeout)
    else:
        subject, words = Subject.of_command(words, timeout), ["--", *words]

    def replay(vector: Vector | None) -> str:
        options = [word for name in allow or () for word in ("--allow", name)]
        options += ["--level", level] * (level != "steps")
        options += ["--timeout", str(timeout)] * (timeout != DEFAULT_TIMEOUT)
        if vector is None:
            options += ["--examples", str(examples), "--seed", str(seed)]
        else:
            options += ["--case", case_argument(vector)]
        return shell_command(["boxls", "conform", *options, *words])

    with hypothesis_scratch(), progress_bar("conform") as progress:
        report = run_kit(subject, plan, progress)
    if json:
        print_json("conform", as_json(report, replay))
    else:
        print(as_text(report, replay))
    if junit:
        junit.write_bytes(as_junit(report, replay))
    return ALL_HOLDS if report.passed else VIOLATED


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


def _names_function(words: list[str]) -> bool:
    """The parser drops `--`, so the first word decides: a program, or else a Python target."""
    first = words[0]
    if shutil.which(first):
        return False
    if ":" not in first and not first.endswith(".py"):
        raise InputError(
            f"{brief(first, 200)} is neither an executable program nor of the form module:function"
        )
    if len(words) > 1:
        raise InputError(f"{first} is not an executable program, so it takes no {brief(words[1])}")
    return True
