"""An external program as the objective: x on its standard input, f(x) as its last line."""

import shlex
import shutil
import time
from collections.abc import Sequence
from tempfile import TemporaryFile

from boxls.external.black_box import EvaluationFailed
from boxls.reference.values import Point
from boxls.spec.arithmetic import format_number
from boxls.spec.errors import InputError, brief
from boxls.spec.formats.numerals import parse_float
from boxls.support.command_host import ASIDE, UNUSABLE, host_command
from boxls.support.process import MAX_LINE_BYTES, Child, LineTooLong, fate

MAX_TIMEOUT = 2_000_000  # seconds: about the longest that poll(2) can wait


class Program:
    """Runs a command, without a shell, once for each point. Nothing that it starts outlives it."""

    def __init__(self, command: Sequence[str], timeout: float | None = None) -> None:
        if timeout is not None and not 0 < timeout <= MAX_TIMEOUT:
            raise InputError(f"timeout must be in (0, {MAX_TIMEOUT:,}] seconds, got {timeout:g}")
        if shutil.which(command[0]) is None:
            raise InputError(f"cannot run {brief(command[0])}: not found, or not executable")
        self._command, self._timeout = list(command), timeout or MAX_TIMEOUT

    def __call__(self, x: Point) -> float:
        line, code = self._run(" ".join(map(format_number, x)))
        if line.startswith(ASIDE + UNUSABLE):
            raise InputError(line.removeprefix(ASIDE + UNUSABLE).strip())
        if code is None:
            raise self._failure(f"took longer than the time-out of {self._timeout:g} s")
        if code:
            raise self._failure(fate(code))
        try:
            return read_output(line)
        except InputError as error:
            raise self._failure(f"gave no value: {error}") from error

    def _run(self, point: str) -> tuple[str, int | None]:
        """The last line that is not blank, and the exit code, or None if time ran out."""
        deadline = time.monotonic() + self._timeout
        last, patience = "", 0.0
        # Through a pipe, a long point would deadlock with a program that prints before it reads.
        with TemporaryFile("w+") as stdin:
            print(point, file=stdin)
            stdin.seek(0)
            child = Child(lambda _, stdout: host_command(self._command, stdin.fileno(), stdout))
        try:
            while (line := child.read_line(deadline)) is not None:
                last = line
            patience = deadline - time.monotonic()
        except TimeoutError:
            pass
        except LineTooLong:
            raise self._failure(f"printed a line of more than {MAX_LINE_BYTES:,} bytes") from None
        finally:
            code = child.end(patience)
        return last, code

    def _failure(self, cause: str) -> EvaluationFailed:
        return EvaluationFailed(f"{shlex.join(self._command)} {cause}")


def read_output(line: str) -> float:
    """The number that a program's last line holds, as C, Fortran or a script may print it."""
    word = line.strip("\ufeff \t\r").rpartition("\r")[2]  # a progress display may come before it
    if not word:
        raise InputError("it printed nothing")
    value = parse_float(word)
    if value is None:
        raise InputError(f"its last line must be a number such as 0.25 or 1/4, got {brief(word)}")
    return value
