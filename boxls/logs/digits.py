"""How far printing may have moved each number of a log, judged from its whole column.

A printer keeps either so many significant digits or so many decimals, and the longest cells of a
column show at least how many. The doubt is a whole unit of the last digit kept, since some
printers truncate, under whichever of the two readings makes it larger.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from boxls.spec.arithmetic import Integers, Mask, Numbers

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
Cells: TypeAlias = NDArray[np.void]  # of one column, with the dtype CELL

ROUND_TRIP = 17  # significant digits that identify a float
USUAL = 6  # those of %g, and the fewest that a spreadsheet saves
FEWEST_ADAPTIVE = 5  # the fewest that a printer keeps which adapts them, as num2str does
LEAST = 2  # taken for granted where zeros are dropped: else 0.1 could be anything up to 0.2
COARSE = 3  # the fewest digits or decimals that a printer may keep for a part of a run
SINGLE_EPSILON = 2.0**-23
_SINGLE_DIGITS = 9  # significant digits that identify a number in single precision
_TELLING = 3  # a column whose cells are all shorter says little of its printer
_NO_PLACE = -1_000  # 10 to this power is 0


@dataclass(frozen=True)
class Format:
    """What is known of the printer of one column."""

    literal: bool  # it drops no zeros, so each cell shows its own precision
    digits: int  # it keeps at least these significant digits, or else ...
    place: int  # ... all digits down to this power of ten
    stated: bool = False  # `digits` comes from the user
    is_own: bool = True  # the column shows this itself, and not the rest of the log
    only_binary: bool = False  # steps such as 1, 0.5, 0.25, which no rounding would have left
    first_fine_row: int = 0  # the first row with more than COARSE decimals
    tail: tuple[int, int] = (0, _NO_PLACE)  # from this row on, no cell goes below this place

    def doubt(self, cells: Cells) -> Numbers:
        value, shown, own = cells["value"], cells["digits"].astype(int), cells["place"].astype(int)
        digits: int | Integers = self.digits
        if not self.stated and self.digits < ROUND_TRIP:
            # Some printers keep fewer digits of some numbers than of others.
            digits = np.maximum(min(self.digits, FEWEST_ADAPTIVE), shown - cells["zeros"])
            is_format_short = (own == -4) & (shown == 4)  # Octave's 0.8571, beside its 0.054857
            digits = np.where(is_format_short, np.minimum(digits, 4), digits)
        kept = (value != 0) & (digits < ROUND_TRIP)
        place = np.maximum(np.where(kept, own + shown - digits, _NO_PLACE), self.place)
        if not self.stated:  # the first row may show more than the rest
            place = np.minimum(place, own + cells["zeros"])
        if self.literal:
            whole = np.where(value == 0, cells["has_exponent"], shown >= ROUND_TRIP)
            place = np.maximum(np.where(whole, _NO_PLACE, own), place if self.stated else _NO_PLACE)
        return _unit(place, value)

    def coarse_doubt(self, cells: Cells, rows: Integers, role: str) -> Numbers:
        """If the printer kept fewer digits in a part of the run than its other cells show."""
        if self.stated or self.only_binary:
            return self.doubt(cells)
        # A turn from truncating to rounding would look like a move of x by one unit.
        usual = 2 * self.doubt(cells) if role == "x" else self.doubt(cells)
        if self.literal:
            return usual
        value, shown, own = cells["value"], cells["digits"].astype(int), cells["place"].astype(int)
        place = np.where(value != 0, own + shown - COARSE, _NO_PLACE)
        tail_row, tail_place = self.tail
        decimals = np.where(rows >= tail_row, min(tail_place, -COARSE), _NO_PLACE)
        decimals[rows < self.first_fine_row] = -COARSE
        place = np.minimum(np.where(cells["has_exponent"], place, np.maximum(place, decimals)), own)
        is_whole = shown >= ROUND_TRIP
        if role == "f":  # any doubt could hide a success, so the 15 digits of a repr count as all
            is_whole |= (shown >= ROUND_TRIP - 2) & ~_has_twin(value, _unit(own, value))
        if self.digits >= ROUND_TRIP and self.is_own:
            is_whole |= _is_binary(cells)
        return np.maximum(usual, _unit(np.where(is_whole, _NO_PLACE, place), value))

    @property
    def is_guess(self) -> bool:
        """Whether the numbers may just be round, and more exact than they look."""
        return not (self.literal or self.stated) and self.digits < USUAL

    def __str__(self) -> str:
        if self.literal:
            return f"the digits shown, at most {self.digits}" if self.stated else "the digits shown"
        if self.digits >= ROUND_TRIP and self.place == _NO_PLACE:
            return "all digits"
        return f"{self.digits} digits"


def _unit(place: Integers, value: Numbers) -> Numbers:
    with np.errstate(over="ignore", under="ignore"):
        unit = 10.0**place
        return np.where(unit > 0, unit + np.spacing(np.abs(value)), 0.0)


def _has_twin(value: Numbers, unit: Numbers) -> Mask:
    """Whether a neighbour differs by less than a unit, as one number does in two formats."""
    with np.errstate(over="ignore"):
        gaps = np.abs(np.diff(value, prepend=value[0], append=value[-1]))
    gaps[gaps == 0] = np.inf
    return np.minimum(gaps[:-1], gaps[1:]) < unit


def _is_binary(cells: Cells) -> Mask:
    """A decimal with d places is a binary fraction exactly when 2^d times it is whole."""
    place = cells["place"].astype(int)
    is_whole: Mask = np.ldexp(np.modf(cells["value"])[0], np.clip(-place, 0, 100)) % 1 == 0
    # With all the digits of a float, its own rounding could pass for a binary fraction.
    return is_whole & (place <= 0) & (cells["digits"] < ROUND_TRIP)


class Survey:
    """Gathers the evidence about one column's printer, block by block."""

    def __init__(self) -> None:
        self._padded, self._all_exponents, self._all_binary = False, True, True
        self._digits, self._coarsest = 0, _NO_PLACE
        self._finest = -_NO_PLACE, 0  # the least place, and the fewest digits that end there
        self._least, self._most = np.inf, -np.inf
        self._rows, self._first_fine_row, self._first_value = 0, -1, 0.0
        self._last_row_with: dict[int, int] = {}  # by the place at which a cell ends
        self.shows_all_digits = False  # in some row, the first included
        self.fits_single = True  # every cell may be a number in single precision
        self.single_digits = 0  # the most that a cell shows which needs nearly all its 24 bits

    def add(self, cells: Cells) -> None:
        self._survey_single(cells)
        self.shows_all_digits |= bool((cells["digits"] - cells["zeros"] >= ROUND_TRIP).any())
        start, self._rows = self._rows, self._rows + len(cells)
        if start == 0:  # the first row often has a print statement of its own
            start, self._first_value, cells = 1, cells["value"][0], cells[1:]
        if not len(cells):
            return
        value, place, digits = cells["value"], cells["place"].astype(int), cells["digits"]
        self._padded |= bool(cells["padded"].any())
        self._all_exponents &= bool(cells["has_exponent"].all())
        self._all_binary &= bool(_is_binary(cells).all())
        self._digits = max(self._digits, int((digits - cells["zeros"]).max()))
        self._coarsest, finest = max(self._coarsest, int(place.max())), int(place.min())
        self._finest = min(self._finest, (finest, int(digits[place == finest].min())))
        self._least, self._most = min(self._least, value.min()), max(self._most, value.max())
        self._last_row_with.update(zip(place.tolist(), range(start, self._rows), strict=True))
        if self._first_fine_row < 0 and finest < -COARSE:
            self._first_fine_row = start + int((place < -COARSE).argmax())

    def _survey_single(self, cells: Cells) -> None:
        if not self.fits_single:
            return
        value = cells["value"]
        with np.errstate(all="ignore"):
            single = value.astype(np.float32)
            unit = _unit(cells["place"].astype(int), value)
            self.fits_single = bool((np.abs(single - value) <= unit / 2).all())
        is_long = single.view(np.uint32) % 16 != 0  # one of its last four bits is set
        self.single_digits = int(cells["digits"][is_long].max(initial=self.single_digits))

    @property
    def _tail(self) -> tuple[int, int]:
        """The row from which no cell is finer than the last few are, and their finest place."""
        ends = self._last_row_with.items()
        finest = min(place for place, row in ends if row >= self._rows - _TELLING)
        return max((row + 1 for place, row in ends if place < finest), default=0), finest

    @property
    def is_bare(self) -> bool:
        """Whether it shows only such as 0, 1 and 2.5, as a coordinate on its bound does."""
        return self._all_binary and self._digits < _TELLING and not self._padded

    @property
    def varies(self) -> bool:
        return bool(min(self._least, self._first_value) < max(self._most, self._first_value))

    @property
    def is_round(self) -> bool:
        """Whether %.17g would print all its cells so, and a coarser printer hardly."""
        is_fine = self._all_binary and self._finest[0] <= -2 and not self._padded
        return (self.is_bare or is_fine) and not self._all_exponents

    def format(self, stated_digits: int | None, *, of_steps: bool) -> Format:
        if stated_digits is not None:
            return Format(self._padded, stated_digits, _NO_PLACE, stated=True)
        literal, (place, digits_there) = self._padded or self._all_exponents, self._finest
        if self._digits >= ROUND_TRIP:
            literal |= place == self._coarsest
            if digits_there >= ROUND_TRIP - 2:  # about as long as a float is: no decimals were cut
                place = _NO_PLACE
        if of_steps and self._all_binary and 0 < self._least < self._most and place <= -2:
            return Format(literal, max(self._digits, USUAL), _NO_PLACE, only_binary=True)
        fine = self._rows if self._first_fine_row < 0 else self._first_fine_row
        digits = max(self._digits, LEAST)
        return Format(literal, digits, min(place, 0), first_fine_row=fine, tail=self._tail)


def infer_formats(
    value: Survey, steps: Sequence[list[Survey]], x: list[Survey], stated_digits: int | None
) -> list[Format]:
    """For f, for the columns of each role among `steps`, and for those of x, in that order."""
    formats = _of_one_role([value], stated_digits, of_steps=False)
    for role in steps:
        formats += _of_one_role(role, stated_digits, of_steps=True)
    formats += _of_one_role(x, stated_digits, of_steps=False)
    surveys = [value, *(survey for role in steps for survey in role), *x]
    # One cell with 17 digits speaks for all columns, if none of them could have come from a
    # coarser printer. An f that never changes could.
    has_one_printer = (
        stated_digits is None
        and any(survey.shows_all_digits for survey in surveys)
        and all(s.is_round or f.digits >= ROUND_TRIP for s, f in zip(surveys, formats, strict=True))
        and value.varies
    )
    if not has_one_printer:
        return formats
    whole = Format(False, ROUND_TRIP, _NO_PLACE, is_own=False)
    return [
        replace(whole, only_binary=own.only_binary) if survey.is_round else own
        for survey, own in zip(surveys, formats, strict=True)
    ]


def _of_one_role(surveys: list[Survey], stated: int | None, *, of_steps: bool) -> list[Format]:
    """A bare column is taken to share the printer of the others."""
    formats = [survey.format(stated, of_steps=of_steps) for survey in surveys]
    telling = [f for f in formats if f.digits >= _TELLING]
    if not telling or any(f.literal or f.stated for f in formats):
        return formats
    digits = min(USUAL, *(f.digits for f in telling))
    place = max(-USUAL, *(f.place for f in telling))
    return [
        Format(False, digits, min(f.place, place)) if survey.is_bare and f not in telling else f
        for survey, f in zip(surveys, formats, strict=True)
    ]


def single_doubt(values: Numbers) -> Numbers:
    """What a few operations in single precision may change, among subnormal numbers too."""
    return 8 * SINGLE_EPSILON * (np.abs(values) + 2.0**-126)


def may_be_single(surveys: Sequence[Survey]) -> bool:
    """Whether some column may be in single precision, and shows enough digits for it to matter."""
    return any(s.fits_single and s.single_digits >= _SINGLE_DIGITS - 2 for s in surveys)


def is_single(surveys: Sequence[Survey]) -> bool:
    """Whether chance would hardly have made every number one of single precision."""
    telling = sum(s.single_digits >= _SINGLE_DIGITS and s.varies for s in surveys)
    return telling > 1 and all(survey.fits_single for survey in surveys)
