"""Tells the form of a log from its first lines."""

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence

from boxls.logs.cells import is_numeric
from boxls.logs.columns import Choices
from boxls.logs.forms.form import Form
from boxls.logs.forms.labels import LabelledForm, find_labels, labelled_cells
from boxls.logs.forms.layouts import find_table, nearest_table
from boxls.logs.forms.pattern import EXAMPLE, pattern_for
from boxls.logs.forms.tables import words_of
from boxls.logs.lines import LogLine
from boxls.spec.errors import InputError

MAX_PREAMBLE = 1_000  # lines before the first row
MAX_COLUMNS = 10_000
_HEAD_LINES, _HEAD_CHARACTERS = MAX_PREAMBLE + 100, 1 << 21
_LONGEST_SHOWN = 120


def read_head(name: str, lines: Iterator[LogLine]) -> list[LogLine]:
    head, characters = list[LogLine](), 0
    for line in lines:
        if sum(map(line.text.count, ",;|")) + len(line.text.split()) > 3 * MAX_COLUMNS:
            cause = f"more than the limit of {MAX_COLUMNS:,} columns"
            raise InputError(f"{name}, line {line.number}: {cause}")
        head.append(line)
        characters += len(line.text)
        if len(head) == _HEAD_LINES or characters > _HEAD_CHARACTERS:
            break
    if not head:
        raise InputError(f"{name}: the file is empty")
    return head


def detect_form(name: str, head: Sequence[LogLine], choices: Choices) -> Form:
    """A form in which a row reads, or else the one that seems meant, to say what it lacks."""
    form = find_table(head, choices) or find_labels(head, choices) or nearest_table(head, choices)
    if form is not None:
        return form
    line = _likeliest_row(head)
    if line is None and len(head) > MAX_PREAMBLE:
        cause = f"no table starts within {MAX_PREAMBLE:,} lines: give the rows as in {EXAMPLE}"
        raise InputError(f"{name}, line {MAX_PREAMBLE}: {cause}")
    if line is None:
        cause = f"neither a trace nor a table of numbers: give the rows as in {EXAMPLE}"
        raise InputError(f"{name}: {cause}")
    words, names = words_of(line.text), tuple(labelled_cells(line.text, choices))
    if 2 * sum(map(is_numeric, words)) <= len(words) and len(names) > 1:
        return LabelledForm(names, choices, line.number)
    remedy = "add one, or give their positions, as in --column f=2 --column Delta=3"
    cause = f"no header names these columns: {remedy}; {pattern_advice(head)}"
    raise InputError(f"{name}, line {line.number}: {cause}")


def pattern_advice(head: Sequence[LogLine]) -> str:
    """How to read this log with --pattern, where the reader gives up."""
    line = _likeliest_row(head)
    pattern = "" if line is None else pattern_for(line.text)
    if not 0 < len(pattern) <= _LONGEST_SHOWN:
        return f"any line format can be given as in {EXAMPLE}"
    return (
        f"or give the format of a row as --pattern {shlex.quote(pattern)}, "
        "with {f}, {Delta} and, if it is there, {k} in their places"
    )


def _likeliest_row(head: Sequence[LogLine]) -> LogLine | None:
    """The first line of the pattern that holds the most numbers, two to a line at least."""
    patterns, numbers = [pattern_for(line.text) for line in head], Counter[str]()
    for pattern in patterns:
        if pattern.count("{}") > 1:
            numbers[pattern] += pattern.count("{}")
    return head[patterns.index(numbers.most_common(1)[0][0])] if numbers else None
