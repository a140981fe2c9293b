"""Rule S4(b), restated from spec/method.md: whether γ kept the run from a real gain."""

from dataclasses import dataclass
from typing import NamedTuple

from boxls.spec.arithmetic import EPSILON
from boxls.spec.setup import Setup


class _StandingTrial(NamedTuple):
    start: float
    sign: int
    step: float
    gain: float


@dataclass(slots=True)
class _AxisHistory:
    """One coordinate, from its first trial that fell short."""

    least_seen: float
    within_reach: float  # f less the gain of the standing trial, when that was last borne out
    standing: _StandingTrial | None = None
    sloped: bool = False
    ripple: float = 0


class ShortfallChecker:
    def __init__(self, setup: Setup[float]) -> None:
        self._setup = setup
        self._ulps = 0 if setup.exact else 16 * EPSILON
        self.axes: dict[int, _AxisHistory] = {}

    def trial(self, i: int, start: float, old: float, position: float, new: float) -> None:
        """From the last accepted position and value, to the trial's. Both values are finite."""
        step, gain, rounding = abs(position - start), old - new, self._ulps * abs(old)
        fell_short = rounding < gain < self._setup.parameters.gamma * (step * step)
        if i not in self.axes:
            if not fell_short:
                return
            self.axes[i] = _AxisHistory(new, new)
        axis, sign = self.axes[i], 1 if position > start else -1
        if step <= 10 * self._setup.xtol or step <= self._setup.initial_step[i] / 10**5:
            axis.ripple = max(axis.ripple, abs(gain))
        standing = axis.standing
        if standing and abs(start - standing.start) > standing.step / 1000:
            standing = None
        if standing and standing.sign == sign:
            due = standing.gain * (min(step, standing.step) / standing.step) / 2
            if gain + rounding < due:
                standing = None
            elif due > rounding:
                axis.within_reach = old - standing.gain
                axis.sloped |= step <= standing.step / 32
        if fell_short:
            axis.least_seen = min(axis.least_seen, new)
            if not standing or gain > standing.gain:
                standing, axis.within_reach = _StandingTrial(start, sign, step, gain), new
        axis.standing = standing

    def missed_a_gain(self, first: float, last: float) -> bool:
        """`first` is f(x₀), and `last` the value that the run ended at."""
        for axis in self.axes.values():
            best = min(axis.least_seen, axis.within_reach) if axis.standing else axis.least_seen
            too_small = 4 * axis.ripple, self._ulps * abs(last), (first - last) / 10**8
            if axis.sloped and last - best > max(too_small):
                return True
        return False
