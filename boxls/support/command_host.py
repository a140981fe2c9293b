"""What a child process does to become a user's program."""

import os
import signal
from collections.abc import Sequence

# A line that starts with this comes from the host, not the program: a verdict, then a message.
ASIDE = "\0boxls "
UNUSABLE = "unusable"


def host_command(command: Sequence[str], reading: int, writing: int) -> None:
    os.dup2(reading, 0)
    os.dup2(writing, 1)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and exec keeps that
    try:
        os.execvp(command[0], list(command))
    except OSError as error:
        send_line(1, f"{ASIDE}{UNUSABLE} cannot run {command[0]}: {error.strerror}")


def send_line(descriptor: int, line: str) -> None:
    data = " ".join(line.splitlines())[:2000].encode(errors="backslashreplace") + b"\n"
    while data:
        data = data[os.write(descriptor, data) :]
