"""Rule S4: whether small steps are evidence of a solution, judged from what the trials showed."""

import math
from collections.abc import Sequence
from typing import Generic

from boxls.reference.shortfalls import Shortfalls
from boxls.spec.arithmetic import N
from boxls.spec.setup import Setup

# The most that the trials in one direction have shown, in rising order.
_UNTRIED, _TOO_SHORT, _UNDEFINED, _FLAT, _INFORMATIVE = range(5)
_RESOLUTION = 10  # times xtol: a variable that is no larger has at most a digit


class StallDetector(Generic[N]):
    """Sees every trial of a run, and keeps a fixed amount of memory for each coordinate."""

    def __init__(self, setup: Setup[N]) -> None:
        self._setup: Setup[N] = setup
        self._gamma: N = setup.parameters.gamma
        self._shown = {sign: [_UNTRIED] * len(setup.x0) for sign in (-1, +1)}
        self._starts_short: bool = max(setup.first_tentative) <= setup.xtol
        self.shortfalls: Shortfalls[N] = Shortfalls(setup)

    def note(self, i: int, sign: int, old_position: N, old_value: N, position: N, value: N) -> None:
        """A trial along sign·e_i, beside the last accepted position and value."""
        if i in self.shortfalls.by_coordinate:
            if value < math.inf:
                self.shortfalls.note(i, old_position, old_value, position, value)
        elif value < old_value:  # most gains are ample, and need no closer look
            move = position - old_position
            if old_value - value < self._gamma * (move * move):
                self.shortfalls.note(i, old_position, old_value, position, value)
        shown = self._shown[sign]
        if shown[i] == _INFORMATIVE:
            return
        if position == old_position:
            shown[i] = max(shown[i], _TOO_SHORT)
        elif not value < math.inf:
            shown[i] = max(shown[i], _UNDEFINED)
        else:
            shown[i] = _FLAT if self._starts_short and value == old_value else _INFORMATIVE

    def cause(self, progress: N, value: N) -> str | None:
        """Why a run that has met rule S1 has stalled, or None if it has converged."""
        for i in self._setup.box.free:
            shown = self._shown[-1][i], self._shown[+1][i]
            if _TOO_SHORT in shown:
                return f"the steps were too small to change x[{i}]; raise initial_step"
            if max(shown) == _FLAT:
                return f"the steps along x[{i}] never changed fun; raise initial_step"
            if max(shown) == _UNDEFINED:
                return f"fun was NaN or infinite at every trial along x[{i}]"
            if max(shown) == _UNTRIED:
                return f"no step fitted the bounds of x[{i}]; set x_scale or lower xtol"
        return self.shortfalls.why_stalled(progress, value)

    def unresolved(self, x: Sequence[N]) -> str | None:
        """A warning for a run that has converged: a variable may be far smaller than any step."""
        x0, resolution = self._setup.x0, _RESOLUTION * self._setup.xtol
        for i, (low, high) in enumerate(self._setup.box.pairs):
            if 0 < abs(x[i]) <= resolution and abs(x0[i]) <= resolution and low < x[i] < high:
                advice = "if that is its natural size, set x_scale"
                moves = "never moved" if x[i] == x0[i] else "hardly moved"
                return f"x[{i}] {moves} and is below the resolution of xtol: " + advice
        return None
