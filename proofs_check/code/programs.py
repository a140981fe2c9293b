"""The real code, started from an arbitrary state. Each value of f is a fresh symbol.

A program asserts nothing. It shows what the code did, as views that give the symbols of symbols.py
their values at a "trial", a "direction" of a search, a "coordinate" or the "iteration".
"""

import math
from collections.abc import Generator, Iterable
from dataclasses import dataclass, field
from types import FunctionType
from typing import Any

from sympy import sympify

from boxls.proofs_check import symbols as v
from boxls.proofs_check.checks import NotProved
from boxls.proofs_check.code.symbolic import Path, View
from boxls.proofs_check.mathematics import premises
from boxls.proofs_check.mathematics.logic import Recurrence
from boxls.proofs_check.mathematics.search import search_contract
from boxls.reference import algorithm
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters
from boxls.spec.records import Search

BOUNDED, UNBOUNDED = (True, True), (False, False)  # whether each of the two bounds exists
BOX_KINDS = (BOUNDED, (True, False), (False, True), UNBOUNDED)
_BEYOND = (v.room > v.s) & (v.room > v.s / v.delta)
_POSITIVE = v.s > 0
_GREATER = v.If(v.w > v.a, v.w, v.a)
_IN_THE_BOX = (v.lower <= v.y) & (v.y <= v.upper)


def _parameters(path: Path, printed_line_13: bool = False) -> Parameters[Any]:
    for bound in path.memory.statement_of(premises.ranges).then:
        path.assume(bound)
    gamma, delta, theta, c = map(path.symbol, (v.gamma, v.delta, v.theta, v.c))
    return Parameters(gamma, delta, theta, c, printed_line_13)


def _unroll(path: Path, loop: Recurrence, shared: View, passes: Iterable[View]) -> View:
    """The last values of a recurrence's variables, after these passes."""
    rows = loop.variables.items()
    values = {key: path.read(sympify(first), shared) for key, (first, _, _) in rows}
    for view in passes:
        here = {**shared, **values, **view}
        values = {key: path.settle(path.read(following, here)) for key, (_, following, _) in rows}
    return {last: values[key] for key, (_, _, last) in rows}


@dataclass
class _Axis:
    """One coordinate, and the trials of its line search so far."""

    path: Path
    i: int
    kind: tuple[bool, bool]
    trials: list[View] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.y, self.lower, self.upper = (self.path.symbol(f"{x}[{self.i}]") for x in "ylu")
        self.view: View = {v.y: self.y, v.lower: self.lower, v.upper: self.upper}
        self.path.assume(_IN_THE_BOX, self.view)
        self.bounds: tuple[Any, Any] = (
            self.lower if self.kind[0] else -math.inf,
            self.upper if self.kind[1] else math.inf,
        )

    @property
    def taken(self) -> list[View]:
        return [trial for trial in self.trials if trial[v.taken]]

    def room(self, sign: int) -> Any:
        return self.y - self.lower if sign < 0 else self.upper - self.y

    def keep_beyond(self, step: Any) -> None:
        """The code sees an absent bound as ±inf, and the formulas as any bound beyond its steps."""
        for sign, exists in zip((-1, +1), self.kind, strict=True):
            if not exists:
                self.path.assume(_BEYOND, {v.room: self.room(sign), v.s: step})

    def begin_trial(self, sign: int, step: Any, position: Any, current: Any) -> View:
        taken, last = self.taken, self.trials[-1] if self.trials else {}
        self.trials.append(
            {
                **self.view,
                **{v.sign: sign, v.w: step, v.position: position, v.reach: self.room(sign)},
                **{v.f_a: current, v.f_w: self.path.value(self.i, len(self.trials))},
                v.a: taken[-1][v.w] if taken else 0,
                v.heading: taken[0][v.sign] if taken else 0,
                v.last_sign: last.get(v.sign, 0),
                v.last_taken: last.get(v.taken, 0),
            }
        )
        self.keep_beyond(step)
        return self.trials[-1]


def _drive(
    code: Generator[Any, Any, Any],
    state: algorithm.State[Any],
    axes: dict[int, _Axis],
    expansions: int,
) -> Any:
    """Answer the code's trials. Returns its result, or None if it goes beyond the depth."""
    trial: View = {}
    while True:
        try:
            i, sign, step, position = code.send(trial.get(v.f_w))
        except StopIteration as finished:
            return finished.value
        finally:
            if trial:
                trial[v.taken] = int(state.value is trial[v.f_w])
        axis = axes[i]
        expanded = sum(1 for made in axis.trials if made[v.heading])
        if len(axis.trials) - expanded >= 2 and not axis.taken:
            raise NotProved("a line search makes more than two first trials")
        if axis.taken and expanded == expansions:
            return None
        trial = axis.begin_trial(sign, step, position, state.value)


def line_search(path: Path, kind: tuple[bool, bool], expansions: int) -> None:
    """`line_search`, from any point of the box with any positive ν."""
    p, axis = _parameters(path), _Axis(path, 1, kind)
    nu, f_y = path.symbol(v.nu), path.symbol(v.f_y)
    path.assume(_POSITIVE, {v.s: nu})
    axis.keep_beyond(nu)
    other: Any = object()  # no number, so the search can make no use of another coordinate
    state = algorithm.State([other, axis.y, other], f_y, [])
    code = algorithm.line_search(state, 1, *axis.bounds, nu, p)
    result = _drive(code, state, {1: axis}, expansions)
    if state.x[0] is not other or state.x[2] is not other or state.tentative:
        raise NotProved("a line search changes more than its own coordinate")
    for trial in axis.trials:
        path.show("trial", trial)
    if result is None:
        return
    sign, alpha = result
    first = {trial[v.sign]: trial[v.f_w] for trial in axis.trials if not trial[v.heading]}
    view: View = {**axis.view, v.reach: axis.room(sign), v.position: state.x[1]}
    if taken := axis.taken:
        view[v.f_entry] = taken[0][v.f_w]
        view |= _unroll(
            path, premises.LOOP, view, ({v.w: t[v.w], v.f_w: t[v.f_w]} for t in taken[1:])
        )
        if not (last := axis.trials[-1])[v.taken]:
            view |= {v.omega: last[v.w], v.f_omega: last[v.f_w]}
    view |= {
        **{v.loop_step: view.get(v.alpha, 0), v.loop_value: view.get(v.f_end, f_y)},
        **{v.alpha: alpha, v.f_end: state.value, v.heading: taken[0][v.sign] if taken else 0},
        **{v.first_trials: len(first), v.evaluations: len(axis.trials), v.reported: sign},
        v.gaining: path.read(1 + v.unclipped, view) if taken else 0,
    }
    for d in (-1, +1):  # a value that the code never asked for stays unknown
        values = {symbol: first[s] for symbol, s in ((v.f_first, d), (v.f_back, -d)) if s in first}
        rooms = {v.room: axis.room(d), v.room_back: axis.room(-d)}
        path.show("direction", {**view, **values, **rooms, v.sign: d, v.move: d * sign * alpha})


def _tentative(path: Path, n: int) -> list[Any]:
    steps = [path.symbol(f"α̃[{i}]") for i in range(n)]
    for step in steps:
        path.assume(_POSITIVE, {v.s: step})
    return steps


def _greatest(path: Path, numbers: list[Any]) -> Any:
    greatest, *rest = map(path.term, numbers)
    for number in rest:
        greatest = path.settle(path.read(_GREATER, {v.a: greatest, v.w: number}))
    return greatest


def _show_iteration(path: Path, searches: list[View], new: list[Any], ending: View) -> None:
    totals = _unroll(path, premises.SWEEP, {}, searches)
    view = {**totals, v.loop_value: totals[v.f_next], v.Delta_next: _greatest(path, new), **ending}
    path.show("iteration", view)
    for search, step in zip(searches, new, strict=True):
        path.show("coordinate", {**view, **search, v.next_tentative: step})


def composed(path: Path, n: int) -> None:
    """`iteration`, with any line search that keeps the contract in place of the real one."""
    p, steps = _parameters(path), _tentative(path, n)
    x, lower, upper = ([path.symbol(f"{name}[{i}]") for i in range(n)] for name in "ylu")
    start = algorithm.State(x, path.symbol(v.f_k), list(steps))
    searches: list[View] = []

    def any_search(
        state: Any, i: int, low: Any, high: Any, nu: Any, parameters: Any
    ) -> Generator[Any, Any, tuple[Any, Any]]:
        if i != len(searches) or (state, low, high, parameters) != (start, lower[i], upper[i], p):
            raise NotProved(f"line search {len(searches)} is given the wrong arguments")
        alpha, f_y, state.value = path.symbol(f"α[{i}]"), state.value, path.value(i)
        search = {v.tentative: steps[i], v.nu: nu, v.alpha: alpha, v.f_y: f_y, v.f_end: state.value}
        searches.append(search)
        for clause in path.memory.statement_of(search_contract).then:
            path.assume(clause, {**search, v.Delta: _greatest(path, steps)})
        yield from ()
        return path.symbol(f"sign[{i}]"), alpha

    # The same code object, which finds another line search. The module itself is not touched.
    real = algorithm.iteration
    names = {**real.__globals__, "line_search": any_search}
    iteration = FunctionType(real.__code__, names, None, real.__defaults__, real.__closure__)
    successful = _drive(iteration(start, Box(tuple(lower), tuple(upper)), p), start, {}, 0)
    if len(searches) != n:
        raise NotProved(f"the iteration makes {len(searches)} line searches, not {n}")
    ending = {v.reported: int(successful), v.f_next: start.value}
    _show_iteration(path, searches, start.tentative, ending)


def whole(
    path: Path, n: int, kind: tuple[bool, bool], expansions: int, printed_line_13: bool = False
) -> None:
    """`iteration` in one piece."""
    p, steps = _parameters(path, printed_line_13), _tentative(path, n)
    axes = [_Axis(path, i, kind) for i in range(n)]
    lower, upper = zip(*(axis.bounds for axis in axes), strict=True)
    state = algorithm.State([axis.y for axis in axes], path.symbol(v.f_k), list(steps))
    records: list[Search[Any]] = []
    observe: Any = records.append
    code = algorithm.iteration(state, Box(lower, upper), p, observe)
    successful = _drive(code, state, dict(enumerate(axes)), expansions)
    for axis in axes:
        for trial in axis.trials:
            path.show("trial", trial)
    if successful is None:
        return
    if [record.i for record in records] != list(range(n)):
        raise NotProved("the iteration does not search each coordinate once, in order")
    searches = []
    for axis, step, record in zip(axes, steps, records, strict=True):
        axis.keep_beyond(record.nu)
        moved = {v.move: record.sign * record.alpha, v.position: state.x[axis.i], **axis.view}
        sizes = {v.tentative: step, v.nu: record.nu, v.alpha: record.alpha}
        searches.append({**moved, **sizes, v.f_end: record.value})
    ending = {v.reported: int(successful), v.f_next: state.value}
    _show_iteration(path, searches, state.tentative, ending)
