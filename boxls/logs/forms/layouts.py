"""Finds a table at the head of a log: its header, its separator, and which cell has which name.

Every layout that could fit is tried on the first rows, and the one that they support best is kept.
"""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, pairwise
from typing import NamedTuple

from boxls.logs.cells import count_steps, entries, is_numeric, read_count, read_number
from boxls.logs.columns import Choices, are_enough, by_position, find_columns, roles_among
from boxls.logs.forms.form import SAMPLE_ROWS
from boxls.logs.forms.labels import is_labelled_row
from boxls.logs.forms.tables import (
    SEPARATORS,
    SPACES,
    WIDE_GAPS,
    TableForm,
    header_cuts,
    is_comment,
    split,
    trimmed,
    words_of,
)
from boxls.logs.lines import LogLine, without_prefix
from boxls.spec.errors import InputError, brief

_RIVAL_HEADERS = 3  # a title or a remark may look like a header too
_MOST_UNNAMED = 12  # cells before the named ones: a row's label, or the words of an odd prefix


class _Header(NamedTuple):
    line: int
    text: str
    has_prefix: bool
    separator: str
    names: list[str]
    roles: int  # how many its names suggest


class _Support(NamedTuple):
    """How well the first rows bear out a layout. An earlier field outweighs all later ones."""

    k_counts: bool
    reads_most_rows: bool
    roles: int
    header_line: int  # a title comes before the header
    leaves_no_cell_over: bool
    is_aligned: bool  # the used cells stand under their names
    f_falls: bool  # at least as often as it rises
    unnamed_cells_are_labels: bool


def find_table(head: Sequence[LogLine], choices: Choices) -> TableForm | None:
    """The first table whose first row can be read, unless a fuller header follows at once."""
    recent = deque[list[_Header]](maxlen=_RIVAL_HEADERS)
    for index, line in enumerate(head):
        if (recent or by_position(choices)) and _may_be_row(line.text, choices):
            headers = [header for cuts in reversed(recent) for header in cuts]
            following = head[index : index + SAMPLE_ROWS]
            supported = [
                (support, form)
                for form in _layouts(headers, line, choices)
                if (support := _support(form, following, choices))
            ]
            roles = max((support.roles for support, _ in supported), default=0)
            later = (header for line in following[1:3] for header in _headers(line, choices))
            if supported and all(header.roles <= max(roles, 2) for header in later):
                return _best(supported, line, choices)
        headers = [header for header in _headers(line, choices) if _serves(header, choices)]
        if headers and not is_labelled_row(line.text, choices):
            recent.append(headers)
    return None


def nearest_table(head: Sequence[LogLine], choices: Choices) -> TableForm | None:
    """What seems meant as a table although no row of it reads, so that its fault can be named."""
    header = None
    for line in head:
        words = words_of(line.text)
        if 2 * sum(map(is_numeric, words)) > len(words) > 1 and not is_comment(line.text):
            if header is None or not header.roles:
                continue
            fits = len(split(line.text, header.separator)) > 1 and header.separator != WIDE_GAPS
            return _form(header, header.separator if fits else _plain_separator(line.text), 0)
        for rival in _headers(line, choices):
            if header is None or rival.roles > header.roles:
                header = rival
    return _form(header, header.separator, 0) if header and header.roles > 1 else None


def _headers(line: LogLine, choices: Choices) -> Iterator[_Header]:
    """The ways to read a line as a header: with a logger's prefix first, if it may have one."""
    for text in dict.fromkeys((without_prefix(line.text), line.text)):
        for separator, names in () if "=" in text else header_cuts(text):
            if 2 * sum(map(is_numeric, names)) < len(names):
                roles = len(roles_among(names, choices))
                yield _Header(line.number, text, text != line.text, separator, names, roles)


def _serves(header: _Header, choices: Choices) -> bool:
    """Whether it names what a row needs, but for what the user gave by position."""
    if by_position(choices):
        return not header.has_prefix and bool(header.roles or not is_comment(header.text))
    given = {role for role, chosen in choices.items() if chosen and chosen[0].isdigit()}
    return are_enough(roles_among(header.names, choices) | given)


def _may_be_row(text: str, choices: Choices) -> bool:
    return sum(map(is_numeric, words_of(text))) > 1 and not is_labelled_row(text, choices)


def _layouts(headers: list[_Header], row: LogLine, choices: Choices) -> Iterator[TableForm]:
    for header in headers:
        for has_prefix in (True,) if header.has_prefix else (False, True):
            text = without_prefix(row.text) if has_prefix else row.text
            own = SPACES if header.separator == WIDE_GAPS else header.separator
            for separator in dict.fromkeys((own, _plain_separator(text), WIDE_GAPS)):
                if separator == "," != own and "." not in text:  # it may be a decimal comma
                    continue
                surplus = len(trimmed(split(text, separator))) - len(header.names)
                most = min(max(surplus, 0), _MOST_UNNAMED if separator == SPACES else 1)
                for unnamed in range(1 if by_position(choices) else most + 1):
                    yield _form(header._replace(has_prefix=has_prefix), separator, unnamed)
    if by_position(choices) and all(header.roles < 2 for header in headers):
        separator = _plain_separator(row.text)
        words, cells = words_of(row.text), trimmed(split(row.text, separator))
        if 2 * sum(map(is_numeric, words)) >= len(words):
            names = tuple(f"column {i + 1}" for i in range(len(cells)))
            yield TableForm(names, separator, "", False, row.number, row.number)


def _form(header: _Header, separator: str, unnamed: int) -> TableForm:
    names = ("",) * unnamed + tuple(header.names)
    return TableForm(names, separator, header.text, header.has_prefix, header.line, header.line + 1)


def _plain_separator(row: str) -> str:
    """The separator that leaves a row the most numbers and the least else."""

    def merit(separator: str) -> tuple[bool, int]:
        cells = [cell for cell in split(row, separator) if cell]
        numbers = sum(map(is_numeric, cells))
        return numbers == len(cells) > 1, numbers

    return max(SEPARATORS, key=merit)


def _support(form: TableForm, lines: Sequence[LogLine], choices: Choices) -> _Support | None:
    """None unless the first of these lines reads as a row."""
    width, cut = len(form.names), list[list[str]]()
    for line in lines:
        with suppress(InputError):
            cells = form.all_cells(line.text)
            if len(cells) >= width and sum(_holds_numbers(cell) for cell in cells[:width]) > 1:
                cut.append(cells)
        if not cut:
            return None
    try:
        columns = find_columns(form.names, choices, cut)
    except InputError:
        return None
    (f,), k = columns.positions["f"], columns.positions["k"]

    form.numeric = frozenset(i for i in range(width) if is_numeric(cut[0][i]))

    def is_read(cells: list[str]) -> bool:
        if len(cells) > width and form.is_prose(cells):
            return False
        numbers = (_holds_numbers(cells[i]) for i in columns.used[len(k) :])
        return all(read_count(cells[i]) is not None for i in k) and all(numbers)

    if not is_read(cut[0]):
        return None
    rows = list(filter(is_read, cut))
    values = [printed.value for cells in rows if (printed := read_number(cells[f]))]
    unnamed = ([cells[i] for cells in rows] for i in range(width) if not form.names[i])
    return _Support(
        k_counts=all(count_steps([cells[i] for cells in rows[:3]]) <= {0, 1} for i in k),
        reads_most_rows=2 * len(rows) > len(cut),
        header_line=form.names_line if form.header else 0,
        leaves_no_cell_over=not any(rows[0][width:]),
        is_aligned=_is_aligned(form, lines[0].text, [f]),
        f_falls=sum((b > a) - (b < a) for a, b in pairwise(values)) <= 0,
        unnamed_cells_are_labels=all(map(_are_labels, unnamed)),
        roles=sum(any(columns.named(role)) for role in columns.positions),
    )


def _holds_numbers(cell: str) -> bool:
    return all(map(is_numeric, entries(cell))) or read_count(cell) is not None


def _are_labels(cells: list[str]) -> bool:
    return not any(map(is_numeric, cells)) or min(count_steps(cells), default=0) > 0


def _is_aligned(form: TableForm, row: str, positions: list[int]) -> bool:
    names = list(re.finditer(r"\S+", form.header))
    cells = list(islice(re.finditer(r"\S+", form.message(row)), len(form.names)))
    unnamed = len(form.names) - len(names)
    if form.separator != SPACES or unnamed != form.names.count("") or len(cells) < len(form.names):
        return False
    return all(names[i - unnamed].end() == cells[i].end() for i in positions)


def _best(supported: list[tuple[_Support, TableForm]], row: LogLine, choices: Choices) -> TableForm:
    """The best supported layout. If an equal one takes f from another cell, it says so."""

    def cell_of_f(form: TableForm) -> str:
        cells = form.all_cells(row.text)
        f = [i for i, name in enumerate(form.names) if roles_among([name], choices) == {"f"}]
        return cells[f[0]] if f else ""

    best, form = max(supported, key=lambda pair: pair[0])
    for support, rival in supported:
        if support == best and cell_of_f(rival) not in ("", cell_of_f(form)):
            form.ambiguity = (
                f"the rows have more cells than names, so f could be {brief(cell_of_f(form))} or "
                f"{brief(cell_of_f(rival))} in line {row.number}: say which with --pattern"
            )
    return form
