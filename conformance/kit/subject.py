"""The kit's side of spec/protocol.md: it hands a subject a problem, and records what it asks."""

import math
import signal
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Self

from boxls.conformance.kit.hosts import host_function
from boxls.conformance.kit.problem import KitProblem, Point, Transcript
from boxls.spec.errors import InputError, brief
from boxls.spec.formats.numerals import parse_float
from boxls.support.command_host import ASIDE, UNUSABLE, host_command
from boxls.support.process import MAX_LINE_BYTES, Child, LineTooLong

PROTOCOL_VERSION = 1
DEFAULT_TIMEOUT, MAX_TIMEOUT = 10.0, 86_400.0
MAX_EVALUATIONS = {"steps": 5_000, "outcome": 100_000}
_PATIENCE = 1.0  # seconds for a subject to exit once its input is closed


class Fault(Exception):
    """The subject did not see a case through."""

    def __init__(self, verdict: str, message: str) -> None:
        super().__init__(message)
        self.verdict = verdict
        self.points: tuple[Point, ...] = ()  # what it had asked for until then
        self.slow = False  # it used up a long limit, so a run does not wait for another like it


class Subject:
    """An implementation in a process of its own, started on demand and again after a fault."""

    def __init__(self, main: Callable[[int, int], None], timeout: float) -> None:
        if not 0 < timeout <= MAX_TIMEOUT:
            raise InputError(f"timeout must be above 0 and at most {MAX_TIMEOUT:g}, got {timeout}")
        self._main, self._timeout = main, timeout
        self._child: Child | None = None
        self._points: list[Point] = []
        self._greeted, self._heard = False, 0.0

    @classmethod
    def of_command(cls, command: Sequence[str], timeout: float = DEFAULT_TIMEOUT) -> Self:
        if not command or not command[0]:
            raise InputError("the command to test is empty")
        return cls(partial(host_command, command), timeout)

    @classmethod
    def of_function(
        cls, load: Callable[[], Callable[..., Any]], timeout: float = DEFAULT_TIMEOUT
    ) -> Self:
        """`load` runs in the child, so an import that hangs, prints or crashes is contained."""
        return cls(partial(host_function, load), timeout)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if error is None:
            self.quit()
        self._end()

    def quit(self) -> None:
        """End the process, so that the next problem meets a fresh one."""
        if self._child is not None:
            with suppress(TimeoutError):
                self._child.write_line("quit", time.monotonic())
            self._end(_PATIENCE)

    def solve(self, problem: KitProblem) -> Transcript:
        self._points = []
        try:
            try:
                return self._converse(self._child or self._start(), problem)
            except TimeoutError:
                fault = self._silence()
                fault.slow = True
                raise fault from None
            except LineTooLong:
                raise Fault("junk", f"a line is longer than {MAX_LINE_BYTES:,} bytes") from None
        except Fault as fault:
            fault.points = tuple(self._points)
            fault.slow |= fault.verdict == "endless" and problem.method is None
            if fault.verdict != "exception":  # after one of those, the host is ready for more
                self._end()
            raise

    def _end(self, patience: float = 0.0) -> int | None:
        child, self._child = self._child, None
        return None if child is None else child.end(patience)

    def _start(self) -> Child:
        self._greeted = False
        child = self._child = Child(self._main)
        deadline = time.monotonic() + self._timeout
        child.write_line(f"boxls {PROTOCOL_VERSION}", deadline)
        line = self._read(child, deadline)
        match line.split():
            case ["ready", version] if version == str(PROTOCOL_VERSION):
                self._greeted = True
                return child
            case ["ready", version]:
                raise InputError(
                    f"the subject speaks version {brief(version)} of the protocol; "
                    f"this boxls speaks {PROTOCOL_VERSION}"
                )
        raise _junk(line, f"'ready {PROTOCOL_VERSION}'")

    def _converse(self, child: Child, problem: KitProblem) -> Transcript:
        deadline = time.monotonic() + self._timeout
        limit = MAX_EVALUATIONS["steps" if problem.method else "outcome"]
        child.write_line(_case_line(problem), deadline)
        while True:
            line = self._read(child, deadline)
            point = _read_point(line, len(problem.x0))
            if line.startswith("done"):
                return Transcript(tuple(self._points), point)
            if len(self._points) == limit:
                raise Fault("endless", f"the subject was still asking after {limit:,} evaluations")
            self._points.append(point)
            child.write_line(f"value {_words([problem.objective.value(point)])}", deadline)

    def _read(self, child: Child, deadline: float) -> str:
        line = child.read_line(deadline)
        self._heard = time.monotonic()
        if line is None:
            raise Fault("crash", f"the subject {_fate(self._end(_PATIENCE))} {self._stage}")
        if line.startswith(ASIDE):
            verdict, _, message = line.removeprefix(ASIDE).partition(" ")
            raise InputError(message) if verdict == UNUSABLE else Fault(verdict, message)
        return line

    @property
    def _stage(self) -> str:
        if not self._greeted:
            return "before it answered the greeting"
        return f"after {len(self._points):,} evaluation{'s' * (len(self._points) != 1)}"

    def _silence(self) -> Fault:
        """Why time ran out. Output that was only buffered appears once the input is closed."""
        assert self._child is not None
        limit = f"the time limit of {self._timeout:g} s"
        if len(self._points) > 1 and time.monotonic() - self._heard < self._timeout / 10:
            return Fault("endless", f"the subject was still asking at {limit}, {self._stage}")
        if b"\n" in self._child.unread:
            return Fault("timeout", f"the subject read no answers until {limit}, {self._stage}")
        if self._child.unread:
            text = brief(self._child.unread.decode(errors="replace"))
            return Fault("unflushed", f"the subject wrote {text} and no line break, {self._stage}")
        self._child.close_input()
        with suppress(TimeoutError, LineTooLong):
            is_command = getattr(self._main, "func", None) is host_command
            if is_command and self._child.read_line(time.monotonic() + _PATIENCE):
                return Fault(
                    "unflushed",
                    f"the subject was silent until {limit}, {self._stage}, and wrote once its "
                    "input was closed: flush after every line",
                )
        return Fault("timeout", f"the subject was silent until {limit}, {self._stage}")


def _words(numbers: Iterable[float]) -> str:
    names = {"inf": "Infinity", "-inf": "-Infinity", "nan": "NaN"}
    return " ".join(names.get(word, word) for word in map(repr, map(float, numbers)))


def _case_line(problem: KitProblem) -> str:
    box, m, n = problem.box, problem.method, len(problem.x0)
    vectors = _words((*problem.x0, *box.lower, *box.upper))
    if m is None:
        return f"outcome {n} {vectors}"
    parameters = _words((m.gamma, m.delta, m.theta, m.c))
    return f"steps {n} {m.maxiter} {parameters} {vectors} {_words(m.initial_step)}"


def _read_point(line: str, size: int) -> Point:
    keyword, *words = line.split() or [""]
    point = tuple(value for word in words if (value := parse_float(word)) is not None)
    if keyword not in ("eval", "done") or len(point) < len(words):
        raise _junk(line, "'eval X' or 'done X'")
    action = "asked for" if keyword == "eval" else "returned"
    if len(words) != size:
        raise Fault("wrong-dimension", f"the subject {action} {len(words)} numbers, but n = {size}")
    if not all(map(math.isfinite, point)):
        raise Fault("not-finite", f"the subject {action} {brief(' '.join(words))}")
    return point


def _junk(line: str, wanted: str) -> Fault:
    advice = "other output belongs on standard error"
    return Fault("junk", f"the subject wrote {brief(line)} in place of {wanted}; {advice}")


def _fate(code: int | None) -> str:
    if code is None:
        return "closed its output"
    if code < 0:
        return f"was killed by signal {-code} ({signal.strsignal(-code)})"
    return f"exited with code {code}"
