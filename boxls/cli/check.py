"""`boxls check`."""

import re
import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
from typer.models import OptionInfo

from boxls.cli.terminal import JsonFlag, print_json
from boxls.cli.verdicts import exit_code, print_report
from boxls.invariants.checker import TraceChecker, check_records
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.verdicts import Report
from boxls.logs.check import TableChecker, Task
from boxls.logs.columns import ROLES, read_choices
from boxls.logs.digits import ROUND_TRIP
from boxls.logs.forms.pattern import PatternForm
from boxls.logs.judge import Layout, Precision, judge_log
from boxls.logs.rows import RowReader
from boxls.logs.stated import PARAMETERS, read_stated
from boxls.logs.summary import summary_json, summary_lines
from boxls.logs.table import PrintedAt, open_table
from boxls.spec.arithmetic import MAX_DIGITS
from boxls.spec.claims import AS_PRINTED, select
from boxls.spec.errors import InputError
from boxls.spec.formats.text import read_lines
from boxls.spec.formats.trace_file import parse_trace
from boxls.spec.records import Record
from boxls.spec.trace import Trace
from boxls.support.outputs import require_safe_outputs
from boxls.support.printable import one_line
from boxls.support.progress import progress_bar

PLOTTED_ROWS = 4_000
SNIFFED_LINES = 10
# The stamp of a file that boxls wrote, or a record of a trace that has lost its header.
_OWN_FILE = re.compile(r'"boxls-(?:trace|journal)"|^(?=.*"type")(?=.*"sign")(?=.*"position")')


def _text(name: str, metavar: str, help: str) -> OptionInfo:
    option: OptionInfo = typer.Option(name, metavar=metavar, help=help)
    return option


@dataclass(frozen=True)
class _Checked:
    report: Report
    summary: list[str]  # of how the log was read
    facts: dict[str, object]  # the same as JSON
    wanting_flags: Sequence[str] = ()  # the claims that one more flag would let it check
    agrees_closely: bool = False  # with an equality, which rounded digits can never confirm


def check(
    log: Annotated[
        Path, typer.Argument(metavar="LOG", help="A trace, a table, labelled lines or JSON Lines.")
    ],
    problem: Annotated[
        Path | None, _text("--problem", "FILE", "The problem file of the logged run.")
    ] = None,
    gamma: Annotated[str | None, _text("--gamma", "NUMBER", "γ, such as 1e-6.")] = None,
    delta: Annotated[str | None, _text("--delta", "NUMBER", "δ, such as 0.5.")] = None,
    theta: Annotated[str | None, _text("--theta", "NUMBER", "θ, such as 1/3.")] = None,
    c: Annotated[str | None, _text("--c", "NUMBER", "c, such as 1; or 0 for no floor.")] = None,
    lower: Annotated[
        str | None, _text("--lower", "NUMBERS", "One lower bound for all, or a list: 0,-inf,1.")
    ] = None,
    upper: Annotated[str | None, _text("--upper", "NUMBERS", "The upper bounds, likewise.")] = None,
    column: Annotated[
        list[str] | None,
        _text("--column", "ROLE=NAME", f"The column or label for one of {', '.join(ROLES)}."),
    ] = None,
    pattern: Annotated[
        str | None,
        _text("--pattern", "TEXT", "The format of a row, such as 'it {k}: E={f} ... h={Delta}'."),
    ] = None,
    rows_per_iteration: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="For a log with a row per coordinate: how many."),
    ] = None,
    printed_at: Annotated[
        PrintedAt | None, typer.Option(help="Where in its loop the solver prints a row.")
    ] = None,
    precision: Annotated[
        Precision | None, typer.Option(help="That of the solver's arithmetic.")
    ] = None,
    digits: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="The significant digits that the printer keeps."),
    ] = None,
    claim: Annotated[
        list[str] | None, _text("--claim", "ID", "Check only this claim. May be repeated.")
    ] = None,
    as_printed: Annotated[
        bool, typer.Option("--as-printed", help="Check the paper's own wording instead.")
    ] = False,
    plot: Annotated[
        Path | None, _text("--plot", "FILE", "Draw the run to an .svg, .png or .pdf file.")
    ] = None,
    json: JsonFlag = False,
) -> int:
    """Check the claims on a run that was logged elsewhere."""
    numbers = dict(zip(PARAMETERS, (gamma, delta, theta, c), strict=True))
    numbers |= {"lower": lower, "upper": upper}
    stated, choices = read_stated(numbers, problem), read_choices(column or ())
    usual_claims = select(AS_PRINTED if as_printed else stated.claims)
    claims = select(claim) if claim else usual_claims
    if digits is not None and digits > MAX_DIGITS:
        raise InputError(f"--digits is at most {MAX_DIGITS:,}, and {ROUND_TRIP} means all of them")
    if plot is not None:
        from boxls.plots.run_figure import require_plottable

        require_plottable(plot)
        inputs = {str(problem): "the problem file"} if problem else {}
        require_safe_outputs({"--plot": plot}, inputs | {str(log): "the log"})

    of_rows = [("column", flag) for flag in column or ()] + [
        (name, str(value))
        for name, value in {
            "digits": digits,
            "pattern": pattern,
            "rows-per-iteration": rows_per_iteration,
            "printed-at": printed_at,
            "precision": precision,
        }.items()
        if value is not None
    ]
    replay = _replay(log, [("problem", problem), *numbers.items(), *of_rows], as_printed=as_printed)
    steps_are_chosen = pattern is not None or any(map(choices.get, ("Delta", "steps")))
    task = Task(stated, tuple(claims), tuple(usual_claims), replay, as_printed, steps_are_chosen)
    is_trace, lines = _sniff(read_lines(log))
    if not is_trace:
        form = None if pattern is None else PatternForm(pattern)
        reader = RowReader(str(log), lines, choices, form)
        layout = Layout(rows_per_iteration, printed_at, precision)
        checked = _check_rows(reader, task, layout, digits, plot)
    elif of_rows:
        flag = of_rows[0][0]
        raise InputError(f"{log} is a trace: --{flag} and the like apply to tables only")
    else:
        checked = _check_trace(str(log), lines, task, plot)

    if json:
        print_json("check", checked.facts | checked.report.as_json())
    else:
        print(*map(one_line, checked.summary), sep="\n", end="\n\n")
        print_report(checked.report)
    _require_a_decision(str(log), checked)
    return exit_code(checked.report)


def _replay(log: Path, options: Iterable[tuple[str, object]], *, as_printed: bool) -> str:
    """This command, to be ended by a claim's id."""
    words = ["boxls", "check", f"./{log}" if str(log).startswith("-") else str(log)]
    for name, value in options:
        if value is not None:
            words += [f"--{name}", str(value)]
    if as_printed:
        words.append("--as-printed")
    return f"{shlex.join(words)} --claim "


def _sniff(lines: Iterator[str]) -> tuple[bool, Iterator[str]]:
    """Whether the text is meant as a trace, and all its lines again: a pipe reads only once."""
    head = list(islice(lines, SNIFFED_LINES))
    return any(map(_OWN_FILE.search, head)), chain(head, lines)


def _require_a_decision(name: str, checked: _Checked) -> None:
    report = checked.report
    if any(tally.violated or (tally.held and not tally.missing) for tally in report.values()):
        return
    if checked.agrees_closely:
        return
    if any(tally.undecided for tally in report.values()):
        raise InputError(f"{name}: nothing could be decided: every check is within rounding")
    claim = next(iter(checked.wanting_flags or report))  # a flag is the easiest thing to add
    raise InputError(f"{name}: nothing could be checked ({claim}: {report[claim].reason})")


def _check_trace(name: str, lines: Iterator[str], task: Task, plot: Path | None) -> _Checked:
    setup, records = parse_trace(name, lines)
    stated = task.stated
    stated.require_agreement(setup, name)
    model = Model(setup, stated.objective, stated.known, stated.eta_share)
    checker = TraceChecker(model, task.claims, replay=lambda claim, k: task.replay + claim)
    kept: list[Record[Any]] = []
    count = 0

    def watched(records: Iterable[Record[Any]]) -> Iterator[Record[Any]]:
        nonlocal count
        for count, record in enumerate(records, 1):
            if plot is not None:
                kept.append(record)
            if count % 4096 == 0:
                update(count, "")
            yield record

    with progress_bar("records") as update:
        report = check_records(checker, watched(records))
    if plot is not None:
        from boxls.plots.run_figure import plot_trace

        title = Path(name).name
        plot_trace(Trace(setup, kept), plot, objective=stated.objective, title=title)
    arithmetic = "exact" if setup.exact else "float"
    summary = f"{name}: a trace of {count:,} records, n = {model.n}, in {arithmetic} arithmetic"
    return _Checked(
        report, [summary], {"kind": "trace", "records": count, "arithmetic": arithmetic}
    )


def _check_rows(
    reader: RowReader, task: Task, layout: Layout, digits: int | None, plot: Path | None
) -> _Checked:
    with (
        progress_bar("rows") as update,
        open_table(reader, digits, lambda rows: update(rows, "read")) as table,
    ):
        judgement = judge_log(table, task, layout, lambda rows: update(rows, "checked"))
        if plot is not None:
            _plot_table(judgement.checker, plot)
    summary, facts = summary_lines(judgement), summary_json(judgement)
    report, checker = judgement.report, judgement.checker
    wanting_flags, agrees = checker.claims_wanting_flags(), checker.has_tested_theta(report)
    return _Checked(report, summary, facts, wanting_flags, agrees)


def _plot_table(checker: TableChecker, path: Path) -> None:
    """Draw evenly spaced rows, and the last."""
    from boxls.plots.run_figure import plot_rows

    table, reading = checker.table, checker.reading
    stride, parts = -(-len(reading.iterates) // PLOTTED_ROWS), []
    for block in table.blocks(reading):
        k = block.first + np.arange(len(block.lines))
        keep = ((k % stride == 0) & (k < k[-1])) | (k == len(reading.iterates) - 1)
        series = [k + reading.first_iteration, block.value.values, checker.Delta(block).values]
        parts.append([rows[keep] for rows in series + ([block.x.values] if block.x else [])])
    k, value, Delta, *x = map(np.concatenate, zip(*parts, strict=True))
    title = Path(table.name).name
    plot_rows(k, value, Delta, path, x=x[0] if x else None, eta=checker.eta, title=title)
