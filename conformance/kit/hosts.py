"""What runs in the child process: a Python function behind the line protocol."""

import inspect
import os
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from boxls.spec.errors import InputError, brief
from boxls.support.command_host import ASIDE, UNUSABLE, send_line

_STEPS_KEYWORDS = ("initial_step", "gamma", "delta", "theta", "c", "maxiter")


def host_function(load: Callable[[], Callable[..., Any]], reading: int, writing: int) -> None:
    # What the function prints, from Python or from C, goes to standard error.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    with open(2, "w", buffering=1, errors="backslashreplace", closefd=False) as stream:
        sys.stdout = sys.stderr = stream
        try:
            _FunctionHost(load(), reading, writing).serve()
        except InputError as error:
            send_line(writing, f"{ASIDE}{UNUSABLE} {error}")


class _FunctionHost:
    def __init__(self, solve: Callable[..., Any], reading: int, writing: int) -> None:
        self.solve, self.writing = solve, writing
        self.lines = open(reading)  # noqa: SIM115 (closed with the process)
        self.turn = threading.Lock()  # the subject may evaluate from several threads
        self.size = 0

    def serve(self) -> None:
        self.lines.readline()
        send_line(self.writing, "ready 1")
        while (words := self.lines.readline().split()) and words[0] != "quit":
            self._solve_case(words[0], [float(word) for word in words[1:]])

    def _solve_case(self, level: str, numbers: list[float]) -> None:
        self.size = int(numbers[0])
        head = 6 if level == "steps" else 1
        vectors = [row.copy() for row in np.reshape(numbers[head:], (-1, self.size))]
        options = {}
        if level == "steps":
            values = (vectors.pop(), *numbers[2:head], int(numbers[1]))
            options = dict(zip(_STEPS_KEYWORDS, values, strict=True))
        self._require_signature(level, options)
        try:
            final = self.solve(self._fun, *vectors, **options)
        except BaseException as error:
            send_line(self.writing, f"{ASIDE}exception {_describe(error)}")
        else:
            send_line(self.writing, f"done {self._words(final, 'returned')}")

    def _require_signature(self, level: str, options: dict[str, Any]) -> None:
        try:
            signature = inspect.signature(self.solve, follow_wrapped=False)
        except (ValueError, TypeError):
            return  # a compiled function may have none
        try:
            signature.bind(*range(4), **options)
        except TypeError as error:
            wanted = ", ".join(["fun, x0, lower, upper", *(f"{key}=..." for key in options)])
            other = "outcome" if options else "steps"
            raise InputError(
                f"level {level} calls solve({wanted}), which fails: {error}; "
                f"is the function meant for level {other}?"
            ) from error

    def _fun(self, x: object) -> float:
        with self.turn:
            send_line(self.writing, f"eval {self._words(x, 'called fun with')}")
            words = self.lines.readline().split()
        if words[:1] != ["value"]:
            os._exit(0)  # the kit has left, and an exception could be swallowed
        return float(words[1])

    def _words(self, x: object, action: str) -> str:
        try:
            point = np.asarray(x)
            if point.dtype.kind not in "fiuO" or any(entry is None for entry in point.flat):
                raise TypeError
            numbers = point.astype(float).ravel().tolist()
        except Exception:
            self._give_up("junk", f"the subject {action} {brief(x)}, which is not a point")
        if len(numbers) != self.size:
            count = f"{len(numbers)} numbers, but n = {self.size}"
            self._give_up("wrong-dimension", f"the subject {action} {count}")
        return " ".join(map(repr, numbers))

    def _give_up(self, verdict: str, message: str) -> NoReturn:
        send_line(self.writing, f"{ASIDE}{verdict} {message}")
        os._exit(0)


def _describe(error: BaseException) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    text = "".join(traceback.format_exception_only(error)).strip()[:500]
    return f"the subject raised {text} ({frame.filename}, line {frame.lineno})"
