"""The rows of a table, told apart from the titles, rulers, comments and summaries around them."""

import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from boxls.logs.cells import (
    SEPARATORS,
    SPACES,
    WIDE_GAPS,
    Printed,
    is_numeric,
    may_group_thousands,
    read_number,
    split,
)
from boxls.logs.columns import Choices, Columns, by_position, find_columns, recognised
from boxls.spec.errors import InputError, brief

MAX_PREAMBLE = 1_000  # lines before the first row
MAX_COLUMNS = 10_000
_COMMENT = re.compile(r"\s*(?:#|%|!|//)+")
_BLANK_OR_RULER = re.compile(r'[\s\-=+*~_:.|,;"\u2500-\u257f]*')
_FIRST_WORD = re.compile(r'[\s|;,"]*([^\s|;,"]*)')
_ONE_RUN = "a file holds one run, with a row for every iteration"


class Row(NamedTuple):
    line: int
    numbers: list[Printed]  # those of the used columns
    may_be_cut: bool  # the file ends inside, or straight after, one of them


class _Header(NamedTuple):
    line: int
    text: str
    readings: list[tuple[str, list[str]]]  # each separator that makes sense of it, with the names


class RowReader:
    """Finds the header and the separator, and then streams the rows."""

    def __init__(self, name: str, lines: Iterable[str], choices: Choices) -> None:
        self._name, self._choices = name, choices
        self._lines: Iterator[tuple[int, str]] = enumerate(lines, 1)
        self._marks: dict[str, tuple[int, str]] = {}  # the first cell with each decimal mark
        self._comma_is_decimal = False
        self.text_lines = 0  # after the header, other than comments and rulers
        self._header, first = self._find_first_row()
        self._separator, self.columns = self._lay_out(*first)
        self._lines = chain([first], self._lines)
        self._used, self._width = self.columns.used, len(self.columns.names)
        self._numbered = bool(self.columns.positions["k"])
        self._starts_with_number = _starts_with_number(first[1])

    def __iter__(self) -> Iterator[Row]:
        previous, text, fault = None, None, None
        for number, line in self._lines:
            if _is_decoration(line) or self._repeats_header(number, line):
                continue
            cells = split(line, self._separator)
            if not self._is_meant_as_row(line, cells):
                text, self.text_lines = text or (number, line), self.text_lines + 1
                continue
            try:
                row = self._read_row(number, line, cells)
            except InputError as error:
                if not line.endswith("\n") and not text:
                    warnings.warn(f"{error}; the file ends there, so it is left out", stacklevel=1)
                    break
                if not text:
                    raise
                # Numbers in a closing summary are no fault, unless the table goes on after them.
                fault, self.text_lines = fault or error, self.text_lines + 1
                continue
            if text and not self._numbered:
                cause = "without a column of iterations, nothing shows that no row is lost"
                raise fault or self._error(text[0], f"{brief(text[1].strip())} is no row; {cause}")
            if previous is not None:
                self._require_sequence(previous, row)
            previous, text, fault = row, None, None
            yield row
        if "," in self._marks and not self._comma_is_decimal:
            number, cell = self._marks[","]
            cause = "may have a decimal comma or group thousands: write it with a decimal point"
            raise self._error(number, f"{brief(cell)} {cause}")

    def _error(self, number: int, cause: object) -> InputError:
        return InputError(f"{self._name}, line {number}: {cause}")

    def _find_first_row(self) -> tuple[_Header | None, tuple[int, str]]:
        """The header is the last line before the rows that names enough of their columns."""
        header, score, number = None, 0, 0
        misfit = None  # numbers that are part of the preamble only if another header follows
        for number, line in islice(self._lines, MAX_PREAMBLE):
            if sum(map(line.count, ",;|")) + len(line.split()) > 3 * MAX_COLUMNS:
                raise self._error(number, f"more than the limit of {MAX_COLUMNS:,} columns")
            if not _is_decoration(line) and _is_mostly_numbers(line):
                if header and _fits(header, line):
                    if misfit:
                        break
                    return header, (number, line)
                if score < 2 and by_position(self._choices):
                    return None, (number, line)
                misfit = misfit or (number, line)
            elif (readings := _readings(line)) and not (header and line == header.text):
                known = max(recognised(names, self._choices) for _, names in readings)
                if known >= min(score, 2) and (known or not _COMMENT.match(line)):
                    header, score, misfit = _Header(number, line, readings), known, None
        if misfit and header and score:
            _, names = max(header.readings, key=lambda cut: recognised(cut[1], self._choices))
            separator = "," if "," in header.text else _plain_separator(misfit[1])
            raise self._error(misfit[0], _miscount(misfit[1], separator, len(names)))
        if misfit:
            hint = "add one, or give their positions, as in --column f=2 --column Delta=3"
            raise self._error(misfit[0], f"no header names these columns: {hint}")
        if number == MAX_PREAMBLE:
            raise self._error(number, f"no table starts within {MAX_PREAMBLE:,} lines")
        if score > 1 and header:
            raise self._error(header.line, "no row of numbers follows this header")
        cause = "neither a trace nor a table of numbers" if number else "the file is empty"
        raise InputError(f"{self._name}: {cause}")

    def _lay_out(self, number: int, line: str) -> tuple[str, Columns]:
        """Of the ways to cut the header and the first row into as many cells, the most telling."""
        if self._header:
            layouts, number = _fits(self._header, line), self._header.line
            separator, names = max(layouts, key=lambda cut: recognised(cut[1], self._choices))
        else:
            separator = _plain_separator(line)
            names = [f"column {i + 1}" for i in range(len(_trimmed(split(line, separator))))]
        if len(names) > MAX_COLUMNS:
            raise self._error(number, f"more than the limit of {MAX_COLUMNS:,} columns")
        try:
            return separator, find_columns(names, self._choices)
        except InputError as error:
            raise self._error(number, error) from error

    def _repeats_header(self, number: int, line: str) -> bool:
        if self._header and line.split() == self._header.text.split():
            return True
        if self._starts_with_number and _starts_with_number(line):
            return False
        names = _trimmed(split(line, self._separator))
        whole = len(names) == self._width and not any(map(is_numeric, names))
        if whole and sorted(names) == sorted(self.columns.names) != names != [*self.columns.names]:
            raise self._error(number, f"a header with its columns in another order: {_ONE_RUN}")
        return False

    def _is_meant_as_row(self, line: str, cells: list[str]) -> bool:
        if self._starts_with_number and not _starts_with_number(line):
            return False
        numeric = sum(is_numeric(cells[i]) for i in self._used[:4] if i < len(cells))
        return 2 * numeric > len(self._used[:4]) or _is_mostly_numbers(line)

    def _read_row(self, number: int, line: str, cells: list[str]) -> Row:
        if not _has_width(cells, self._width, self._separator):
            raise self._error(number, _miscount(line, self._separator, self._width))
        numbers = []
        for position in self._used:
            printed = read_number(cell := cells[position])
            if printed is None:
                column = brief(self.columns.names[position])
                raise self._error(number, f"{brief(cell)} under {column} is not a finite number")
            if printed.mark and (printed.mark == "," or "." not in self._marks):
                self._note_mark(printed.mark, number, cell)
            numbers.append(printed)
        open_ended = line[-1].isalnum() or line[-1] in ".,"
        return Row(number, numbers, open_ended and len(cells) - 1 in self._used)

    def _note_mark(self, mark: str, number: int, cell: str) -> None:
        self._marks.setdefault(mark, (number, cell))
        if len(self._marks) > 1:
            line, other = self._marks["." if mark == "," else ","]
            cause = f"{brief(cell)} and {brief(other)} (line {line}) differ in their decimal mark"
            raise self._error(number, f"{cause}: use one, and no separator of thousands")
        if mark == "," and not self._comma_is_decimal:
            self._comma_is_decimal = not may_group_thousands(cell)

    def _require_sequence(self, previous: Row, row: Row) -> None:
        before, after = previous.numbers[0].value, row.numbers[0].value  # of k, or else of f
        if self._numbered and after != before + 1:
            cause = f"iteration {after:.15g} follows iteration {before:.15g}"
            raise self._error(row.line, f"{cause}: {_ONE_RUN}")
        if not self._numbered and row.line > previous.line + 1 and after > before:
            raise self._error(row.line, f"f rises after a break, as if a run began: {_ONE_RUN}")


def _is_decoration(line: str) -> bool:
    return bool(_COMMENT.match(line) or _BLANK_OR_RULER.fullmatch(line))


def _starts_with_number(line: str) -> bool:
    first = _FIRST_WORD.match(line)
    return first is not None and is_numeric(first[1])


def _is_mostly_numbers(line: str) -> bool:
    """Whether numbers outweigh words. A row that starts with one may carry a few words more."""
    words = [word for word in re.split(r'[\s|;,"]+', line) if word]
    numbers = sum(map(is_numeric, words))
    if _starts_with_number(line):
        return numbers > 2 or 2 * numbers > len(words)
    return 2 * numbers > len(words) and not re.search(r"=|:\s", line)


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]


def _readings(line: str) -> list[tuple[str, list[str]]]:
    """The ways to cut a line into names. A header may be commented out, or start with a # for k."""
    comment = _COMMENT.match(line)
    texts = [line[comment.end() :], line] if comment else [line]
    cuts = [(s, _trimmed(split(text, s))) for text in texts for s in (*SEPARATORS, WIDE_GAPS)]
    if _BLANK_OR_RULER.fullmatch(texts[0]):
        return []
    return [(s, names) for s, names in cuts if len(names) > 1 and "=" not in "".join(names)]


def _has_width(cells: list[str], width: int, separator: str) -> bool:
    """Past the header's width there may be separators or, between spaces, a remark."""
    if len(cells) <= width:
        return len(cells) == width
    return not (is_numeric(cells[width]) if separator == SPACES else any(cells[width:]))


def _fits(header: _Header, row: str) -> list[tuple[str, list[str]]]:
    """Pairs of a separator for the row and names for its cells; the header's own comes first."""
    own = [(SPACES if s == WIDE_GAPS else s, names) for s, names in header.readings]
    # Otherwise a comma might be a decimal one, so it must be plain from the row that it is not.
    other = _plain_separator(row)
    pairs = own + [(other, names) for _, names in header.readings if other != "," or "." in row]
    return [
        (separator, names)
        for separator, names in pairs
        if _has_width(cells := split(row, separator), len(names), separator)
        and sum(map(is_numeric, cells)) > 1
    ]


def _plain_separator(row: str) -> str:
    """The separator that leaves a row the most numbers and the least else."""

    def merit(separator: str) -> tuple[bool, int]:
        cells = [cell for cell in split(row, separator) if cell]
        numbers = sum(map(is_numeric, cells))
        return numbers == len(cells) > 1, numbers

    return max(SEPARATORS, key=merit)


def _miscount(line: str, separator: str, width: int) -> str:
    count = len(_trimmed(split(line, separator)))
    cause = f"{count} cell{'s' * (count != 1)} where {width} are due"
    if separator == "," and count > width:
        return f"{cause}: if commas are also decimal marks, separate cells by semicolons or tabs"
    return cause
