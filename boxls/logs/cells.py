"""What one cell of a log holds: a number and how it was printed, a vector, or a count."""

import math
import re
from itertools import pairwise
from typing import NamedTuple

from boxls.spec.formats.numerals import parse_float, split_decimal

MAX_CELL_LENGTH = 400  # the largest float takes 316 characters in %f
_DIGITS_OF_A_RATIO = 16  # it is exact, but the float that stands for it is not

# What stands in for a number: Fortran's overflow, a spreadsheet's error, a gap, or rows left out.
PLACEHOLDER = (
    r"\*{2,}|#[A-Z][A-Z/0]+[!?]?|\.{2,}|…|<NA>"
    r"|[-+]?(?i:nan(?:\(\w*\))?|inf(?:inity)?|n/?a|null|none|missing)\b"
)
# These only find where a number or a vector ends in a line. spec/formats/numerals.py reads it.
DECIMAL = r"[-+]?\.?[0-9](?:[0-9.]|[eEdDqQ][-+]?[0-9]|[-+][0-9]{3}(?![0-9.]))*+"
NUMBER = rf"{DECIMAL}(?:/[0-9]+)?+"
_LIST = rf"[\[({{]\s*(?:(?:{NUMBER}|{PLACEHOLDER})[\s,;]*+)++[\])}}]"
VECTOR = rf"(?:{_LIST}|\[(?:\s*{_LIST},?)++\s*\])"  # perhaps as a matrix of one row or column

IN_PARENTHESES = re.compile(rf"\(\s*{DECIMAL}\s*\)")  # a spreadsheet's negative number
_PLACEHOLDER = re.compile(PLACEHOLDER)
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_COUNT = re.compile(r"[*>+(\[]*(-?[0-9]{1,15})(?:/[0-9]+)?[*:)\]a-z]?")  # 4, *4, 4:, [4/100]
_BETWEEN_ENTRIES = re.compile(r"[\s,;()\[\]{}]+")


class Printed(NamedTuple):
    """A number as it stands in a cell. 0.01250 is (0.0125, -5, 4, 1, True, False, ".")."""

    value: float
    place: int  # the power of ten of the last digit shown
    digits: int  # those shown, from the first that is not 0
    zeros: int  # how many of them are zeros at the end
    padded: bool  # whether the fraction ends in a 0 that %g and repr would have dropped
    has_exponent: bool
    mark: str  # the decimal mark, if any


def read_number(cell: str) -> Printed | None:
    """The finite number in a cell, if that is what it holds. A star may mark it."""
    if len(cell) > MAX_CELL_LENGTH:
        return None
    parts = split_decimal(cell.replace(",", ".").strip("*"))
    if parts is None:
        return _read_ratio(cell)
    _, whole, fraction, exponent = parts
    value, shown = float(parts.plain), (whole + fraction).lstrip("0")
    if not math.isfinite(value) or len(exponent.lstrip("+-")) > 4:
        return None
    place = int(exponent or 0) - len(fraction)
    mark = "." if "." in cell else "," if "," in cell else ""
    zeros, padded = len(shown) - len(shown.rstrip("0")), len(fraction) > 1 and fraction[-1] == "0"
    return Printed(value, place, len(shown), zeros, padded, bool(exponent), mark)


def _read_ratio(cell: str) -> Printed | None:
    value = parse_float(cell)
    if value is None or not math.isfinite(value):
        return None
    place = math.floor(math.log10(abs(value) or 1)) + 1 - _DIGITS_OF_A_RATIO
    return Printed(value, place, _DIGITS_OF_A_RATIO, 0, False, False, "")


def read_count(cell: str) -> int | None:
    """The number of an iteration, which may be marked, or printed as a float."""
    if count := _COUNT.fullmatch(cell):
        return int(count[1])
    printed = read_number(cell)
    is_whole = printed is not None and printed.value.is_integer() and abs(printed.value) < 2**53
    return int(printed.value) if printed and is_whole else None


def count_steps(cells: list[str]) -> set[int]:
    """The differences between consecutive counts; none unless every cell holds a count."""
    counts = [count for cell in cells if (count := read_count(cell)) is not None]
    return {b - a for a, b in pairwise(counts)} if len(counts) == len(cells) else set()


def entries(cell: str) -> list[str]:
    """The entries of a vector such as `[0.2, 0.5]` or `0.2 0.5`. A number is its own one entry."""
    is_cut = sum(map(cell.count, "([{")) != sum(map(cell.count, ")]}"))
    if is_cut or is_numeric(cell) or IN_PARENTHESES.fullmatch(cell):
        return [cell]
    return [entry for entry in _BETWEEN_ENTRIES.split(cell) if entry] or [cell]


def is_numeric(cell: str) -> bool:
    """Whether a program printed a number here, or what stands in for one."""
    is_number = parse_float(cell.replace(",", ".").strip("*")) is not None
    return is_number or _PLACEHOLDER.fullmatch(cell) is not None


def may_group_thousands(cell: str) -> bool:
    return _THOUSANDS.fullmatch(cell) is not None
