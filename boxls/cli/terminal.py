"""What all commands share: exit codes, JSON output, tables, and text that stays text."""

import json
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated

import typer

from boxls.spec.formats.console import readable
from boxls.support.printable import one_line

ALL_HOLDS, VIOLATED, CANNOT_RUN = 0, 1, 2
JsonFlag = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def print_json(command: str, content: Mapping[str, object]) -> None:
    """Print a command's result as strict JSON, stamped with its format and version."""
    document = {"format": f"boxls-{command}-result", "version": 1, **content}
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], align: str = "") -> None:
    print(*table_lines(header, rows, align), sep="\n")


def table_lines(
    header: Sequence[str], rows: Iterable[Sequence[object]], align: str = ""
) -> Iterator[str]:
    """Aligned columns, never wrapped or cut. `align` has a < or > for each column."""
    cells = [[readable(one_line(str(cell))) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    sides = align.ljust(len(header), "<")
    for number, row in enumerate(cells):
        padded = (f"{cell:{s}{w}}" for cell, s, w in zip(row, sides, widths, strict=True))
        line = "  ".join(padded).rstrip()
        yield typer.style(line, bold=True) if number == 0 and sys.stdout.isatty() else line
