"""What runs in the child process: a Python function behind the line protocol."""

import inspect
import os
import sys
import threading
import traceback
import warnings
import zlib
from collections.abc import Callable
from typing import NoReturn, TypeAlias

import numpy as np

from boxls.conformance.kit.subjects.messages import DONE, EVAL, REPORT, STOP
from boxls.spec.errors import InputError, brief
from boxls.support.command_host import ASIDE, UNUSABLE, send_aside, send_line

Solver: TypeAlias = Callable[..., object]
STOPPED = f"{ASIDE}stopped"  # the answer to STOP
WRONG_SIGNATURE = "signature"
STEPS_KEYWORDS = ("initial_step", "gamma", "delta", "theta", "c", "maxiter")
_MOST_CALLS_AFTER_STOP = 2_000


class _SeenEnough(BaseException):
    """Unwinds a solver whose run the kit has ended. `except Exception` lets it through."""


def host_function(load: Callable[[], Solver], quiet: bool, reading: int, writing: int) -> None:
    """What the function prints, from Python or C, goes to standard error; if `quiet`, nowhere."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere if quiet else 2, 1)
    sys.unraisablehook, warnings.showwarning = _report_unraisable, _show_warning
    with (
        open(1, "w", buffering=1, errors="backslashreplace", closefd=False) as sys.stdout,
        open(2, "w", buffering=1, errors="backslashreplace", closefd=False) as sys.stderr,
    ):
        try:
            _FunctionHost(load(), reading, writing).serve()
        except InputError as error:
            send_aside(writing, UNUSABLE, str(error))


def _show_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    *_: object,
    **__: object,
) -> None:
    """As Python does. The fork has inherited a way that would make it look like boxls's own."""
    sys.stderr.write(warnings.formatwarning(message, category, filename, lineno))


def _report_unraisable(unraisable: "sys.UnraisableHookArgs") -> None:
    """A ctypes callback cannot raise, and would print a warning at the end of every probe."""
    if unraisable.exc_type is not _SeenEnough:
        sys.__unraisablehook__(unraisable)


class _FunctionHost:
    def __init__(self, solve: Solver, reading: int, writing: int) -> None:
        self.solve, self.writing = solve, writing
        self.lines = open(reading)  # noqa: SIM115 (closed with the process)
        self.turn = threading.Lock()  # the subject may evaluate from several threads
        self.size = 0
        self.calls_after_stop = 0  # the call that was told to stop included
        try:
            self.signature: inspect.Signature | None = inspect.signature(
                solve, follow_wrapped=False
            )
            self.reports = REPORT in inspect.signature(solve).parameters
        except (ValueError, TypeError):  # a compiled function may have none
            self.signature, self.reports = None, False

    def serve(self) -> None:
        self.lines.readline()
        send_line(self.writing, "ready 1")
        while (words := self.lines.readline().split()) and words[0] != "quit":
            answer = self._solve_case(words[0], [float(word) for word in words[1:]])
            send_line(self.writing, answer)

    def _solve_case(self, level: str, numbers: list[float]) -> str:
        self.size, self.calls_after_stop = int(numbers[0]), 0
        head = 6 if level == "steps" else 1
        vectors = [row.copy() for row in np.reshape(numbers[head:], (-1, self.size))]
        options: dict[str, object] = {}
        if level == "steps":
            values = (vectors.pop(), *numbers[2:head], int(numbers[1]))
            options = dict(zip(STEPS_KEYWORDS, values, strict=True))
        if self.reports:
            options[REPORT] = self._report
        try:
            if self.signature is not None:
                self.signature.bind(*range(4), **options)
        except TypeError as error:
            return f"{ASIDE}{WRONG_SIGNATURE} {level} {error}"
        try:
            final = self.solve(self._fun, *vectors, **options)
        except BaseException as error:
            return STOPPED if self.calls_after_stop else f"{ASIDE}exception {_describe(error)}"
        return STOPPED if self.calls_after_stop else f"{DONE} {self._words(final, 'returned')}"

    def _fun(self, x: object) -> float:
        with self.turn:
            if not self.calls_after_stop:
                send_line(self.writing, f"{EVAL} {self._words(x, 'called fun with')}")
                match self.lines.readline().split():
                    case ["value", value]:
                        return float(value)
                    case words if words != [STOP]:
                        os._exit(0)  # the kit has left, and an exception could be swallowed
            self.calls_after_stop += 1
        if self.calls_after_stop > _MOST_CALLS_AFTER_STOP:
            os._exit(0)  # the kit starts another process
        raise _SeenEnough

    def _report(self, x: object, steps: object) -> None:
        with self.turn:
            if not self.calls_after_stop:
                point, lengths = self._words(x, "reported as x"), self._words(steps, "reported")
                send_line(self.writing, f"{REPORT} {point} {lengths}")

    def _words(self, x: object, action: str) -> str:
        try:
            point = np.asarray(x)
            has_gaps = point.dtype.kind == "O" and any(entry is None for entry in point.flat)
            if point.dtype.kind not in "fiuO" or has_gaps:
                raise TypeError
            numbers = point.astype(float).ravel().tolist()
        except Exception:
            self._give_up("junk", f"the subject {action} {brief(x)}, which is not a point")
        if len(numbers) != self.size:
            count = f"{len(numbers)} numbers, but n = {self.size}"
            self._give_up("wrong-dimension", f"the subject {action} {count}")
        return " ".join(map(repr, numbers))

    def _give_up(self, verdict: str, message: str) -> NoReturn:
        send_aside(self.writing, verdict, message)
        os._exit(0)


def _describe(error: BaseException) -> str:
    """One word that is the same for one type raised at one place, and then the message."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    text = "".join(traceback.format_exception_only(error)).strip()[:500]
    origin = zlib.crc32(ascii((type(error), frame.filename, frame.lineno)).encode())
    message = f"{origin} the subject raised {text} ({frame.filename}, line {frame.lineno})"
    return " ".join(message.splitlines())
