"""A file that one run at a time has open for appending. Locking it never changes its content."""

import os
from contextlib import ExitStack
from io import FileIO
from pathlib import Path
from weakref import WeakSet

import filelock

from boxls.spec.errors import InputError

_SECONDS_TO_CLEAR_A_MARKER = 0.2  # that of a dead process goes at the first try, for the second
_OPEN: WeakSet[FileIO] = WeakSet()


def _close_in_child() -> None:
    """A forked worker shares its parent's locks, and would hold them after the parent is gone."""
    for file in list(_OPEN):
        file.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_in_child)


class LockedFile:
    """Read it through `file` alone: on Windows the lock keeps out every other handle.

    The lock is the system's, on the file itself, so it holds under any name of the file and ends
    with the process. Where there is none, a marker beside the file names the process that has it.
    """

    def __init__(self, path: Path) -> None:
        with ExitStack() as stack:
            self.file = stack.enter_context(path.open("a+b", buffering=0))
            _OPEN.add(self.file)
            try:
                if not filelock.lock_descriptor(self.file.fileno(), blocking=False):
                    raise InputError(f"journal {path} is in use by another run")
            except OSError:  # no fcntl, or a file system without locks
                marker = f"{path.resolve()}.lock"
                try:
                    lock = filelock.SoftFileLock(marker, thread_local=False)
                    stack.enter_context(lock.acquire(timeout=_SECONDS_TO_CLEAR_A_MARKER))
                except filelock.Timeout:
                    advice = f"if that has ended, delete {marker}"
                    raise InputError(f"journal {path} is in use by another run; {advice}") from None
            self._held = stack.pop_all()

    def close(self) -> None:
        self._held.close()
