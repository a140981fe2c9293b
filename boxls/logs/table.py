"""A plain table with a row per iteration, read in memory that does not grow with its length.

The doubt in a number depends on its whole column, which takes two passes. The text is read once,
into a temporary file of numbers, so a pipe or a log that is still growing reads like any other.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from tempfile import TemporaryFile
from typing import IO

import numpy as np
from numpy.typing import NDArray

from boxls.invariants.engine.stretch import Column
from boxls.logs.columns import ROLES, Choices
from boxls.logs.digits import CELL, Format, Survey, formats_of
from boxls.logs.rows import RowReader
from boxls.spec.arithmetic import Numbers
from boxls.spec.errors import InputError, brief

BLOCK_CELLS = 1 << 14


@dataclass(frozen=True)
class Block:
    """Consecutive rows. The last of one block is the first of the next."""

    first: int  # counted from 0
    lines: Numbers
    value: Column
    Delta: Column | None
    steps: Column | None
    x: Column | None
    may_be_cut: bool  # it is the last iteration alone, and its last number may lack digits


class LogTable:
    """The numbers of a log, and what its first pass found out about them."""

    def __init__(self, name: str, reader: RowReader, spool: IO[bytes]) -> None:
        self.name, self.columns, self._reader, self._spool = name, reader.columns, reader, spool
        self._row = np.dtype([("line", np.int64), ("cells", CELL, (len(self.columns.used),))])
        self._block_rows = max(1, BLOCK_CELLS // len(self.columns.used))
        self._may_be_cut = False
        self.rows = self.text_lines = self.first_iteration = 0
        self.formats: list[Format] = []  # of the used columns

    def load(self, digits: int | None, progress: Callable[[int], None]) -> None:
        """The first pass."""
        surveys, rows = [Survey() for _ in self.columns.used], iter(self._reader)
        while batch := list(islice(rows, self._block_rows)):
            block = np.array([(r.line, [n[:-1] for n in r.numbers]) for r in batch], self._row)
            self._spool.write(block.tobytes())
            # The first row often has a print statement of its own, so it is no evidence.
            for survey, cells in zip(surveys, block["cells"][not self.rows :].T, strict=True):
                survey.add(cells)
            self.rows, self._may_be_cut = self.rows + len(batch), batch[-1].may_be_cut
            progress(self.rows)
        if self.rows < 2:
            count = "only one row" if self.rows else "no whole row"
            raise InputError(f"{self.name}: the table has {count}, and an iteration takes two")
        self.text_lines = self._reader.text_lines
        for role in ROLES:
            of_steps, span = role in ("Delta", "steps"), self.columns.span(role)
            self.formats += formats_of(surveys[span], digits, of_steps=of_steps)
        if self.columns.positions["k"]:
            self._read_first_iteration()

    def blocks(self) -> Iterator[Block]:
        """The second pass."""
        last = self.rows - 1 - self._may_be_cut
        for first in range(0, last, self._block_rows):
            yield self._block(first, min(self._block_rows, last - first) + 1, may_be_cut=False)
        if self._may_be_cut:
            yield self._block(last, 2, may_be_cut=True)

    def _read(self, first: int, count: int) -> NDArray[np.void]:
        self._spool.seek(first * self._row.itemsize)
        return np.frombuffer(self._spool.read(count * self._row.itemsize), self._row)

    def _read_first_iteration(self) -> None:
        row = self._read(0, 1)[0]
        k = float(row["cells"][0]["value"])
        if not (k.is_integer() and abs(k) < 2**53):
            cause = f"{k} under {brief(self.columns.named('k')[0])} is not an iteration's number"
            raise InputError(f"{self.name}, line {row['line']}: {cause}")
        self.first_iteration = int(k)

    def _block(self, first: int, count: int, *, may_be_cut: bool) -> Block:
        rows = self._read(first, count)
        cells = rows["cells"]
        doubt = np.stack([f.doubt(c) for f, c in zip(self.formats, cells.T, strict=True)], axis=1)

        def column(role: str, *, vector: bool) -> Column | None:
            span = self.columns.span(role)
            at = span if vector else span.start
            return Column(cells["value"][:, at], doubt[:, at]) if span.stop > span.start else None

        value, Delta = column("f", vector=False), column("Delta", vector=False)
        assert value is not None
        steps, x = column("steps", vector=True), column("x", vector=True)
        return Block(first, rows["line"], value, Delta, steps, x, may_be_cut)


@contextmanager
def open_table(
    name: str,
    lines: Iterable[str],
    choices: Choices,
    digits: int | None = None,
    progress: Callable[[int], None] = lambda rows: None,
) -> Iterator[LogTable]:
    """Read a table from the lines of a file. `digits` are the significant ones of every column."""
    reader = RowReader(name, lines, choices)
    with TemporaryFile() as spool:
        table = LogTable(name, reader, spool)
        table.load(digits, progress)
        yield table
