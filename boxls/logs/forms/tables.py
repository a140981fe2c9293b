"""Tables: a header names the columns, and the cells of a row are known by their positions."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from boxls.logs.cells import IN_PARENTHESES, VECTOR, is_numeric, read_count
from boxls.logs.columns import Columns
from boxls.logs.forms.form import Form, Likeness, Resemblance
from boxls.logs.lines import without_prefix
from boxls.spec.errors import InputError

SPACES, WIDE_GAPS = " ", "  "
SEPARATORS = ("\t", ";", "|", ",", "&", SPACES, WIDE_GAPS)
_COMMENT = re.compile(r"\s*(?!#[A-Z][A-Z/0]+[!?]?(?:[\s,;|]|$))(?:#|%|!|//)+")  # but not #N/A
_BLANK_OR_RULER = re.compile(r'[\s\-=+*~_:.|,;"\u2500-\u257f]*|\s*\\[a-z]+\s*')
_ROWS_LEFT_OUT = re.compile(r"[\s|]*(?:(?:\.{2,3}(?!\.)|[…⋮])[\s|,;]*+)++")
_VECTOR = re.compile(rf"(?<![\w\"]){VECTOR}")
_ROW_OF_A_MATRIX = re.compile(r"\s*\[\[?[-+.,\s0-9eE]*+\]\]?,?\s*")
_GAP = re.compile(r"\s{2,}|\t")
_BETWEEN_WORDS = re.compile(r'[\s|;,&"()\[\]]+')
_MARKS = ("*", ">", "+", "->", "=>")  # that may stand before a row


def split(text: str, separator: str) -> list[str]:
    """The cells of a line, without their quotes and the spaces around them."""
    if "[" in text and _ROW_OF_A_MATRIX.fullmatch(text):
        return words_of(text)
    if separator == WIDE_GAPS:
        return _GAP.split(_keeping_vectors(text).strip())
    if separator == "&":  # LaTeX ends a row so
        text = text.partition("\\\\")[0]
    text = _keeping_vectors(text, ";" if separator == "," else ",")
    if '"' in text:
        line = " ".join(text.split()) if separator == SPACES else text
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            return [cell.strip() for cell in cells]
        except csv.Error:  # a cell past the module's limit of length, which is no number anyway
            pass
    return text.split() if separator == SPACES else [c.strip() for c in text.split(separator)]


def _keeping_vectors(text: str, between: str = ",") -> str:
    """With something between the entries of each vector that does not separate cells."""
    if "[" not in text and "(" not in text and "{" not in text:
        return text

    def joined(vector: re.Match[str]) -> str:
        if IN_PARENTHESES.fullmatch(vector[0]):
            return vector[0]
        return f"[{between.join(words_of(vector[0].strip('{}')))}]"

    return _VECTOR.sub(joined, text)


def words_of(text: str) -> list[str]:
    return [word for word in _BETWEEN_WORDS.split(text) if word]


def trimmed(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]


def is_comment(text: str) -> bool:
    return _COMMENT.match(text) is not None


def header_cuts(text: str) -> Iterator[tuple[str, list[str]]]:
    """Each separator with the names that it gives. A header may be a comment, or name k by #."""
    comment = _COMMENT.match(text)
    for header in (text[comment.end() :], text) if comment else (text,):
        for separator in SEPARATORS:
            names = trimmed(split(header, separator))
            if len(names) > 1 and not _BLANK_OR_RULER.fullmatch(header):
                yield separator, names


@dataclass
class TableForm(Form):
    names: tuple[str, ...]  # "" for each cell before the named ones, such as a row's label
    separator: str
    header: str  # "" if there is none
    has_prefix: bool  # whether each line starts with a logger's
    names_line: int
    first_line: int
    numeric: frozenset[int] = frozenset()  # the positions at which the first row has numbers
    title = "a table of {}"

    def cut(self, text: str) -> Sequence[str]:
        cells, width = self.all_cells(text), len(self.names)
        if len(cells) == width:
            return cells
        if len(cells) > width and self._is_remark(cells[width:]) and not self.is_prose(cells):
            return cells[:width]
        count = len(trimmed(cells))
        cause = f"{count} {'cell' if count == 1 else 'cells'} where {width} are due"
        if self.separator == "," and count > width:
            cause += ": if commas are also decimal marks, separate cells by semicolons or tabs"
        raise InputError(cause)

    def all_cells(self, text: str) -> list[str]:
        text = self.message(text)
        if is_comment(text):
            raise InputError("it starts like a comment")
        cells = split(text, self.separator)
        is_marked = len(cells) > len(self.names) and cells[0] in _MARKS
        return cells[1:] if is_marked else cells

    def message(self, text: str) -> str:
        return without_prefix(text) if self.has_prefix else text

    def is_prose(self, cells: list[str]) -> bool:
        """Whether words stand among the numbers as well as after them, as in a summary."""
        has_remark = any(cells[len(self.names) :])
        return has_remark and not all(is_numeric(cells[i]) for i in self.numeric)

    def _is_remark(self, surplus: list[str]) -> bool:
        """Past the last column there may be separators or, between spaces, words."""
        if self.separator in (SPACES, WIDE_GAPS):
            return not is_numeric(surplus[0])
        return not any(surplus)

    def resemblance(self, text: str, columns: Columns) -> Resemblance:
        text = self.message(text)
        if _ROWS_LEFT_OUT.fullmatch(text):
            return Resemblance(Likeness.MAYBE)
        if comment := _COMMENT.match(text):
            return self._of_comment(text[comment.end() :], columns)
        words, header = words_of(text), words_of(self.header)
        if words == header or _BLANK_OR_RULER.fullmatch(text):
            return Resemblance(Likeness.DECORATION)
        if sorted(words) == sorted(header):
            raise InputError("a header with its columns in another order: a file holds one run")

        numbers = [word for word in words if is_numeric(word)]
        cells = split(text, self.separator)
        used = [cells[i] for i in columns.used if i < len(cells)]
        has_width = len(cells) == len(self.names)
        is_half_read = has_width and 2 * sum(map(is_numeric, used)) >= len(used)
        # A row has words only in the columns that are not read, and perhaps one as a mark.
        spare_words = len(self.names) - len(columns.used) + 1
        has_numbers = len(numbers) >= len(columns.used)
        is_terse = len(words) - len(numbers) <= spare_words
        k = numbers[0] if numbers and is_terse and (has_numbers or is_half_read) else ""
        if is_half_read and read_count(words[0][1:]) is not None and words[0][0].isalpha():
            k = words[0][1:]  # a letter marks the row
        if numbers and is_terse and is_numeric(words[0]) and (has_width or len(numbers) > 1):
            has_words = sum(cell[:1].isalpha() and not is_numeric(cell) for cell in used) > 1
            is_prose = 2 * len(numbers) <= len(words) and (has_words or not has_width)
            return Resemblance(Likeness.MAYBE if is_prose else Likeness.DAMAGED, k)
        if is_half_read and self.separator != SPACES:
            return Resemblance(Likeness.DAMAGED, k)
        if has_numbers or is_half_read or numbers == words:
            return Resemblance(Likeness.MAYBE, k)
        return Resemblance(Likeness.TEXT)

    def _of_comment(self, text: str, columns: Columns) -> Resemblance:
        """A row may be commented out, or be marked by a sign that also starts comments."""
        cells = trimmed(split(text, self.separator))
        if len(cells) != len(self.names) or not all(is_numeric(cells[i]) for i in columns.used):
            return Resemblance(Likeness.DECORATION)
        return Resemblance(Likeness.MAYBE if text[0].isspace() else Likeness.DAMAGED)
