"""`boxls check`."""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from boxls.cli.terminal import JsonFlag, print_json
from boxls.cli.verdicts import exit_code, print_report
from boxls.invariants.checker import TraceChecker, check_records
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.verdicts import Report
from boxls.logs.check import TableChecker
from boxls.logs.columns import ROLES, Choices, read_choices
from boxls.logs.stated import PARAMETERS, Stated, read_stated
from boxls.logs.table import LogTable, open_table
from boxls.spec.claims import AS_PRINTED, select
from boxls.spec.errors import InputError
from boxls.spec.formats.text import read_lines
from boxls.spec.formats.trace_file import FORMAT, parse_trace
from boxls.spec.records import Record
from boxls.spec.trace import Trace
from boxls.support.outputs import require_safe_outputs
from boxls.support.printable import one_line
from boxls.support.progress import progress_bar

PLOTTED_ROWS = 4_000
SNIFFED_LINES = 10


def _text(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help)


@dataclass(frozen=True)
class _CheckJob:
    name: str
    lines: Iterator[str]
    stated: Stated
    claims: Sequence[str]
    replay: str  # a command, to be ended by a claim's id
    plot: Path | None


def check(
    log: Annotated[
        Path, typer.Argument(metavar="LOG", help="A trace, or a table with a row per iteration.")
    ],
    problem: Annotated[
        Path | None, _text("--problem", "FILE", "The problem file of the logged run.")
    ] = None,
    gamma: Annotated[str | None, _text("--gamma", "NUMBER", "γ, such as 1e-6.")] = None,
    delta: Annotated[str | None, _text("--delta", "NUMBER", "δ, such as 0.5.")] = None,
    theta: Annotated[str | None, _text("--theta", "NUMBER", "θ, such as 1/3.")] = None,
    c: Annotated[str | None, _text("--c", "NUMBER", "c, such as 1.")] = None,
    lower: Annotated[
        str | None, _text("--lower", "NUMBERS", "One lower bound for all, or a list: 0,-inf,1.")
    ] = None,
    upper: Annotated[str | None, _text("--upper", "NUMBERS", "The upper bounds, likewise.")] = None,
    column: Annotated[
        list[str] | None,
        _text("--column", "ROLE=NAME", f"A table's column for one of {', '.join(ROLES)}."),
    ] = None,
    digits: Annotated[
        int | None, typer.Option(min=1, help="The significant digits that a table's printer keeps.")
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
    claims = select(claim or (AS_PRINTED if as_printed else stated.claims))
    if plot is not None:
        from boxls.plots.run_figure import require_plottable

        require_plottable(plot)
        inputs = {str(problem): "the problem file"} if problem else {}
        require_safe_outputs({"--plot": plot}, inputs | {str(log): "the log"})

    options = [("problem", problem), *numbers.items(), ("digits", digits)]
    options += [("column", flag) for flag in column or ()]
    words = ["boxls", "check", f"./{log}" if str(log).startswith("-") else str(log)]
    for name, value in options:
        words += [] if value is None else [f"--{name}", str(value)]
    if as_printed:
        words.append("--as-printed")
    is_trace, lines = _sniff(read_lines(log))
    job = _CheckJob(str(log), lines, stated, claims, f"{shlex.join(words)} --claim ", plot)
    if not is_trace:
        report, summary, facts, wanting_flags = _check_table(
            job, choices, digits, as_printed=as_printed
        )
    elif choices or digits:
        raise InputError(f"{log} is a trace: --column and --digits apply to tables only")
    else:
        report, summary, facts = _check_trace(job)
        wanting_flags = []

    if json:
        print_json("check", facts | report.as_json())
    else:
        print(*map(one_line, summary), sep="\n", end="\n\n")
        print_report(report)
    _require_a_decision(job.name, report, wanting_flags)
    return exit_code(report)


def _sniff(lines: Iterator[str]) -> tuple[bool, Iterator[str]]:
    """Whether the text is meant as a trace, and all its lines again: a pipe reads only once."""
    head = list(islice(lines, SNIFFED_LINES))
    text = "".join(head)
    return text.lstrip().startswith("{") or f'"{FORMAT}"' in text, chain(head, lines)


def _require_a_decision(name: str, report: Report, wanting_flags: Sequence[str]) -> None:
    if any(tally.violated or (tally.held and not tally.missing) for tally in report.values()):
        return
    if any(tally.undecided for tally in report.values()):
        raise InputError(f"{name}: nothing could be decided: every check is within rounding")
    claim = next(iter(wanting_flags or report))  # a flag is the easiest thing to add
    reason = report[claim].reason
    raise InputError(f"{name}: nothing could be checked ({claim}: {reason})")


def _check_trace(job: _CheckJob) -> tuple[Report, list[str], dict[str, object]]:
    setup, records = parse_trace(job.name, job.lines)
    stated = job.stated
    stated.require_agreement(setup, job.name)
    model = Model(setup, stated.objective, stated.known, stated.eta_share)
    checker = TraceChecker(model, job.claims, replay=lambda claim, k: job.replay + claim)
    kept: list[Record[Any]] = []
    count = 0

    def watched(records: Iterable[Record[Any]]) -> Iterator[Record[Any]]:
        nonlocal count
        for count, record in enumerate(records, 1):
            if job.plot is not None:
                kept.append(record)
            if count % 4096 == 0:
                update(count, "")
            yield record

    with progress_bar("records") as update:
        report = check_records(checker, watched(records))
    if job.plot is not None:
        from boxls.plots.run_figure import plot_trace

        title = Path(job.name).name
        plot_trace(Trace(setup, kept), job.plot, objective=stated.objective, title=title)
    arithmetic = "exact" if setup.exact else "float"
    summary = f"{job.name}: a trace of {count:,} records, n = {model.n}, in {arithmetic} arithmetic"
    return report, [summary], {"kind": "trace", "records": count, "arithmetic": arithmetic}


def _check_table(
    job: _CheckJob, choices: Choices, digits: int | None, *, as_printed: bool
) -> tuple[Report, list[str], dict[str, object], list[str]]:
    with (
        progress_bar("rows") as update,
        open_table(job.name, job.lines, choices, digits, lambda n: update(n, "read")) as table,
    ):
        checker = TableChecker(table, job.stated, job.claims, job.replay, as_printed=as_printed)
        report = checker.check(lambda rows: update(rows, "checked"))
        if job.plot is not None:
            _plot_table(table, checker, job.plot)
    columns = {role: table.columns.named(role) for role in ROLES}
    summary = [f"{job.name}: a table of {table.rows:,} rows"]
    if table.text_lines:
        lines = "line" if table.text_lines == 1 else "lines"
        summary[0] += f", and {table.text_lines:,} {lines} of other text"
    for role, names in columns.items():
        if names and role != "k":
            trust = dict.fromkeys(map(str, table.formats[table.columns.span(role)]))
            shown = ", ".join(names if len(names) < 5 else [names[0], "...", names[-1]])
            summary.append(f"  {role} from {shown}, trusted to {' or '.join(trust)}")
    if any(read_as.is_guess for read_as in table.formats[table.columns.span("k").stop :]):
        summary.append("  if the printer keeps more digits than these numbers show, give --digits")
    facts = {"kind": "table", "rows": table.rows, "text_lines": table.text_lines}
    return report, summary, facts | {"columns": columns}, checker.claims_wanting_flags()


def _plot_table(table: LogTable, checker: TableChecker, path: Path) -> None:
    """Draw evenly spaced rows, and the last."""
    from boxls.plots.run_figure import plot_rows

    stride, parts = -(-table.rows // PLOTTED_ROWS), []
    for block in table.blocks():
        k = block.first + np.arange(len(block.lines))
        keep = ((k % stride == 0) & (k < k[-1])) | (k == table.rows - 1)
        series = [k + table.first_iteration, block.value.values, checker.Delta(block).values]
        parts.append([rows[keep] for rows in series + ([block.x.values] if block.x else [])])
    k, value, Delta, *x = map(np.concatenate, zip(*parts, strict=True))
    title = Path(table.name).name
    plot_rows(k, value, Delta, path, x=x[0] if x else None, eta=checker.eta, title=title)
