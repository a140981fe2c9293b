"""Reports a violation only if it stands under every plausible reading of a log.

A log does not say how many rows an iteration has, where in the loop they are printed, or how exact
its numbers are. The plainest reading is checked first. If that finds a violation, so are the others
that the log allows, and one that clears the solver makes the result an error that names a flag.
"""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from boxls.invariants.engine.verdicts import Report
from boxls.logs.check import TableChecker, Task
from boxls.logs.digits import ROUND_TRIP, is_single, may_be_single
from boxls.logs.numbering import ONE_RUN
from boxls.logs.table import LogTable, PrintedAt, Reading
from boxls.spec.errors import InputError, brief

ROW_PER_COORDINATE = "if a row is one coordinate and not an iteration, give --rows-per-iteration"
_FEW_COORDINATES = 16  # up to here every n is tried, if nothing states it


class Precision(StrEnum):
    SINGLE = "single"
    DOUBLE = "double"


@dataclass(frozen=True)
class Layout:
    """What flags state about the rows."""

    rows_per_iteration: int | None = None
    printed_at: PrintedAt | None = None
    precision: Precision | None = None


@dataclass(frozen=True)
class Judgement:
    report: Report
    checker: TableChecker  # with the reading that gave the report
    # A row per coordinate shows as rows that do not differ, where a line search has failed.
    may_have_more_rows: bool = False


@dataclass
class _Course:
    """How f and Δ move from one row to the next, over the whole log."""

    f_rises: bool = False
    stands_still: bool = False  # somewhere neither changes
    period: int = 0  # the greatest common divisor of the distances between the falls of Δ
    zero_line: int | None = None  # the first after which a step jumps to 0, or from it


def judge_log(
    table: LogTable, task: Task, layout: Layout, progress: Callable[[int], None]
) -> Judgement:
    def check(reading: Reading) -> Judgement:
        checker = TableChecker(table, task, reading)
        return Judgement(checker.check(progress), checker)

    found = check(_plainest_reading(table, layout))
    if not found.report.violations:
        return found
    reading = found.checker.reading
    if not reading.single and _is_precision_open(table, layout) and may_be_single(table.surveys):
        single = check(replace(reading, single=True))
        if _places(single.report) != _places(found.report):
            found, reading = single, single.checker.reading
    if found.report.violations and (caveat := table.reader.caveat):
        reading = replace(reading, rows=range(reading.rows.start, caveat.row))
        if len(reading.iterates) < 2 or not (found := check(reading)).report.violations:
            raise InputError(caveat.message)
        warnings.warn(f"{caveat.message}; the rows from there on are left out", stacklevel=1)
    if not found.report.violations:
        return found
    course = _course(table, found.checker)
    is_sized = layout.rows_per_iteration is not None or reading.rows_per_iteration > 1
    found = replace(found, may_have_more_rows=course.stands_still and not is_sized)
    _require_one_meaning(task, layout, found, course)
    return found


def _plainest_reading(table: LogTable, layout: Layout) -> Reading:
    numbering, first, stated = table.reader.numbering, 0, layout.rows_per_iteration
    per_iteration = stated or 1
    if numbering is not None and numbering.first_repeat is not None:
        (line, k), shown = numbering.first_repeat, numbering.rows_per_iteration
        if shown is None and stated is None:
            remedy = "if an iteration has several, give --rows-per-iteration"
            cause = f"iteration {k} follows iteration {k}: {ONE_RUN}; {remedy}"
            raise table.reader.error(line, cause)
        if stated is not None and shown not in (None, 1, stated):
            cause = f"each iteration's number stands in {shown} rows"
            raise table.reader.error(line, f"{cause}, but --rows-per-iteration is {stated}")
        per_iteration = stated or shown or 1
        if numbering.starts_twice and per_iteration == shown:
            first = 1
            _warn(table, 0, "it has the number of the iteration after it, so it is left out")
    is_stated_single = layout.precision is Precision.SINGLE
    single = is_stated_single or (_is_precision_open(table, layout) and is_single(table.surveys))
    printed_at = layout.printed_at or PrintedAt.START
    k = numbering.first if numbering else 0
    reading = Reading(
        range(first, table.rows), k, per_iteration, printed_at, single, is_stated_single
    )
    if len(reading.iterates) < 2:
        cause = f"{table.rows:,} rows hold no whole iteration, if each has {per_iteration:,}"
        raise InputError(f"{table.name}: {cause}")
    Delta = next(table.blocks(reading)).Delta
    if Delta and Delta.values[0] == Delta.doubt[0] == 0 < Delta.values[1:].min(initial=math.inf):
        later = replace(reading, skips_first=True)
        if len(later.iterates) > 1:
            _warn(table, first, "Δ is 0, as if not yet computed, so its iteration is left out")
            return later
    return reading


def _warn(table: LogTable, row: int, cause: str) -> None:
    warnings.warn(str(table.reader.error(table.line_of(row), cause)), stacklevel=1)


def _is_precision_open(table: LogTable, layout: Layout) -> bool:
    """With --digits 17 the user says that the numbers are the solver's own doubles."""
    return layout.precision is None and (table.stated_digits or 0) < ROUND_TRIP


def _places(report: Report) -> list[tuple[str, int]]:
    return [(violation.claim, violation.iteration) for violation in report.violations]


def _require_one_meaning(task: Task, layout: Layout, found: Judgement, course: _Course) -> None:
    table = found.checker.table
    violation = found.report.violations[0]
    before, after = found.checker.lines_around(violation.iteration)
    start = f"{table.name}, lines {before} and {after}: {violation.claim} seems violated, but"
    if course.zero_line is not None and not task.steps_are_chosen:
        role = "steps" if table.columns.size("steps") else "Delta"
        name = table.columns.named(role)[0]
        raise InputError(
            f"{start} a step jumps to or from 0 after line {course.zero_line}, so {brief(name)} "
            f"may be the step taken: name the tentative one with --column {role}=NAME"
        )
    # Another reading must bear out every claim, so that --claim cannot change which is plausible.
    whole_task = replace(task, claims=tuple(dict.fromkeys((*task.claims, *task.usual_claims))))
    for reading, condition in _other_readings(found, course, layout, whole_task):
        if _clears(table, whole_task, reading):
            if found.may_have_more_rows and reading.rows_per_iteration == 1:
                condition += f"; {ROW_PER_COORDINATE}"
            raise InputError(f"{start} not if {condition}")


def _clears(table: LogTable, task: Task, reading: Reading) -> bool:
    try:
        return not TableChecker(table, task, reading).check(until_violated=True).violations
    except InputError:  # the columns contradict each other in this reading
        return False


def _other_readings(
    found: Judgement, course: _Course, layout: Layout, task: Task
) -> Iterator[tuple[Reading, str]]:
    """Each with the words for it, and the flags that settle it."""
    checker, reading = found.checker, found.checker.reading
    is_open, surveys = _is_precision_open(checker.table, layout), checker.table.surveys
    single = reading.single or (is_open and may_be_single(surveys))
    yield (
        replace(reading, coarse=True, single=single),
        "the printer kept fewer digits there than elsewhere: state the fewest with --digits, "
        f"or --digits {ROUND_TRIP} if the numbers are exact",
    )
    # Few digits cannot show single precision, but its errors in f would break the claims on ∇f.
    has_gradient = task.stated.objective is not None
    if is_open and has_gradient and not reading.single and all(s.fits_single for s in surveys):
        yield (
            replace(reading, single=True),
            "f is computed in single precision: give --precision single if so, "
            "or else --precision double",
        )
    if course.f_rises or any(v.claim == "feasibility" for v in found.report.violations):
        return  # no choice of rows explains these, but one could skip them
    moments = [layout.printed_at] if layout.printed_at else list(PrintedAt)
    for printed_at in moments:
        for size in _sizes_of_iterations(found, course):
            other = replace(reading, rows_per_iteration=size, printed_at=printed_at)
            is_new = (other.iterates, other.steps_lag) != (reading.iterates, reading.steps_lag)
            least = 2 if checker.stated_sizes and printed_at is PrintedAt.START else 3
            # Steps that lag would break a rule at every change of Δ, and not just once.
            is_slip = other.steps_lag and size == 1 and not _is_habit(checker, task)
            if is_new and len(other.iterates) >= least and not is_slip:
                yield other, _condition(other, reading)


def _sizes_of_iterations(found: Judgement, course: _Course) -> Sequence[int]:
    if not found.may_have_more_rows:
        return [found.checker.reading.rows_per_iteration]
    sizes = found.checker.stated_sizes or [*range(2, _FEW_COORDINATES + 1), course.period]
    # Δ falls only between iterations, so the rows of one divide the distance between two falls.
    return list(dict.fromkeys([1, *(size for size in sizes if size and not course.period % size)]))


def _is_habit(checker: TableChecker, task: Task) -> bool:
    """Whether some claim is violated more than once."""
    report = TableChecker(checker.table, task, checker.reading).check()
    return max(tally.violated for tally in report.values()) > 1


def _condition(other: Reading, reading: Reading) -> str:
    clauses, flags, denials = [], [], []
    if (size := other.rows_per_iteration) != reading.rows_per_iteration:
        clauses.append(f"an iteration has {size} rows, one for each coordinate")
        flags.append(f"--rows-per-iteration {size}")
        denials.append(f"--rows-per-iteration {reading.rows_per_iteration}")
    if other.printed_at is not reading.printed_at:
        steps = "the steps that it used" if other.steps_lag else "the next steps"
        clauses.append(f"a row is printed after its line search, with {steps}")
        flags.append(f"--printed-at {other.printed_at}")
        denials.append(f"--printed-at {reading.printed_at}")
    return f"{', and '.join(clauses)}: give {' '.join(flags)} if so, or else {' '.join(denials)}"


def _course(table: LogTable, checker: TableChecker) -> _Course:
    course, last_fall = _Course(), None
    every_row = replace(checker.reading, rows_per_iteration=1, printed_at=PrintedAt.START)
    for block in table.blocks(every_row):
        f, steps = block.value, block.steps or block.Delta
        assert steps is not None
        values = steps.values.reshape(len(block.lines), -1)
        doubt = steps.doubt.reshape(values.shape)
        with np.errstate(all="ignore"):
            f_change, Delta_change = np.diff(f.values), np.diff(values.max(axis=1))
            course.f_rises |= bool((f_change > f.doubt[:-1] + f.doubt[1:]).any())
            blur = doubt[:-1] + doubt[1:]
            revives = (values[:-1] == 0) & (values[1:] > 2 * blur)
            vanishes = (values[1:] == 0) & (values[:-1] > 1000 * blur)  # more than any θ explains
            jumps = (revives | vanishes).any(axis=1)
        course.stands_still |= bool(((f_change == 0) & (Delta_change == 0)).any())
        if course.zero_line is None and jumps.any():
            course.zero_line = int(block.lines[jumps.argmax()])
        for row in (block.first + np.flatnonzero(Delta_change < 0)).tolist():
            course.period = 0 if last_fall is None else math.gcd(course.period, row - last_fall)
            last_fall = row
    return course
