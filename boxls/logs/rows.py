"""The second step of reading a log: named cells of any form become rows of numbers.

No line that might be a row is dropped in silence. It is an error, or it is named in a warning, or
the numbers of the iterations around it show that it is no row.
"""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from boxls.logs.cells import (
    Printed,
    entries,
    is_numeric,
    may_group_thousands,
    read_count,
    read_number,
)
from boxls.logs.columns import Choices, Columns, are_enough, find_columns, roles_among
from boxls.logs.forms.detect import MAX_COLUMNS, detect_form, pattern_advice, read_head
from boxls.logs.forms.form import SAMPLE_ROWS, Form, Likeness
from boxls.logs.forms.pattern import PatternForm
from boxls.logs.lines import LogLine, plain_lines
from boxls.logs.numbering import ONE_RUN, Numbering
from boxls.spec.errors import InputError, brief

_OR_PATTERN = "if it is no row, delete it or give the format of a row with --pattern"


class Row(NamedTuple):
    line: LogLine
    cells: Sequence[str]
    k: int | None
    numbers: list[Printed]  # f, Δ, the steps and x, as far as the log has them


class Caveat(NamedTuple):
    """From this row on, counted from 0, the rows may not be what they seem."""

    row: int
    message: str


class _Unread(NamedTuple):
    """A line that might be a row."""

    line: LogLine
    cause: str
    likeness: Likeness
    k: int | None
    follows_text: bool


class RowReader:
    """Finds the form and the columns, and then streams the rows."""

    def __init__(
        self, name: str, text: Iterable[str], choices: Choices, pattern: PatternForm | None = None
    ) -> None:
        self.name, lines = name, plain_lines(text)
        head = read_head(name, lines)
        self.form: Form = pattern or detect_form(name, head, choices)
        self._lines = self.form.gather(chain(head, lines))
        if pattern:  # its first row may come after any number of lines
            head = self._skip_to_first_match(pattern)
        self._head = head
        self.columns = self._find_columns(head, choices)
        self._k = next(iter(self.columns.positions["k"]), None)
        self._measured = [position for position in self.columns.used if position != self._k]
        self._marks: dict[str, tuple[int, str]] = {}  # the first cell with each decimal mark
        self._comma_is_decimal = False
        self._left_out: _Unread | None = None  # the first line that might be a row
        self._left_out_count = 0
        self.numbering: Numbering | None = None
        self.caveat: Caveat | None = None
        self.rows = self.text_lines = 0
        self.last_is_repeat = False
        if doubt := self.form.ambiguity or self.columns.rivalry:
            self._add_caveat(0, self.form.names_line, doubt)

    def __iter__(self) -> Iterator[Row]:
        earlier = previous = unread = None
        follows_text = False
        for line in self._lines:
            if line.number < self.form.first_line:
                continue
            try:
                row = self._read_row(line)
            except InputError as error:
                found = self._classify(line, str(error), follows_text=follows_text)
                follows_text |= found.likeness is Likeness.TEXT
                unread = self._graver(unread, found)
                continue
            self._note_marks(row)
            self._require_sequence(previous, row, unread)
            earlier, previous, unread, follows_text = previous, row, None, False
            self.rows += 1
            yield row
        self._finish(earlier, previous, unread)

    def error(self, number: int, cause: object) -> InputError:
        return InputError(f"{self.name}, line {number}: {cause}")

    # Before the rows.

    def _skip_to_first_match(self, pattern: PatternForm) -> list[LogLine]:
        for line in self._lines:
            with suppress(InputError):
                pattern.cut(line.text)
                break
        else:
            raise InputError(f"{self.name}: no line matches the pattern")
        head = [line, *islice(self._lines, SAMPLE_ROWS)]
        pattern.names_line, self._lines = line.number, chain(head, self._lines)
        return head

    def _find_columns(self, head: Sequence[LogLine], choices: Choices) -> Columns:
        form, sample = self.form, list[Sequence[str]]()
        for line in form.gather(iter(head)):
            if line.number >= max(form.first_line, form.names_line) and len(sample) < SAMPLE_ROWS:
                with suppress(InputError):
                    cells = form.cut(line.text)
                    pairs = zip(form.names, cells, strict=True)
                    filled = [name for name, cell in pairs if is_numeric(entries(cell)[0])]
                    if are_enough(roles_among(filled, choices)) or (choices and len(filled) > 1):
                        sample.append(cells)
        if len(form.names) > MAX_COLUMNS:
            raise self.error(form.names_line, f"more than the limit of {MAX_COLUMNS:,} columns")
        try:
            return find_columns(form.names, choices, sample)
        except InputError as error:
            raise self.error(form.names_line, self._with_advice(error)) from error

    def _with_advice(self, cause: object) -> str:
        is_given = isinstance(self.form, PatternForm)
        return str(cause) if is_given else f"{cause}; {pattern_advice(self._head)}"

    # One line.

    def _read_row(self, line: LogLine) -> Row:
        cells, k, numbers = self.form.cut(line.text), None, list[Printed]()
        if self._k is not None and (k := read_count(cells[self._k])) is None:
            raise self._bad_cell(cells, self._k, "an iteration's number")
        for position in self._measured:
            length = self.columns.lengths.get(position, 1)
            if length == 1 and (printed := read_number(cells[position])):
                numbers.append(printed)
                continue
            found = list(map(read_number, entries(cells[position])))
            if len(found) != length or None in found:
                wanted = "a finite number" if length == 1 else f"{length} finite numbers"
                raise self._bad_cell(cells, position, wanted)
            numbers += filter(None, found)
        return Row(line, cells, k, numbers)

    def _bad_cell(self, cells: Sequence[str], position: int, wanted: str) -> InputError:
        name = brief(self.columns.names[position])
        return InputError(f"{brief(cells[position])} under {name} is not {wanted}")

    def _classify(self, line: LogLine, cause: str, *, follows_text: bool) -> _Unread:
        try:
            likeness, k = self.form.resemblance(line.text, self.columns)
        except InputError as error:
            raise self.error(line.number, error) from error
        if likeness is not Likeness.DECORATION:
            self.text_lines += 1
        if likeness in (Likeness.MAYBE, Likeness.DAMAGED):
            self._left_out_count += 1
        return _Unread(line, cause, likeness, read_count(k), follows_text)

    def _graver(self, first: _Unread | None, second: _Unread) -> _Unread | None:
        """Of two lines between the same rows, the one more like a row, if either is like one."""
        if second.likeness in (Likeness.DECORATION, Likeness.TEXT):
            return first

        def gravity(unread: _Unread) -> tuple[bool, bool]:
            return self._is_next(unread), unread.likeness is Likeness.DAMAGED

        return max(first, second, key=gravity) if first else second

    def _is_next(self, unread: _Unread) -> bool:
        return self.numbering is not None and unread.k == self.numbering.k + 1

    def _note_marks(self, row: Row) -> None:
        """A log has one decimal mark, and a comma must somewhere be plainly that."""
        if all(printed.mark != "," for printed in row.numbers) and "." in self._marks:
            return
        for cell in (entry for i in self._measured for entry in entries(row.cells[i])):
            for mark in (mark for mark in ".," if mark in cell):
                self._marks.setdefault(mark, (row.line.number, cell))
                if len(self._marks) > 1:
                    line, other = self._marks["." if mark == "," else ","]
                    cause = f"{brief(cell)} and {brief(other)} (line {line}) differ in their"
                    remedy = "use one, and no separator of thousands"
                    raise self.error(row.line.number, f"{cause} decimal mark: {remedy}")
                self._comma_is_decimal |= mark == "," and not may_group_thousands(cell)

    # From one row to the next.

    def _require_sequence(self, previous: Row | None, row: Row, unread: _Unread | None) -> None:
        if previous is None:
            self.numbering = None if row.k is None else Numbering(row.k)
            if unread and unread.likeness is Likeness.DAMAGED:
                raise self.error(unread.line.number, self._with_advice(unread.cause))
            self._left_out = unread
        elif self.numbering is not None and row.k is not None:
            try:
                self.numbering.follow(row.k, row.line.number)
            except InputError as error:
                if unread:  # that is the row which is missing
                    raise self._refusal(unread) from error
                raise self.error(row.line.number, error) from error
            self._left_out = self._left_out or unread
        else:
            self._require_no_loss(previous, row, unread)

    def _require_no_loss(self, previous: Row, row: Row, unread: _Unread | None) -> None:
        """Without the numbers of the iterations, nothing shows that a line was no row."""
        if unread and unread.likeness is Likeness.DAMAGED:
            raise self._refusal(unread)
        if unread:
            self._left_out = self._left_out or unread
            cause = f"{brief(unread.line.text.strip())} might be a row; {_OR_PATTERN}"
            self._add_caveat(self.rows, unread.line.number, cause)
        if self.caveat is None:
            self._compare_wording(previous, row, self.rows)
        before, after = previous.numbers[0], row.numbers[0]
        if row.line.number > previous.line.number + 1 and after.value > before.value:
            digits_differ = before.place != after.place
            unit = 10.0 ** min(max(before.place, after.place), 300) if digits_differ else 0
            if after.value - before.value > unit:
                cause = f"f rises after a break, as if a run began: {ONE_RUN}"
                raise self.error(row.line.number, cause)

    def _compare_wording(self, previous: Row, row: Row, index: int) -> None:
        if self.form.wording(row.line.text) != self.form.wording(previous.line.text):
            cause = f"it is worded otherwise than line {previous.line.number}, so it may be no row"
            self._add_caveat(index, row.line.number, f"{cause}: say which are with --pattern")

    def _refusal(self, unread: _Unread) -> InputError:
        return self.error(unread.line.number, f"{unread.cause}; {_OR_PATTERN}")

    def _add_caveat(self, row: int, number: int, cause: str) -> None:
        self.caveat = self.caveat or Caveat(row, str(self.error(number, cause)))

    # After the rows.

    def _finish(self, earlier: Row | None, last: Row | None, unread: _Unread | None) -> None:
        if unread:
            self._judge_last_unread(unread, has_rows=last is not None)
        if last is None:
            cause = self._with_advice("no row of numbers follows this header")
            raise self.error(self.form.names_line, cause)
        if "," in self._marks and not self._comma_is_decimal:
            number, cell = self._marks[","]
            cause = "may have a decimal comma or group thousands: write it with a decimal point"
            raise self.error(number, f"{brief(cell)} {cause}")
        if earlier is not None:
            self._judge_last_row(earlier, last)
        if first := self._left_out:
            others = self._left_out_count - 1
            cause = f"{brief(first.line.text.strip())} is taken for no row ({first.cause})"
            more = f", with {others:,} more like it" if others else ""
            warnings.warn(str(self.error(first.line.number, cause + more)), stacklevel=1)

    def _judge_last_unread(self, unread: _Unread, *, has_rows: bool) -> None:
        """No later row can show that it is none. But a summary has numbers too."""
        is_damaged = unread.likeness is Likeness.DAMAGED
        if not has_rows:
            raise self.error(unread.line.number, self._with_advice(unread.cause))
        is_cut = not unread.line.text.endswith("\n")
        is_usual = self._left_out is not None  # such lines stood between the rows as well
        is_in_the_table = is_damaged and not unread.follows_text and not is_usual
        if (self._is_next(unread) or is_in_the_table) and not is_cut:
            raise self._refusal(unread)
        ending = "the file ends there, so it is left out" if is_cut else "it is taken for no row"
        cause = f"{brief(unread.line.text.strip())} ends the rows ({unread.cause}); {ending}"
        warnings.warn(str(self.error(unread.line.number, cause)), stacklevel=1)
        self._left_out_count -= 1

    def _judge_last_row(self, earlier: Row, last: Row) -> None:
        """Many codes print their state once more at the end, and a log may be cut anywhere."""
        index, number, text = self.rows - 1, last.line.number, last.line.text
        is_same = [n.value for n in last.numbers] == [n.value for n in earlier.numbers]
        is_reworded = self.form.wording(text) != self.form.wording(earlier.line.text)
        has_same_k = self.numbering is not None and self.numbering.ends_twice
        if is_same and (has_same_k or is_reworded) and index > 1:
            self.last_is_repeat = True
            cause = "it repeats the row before it, so it is left out"
            warnings.warn(str(self.error(number, cause)), stacklevel=1)
            return
        if has_same_k or (is_same and self.numbering is None and index > 1):
            cause = "it may only print the last row again: if it does, delete it"
            self._add_caveat(index, number, cause)
        self._compare_wording(earlier, last, index)
        end = text.rstrip("eEdDqQ+-.,")  # of a number that may be cut inside its exponent
        if any(end.endswith(last.cells[i].rstrip(".,")) for i in self._measured):
            cause = "the file ends without a line break, so the last number may be cut short"
            self._add_caveat(index, number, f"{cause}: if it is whole, add one")
