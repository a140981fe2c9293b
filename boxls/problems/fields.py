"""Typed values from one section of a problem file. Every error names its field."""

import math
from collections.abc import Mapping
from fractions import Fraction

from boxls.problems.document import Numeral
from boxls.reference.values import read_budget, read_count
from boxls.spec.arithmetic import Number, to_float
from boxls.spec.errors import InputError, brief
from boxls.spec.formats.numerals import parse_float, parse_number


def read_number(value: object, name: str, *, exact: bool) -> Number:
    """A ratio is always exact. A decimal is exact in an exact run, and else the nearest float."""
    text = value.text if isinstance(value, Numeral) else value
    if not isinstance(text, str):
        raise InputError(f"{name} must be a number, got {spelled(value)}")
    text = text.replace("−", "-")
    number = parse_number(text, name)
    if exact or "/" in text:
        return number
    rounded = parse_float(text)  # unlike a Fraction, this keeps the sign of -0.0
    assert rounded is not None
    return number if rounded != number and text.strip("+- ").isdigit() else rounded


def spelled(value: object) -> str:
    """A value for a message, with the file's words for Python's True, False and None."""
    if value is None:
        return "null"
    return str(value).lower() if isinstance(value, bool) else brief(value)


class Fields:
    """The entries of a section. An absent key gives None, and JSON's null counts as absent."""

    def __init__(self, entries: Mapping[str, object], *, exact: bool = True) -> None:
        self.entries = {key: value for key, value in entries.items() if value is not None}
        self.exact = exact

    def text(self, key: str) -> str | None:
        value = self.entries.get(key)
        if value is None or isinstance(value, str):
            return value
        raise InputError(f"{key} must be text in quotes, got {spelled(value)}")

    def flag(self, key: str) -> bool:
        value = self.entries.get(key, False)
        if isinstance(value, bool):
            return value
        raise InputError(f"{key} must be true or false, without quotes, got {spelled(value)}")

    def number(self, key: str) -> Number | None:
        value = self.entries.get(key)
        return None if value is None else read_number(value, key, exact=self.exact)

    def count(self, key: str, *, least: int) -> int | None:
        if (value := self.entries.get(key)) is None:
            return None
        number = read_number(value, key, exact=True)
        whole = isinstance(number, Fraction) and number.denominator == 1 and abs(number) < 1e300
        return read_count(int(number) if whole else to_float(number), key, least=least)

    def budget(self, key: str, *, least: int) -> int | None:
        """A count, or inf for no limit."""
        if key in self.entries and read_number(self.entries[key], key, exact=True) == math.inf:
            return read_budget(math.inf, key, least=least)
        return self.count(key, least=least)

    def vector(self, key: str, size: int, *, null: float | None = None) -> list[Number] | None:
        """One number per variable, from a list or from one number for all."""
        if (value := self.entries.get(key)) is None:
            return None
        if isinstance(value, list) and len(value) != size:
            raise InputError(f"{key} has length {len(value)}, but x0 has length {size}")
        return self.numbers(value, key, size, null=null)

    def numbers(
        self, value: object, name: str, size: int, null: float | None = None
    ) -> list[Number]:
        """The numbers of a list, or one number `size` times. `null` is what a null stands for."""
        if not isinstance(value, list):
            return [read_number(value, name, exact=self.exact)] * size
        return [
            null
            if entry is None and null is not None
            else read_number(entry, f"{name}[{i}]", exact=self.exact)
            for i, entry in enumerate(value)
        ]
