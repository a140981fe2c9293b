"""A user's own code as the objective of `boxls solve`, and what happens when a call fails."""

import ctypes
import math
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from enum import StrEnum
from typing import Self, TypeAlias

from boxls.external.targets import load_function
from boxls.reference.values import Point, read_value
from boxls.spec.arithmetic import Number, show_number
from boxls.spec.errors import InputError
from boxls.support.printable import one_line

Objective: TypeAlias = Callable[[Point], Number]
_SHOWN_COORDINATES = 6


class EvaluationFailed(InputError):
    """A function raised, or a program crashed, timed out or printed no number."""


class OnFailure(StrEnum):
    STOP = "stop"
    SKIP = "skip"


class NamedFunction:
    """`module:function`. It pickles as its name, so a lambda or a closure can go to a worker."""

    def __init__(self, target: str, exact: bool, folder: str | None = None) -> None:
        if folder is not None:  # importing the module may have changed the working directory
            os.chdir(folder)
        self._target, self._exact, self._folder = target, exact, os.getcwd()
        self._function = load_function(target)

    def __reduce__(self) -> tuple[type[Self], tuple[str, bool, str]]:
        return type(self), (self._target, self._exact, self._folder)

    def __call__(self, x: Point) -> Number:
        try:
            returned = self._function(x)
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)[1:]
            place = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
            cause = f"{type(error).__name__}: {error}".removesuffix(": ")[:500]
            raise EvaluationFailed(f"{self._target} raised {cause}{place}") from error
        value: Number = read_value(returned, exact=self._exact)
        return value


@dataclass(frozen=True)
class WithPolicy:
    """A failed call either stops the run, or is reported and fails its trial (rule F4)."""

    objective: Objective
    on_failure: OnFailure

    def __call__(self, x: Point) -> Number:
        try:
            return self.objective(x.copy())
        except EvaluationFailed as error:
            words = [show_number(x_i) for x_i in x[:_SHOWN_COORDINATES]]
            if len(x) > _SHOWN_COORDINATES:
                words.append("...")
            message = f"at x = [{', '.join(words)}], {error}"
            if self.on_failure is OnFailure.STOP:
                raise EvaluationFailed(message) from error
            print(f"boxls: warning: {one_line(message)}", file=sys.stderr)
            return math.nan


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """Keep standard output for the result, whether Python, C or a child process prints."""
    sys.stdout.flush()
    original = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        if sys.platform != "win32":
            ctypes.CDLL(None).fflush(None)
        os.dup2(original, 1)
        os.close(original)
