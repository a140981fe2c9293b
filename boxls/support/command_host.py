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
        send_aside(1, UNUSABLE, f"cannot run {command[0]}: {error.strerror}")


def send_aside(descriptor: int, verdict: str, message: str) -> None:
    send_line(descriptor, " ".join(f"{ASIDE}{verdict} {message}".splitlines())[:2000])


def send_line(descriptor: int, line: str) -> None:
    data = line.encode(errors="backslashreplace") + b"\n"
    while data:
        data = data[os.write(descriptor, data) :]
