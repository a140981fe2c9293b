"""The driver: it turns trials into points, reports records, and applies the stopping rules."""

import math
from collections.abc import Callable, Generator
from typing import Any, Generic, TypeAlias

import numpy as np
from numpy.typing import NDArray

from boxls.reference.algorithm import State, iteration
from boxls.reference.arguments import read_value
from boxls.spec.arithmetic import LARGEST, N, show_number
from boxls.spec.errors import InputError
from boxls.spec.records import End, Evaluation, Iteration, Observer, Start, Status
from boxls.spec.setup import Setup

Point: TypeAlias = NDArray[Any]  # float64, or object for Fractions

# The most that the trials in one direction have shown (rule S4), in rising order.
_UNTRIED, _TOO_SHORT, _UNDEFINED, _FLAT, _INFORMATIVE = range(5)

_MESSAGES = {
    Status.CONVERGED: "converged: an unsuccessful iteration left every step at or below xtol",
    Status.MAXFEV: "stopped: the budget of evaluations (maxfev) is spent",
    Status.MAXITER: "stopped: the budget of iterations (maxiter) is spent",
    Status.UNBOUNDED: "stopped: the objective is unbounded below",
    Status.CALLBACK: "stopped: the callback raised StopIteration",
    Status.UNFINISHED: "the run has not finished",
}


class Run(Generic[N]):
    """One run of Algorithm 1. Whoever consumes `points` evaluates f and keeps its budget."""

    def __init__(self, setup: Setup[N], maxiter: int, observe: Observer[N] | None = None) -> None:
        self.setup: Setup[N] = setup
        self.maxiter = maxiter
        self.observe: Observer[N] | None = observe
        self.after_iteration: Callable[[], None] | None = None  # may raise StopIteration
        self.status = Status.UNFINISHED
        self.message = _MESSAGES[self.status]
        self.nit = 0
        self.nfev = 0  # kept by the consumer, who knows which values were paid for
        self.last_failure: tuple[N, N] | None = None  # the value and the Δ that it left
        dtype = object if setup.exact else float
        self._x = np.array(setup.x0, dtype)
        self._scale = None if setup.scale is None else np.array(setup.scale, dtype)
        # Through a memoryview the algorithm updates the array, yet computes in Python floats.
        coordinates: Any = self._x if setup.exact else self._x.data
        no_value: Any = math.nan
        self.state: State[N] = State(coordinates, no_value, setup.first_tentative)
        self._shown = {sign: [_UNTRIED] * len(setup.x0) for sign in (-1, +1)}
        self._starts_short: bool = max(self.state.tentative) <= setup.xtol
        self._started = False

    def unscaled(self, x: Point) -> Point:
        """A point of the run as a new array, in the caller's variables."""
        return x.copy() if self._scale is None else x * self._scale

    @property
    def x(self) -> Point:
        """The last accepted point, in the caller's variables."""
        return self.unscaled(self._x)

    def points(self) -> Generator[Point | None, N, None]:
        """Yield each point to evaluate, as a new array, and take its value; None at the end."""
        state, setup = self.state, self.setup
        self._begin((yield self.x))
        while self.status is Status.UNFINISHED:
            if self.nit >= self.maxiter:
                self.stop(Status.MAXITER)
            elif (successful := (yield from self._iteration_points())) is not None:
                self.nit += 1
                if self.observe is not None:
                    self.observe(Iteration(self.nit - 1, successful, tuple(state.tentative)))
                if not successful:
                    self.last_failure = state.value, max(state.tentative)
                if not self._callback_allows():
                    self.stop(Status.CALLBACK)
                elif not successful and max(state.tentative) <= setup.xtol:  # S1
                    doubt = self._doubt()
                    self.stop(Status.STALLED if doubt else Status.CONVERGED, doubt)
        yield None

    def stop(self, status: Status, message: str = "") -> None:
        """End the run at the last accepted point (rule S2)."""
        self.status, self.message = status, message or _MESSAGES[status]
        if self.observe is not None and self._started:
            self.observe(End(status, tuple(self.state.x), self.state.value))

    def require_defined_start(self, value: N) -> None:
        """Rule A1."""
        if not value < math.inf:
            raise InputError(f"fun(x0) is {show_number(value)}: x0 needs a finite value")

    def _begin(self, value: N) -> None:
        self.require_defined_start(value)
        self.state.value, self._started = value, True
        if self.observe is not None:
            self.observe(Start(value))
        if value == -math.inf:
            self.stop(Status.UNBOUNDED)
        elif not self.setup.box.free:  # P2
            self.stop(Status.CONVERGED, "converged: every variable is fixed")

    def _iteration_points(self) -> Generator[Point, N, bool | None]:
        """The points of one iteration. Returns its success, or None if it ended the run."""
        state, observe, shown, scale = self.state, self.observe, self._shown, self._scale
        x, copy, infinity = state.x, self._x.copy, math.inf
        send: Any = iteration(state, self.setup.box, self.setup.parameters, observe).send
        value: Any = None
        while True:
            try:
                i, sign, step, position = send(value)
            except StopIteration as finished:
                return bool(finished.value)
            if not abs(position if scale is None else position * self._scale_of(i)) <= LARGEST:
                self.stop(Status.UNBOUNDED, "stopped as unbounded: a trial point overflowed")  # S3
                return None
            point = copy()
            point[i] = position
            value = yield point if scale is None else point * scale
            if observe is not None:
                observe(Evaluation(i, sign, step, position, value))
            if position != x[i] and -infinity < value < infinity:
                if self._starts_short and value == state.value:
                    shown[sign][i] = max(shown[sign][i], _FLAT)
                else:
                    shown[sign][i] = _INFORMATIVE
            elif value == -infinity:  # S3
                x[i], state.value = position, value
                self.stop(Status.UNBOUNDED)
                return None
            else:
                lesson = _TOO_SHORT if position == x[i] else _UNDEFINED
                shown[sign][i] = max(shown[sign][i], lesson)

    def _scale_of(self, i: int) -> N:
        assert self.setup.scale is not None
        return self.setup.scale[i]

    def _callback_allows(self) -> bool:
        try:
            if self.after_iteration is not None:
                self.after_iteration()
        except StopIteration:
            return False
        return True

    def _doubt(self) -> str:
        """Why small steps prove nothing about some coordinate (rule S4), or "" if they do."""
        for i in self.setup.box.free:
            shown = self._shown[-1][i], self._shown[+1][i]
            if _TOO_SHORT in shown:
                return f"stalled: the steps were too small to change x[{i}]; raise initial_step"
            if max(shown) == _FLAT:
                return f"stalled: the steps along x[{i}] never changed fun; raise initial_step"
            if max(shown) == _UNDEFINED:
                return f"stalled: fun was NaN or infinite at every trial along x[{i}]"
            if max(shown) == _UNTRIED:
                return f"stalled: no step fitted the bounds of x[{i}]; set x_scale or lower xtol"
        return ""


def drive(run: Run[Any], fun: Callable[[Point], object], maxfev: int) -> int:
    """Take a run to its end with a plain objective. Returns the number of evaluations."""
    points, exact = run.points(), run.setup.exact
    point, kind = next(points), type(run.setup.parameters.gamma)
    while point is not None:
        if run.nfev == maxfev:
            run.stop(Status.MAXFEV)
            break
        value: Any = fun(point)
        if type(value) is not kind:
            value = read_value(value, exact=exact)
        run.nfev += 1
        point = points.send(value)
    return run.nfev
