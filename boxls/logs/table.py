"""The numbers of a log as a table, in memory that does not grow with its length.

The doubt in a number depends on its whole column, which takes two passes. The text is read once,
into a temporary file of numbers, so a pipe or a log that is still growing reads like any other.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from tempfile import TemporaryFile
from typing import IO

import numpy as np
from numpy.typing import NDArray

from boxls.invariants.engine.stretch import Column
from boxls.logs.columns import ROLES
from boxls.logs.digits import CELL, Survey, infer_formats, single_doubt
from boxls.logs.rows import RowReader
from boxls.spec.arithmetic import Integers
from boxls.spec.errors import InputError

BLOCK_CELLS = 1 << 14


class PrintedAt(StrEnum):
    """Where in its loop the solver prints a row."""

    START = "start"  # before the line searches
    BEFORE_UPDATE = "before-update"  # after them, with the steps that they used
    END = "end"  # after the update of the steps


@dataclass(frozen=True)
class Reading:
    """What the rows are taken to mean, where the log does not say."""

    rows: range  # those that are read
    first_k: int = 0  # the number in the first of them
    rows_per_iteration: int = 1
    printed_at: PrintedAt = PrintedAt.START
    single: bool = False  # the solver computes in single precision
    is_stated_single: bool = False  # else only the columns that fit it are taken so
    skips_first: bool = False  # the first iteration, whose Δ is not yet computed
    coarse: bool = False  # the printer may keep fewer digits in a part of the run

    @property
    def steps_lag(self) -> int:
        """How many rows after an iterate its steps are printed."""
        return 1 if self.printed_at is PrintedAt.BEFORE_UPDATE else 0

    @property
    def iterates(self) -> range:
        """The rows with f(x_k)."""
        first = 0 if self.printed_at is PrintedAt.START else self.rows_per_iteration - 1
        if self.skips_first:
            first += self.rows_per_iteration
        return self.rows[first : len(self.rows) - self.steps_lag : self.rows_per_iteration]

    @property
    def first_iteration(self) -> int:
        """As the log numbers it."""
        return self.first_k + 1 if self.skips_first else self.first_k


@dataclass(frozen=True)
class Block:
    """Consecutive iterates. The last of one block is the first of the next."""

    first: int  # counted from 0
    lines: Integers
    value: Column
    Delta: Column | None
    steps: Column | None
    x: Column | None


class LogTable:
    """The numbers of a log, and what its first pass found out about them."""

    def __init__(
        self,
        reader: RowReader,
        spool: IO[bytes],
        digits: int | None,
        progress: Callable[[int], None],
    ) -> None:
        self.name, self.columns, self.reader = reader.name, reader.columns, reader
        self.stated_digits, self._spool = digits, spool
        width = self.columns.span("x").stop
        self._row = np.dtype([("line", np.int64), ("cells", CELL, (width,))])
        self._block_rows = max(1, BLOCK_CELLS // width)
        self.surveys = [Survey() for _ in range(width)]
        self._load(progress)
        self.rows = reader.rows - 1 if reader.last_is_repeat else reader.rows
        if self.rows < 2:
            raise InputError(f"{self.name}: the table has only one row, and an iteration takes two")
        (value,), Delta, steps, x = (self.surveys[self.columns.span(role)] for role in ROLES[1:])
        self.formats = infer_formats(value, [Delta, steps], x, digits)

    def _load(self, progress: Callable[[int], None]) -> None:
        """The first pass."""
        batch = []
        for row in self.reader:
            batch.append((row.line.number, [printed[:-1] for printed in row.numbers]))
            if len(batch) == self._block_rows:
                self._store(np.array(batch, self._row))
                batch.clear()
                progress(self.reader.rows)
        if batch:
            self._store(np.array(batch, self._row))

    def _store(self, block: NDArray[np.void]) -> None:
        self._spool.write(block.tobytes())
        for survey, cells in zip(self.surveys, block["cells"].T, strict=True):
            survey.add(cells)

    def blocks(self, reading: Reading) -> Iterator[Block]:
        """A later pass."""
        iterates = reading.iterates
        for first in range(0, len(iterates) - 1, self._block_rows):
            yield self._block(first, iterates[first : first + self._block_rows + 1], reading)

    def line_of(self, row: int) -> int:
        return int(self._read(range(row, row + 1))["line"][0])

    def _read(self, rows: range) -> NDArray[np.void]:
        size, pieces = self._row.itemsize, []
        for start, count in [(rows.start, len(rows))] if rows.step == 1 else [(r, 1) for r in rows]:
            self._spool.seek(start * size)
            pieces.append(self._spool.read(count * size))
        return np.frombuffer(b"".join(pieces), self._row)

    def _block(self, first: int, rows: range, reading: Reading) -> Block:
        lag = reading.steps_lag
        later = range(rows.start + lag, rows.stop + lag, rows.step)
        stored = self._read(rows)
        stored_later = self._read(later) if lag else stored

        def column(role: str) -> Column | None:
            span = self.columns.span(role)
            if span.stop == span.start:
                return None
            source, indices = (stored, rows) if role in ("f", "x") else (stored_later, later)
            found = self._column(source["cells"], role, np.array(indices), reading)
            is_vector = role in ("steps", "x")
            return found if is_vector else Column(found.values[:, 0], found.doubt[:, 0])

        value = column("f")
        assert value is not None
        return Block(first, stored["line"], value, column("Delta"), column("steps"), column("x"))

    def _column(
        self, cells: NDArray[np.void], role: str, rows: Integers, reading: Reading
    ) -> Column:
        span, doubts = self.columns.span(role), []
        for i in range(span.start, span.stop):
            printer, own = self.formats[i], cells[:, i]
            doubt = printer.coarse_doubt(own, rows, role) if reading.coarse else printer.doubt(own)
            if reading.single and (reading.is_stated_single or self.surveys[i].fits_single):
                doubt = doubt + single_doubt(own["value"])
            doubts.append(doubt)
        return Column(cells["value"][:, span], np.stack(doubts, axis=1))


@contextmanager
def open_table(
    reader: RowReader,
    digits: int | None = None,
    progress: Callable[[int], None] = lambda rows: None,
) -> Iterator[LogTable]:
    """Read all the rows. `digits` are the significant ones of every column."""
    with TemporaryFile() as spool:
        yield LogTable(reader, spool, digits, progress)
