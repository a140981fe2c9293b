"""Runs `line_search` from an arbitrary state, with its loop cut. Each value of f is a new symbol.

At the loop, the accepted trial is replaced by an arbitrary one of which only `rules.invariant` is
known, and one pass is run. The invariant is a goal both where the loop is entered and where that
pass ends, so by induction the moments recorded stand for those of any number of expansions.

The search is handed sealed objects: it can write x[i] and the value, and nothing else.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from boxls.proofs_check.checks import NotProved
from boxls.proofs_check.code import rounding, rules
from boxls.proofs_check.code.cut import CutSource, Sealed
from boxls.proofs_check.code.inputs import Inputs
from boxls.proofs_check.code.moments import Answered, Arithmetic, Quantity, Request, SearchMoment
from boxls.proofs_check.code.symbolic import Symbolic
from boxls.proofs_check.smt import Z3

_CARRIED = ("step", "position", "value")  # what a variable may hold from one pass to the next


class _PassEnded(Exception):
    """The code is back at the head of its loop."""


class _OwnCoordinate(Sealed):
    """`state.x`, of which the search may use entry i."""

    def __getitem__(self, index: object) -> object:
        return vars(self._at(index))["entry"]

    def __setitem__(self, index: object, number: object) -> None:
        vars(self._at(index))["entry"] = number

    def _at(self, index: object) -> "_OwnCoordinate":
        if index is not vars(self)["index"]:
            raise NotProved(f"a line search uses state.x[{index}], which is not its own")
        return self


class _LineSearchState(Sealed):
    def __setattr__(self, field: str, value: object) -> None:
        if field != "value":
            super().__setattr__(field, value)
        vars(self)[field] = value


class SearchRun:
    """One path through a line search. It adds what it sees to `moments`, with what is known."""

    def __init__(self, inputs: Inputs, moments: list[tuple[Z3, SearchMoment]]) -> None:
        self.inputs, self.explorer, self.moments = inputs, inputs.explorer, moments
        self.p = inputs.parameters()
        self.y, self.f_y, self.nu = y, f_y, nu = [*map(inputs.number, ("y", "f(y)", "ν"))]
        self.lower, self.upper = inputs.bound("l", -math.inf), inputs.bound("u", math.inf)
        self.explorer.assume(lambda: self.lower <= y <= self.upper and -math.inf < y < math.inf)
        # In binary64 a step can underflow to 0, or overflow.
        self.explorer.assume(lambda: nu > 0 if inputs.arithmetic is Arithmetic.EXACT else nu >= 0)
        inputs.knows(rounding.times_zero, nu)

        self.i = Sealed("i")
        self.x = _OwnCoordinate("state.x", index=self.i, entry=y)
        self.state = _LineSearchState("state", x=self.x, value=f_y)
        self.trials: list[Answered] = []
        self.carried: dict[str, str] | None = None  # by variable, which of _CARRIED it holds
        self.in_pass = False

    def run(self, source: CutSource, *options: object) -> None:
        arguments = self.state, self.i, self.lower, self.upper, self.nu, self.p, *options
        hooks = Sealed("a line search", enter_loop=self.enter_loop, at_loop_head=self.at_loop_head)
        steps = source.start("line_search", arguments, self.explorer, hooks, {})
        value = None
        with suppress(_PassEnded):
            try:
                while True:
                    request = self._request(steps.send(value))
                    self._record(request=request)
                    value = self.inputs.number(f"f(trial {len(self.trials)})")
                    self.trials.append(Answered(**vars(request), value=value, taken=False))
            except StopIteration as finished:
                self._record(result=_result(finished.value))

    def _request(self, yielded: object) -> Request:
        match yielded:
            case (i, sign, step, position) if i is self.i and type(sign) is int and abs(sign) == 1:
                request = Request(sign, _number(step), _number(position))
                lemma = rounding.step_down if sign < 0 else rounding.step_up
                self.inputs.knows(lemma, self.y, request.step)
                return request
        raise NotProved("a line search yields something other than (i, ±1, step, position)")

    def _moment(self) -> SearchMoment:
        x_i, value = _number(self.x[self.i]), _number(self.state.value)
        if self.trials and value is self.trials[-1].value:
            self.trials[-1] = replace(self.trials[-1], taken=True)
        start = self.y, self.f_y, self.lower, self.upper, self.nu
        return SearchMoment(self.inputs.arithmetic, self.p, *start, tuple(self.trials), x_i, value)

    def _record(
        self, request: Request | None = None, result: tuple[int, Quantity] | None = None
    ) -> None:
        moment = replace(self._moment(), request=request, result=result)
        if len(moment.trials) > 4:  # two first trials, the arbitrary one, and one pass
            raise NotProved("a line search makes more trials than the rules allow")
        if not self.explorer.is_replaying:
            self.moments.append((self.explorer.known, moment))

    def enter_loop(
        self, variables: Mapping[str, object], assigned: Sequence[str]
    ) -> dict[str, object]:
        """Skip any number of passes. Gives new values for the variables that the loop assigns."""
        self._record()
        taken = [trial.taken for trial in self.trials]
        if self.carried is not None or taken.count(True) != 1 or not taken[-1]:
            raise NotProved("a line search has one loop, which follows its accepted first trial")
        entry = self.trials[-1]
        self.carried = {
            name: _part_of(entry, name, variables[name]) for name in assigned if name in variables
        }
        step, position, value = map(self.inputs.number, ("α", "x(α)", "f(α)"))
        self.trials.append(last := Answered(entry.sign, step, position, value, True, True))
        self.x[self.i], self.state.value = position, value
        moment = self._moment()
        self.explorer.assume(lambda: rules.invariant(moment))
        self.inputs.knows(rounding.quotient_sign, step, self.p.delta)
        self.inputs.knows(rounding.quotient_grows, step, self.p.delta)
        return {name: getattr(last, part) for name, part in self.carried.items()}

    def at_loop_head(self, variables: Mapping[str, object]) -> bool:
        """Let the first pass begin, and end the path where a second would."""
        if not self.in_pass:
            self.in_pass = True
            return True
        self._record()
        before, last = self.trials[-2:]
        if not (before.arbitrary and last.taken and last.sign == before.sign):
            raise NotProved("the loop goes on after a pass that did not accept just one expansion")
        for name, part in (self.carried or {}).items():
            if variables[name] is not getattr(last, part):
                raise NotProved(f"after a pass, {name} is not the {part} of the accepted trial")
        raise _PassEnded


def _part_of(trial: Answered, name: str, held: object) -> str:
    for part in _CARRIED:
        if held is getattr(trial, part):
            return part
    raise NotProved(f"the loop carries {name} from pass to pass, and the invariant leaves it out")


def _number(found: Any) -> Quantity:
    number: Quantity = found
    if not isinstance(found, Symbolic):
        raise NotProved(f"a line search gives {found!r} where a number of the run belongs")
    return number


def _result(returned: object) -> tuple[int, Quantity]:
    match returned:
        case (sign, alpha) if type(sign) is int:
            return sign, _number(alpha)
    raise NotProved("a line search returns something other than (sign, α)")
