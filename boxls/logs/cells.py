"""The cells of a table: how a line is cut into them, and how a number in one was printed."""

import csv
import math
import re
from typing import NamedTuple

from boxls.spec.formats.numerals import parse_float, split_decimal

SPACES, WIDE_GAPS = " ", "  "
SEPARATORS = ("\t", ";", "|", ",", SPACES)
MAX_CELL_LENGTH = 400  # the largest float takes 316 characters in %f

_OVERFLOW = re.compile(r"\*{3,}")  # what Fortran prints for a number that is too wide
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_GAP = re.compile(r"\s{2,}|\t")


class Printed(NamedTuple):
    """A number as it stands in a cell. 0.01250 is (0.0125, -5, 4, 1, True, False, ".")."""

    value: float
    place: int  # the power of ten of the last digit shown
    digits: int  # those shown, from the first that is not 0
    zeros: int  # how many of them are zeros at the end
    padded: bool  # whether the fraction ends in a 0 that %g and repr would have dropped
    has_exponent: bool
    mark: str  # the decimal mark, if any


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without their quotes and the spaces around them."""
    if separator == WIDE_GAPS:
        return _GAP.split(line.strip())
    if '"' in line:
        text = " ".join(line.split()) if separator == SPACES else line
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
            return [cell.strip() for cell in cells]
        except csv.Error:  # a cell past the module's limit of length, which is no number anyway
            pass
    return line.split() if separator == SPACES else [c.strip() for c in line.split(separator)]


def read_number(cell: str) -> Printed | None:
    """The finite number in a cell, if that is what it holds."""
    parts = split_decimal(cell.replace(",", ".")) if len(cell) <= MAX_CELL_LENGTH else None
    if parts is None or len(parts.exponent.lstrip("+-")) > 4:
        return None
    _, whole, fraction, exponent = parts
    value, shown = float(parts.plain), (whole + fraction).lstrip("0")
    if not math.isfinite(value):
        return None
    place = int(exponent or 0) - len(fraction)
    mark = next((mark for mark in ".," if mark in cell), "")
    zeros, padded = len(shown) - len(shown.rstrip("0")), len(fraction) > 1 and fraction[-1] == "0"
    return Printed(value, place, len(shown), zeros, padded, bool(exponent), mark)


def is_numeric(cell: str) -> bool:
    """Whether a program printed a number here: NaN and Fortran's overflowing ***** count."""
    return parse_float(cell.replace(",", ".")) is not None or bool(_OVERFLOW.fullmatch(cell))


def may_group_thousands(cell: str) -> bool:
    return _THOUSANDS.fullmatch(cell) is not None
