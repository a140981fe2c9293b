"""A whole run in memory."""

from dataclasses import dataclass, field
from os import PathLike
from typing import Any, Generic

from boxls.spec.arithmetic import N
from boxls.spec.records import Record
from boxls.spec.setup import Setup


@dataclass(repr=False)
class Trace(Generic[N]):
    """Every evaluation, line search and iteration of a run, in order."""

    setup: Setup[N]
    records: list[Record[N]] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Trace of {len(self.records)} records, n = {len(self.setup.x0)}>"

    def save(self, path: str | PathLike[str]) -> None:
        """Write the trace as JSON Lines, losing no bit."""
        from boxls.spec.formats.trace_file import (
            writing_trace,  # deferred: `import boxls` loads numpy alone
        )

        with writing_trace(path, self.setup) as write:
            for record in self.records:
                write(record)

    @staticmethod
    def load(path: str | PathLike[str]) -> "Trace[Any]":
        """Read a trace file into memory."""
        from boxls.spec.formats.trace_file import read_trace

        setup, records = read_trace(path)
        return Trace(setup, list(records))
