"""The driver: it turns trials into points, reports records, and applies the stopping rules."""

import math
from collections.abc import Callable, Generator, MutableSequence
from typing import Generic, cast

import numpy as np

from boxls.reference.algorithm import State, Trial, iteration
from boxls.reference.stalling import StallDetector
from boxls.reference.values import Point, read_value
from boxls.spec.arithmetic import LARGEST, N, show_number
from boxls.spec.errors import InputError
from boxls.spec.records import End, Evaluation, Iteration, Observer, Record, Start, Status
from boxls.spec.setup import Setup

_MINUS_INFINITY = -math.inf
_MESSAGES = {
    Status.CONVERGED: "converged: an unsuccessful iteration left every step at or below xtol",
    Status.MAXFEV: "stopped: the budget of evaluations (maxfev) is spent",
    Status.MAXITER: "stopped: the budget of iterations (maxiter) is spent",
    Status.UNBOUNDED: "stopped: the objective is unbounded below",
    Status.CALLBACK: "stopped: the callback raised StopIteration",
    Status.UNFINISHED: "the run has not finished",
}


class Run(Generic[N]):
    """One run of Algorithm 1. Its caller evaluates f at `point`, `tell`s it, and keeps the budget.

    Between two values a run can be copied or pickled. The generator of its iteration cannot, so a
    copy starts that again from `iteration_start`, and sends it the `iteration_values`.
    """

    def __init__(self, setup: Setup[N], maxiter: int, observe: Observer[N] | None = None) -> None:
        self.setup: Setup[N] = setup
        self.maxiter = maxiter
        self.observe: Observer[N] | None = observe
        self.after_iteration: Callable[[], None] | None = None  # may raise StopIteration
        self.status = Status.UNFINISHED
        self.message = _MESSAGES[self.status]
        self.nit = 0
        self.nfev = 0  # kept by the caller, who knows which values were evaluated
        self.last_failure: tuple[N, N] | None = None  # the value and the Δ that it left
        self._x = np.array(setup.x0, object if setup.exact else float)
        self._scale = None if setup.scale is None else np.array(setup.scale, self._x.dtype)
        no_value: N = read_value(math.nan, exact=setup.exact)
        self.state: State[N] = State(self._coordinates(), no_value, setup.first_tentative)
        self.point: Point | None = self.x  # a new array that awaits its value; None at the end
        self.iteration_start: State[N] | None = None  # None outside an iteration
        self.iteration_values: list[N] = []  # told since then
        self._trials: Generator[Trial[N], N, bool]
        self._trial: Trial[N] | None = None  # the one at `point`, unless that is x₀
        self._stall: StallDetector[N] = StallDetector(setup)
        self._first_value: N = no_value
        self._started = False

    def unscaled(self, x: Point) -> Point:
        """A point of the run as a new array, in the caller's variables."""
        return x.copy() if self._scale is None else x * self._scale

    @property
    def x(self) -> Point:
        """The last accepted point, in the caller's variables."""
        return self.unscaled(self._x)

    def tell(self, value: N) -> None:
        """Take f at `point`, and go on to the next point or to the end."""
        self.point = None  # if anything below raises, the run is over
        if self._trial is None:
            self._begin(value)
            return
        state = self.state
        i, sign, step, position = self._trial
        if self.observe is not None:
            self.observe(Evaluation(i, sign, step, position, value))
        if value == _MINUS_INFINITY:  # S3
            state.x[i], state.value = position, value
            self.stop(Status.UNBOUNDED)
            return
        self._stall.note(i, sign, state.x[i], state.value, position, value)
        self.iteration_values.append(value)
        try:
            trial = self._trials.send(value)
        except StopIteration as finished:
            successful = finished.value
        else:
            self._ask(trial)
            return
        self._end_iteration(successful)
        self._start_iteration()

    def stop(self, status: Status, message: str = "") -> None:
        """End the run at the last accepted point (rule S2)."""
        self.point, self.status, self.message = None, status, message or self._message(status)
        if self.observe is not None and self._started:
            self.observe(End(status, tuple(self.state.x), self.state.value))

    def require_defined_start(self, value: N) -> None:
        """Rule A1."""
        if not value < math.inf:
            raise InputError(f"fun(x0) is {show_number(value)}: x0 needs a finite value")

    def _begin(self, value: N) -> None:
        self.require_defined_start(value)
        self.state.value, self._first_value, self._started = value, value, True
        if self.observe is not None:
            self.observe(Start(value))
        if value == -math.inf:
            self.stop(Status.UNBOUNDED)
        elif not self.setup.box.free:  # P2
            self.stop(Status.CONVERGED, "converged: every variable is fixed")
        self._start_iteration()

    def _start_iteration(self) -> None:
        """Go on to the first trial of an iteration. It loops, as no trial may fit in one."""
        state, setup = self.state, self.setup
        while self.status is Status.UNFINISHED:
            if self.nit >= self.maxiter:
                self.stop(Status.MAXITER)
                return
            if self._pauses_before_iteration():
                return
            self.iteration_start = State(list(state.x), state.value, state.tentative)
            self.iteration_values = []
            self._trials = iteration(state, setup.box, setup.parameters, self.observe)
            if (trial := next(self._trials, None)) is not None:
                self._ask(trial)
                return
            self._end_iteration(successful=False)

    def _pauses_before_iteration(self) -> bool:
        """Never, in the paper's method. An extension may set `point`, and later start again."""
        return False

    def _ask(self, trial: Trial[N]) -> None:
        i, _, _, position = self._trial = trial
        scale = self._scale
        if not abs(position if scale is None else position * scale.item(i)) <= LARGEST:  # S3
            self.stop(Status.UNBOUNDED, "stopped as unbounded: a trial point overflowed")
            return
        point = self._x.copy()
        point[i] = position
        self.point = point if scale is None else point * scale

    def _end_iteration(self, successful: bool) -> None:
        state = self.state
        self.nit += 1
        self._stall.shortfalls.end_iteration()
        if self.observe is not None:
            self.observe(Iteration(self.nit - 1, successful, tuple(state.tentative)))
        short = False
        if not successful:
            Delta = max(state.tentative)
            self.last_failure, short = (state.value, Delta), Delta <= self.setup.xtol
        if self.after_iteration is not None and not _allows_more(self.after_iteration):
            self.stop(Status.CALLBACK)
        elif short:  # S1
            if cause := self._stall.cause(self._first_value - state.value, state.value):  # S4
                self.stop(Status.STALLED, f"stalled: {cause}")
            else:
                self.stop(Status.CONVERGED)

    def _message(self, status: Status) -> str:
        """The status in words, with what the trials have to add."""
        remark, value = None, self.state.value
        if status is Status.CONVERGED:
            remark = self._stall.unresolved(self.state.x)
        elif status in (Status.MAXFEV, Status.MAXITER) and self._started:
            remark = self._stall.shortfalls.why_slow(self._first_value - value, value)
        return f"{_MESSAGES[status]}; {remark}" if remark else _MESSAGES[status]

    def _coordinates(self) -> MutableSequence[N]:
        """Through a memoryview the algorithm updates the array, yet computes in Python floats."""
        return cast(MutableSequence[N], self._x if self._x.dtype == object else self._x.data)

    def __getstate__(self) -> dict[str, object]:
        state = State(self._x.tolist(), self.state.value, self.state.tentative)
        return vars(self) | {"state": state, "_trials": None}

    def __setstate__(self, attributes: dict[str, object]) -> None:
        vars(self).update(attributes)
        self._x = np.array(self.state.x, self._x.dtype)  # an unpickled array may be read-only
        self.state.x = self._coordinates()
        if self.point is not None and self.iteration_start is not None:
            self._repeat_iteration(self.iteration_start)

    def _repeat_iteration(self, start: State[N]) -> None:
        """Bring a new generator to where the original's stood, and report no record twice."""
        state, setup, repeating = self.state, self.setup, True

        def observe_new(record: Record[N]) -> None:
            if self.observe is not None and not repeating:
                self.observe(record)

        self._x[:], state.value, state.tentative = start.x, start.value, start.tentative
        self._trials = iteration(state, setup.box, setup.parameters, observe_new)
        next(self._trials)
        for value in self.iteration_values:
            self._trials.send(value)
        repeating = False


def _allows_more(callback: Callable[[], None]) -> bool:
    try:
        callback()
    except StopIteration:
        return False
    return True


def drive(run: Run[N], fun: Callable[[Point], object], maxfev: int) -> int:
    """Take a run to its end with a plain objective. Returns the number of evaluations."""
    exact, kind = run.setup.exact, type(run.setup.parameters.gamma)
    while (point := run.point) is not None:
        if run.nfev == maxfev:
            run.stop(Status.MAXFEV)
            break
        returned = fun(point)
        value: N = returned if type(returned) is kind else read_value(returned, exact=exact)
        run.nfev += 1
        run.tell(value)
    return run.nfev
