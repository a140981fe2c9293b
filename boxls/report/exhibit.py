"""The parts of the report: tables of data, figures drawn from them, and sections of figures."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from boxls.plots.drawing import Panel
from boxls.spec.arithmetic import format_number


@dataclass(frozen=True)
class DataTable:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def as_csv(self) -> bytes:
        """UTF-8 with LF on every platform. Numbers lose nothing, and None is an empty cell."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(self.header)
        for row in self.rows:
            writer.writerow(format_number(c) if isinstance(c, float | Fraction) else c for c in row)
        return text.getvalue().encode()


@dataclass(frozen=True)
class Exhibit:
    """A figure and its data, which share the table's name."""

    table: DataTable
    panel: Panel
    alt: str
    caption: str


@dataclass(frozen=True)
class Section:
    """`faults` says what came out against the claims. It is empty unless boxls is wrong."""

    title: str
    text: Sequence[str]
    exhibits: Sequence[Exhibit]
    faults: Sequence[str]
