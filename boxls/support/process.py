"""A child process that can be read with a deadline, and that leaves nothing behind.

Between boxls and the child stands a keeper process. When the child ends, or boxls asks or dies,
the keeper kills the child's process group and, on Linux, every descendant that left the group.
"""

import ctypes
import os
import re
import select
import signal
import socket
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from boxls.spec.errors import InputError

MAX_LINE_BYTES = 1 << 16
_BLANK_LINES = re.compile(rb"\s*\n")
_PR_SET_CHILD_SUBREAPER = 36


class LineTooLong(Exception):
    """The child wrote more than MAX_LINE_BYTES without a line break. They are its argument."""


class Child:
    """Runs `main(input, output)` in a fork; the arguments are the descriptors of two pipes."""

    def __init__(self, main: Callable[[int, int], None]) -> None:
        if not hasattr(os, "fork"):
            raise InputError(
                "running a program or a subject needs a POSIX system; on Windows, use WSL"
            )
        their_input, self._input = os.pipe()
        self._output, their_output = os.pipe()
        self._lifeline, their_lifeline = socket.socketpair()
        self.unread = b""
        with warnings.catch_warnings():
            # Only a fork can run a closure. Python 3.12 warns of it whenever threads exist.
            warnings.simplefilter("ignore", DeprecationWarning)
            self._keeper = os.fork()
        if self._keeper == 0:
            try:
                os.close(self._input)
                os.close(self._output)
                self._lifeline.close()
                _keep(main, their_input, their_output, their_lifeline)
            finally:
                os._exit(0)
        os.close(their_input)
        os.close(their_output)
        their_lifeline.close()
        os.set_blocking(self._input, False)

    def write_line(self, line: str, deadline: float) -> None:
        self.write(f"{line}\n", deadline)

    def write(self, text: str, deadline: float) -> None:
        """A closed pipe is no error here: the next read tells what became of the child."""
        data = text.encode()
        with suppress(BrokenPipeError):
            while data:
                try:
                    data = data[os.write(self._input, data) :]
                except BlockingIOError:
                    _wait_for(self._input, select.POLLOUT, deadline)

    def read_line(self, deadline: float) -> str | None:
        """The next line that is not blank, or None at the end of the output."""
        while True:
            blank = _BLANK_LINES.match(self.unread)
            line, newline, rest = self.unread[blank.end() if blank else 0 :].partition(b"\n")
            if len(line) > MAX_LINE_BYTES:
                self.unread = rest
                raise LineTooLong(line.decode(errors="replace"))
            self.unread = rest if newline else line
            if newline:
                return line.decode(errors="replace")
            _wait_for(self._output, select.POLLIN, deadline)
            if not (more := os.read(self._output, MAX_LINE_BYTES)):
                self.unread = b""
                return line.decode(errors="replace") if line.strip() else None
            self.unread += more

    def close_input(self) -> None:
        if self._input >= 0:
            os.close(self._input)
            self._input = -1

    def end(self, patience: float = 0.0) -> int | None:
        """Give the child time to exit, then kill all of it. Returns its own exit code, if any."""
        code = None
        try:
            self.close_input()
            with suppress(TimeoutError, ValueError):
                _wait_for(self._lifeline.fileno(), select.POLLIN, time.monotonic() + patience)
                code = int(self._lifeline.recv(16))
        finally:
            with suppress(OSError):
                self._lifeline.shutdown(socket.SHUT_RDWR)
            self._lifeline.close()
            with suppress(ChildProcessError):
                os.waitpid(self._keeper, 0)
            os.close(self._output)
        return code


def fate(code: int) -> str:
    """What a code from `Child.end` says became of the child."""
    if code < 0:
        return f"was killed by signal {-code} ({signal.strsignal(-code)})"
    return f"exited with code {code}"


def _wait_for(descriptor: int, event: int, deadline: float) -> None:
    poll = select.poll()
    poll.register(descriptor, event)
    left = deadline - time.monotonic()
    if left <= 0 or not poll.poll(1000 * left):
        raise TimeoutError


def _keep(
    main: Callable[[int, int], None], reading: int, writing: int, lifeline: socket.socket
) -> None:
    os.setsid()  # Ctrl-C is for boxls, which then ends the child
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if sys.platform == "linux":  # orphaned descendants become the keeper's children
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    subject = os.fork()
    if subject == 0:
        try:
            os.setpgid(0, 0)
            lifeline.close()
            main(reading, writing)
            os._exit(0)
        finally:
            os._exit(1)
    os.close(reading)
    os.close(writing)

    ended = threading.Event()

    def kill_when_asked() -> None:
        with suppress(OSError):
            lifeline.recv(1)
        if not ended.is_set():
            _kill(subject)

    threading.Thread(target=kill_when_asked, daemon=True).start()
    code = os.waitstatus_to_exitcode(os.waitpid(subject, 0)[1])
    ended.set()
    _kill(-subject)
    with suppress(ChildProcessError):  # raised once no child is left
        while True:
            if os.waitpid(-1, os.WNOHANG)[0] == 0:
                for orphan in _children():
                    _kill(orphan)
                time.sleep(0.002)
    lifeline.send(str(code).encode())


def _kill(process: int) -> None:
    with suppress(OSError):
        os.kill(process, signal.SIGKILL)


def _children() -> list[int]:
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError, IndexError):
            if int(stat.read_bytes().rpartition(b")")[2].split()[1]) == os.getpid():
                found.append(int(stat.parent.name))
    return found
