"""What every form of log provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from boxls.logs.columns import Columns
from boxls.logs.lines import LogLine

SAMPLE_ROWS = 30  # from which the columns are judged


class Likeness(Enum):
    """How much a line that does not read as a row looks like one."""

    DECORATION = "a blank line, a ruler, a comment or the header again"
    TEXT = "other text"
    MAYBE = "it might be a row"
    DAMAGED = "it is a row in all but some cell"


class Resemblance(NamedTuple):
    likeness: Likeness
    k: str = ""  # the cell that would number it, if it has all that a row needs


class Form(ABC):
    """One way in which a log lays out its rows."""

    title: str  # as the output names it, with {} for the rows
    names: tuple[str, ...]
    first_line: int = 1  # nothing before it can be a row
    names_line: int = 1  # where the names were found
    ambiguity: str | None = None  # that the cells might belong to other names

    def gather(self, lines: Iterator[LogLine]) -> Iterator[LogLine]:
        """The lines, with those of one row joined."""
        return lines

    @abstractmethod
    def cut(self, text: str) -> Sequence[str]:
        """A cell for each name, or an InputError that says why the line has none."""

    @abstractmethod
    def resemblance(self, text: str, columns: Columns) -> Resemblance:
        """For a line that gave no row."""

    def wording(self, text: str) -> Sequence[str]:
        """What would tell a row from another message with the same cells."""
        return ()
