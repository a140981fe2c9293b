"""The one parser of printed numbers: for flags, files, logs, programs and subjects.

A number is a decimal, a ratio of integers, an infinity or NaN, in any letter case. Fortran may
write D or Q for the E of an exponent, and drops the letter before three digits: 1.0-103. C may
add a payload to NaN: -nan(ind). A word processor may write the minus sign as U+2212.
"""

import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from boxls.spec.arithmetic import MAX_DIGITS, Number, to_float
from boxls.spec.errors import InputError, NotRealError, brief

MAX_EXPONENT = 10_000

_DECIMAL = re.compile(
    r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?"
    r"(?:[edq]([+-]?[0-9]+)|(?<=[0-9])([+-][0-9]{3}))?"
)
_RATIO = re.compile(r"([+-]?[0-9]+)\s*/\s*([0-9]+)")
_NOT_FINITE = re.compile(r"([+-]?)(?:(inf|infinity)|nan(?:\(.*)?)")


class DecimalParts(NamedTuple):
    """A decimal as it was printed. -1.50D+03 is ("-", "1", "50", "+03"); an absent part is ""."""

    sign: str
    whole: str
    fraction: str
    exponent: str

    @property
    def plain(self) -> str:
        """As `float` and `Decimal` read it."""
        return f"{self.sign}{self.whole}.{self.fraction}e{self.exponent or 0}"


def split_decimal(text: str) -> DecimalParts | None:
    """The parts of a decimal, or None if the text is anything else."""
    match = _DECIMAL.fullmatch(_normalised(text))
    if match is None:
        return None
    sign, whole, fraction, lettered, bare = match.groups("")
    if bare and "." not in text:  # 12-345 is a range or a label
        return None
    return DecimalParts(sign, whole, fraction, lettered or bare)


def parse_float(text: str) -> float | None:
    """The float nearest to a printed number, or None if the text is no number."""
    # `float` is quick. It reads only numbers, but for underscores and other scripts' digits.
    if text.isascii() and "_" not in text:
        try:
            return float(text)
        except ValueError:
            pass
    if parts := split_decimal(text):
        return float(parts.plain)
    try:
        return to_float(parse_number(text, "a number"))
    except InputError:
        return None


def parse_number(text: str, name: str) -> Number:
    """The exact value of a printed number; a float only for the infinities and NaN."""
    if len(text) > MAX_DIGITS:
        raise InputError(f"{name} is longer than the limit of {MAX_DIGITS:,} characters")
    if parts := split_decimal(text):
        if abs(float(parts.exponent or 0)) > MAX_EXPONENT:
            raise InputError(f"{name} has an exponent beyond the limit of ±{MAX_EXPONENT:,}")
        return Fraction(Decimal(parts.plain))
    word = _normalised(text)
    if ratio := _RATIO.fullmatch(word):
        # Decimal is exempt from Python's 4,300-digit limit on converting integers.
        numerator, denominator = (int(Decimal(part)) for part in ratio.groups())
        if denominator == 0:
            raise InputError(f"{name} divides by zero: {brief(text)}")
        return Fraction(numerator, denominator)
    if not_finite := _NOT_FINITE.fullmatch(word):
        sign, infinity = not_finite.groups()
        return float(sign + infinity) if infinity else math.nan
    raise NotRealError(f"{name} must be a number such as 0.25 or 1/4, got {brief(text)}")


def _normalised(text: str) -> str:
    return text.strip().lower().replace("\N{MINUS SIGN}", "-")
