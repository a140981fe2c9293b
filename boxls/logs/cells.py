"""The cells of a table: how a line is cut into them, and how a number in one was printed."""

import csv
import math
import re
from typing import NamedTuple

SPACES, WIDE_GAPS = " ", "  "
SEPARATORS = ("\t", ";", "|", ",", SPACES)
MAX_CELL_LENGTH = 400  # the largest float takes 316 characters in %f

# Fortran writes D for the exponent of a double, and drops the letter before three digits: 1.0-100.
_NUMBER = re.compile(
    r"([+-]?)(?=[.,]?[0-9])([0-9]*)(?:([.,])([0-9]*))?"
    r"(?:[eEdDqQ]([+-]?[0-9]{1,4})|(?<=[0-9])([+-][0-9]{3}))?"
)
_NOT_FINITE = re.compile(r"[+-]?(?:inf|infinity|nan(?:\(\w*\))?)|\*{3,}", re.IGNORECASE)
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
    match = _NUMBER.fullmatch(cell.replace("−", "-")) if len(cell) <= MAX_CELL_LENGTH else None
    if match is None:
        return None
    sign, whole, mark, fraction, lettered, bare = match.groups("")
    if bare and not mark:  # 12-345 is a range or a label
        return None
    exponent, shown = lettered or bare, (whole + fraction).lstrip("0")
    place = int(exponent or 0) - len(fraction)
    value = float(f"{sign}{shown or 0}e{place}")
    if not math.isfinite(value):
        return None
    zeros, padded = len(shown) - len(shown.rstrip("0")), len(fraction) > 1 and fraction[-1] == "0"
    return Printed(value, place, len(shown), zeros, padded, bool(exponent), mark)


def is_numeric(cell: str) -> bool:
    """Whether a program printed a number here: NaN and Fortran's overflowing ***** count."""
    return bool(_NUMBER.fullmatch(cell.replace("−", "-")) or _NOT_FINITE.fullmatch(cell))


def may_group_thousands(cell: str) -> bool:
    return _THOUSANDS.fullmatch(cell) is not None
