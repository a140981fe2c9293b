"""How far printing may have moved each number of a table, judged from its whole column.

A printer keeps either so many significant digits or so many decimals, and the longest cells of a
column show at least how many. The doubt is a whole unit of the last digit kept, since some
printers truncate, under whichever of the two readings makes it larger.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from boxls.spec.arithmetic import Numbers

# What is kept of each cell between the two passes; the fields are those of `Printed`.
CELL = np.dtype(
    [
        ("value", float),
        ("place", np.int16),
        ("digits", np.int16),
        ("zeros", np.int16),
        ("padded", bool),
        ("has_exponent", bool),
    ]
)
ROUND_TRIP = 17  # significant digits that identify a float
USUAL = 6  # those of %g, and the fewest that a spreadsheet saves
LEAST = 2  # taken for granted where zeros are dropped: else 0.1 could be anything up to 0.2
_TELLING = 3  # a column whose cells are all shorter says little of its printer
_BINARY_PLACES = 15  # with more, rounding to a float could pass for a binary fraction
_NO_PLACE = -1_000  # 10 to this power is 0


@dataclass(frozen=True)
class Format:
    """What is known of the printer of one column."""

    literal: bool  # it drops no zeros, so each cell shows its own precision
    digits: int  # it keeps at least these significant digits, or else ...
    place: int  # ... all digits down to this power of ten
    stated: bool = False  # `digits` comes from the user

    def doubt(self, cells: NDArray[np.void]) -> Numbers:
        value, shown, own = cells["value"], cells["digits"].astype(int), cells["place"].astype(int)
        digits: int | NDArray[np.int_] = self.digits
        if not self.stated and self.digits < ROUND_TRIP:
            # Some printers fit a width, and so keep fewer digits of some numbers than of others.
            digits = np.maximum(min(self.digits, USUAL), shown - cells["zeros"])
        kept = (value != 0) & (digits < ROUND_TRIP)
        place = np.maximum(np.where(kept, own + shown - digits, _NO_PLACE), self.place)
        if not self.stated:  # the first row may show more than the rest
            place = np.minimum(place, own + cells["zeros"])
        if self.literal:
            whole = np.where(value == 0, cells["has_exponent"], shown >= ROUND_TRIP)
            place = np.maximum(np.where(whole, _NO_PLACE, own), place if self.stated else _NO_PLACE)
        with np.errstate(over="ignore", under="ignore"):
            unit = 10.0**place
            return np.where(unit > 0, unit + np.spacing(np.abs(value)), 0.0)

    @property
    def is_guess(self) -> bool:
        """Whether the numbers may just be round, and more exact than they look."""
        return not (self.literal or self.stated) and self.digits < USUAL

    def __str__(self) -> str:
        if self.literal:
            return "the digits shown" + (f", at most {self.digits}" if self.stated else "")
        if self.digits >= ROUND_TRIP and self.place == _NO_PLACE:
            return "all digits"
        return f"{self.digits} digits"


class Survey:
    """Gathers the evidence about one column's printer, block by block."""

    def __init__(self) -> None:
        self._padded, self._all_exponents, self._all_binary = False, True, True
        self._digits, self._coarsest = 0, _NO_PLACE
        self._finest = -_NO_PLACE, 0  # the least place, and the fewest digits that end there
        self._least, self._most = np.inf, -np.inf

    def add(self, cells: NDArray[np.void]) -> None:
        if not len(cells):
            return
        value, place, digits = cells["value"], cells["place"].astype(int), cells["digits"]
        self._padded |= bool(cells["padded"].any())
        self._all_exponents &= bool(cells["has_exponent"].all())
        self._digits = max(self._digits, int((digits - cells["zeros"]).max()))
        self._coarsest, finest = max(self._coarsest, int(place.max())), int(place.min())
        self._finest = min(self._finest, (finest, int(digits[place == finest].min())))
        # A decimal with d places is a binary fraction exactly when 2^d times it is whole.
        whole = np.ldexp(np.modf(value)[0], np.clip(-place, 0, _BINARY_PLACES)) % 1 == 0
        self._all_binary &= bool((whole & (place >= -_BINARY_PLACES) & (place <= 0)).all())
        self._least, self._most = min(self._least, value.min()), max(self._most, value.max())

    @property
    def is_bare(self) -> bool:
        """Whether it shows only such as 0, 1 and 2.5, as a coordinate on its bound does."""
        return self._all_binary and self._digits < _TELLING and not self._padded

    def format(self, stated_digits: int | None, *, of_steps: bool) -> Format:
        if stated_digits is not None:
            return Format(self._padded, stated_digits, _NO_PLACE, stated=True)
        literal, (place, digits_there) = self._padded or self._all_exponents, self._finest
        if self._digits >= ROUND_TRIP:
            literal |= place == self._coarsest
            if digits_there >= ROUND_TRIP - 2:  # about as long as a float is: no decimals were cut
                place = _NO_PLACE
        if of_steps and self._all_binary and 0 < self._least < self._most and place <= -2:
            # 1, 0.5, 0.25: rounding would hardly have left nothing but binary fractions.
            return Format(literal, max(self._digits, USUAL), _NO_PLACE)
        return Format(literal, max(self._digits, LEAST), min(place, 0))


def formats_of(surveys: list[Survey], stated_digits: int | None, *, of_steps: bool) -> list[Format]:
    """For the columns of one role. A bare one is taken to share the printer of the others."""
    formats = [survey.format(stated_digits, of_steps=of_steps) for survey in surveys]
    telling = [f for f in formats if f.digits >= _TELLING]
    if not telling or any(f.literal or f.stated for f in formats):
        return formats
    digits = min(USUAL, *(f.digits for f in telling))
    place = max(-USUAL, *(f.place for f in telling))
    return [
        Format(False, digits, min(f.place, place)) if survey.is_bare and f not in telling else f
        for survey, f in zip(surveys, formats, strict=True)
    ]
