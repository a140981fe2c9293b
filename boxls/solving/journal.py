"""The journal: a header, then one paid evaluation to a line, each on disk before it is used."""

import os
import sys
from collections import defaultdict, deque
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO
from weakref import WeakSet

import msgspec

from boxls.reference.run import Point
from boxls.spec.errors import InputError
from boxls.spec.formats.text import detect_encoding, read_lines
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
)
from boxls.spec.setup import Setup

FORMAT = "boxls-journal"
VERSION = 1


class _JournalHeader(msgspec.Struct, forbid_unknown_fields=True):
    format: str
    version: int
    objective: str | None
    setup: WireSetup


class _Entry(msgspec.Struct, forbid_unknown_fields=True):
    x: list[WireNumber]
    value: WireNumber


_HEADER, _ENTRY = msgspec.json.Decoder(_JournalHeader), msgspec.json.Decoder(_Entry)


_OPEN: WeakSet[BinaryIO] = WeakSet()


def _close_in_child() -> None:
    """A forked worker shares its parent's locks, and would hold them after the parent is gone."""
    for file in list(_OPEN):
        file.close()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_close_in_child)


class Journal:
    """An open, locked journal. Nothing in the file changes until all of it has been accepted."""

    def __init__(
        self, path: str | os.PathLike[str], setup: Setup[Any], objective: str | None
    ) -> None:
        self._path, self._setup = Path(path), setup
        self._header = _JournalHeader(FORMAT, VERSION, objective, encode_setup(setup))
        # A point evaluated twice has two values, which differ if the objective is noisy.
        self._unused: defaultdict[Hashable, deque[Any]] = defaultdict(deque)
        try:
            self._file = self._path.open("a+b", buffering=0)
        except OSError as error:
            raise InputError(f"journal {self._path}: {error.strerror}") from error
        try:
            self._lock()
            self._file.seek(0)
            self._encoding = detect_encoding(self._file.read(4))
            self._load()
        except BaseException:
            self.close()
            raise

    def replay(self, point: Point) -> Any:
        """The next stored value at this point that has not been replayed, or None."""
        values = self._unused.get(tuple(point.tolist())) if self._unused else None
        return values.popleft() if values else None

    def append(self, point: Point, value: Any) -> None:
        self._write(_line(_Entry(encode_numbers(point.tolist()), encode_number(value))))

    def close(self) -> None:
        _OPEN.discard(self._file)
        self._file.close()

    def _lock(self) -> None:
        if sys.platform == "win32":
            return
        import fcntl

        _OPEN.add(self._file)
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"journal {self._path} is in use by another run") from None
        except OSError:  # a file system without locks
            pass

    def _load(self) -> None:
        has_header, line, torn = False, "\n", False
        for number, line in enumerate(read_lines(self._path), 1):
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
        stored = encode_setup(decode_setup(theirs.setup))
        # xtol only says when to stop, as a budget does.
        differing = [
            name
            for name in WireSetup.__struct_fields__
            if name != "xtol" and getattr(stored, name) != getattr(ours.setup, name)
        ]
        differing += ["objective"] * (theirs.objective != ours.objective)
        if differing:
            raise InputError(f"it belongs to a run with another {', '.join(differing)}")

    def _read_entry(self, line: str) -> None:
        entry, exact = decode_line(_ENTRY, line), self._setup.exact
        if len(entry.x) != len(self._setup.x0):
            raise InputError(f"x has length {len(entry.x)}, but x0 has {len(self._setup.x0)}")
        value = decode_number(entry.value, exact=exact)
        self._unused[decode_numbers(entry.x, exact=exact)].append(value)

    def _drop_last_line(self) -> None:
        self._file.seek(0)
        content, ends = (
            self._file.read(),
            ["\n".encode(self._encoding), "\r".encode(self._encoding)],
        )
        kept = max(at + len(end) if (at := content.rfind(end)) >= 0 else 0 for end in ends)
        self._file.truncate(kept)
        if kept == 0:
            self._encoding = "utf-8"

    def _write(self, text: str) -> None:
        unwritten = text.encode(self._encoding)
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
