"""The journal: a header, then one evaluation to a line, each on disk before it is used."""

import os
from collections import defaultdict, deque
from collections.abc import Hashable, Iterator
from contextlib import suppress
from io import FileIO
from pathlib import Path
from typing import Generic

import msgspec
import numpy as np

from boxls.reference.values import Point
from boxls.solving.locked_file import LockedFile
from boxls.spec.arithmetic import N
from boxls.spec.errors import InputError, naming_file
from boxls.spec.formats.text import decode_lines, detect_encoding
from boxls.spec.formats.wire import (
    WireNumber,
    WireSetup,
    decode_line,
    decode_number,
    decode_numbers,
    decode_setup,
    encode_number,
    encode_numbers,
    encode_setup,
    require_format,
    require_version_for,
    version_for,
)
from boxls.spec.setup import Setup

FORMAT = "boxls-journal"
VERSION = 2


class _JournalHeader(msgspec.Struct, forbid_unknown_fields=True):
    format: str
    version: int
    objective: str | None
    setup: WireSetup


class _Entry(msgspec.Struct, forbid_unknown_fields=True):
    x: list[WireNumber]
    value: WireNumber


class _Answer(msgspec.Struct, forbid_unknown_fields=True):
    """Version 2: what the search answered when it was asked for a point."""

    proposal: list[WireNumber] | None


_HEADER, _ENTRY = msgspec.json.Decoder(_JournalHeader), msgspec.json.Decoder(_Entry)
_ANSWER = msgspec.json.Decoder(_Answer)


class Journal(Generic[N]):
    """An open, locked journal. Nothing in the file changes until all of it has been accepted.

    A copy holds no file. It opens the journal when it first writes, so the original must have let
    go of it by then.
    """

    def __init__(
        self, path: str | os.PathLike[str], setup: Setup[N], objective: str | None
    ) -> None:
        self._path, self._absolute_path = Path(path), Path(path).absolute()
        self._setup: Setup[N] = setup
        self._header = _JournalHeader(FORMAT, version_for(setup), objective, encode_setup(setup))
        # A point evaluated twice has two values, which differ if the objective is noisy.
        self._unused: defaultdict[Hashable, deque[N]] = defaultdict(deque)
        self._answers: deque[Point | None] = deque()  # of the search, not yet replayed
        self._locked: LockedFile | None = self._open(self._path)
        try:
            self._file.seek(0)
            self._encoding = detect_encoding(self._file.read(4))
            self._load()
            self._size = self._file.seek(0, os.SEEK_END)
        except BaseException:
            self.close()
            raise

    def replay(self, point: Point) -> N | None:
        """The next stored value at this point that has not been replayed, or None."""
        values = self._unused.get(tuple(point.tolist())) if self._unused else None
        return values.popleft() if values else None

    def append(self, point: Point, value: N) -> None:
        self._append(_Entry(encode_numbers(point.tolist()), encode_number(value)))

    def settle_proposal(self, point: Point | None) -> Point | None:
        """The answer that the search gave at this turn of the earlier run, or else this one.

        A search may be random, or round otherwise on another machine. The run must follow its old
        answers all the same, or it would never ask for the values that it has paid for.
        """
        if self._answers:
            return self._answers.popleft()
        self._append(_Answer(None if point is None else encode_numbers(point.tolist())))
        return point

    def close(self) -> None:
        if self._locked is not None:
            self._locked.close()
            self._locked = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_locked": None}

    @property
    def _file(self) -> FileIO:
        assert self._locked is not None
        return self._locked.file

    def _append(self, content: _Entry | _Answer) -> None:
        if self._locked is None:
            self._reopen()
        try:
            self._write(_line(content))
        except OSError:  # half a line must not stay in front of a second try
            with suppress(OSError):
                self._file.truncate(self._size)
            raise
        self._size = self._file.tell()

    def _open(self, path: Path) -> LockedFile:
        try:
            return LockedFile(path)
        except OSError as error:
            raise InputError(f"journal {path}: {error.strerror}") from error

    def _reopen(self) -> None:
        self._locked = self._open(self._absolute_path)
        if self._file.seek(0, os.SEEK_END) != self._size:
            self.close()
            raise InputError(
                f"journal {self._path} has changed since this AskTell was copied: "
                "a new AskTell carries on from it"
            )

    def _lines(self) -> Iterator[str]:
        self._file.seek(0)
        with open(self._file.fileno(), "rb", closefd=False) as raw:
            yield from decode_lines(raw, str(self._path))

    def _load(self) -> None:
        has_header, line, torn = False, "\n", False
        for number, line in enumerate(self._lines(), 1):
            try:
                if line.strip():
                    (self._read_entry if has_header else self._read_header)(line)
                    has_header = True
            except InputError as error:
                # Only an append that was cut short can leave a last line without its end.
                ours = has_header or _line(self._header).startswith(line.rstrip("\ufffd"))
                torn = ours and not line.endswith("\n")
                if not torn:
                    raise InputError(f"journal {self._path}, line {number}: {error}") from error
        if torn:
            self._drop_last_line()
        elif line and not line.endswith("\n"):
            self._write("\n")
        if not has_header:
            self._write(_line(self._header))
            self._sync_folder()

    def _read_header(self, line: str) -> None:
        require_format(line, FORMAT, VERSION)
        theirs, ours = decode_line(_HEADER, line), self._header
        setup = decode_setup(theirs.setup)
        require_version_for(setup, FORMAT, theirs.version)
        stored = encode_setup(setup)
        # xtol only says when to stop, as a budget does.
        differing = [
            name
            for name in WireSetup.__struct_fields__
            if name != "xtol" and getattr(stored, name) != getattr(ours.setup, name)
        ]
        if theirs.objective != ours.objective:
            differing.append("objective")
        if differing:
            raise InputError(f"it belongs to a run with another {', '.join(differing)}")

    def _read_entry(self, line: str) -> None:
        exact = self._setup.exact
        if self._setup.search_allowance and '"proposal"' in line:
            point = decode_line(_ANSWER, line).proposal
            self._answers.append(None if point is None else np.array(self._read_point(point)))
        else:
            entry = decode_line(_ENTRY, line)
            self._unused[self._read_point(entry.x)].append(decode_number(entry.value, exact=exact))

    def _read_point(self, x: list[WireNumber]) -> tuple[N, ...]:
        if len(x) != len(self._setup.x0):
            raise InputError(f"x has length {len(x)}, but x0 has {len(self._setup.x0)}")
        return decode_numbers(x, exact=self._setup.exact)

    def _drop_last_line(self) -> None:
        self._file.seek(0)
        content = self._file.read()
        ends = ["\n".encode(self._encoding), "\r".encode(self._encoding)]
        kept = max(at + len(end) if (at := content.rfind(end)) >= 0 else 0 for end in ends)
        self._file.truncate(kept)
        if kept == 0:
            self._encoding = "utf-8"

    def _write(self, text: str) -> None:
        unwritten = text.encode(self._encoding)
        with naming_file(self._path):
            while unwritten:
                unwritten = unwritten[self._file.write(unwritten) :]
            os.fsync(self._file.fileno())

    def _sync_folder(self) -> None:
        """A new file survives a power cut only once its folder is on disk too."""
        with suppress(OSError):  # not every system can open a folder
            folder = os.open(self._path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


def _line(content: msgspec.Struct) -> str:
    return msgspec.json.encode(content).decode() + "\n"
