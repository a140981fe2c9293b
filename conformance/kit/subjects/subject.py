"""The kit's side of spec/protocol.md: it hands a subject a problem, and records what it asks."""

import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import Self, TypeAlias

from boxls.conformance.kit.problem import KitProblem, Method, Point
from boxls.conformance.kit.subjects.coverage_relay import CoverageRelay, running_coverage
from boxls.conformance.kit.subjects.hosts import (
    STEPS_KEYWORDS,
    STOPPED,
    WRONG_SIGNATURE,
    Solver,
    host_function,
)
from boxls.conformance.kit.subjects.messages import (
    CHATTER_ADVICE,
    DONE,
    EVAL,
    PROTOCOL_VERSION,
    REPORT,
    STOP,
    case_line,
    is_message,
    junk,
    read_message,
    words_of,
)
from boxls.conformance.kit.subjects.transcript import Fault, Reported, Transcript
from boxls.spec.box import Box
from boxls.spec.errors import InputError, brief
from boxls.support.command_host import ASIDE, UNUSABLE, host_command
from boxls.support.process import MAX_LINE_BYTES, Child, LineTooLong, fate

# The value at a point, or None once the kit has seen enough of the run.
Oracle: TypeAlias = Callable[[Point], float | None]
DEFAULT_TIMEOUT, MAX_TIMEOUT = 10.0, 86_400.0
STEPS_EVALUATIONS, OUTCOME_EVALUATIONS = 5_000, 100_000  # the limits of one case
_PATIENCE = 1.0  # seconds for a subject to exit once its input is closed
_LEAST_START_UP = 0.02  # seconds that ending a process and starting another is taken to cost


class WrongSignature(InputError):
    """A function cannot be called with the arguments of this kind of case."""

    def __init__(self, level: str, mismatch: str) -> None:
        keywords = "".join(f", {name}=..." for name in STEPS_KEYWORDS) if level == "steps" else ""
        others = "outcome, stress or theorems" if level == "steps" else "steps"
        super().__init__(
            f"this level calls solve(fun, x0, lower, upper{keywords}), which fails: {mismatch}; "
            f"is the function meant for level {others}?"
        )
        self.mismatch = mismatch


def until(evaluations: int, objective: Callable[[Point], float]) -> Oracle:
    """An oracle that ends the run after so many evaluations."""
    counter = count()
    return lambda point: objective(point) if next(counter) < evaluations else None


class Subject:
    """An implementation in a process of its own, started on demand and again after a fault.

    With `chatter`, a program may print lines that are no messages. They go to standard error, as
    does all that a function prints; if `quiet`, both are dropped.
    """

    def __init__(
        self,
        main: Callable[[int, int], None],
        timeout: float,
        *,
        is_program: bool,
        chatter: bool = False,
        quiet: bool = False,
    ) -> None:
        if not 0 < timeout <= MAX_TIMEOUT:
            raise InputError(f"timeout must be above 0 and at most {MAX_TIMEOUT:g}, got {timeout}")
        self._main, self._timeout, self.is_program = main, timeout, is_program
        self._chatter, self._quiet = chatter, quiet
        self._last_chatter = ""  # since the last message
        self.has_hung = False
        self._child: Child | None = None
        self._coverage: CoverageRelay | None = None
        self._folder = Path.cwd()  # a test may leave it before the subject starts
        self._seen = Transcript()
        self._greeted, self._heard, self._start_up = False, 0.0, _LEAST_START_UP

    @classmethod
    def of_command(
        cls,
        command: Sequence[str],
        timeout: float = DEFAULT_TIMEOUT,
        *,
        chatter: bool = False,
        quiet: bool = False,
    ) -> Self:
        if not command or not command[0]:
            raise InputError("the command to test is empty")
        return cls(
            partial(host_command, command), timeout, is_program=True, chatter=chatter, quiet=quiet
        )

    @classmethod
    def of_function(
        cls, load: Callable[[], Solver], timeout: float = DEFAULT_TIMEOUT, *, quiet: bool = False
    ) -> Self:
        """`load` runs in the child, so an import that hangs, prints or crashes is contained."""
        return cls(partial(host_function, load, quiet), timeout, is_program=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if error is None:
            self.quit()
        self._end()

    def quit(self) -> None:
        """End the process, so that the next problem meets a fresh one."""
        if self._child is None:
            return
        # Saving coverage can take a while.
        deadline = time.monotonic() + (_PATIENCE if self._coverage is None else DEFAULT_TIMEOUT)
        with suppress(TimeoutError):
            self._child.write_line("quit", time.monotonic())
            if self._chatter:  # what it had buffered comes out now
                self._child.close_input()
                while self._hear(self._child, deadline) is not None:
                    pass
        self._end(deadline - time.monotonic())

    def solve(self, problem: KitProblem, length: float = 1.0) -> Transcript | Fault:
        """A whole run. `length` multiplies the limits of time and of evaluations."""
        return self.run(problem.x0, problem.box, problem.method, problem.oracle(), length)

    def run(
        self,
        x0: Point,
        box: Box[float],
        method: Method | None,
        oracle: Oracle,
        length: float = 1.0,
        *,
        infinity: str = "Infinity",
    ) -> Transcript | Fault:
        """A run on any values, which ends when the subject returns or the oracle gives None."""
        self._seen = Transcript()
        limit = int(length * (OUTCOME_EVALUATIONS if method is None else STEPS_EVALUATIONS))
        try:
            child = self._child or self._start()
            deadline = time.monotonic() + length * self._timeout
            child.write_line(case_line(x0, box, method).replace("Infinity", infinity), deadline)
            self._converse(child, len(x0), oracle, limit, deadline)
            return self._seen
        except TimeoutError:
            fault = self._silence()
            fault.slow = self.has_hung = True
        except LineTooLong:
            fault = Fault(
                "junk", f"a line is longer than {MAX_LINE_BYTES:,} bytes; {CHATTER_ADVICE}"
            )
        except Fault as raised:
            fault = raised
        fault.so_far = self._seen
        fault.slow |= fault.verdict == "endless" and method is None
        if fault.ends_process:
            self._end()
        return fault

    def _end(self, patience: float = 0.0) -> int | None:
        child, self._child = self._child, None
        coverage, self._coverage = self._coverage, None
        code = None if child is None else child.end(patience)
        if coverage is not None:
            coverage.collect()
        return code

    def _start(self) -> Child:
        self._greeted, self._last_chatter, started = False, "", time.monotonic()
        main = self._main
        if not self.is_program and (ours := running_coverage()) is not None:
            self._coverage = CoverageRelay(ours, self._folder)
            main = partial(self._coverage.measure, main)
        child = self._child = Child(main)
        child.write_line(f"boxls {PROTOCOL_VERSION}", started + self._timeout)
        line = self._read(child, started + self._timeout)
        match line.split():
            case ["ready", version] if version == str(PROTOCOL_VERSION):
                self._greeted = True
                self._start_up = max(time.monotonic() - started, _LEAST_START_UP)
                return child
            case ["ready", version]:
                raise InputError(
                    f"the subject speaks version {brief(version)} of the protocol; "
                    f"this boxls speaks {PROTOCOL_VERSION}"
                )
        raise junk(line, f"'ready {PROTOCOL_VERSION}'")

    def _converse(
        self, child: Child, size: int, oracle: Oracle, limit: int, deadline: float
    ) -> None:
        seen = self._seen
        while True:
            keyword, numbers = read_message(self._read(child, deadline), size)
            if keyword == DONE:
                seen.final = numbers
                return
            if keyword == REPORT:
                seen.reports.append(Reported(len(seen.points), numbers[:size], numbers[size:]))
            elif len(seen.points) == limit:
                raise Fault("endless", f"the subject was still asking after {limit:,} evaluations")
            elif (value := oracle(numbers)) is None:
                self._break_off(child, size)
                return
            else:
                seen.points.append(numbers)
                seen.values.append(value)
                child.write_line(f"value {words_of([value])}", deadline)

    def _break_off(self, child: Child, size: int) -> None:
        """End a run that waits for a value. Keeping the process only saves time."""
        with suppress(TimeoutError, LineTooLong, Fault):
            if self.is_program:
                self._let_run_out(child, size)
                return
            deadline = time.monotonic() + _PATIENCE
            child.write_line(STOP, deadline)
            if child.read_line(deadline) == STOPPED:
                return
        self._end()

    def _let_run_out(self, child: Child, size: int) -> None:
        """The protocol cannot stop a program, but most stop by themselves once nothing gains."""
        deadline = time.monotonic() + 2 * self._start_up
        worst = max(self._seen.values, default=0.0)
        answer, keyword = f"value {words_of([worst + abs(worst) + 1])}", EVAL
        while keyword != DONE:
            if keyword == EVAL:
                child.write_line(answer, deadline)
            keyword, _ = read_message(self._read(child, deadline), size)

    def _read(self, child: Child, deadline: float) -> str:
        line = self._hear(child, deadline)
        if line is None:
            ending = "closed its output" if (code := self._end(_PATIENCE)) is None else fate(code)
            raise Fault("crash", f"the subject {ending} {self._stage}")
        self._heard, self._last_chatter = time.monotonic(), ""
        if line.startswith(ASIDE):
            verdict, _, message = line.removeprefix(ASIDE).partition(" ")
            if verdict == WRONG_SIGNATURE:
                raise WrongSignature(*message.split(" ", 1))
            if verdict == "exception":
                origin, _, message = message.partition(" ")
                raise Fault(verdict, message, origin)
            raise InputError(message) if verdict == UNUSABLE else Fault(verdict, message)
        return line

    def _hear(self, child: Child, deadline: float) -> str | None:
        """The next line that is not chatter, or None at the end of the output."""
        while True:
            try:
                line = child.read_line(deadline)
                if line is None or not self._chatter or self._is_for_the_kit(line):
                    return line
            except LineTooLong as piece:
                if not self._chatter:
                    raise
                line = str(piece)
            self._last_chatter = line
            if not self._quiet:
                print(line, file=sys.stderr)

    def _is_for_the_kit(self, line: str) -> bool:
        if self._chatter:
            return line.startswith(ASIDE) or is_message(line)
        return bool(line.strip())

    @property
    def _stage(self) -> str:
        if not self._greeted:
            return "before it answered the greeting"
        made = len(self._seen.points)
        return "after 1 evaluation" if made == 1 else f"after {made:,} evaluations"

    def _silence(self) -> Fault:
        """Why time ran out."""
        assert self._child is not None
        limit, unread = f"the time limit of {self._timeout:g} s", self._child.unread
        if len(self._seen.points) > 1 and time.monotonic() - self._heard < self._timeout / 10:
            return Fault("endless", f"the subject was still asking at {limit}, {self._stage}")
        *whole_lines, unfinished = unread.decode(errors="replace").split("\n")
        if any(map(self._is_for_the_kit, whole_lines)):
            return Fault("timeout", f"the subject read no answers until {limit}, {self._stage}")
        if self._is_for_the_kit(unfinished):
            text = brief(unfinished.strip())
            return Fault("unflushed", f"the subject wrote {text} and no line break, {self._stage}")
        silent = f"the subject was silent until {limit}, {self._stage}"
        if self._last_chatter:
            silent = (
                f"the subject sent no message until {limit}, {self._stage} (its last line, "
                f"{brief(self._last_chatter.strip())}, was taken for chatter: a message is a "
                "keyword and numbers on a line of their own)"
            )
        # A space ends no line and no number, so it frees only a reader that looks past the line.
        with suppress(TimeoutError):
            self._child.write(" ", time.monotonic())
        if self._speaks_within(_PATIENCE / 2):
            return Fault(
                "reads-ahead",
                f"{silent}, and wrote once it was sent one more character: it reads past the end "
                "of a line, as fgetl(stdin) and fgets(stdin) do in Octave; use input('', 's')",
            )
        self._child.close_input()
        if self._speaks_within(_PATIENCE):
            return Fault(
                "unflushed",
                f"{silent}, and wrote once its input was closed: flush after every line, and read "
                "no further than the line that you answer",
            )
        return Fault("timeout", silent)

    def _speaks_within(self, seconds: float) -> bool:
        assert self._child is not None
        with suppress(TimeoutError, LineTooLong):
            return self.is_program and bool(self._hear(self._child, time.monotonic() + seconds))
        return False
