"""Rule S4(b): whether γ kept a run from a real gain. spec/method.md defines the terms.

A trial *falls short* if it lowers f, but by less than γs². That happens now and then in any run.
It matters where f is small against γs² over a range of steps: the method then takes none of them.
"""

from dataclasses import dataclass
from typing import Generic

from boxls.spec.arithmetic import EPSILON, N, to_float
from boxls.spec.setup import Setup

_REMEDY = "or rescale fun, or x with x_scale"


@dataclass(slots=True)
class _Offer(Generic[N]):
    """A trial that fell short, for as long as shorter ones agree with it."""

    origin: N
    move: N  # signed
    gain: N
    value: N  # what the same step would give now, as far as that is known


@dataclass(slots=True)
class _Refusals(Generic[N]):
    """What is known of one coordinate, from its first trial that fell short."""

    lowest: N  # the least value of such a trial
    gamma_to_pass: N  # the largest γ that would have accepted them all
    fine_step: N  # the longest of a fine trial
    ripple: N  # the largest change of f in a fine trial
    offer: _Offer[N] | None = None
    has_slope: bool = False  # a far shorter trial has borne out an offer, as noise would not


class Shortfalls(Generic[N]):
    def __init__(self, setup: Setup[N]) -> None:
        self._setup: Setup[N] = setup
        self._gamma: N = setup.parameters.gamma
        # Times |f|, the part of a gain that may be rounding.
        self._ulps: N = 0 * self._gamma if setup.exact else type(setup.xtol)(16 * EPSILON)
        self.by_coordinate: dict[int, _Refusals[N]] = {}
        self._in_this_iteration = False
        self._recent_share = 0.0  # of the iterations with one, weighted towards the last few

    def note(self, i: int, origin: N, old_value: N, position: N, value: N) -> None:
        """A trial along e_i with a finite value, beside the last accepted position and value."""
        move, gain = position - origin, old_value - value
        step = abs(move)
        falls_short = self._ulps * abs(old_value) < gain < self._gamma * (step * step)
        if (refusals := self.by_coordinate.get(i)) is None:
            if not falls_short:
                return
            fine = max(10 * self._setup.xtol, self._setup.initial_step[i] / 10**5)
            refusals = self.by_coordinate[i] = _Refusals(value, gain / step / step, fine, 0 * step)
        if step <= refusals.fine_step and abs(gain) > refusals.ripple:
            refusals.ripple = abs(gain)
        if refusals.offer is not None:
            self._test_offer(refusals, refusals.offer, origin, old_value, move, gain)
        if falls_short:
            self._in_this_iteration = True
            refusals.lowest = min(refusals.lowest, value)
            refusals.gamma_to_pass = min(refusals.gamma_to_pass, gain / step / step)
            if refusals.offer is None or gain > refusals.offer.gain:
                refusals.offer = _Offer(origin, move, gain, value)

    def end_iteration(self) -> None:
        self._recent_share = 0.75 * self._recent_share + (0.25 if self._in_this_iteration else 0)
        self._in_this_iteration = False

    def why_stalled(self, progress: N, value: N) -> str | None:
        """For a run that has met rule S1 at this value: the gain that it missed, if real."""
        return self._gain_above(progress / 10**8, value)

    def why_slow(self, progress: N, value: N) -> str | None:
        """For a run that has spent its budget: γ, if that is what kept its steps short."""
        if (missed := self._gain_above(progress, value)) or self._recent_share <= 0.5:
            return missed
        refused = "most of the last iterations refused a gain as less than gamma * step**2"
        return f"{refused}; lower gamma, {_REMEDY}"

    def _test_offer(
        self, refusals: _Refusals[N], offer: _Offer[N], origin: N, old_value: N, move: N, gain: N
    ) -> None:
        length = abs(offer.move)
        if abs(origin - offer.origin) > length / 1000:
            refusals.offer = None
        elif (move > 0) == (offer.move > 0):
            due = offer.gain * (min(abs(move), length) / length) / 2  # a convex f gains twice this
            rounding = self._ulps * abs(old_value)
            if gain + rounding < due:
                refusals.offer = None
            elif due > rounding:
                # Other coordinates may have lowered f since. The offer's gain is still there.
                offer.value = old_value - offer.gain
                refusals.has_slope = refusals.has_slope or abs(move) <= length / 32

    def _gain_above(self, least: N, value: N) -> str | None:
        for i, refusals in sorted(self.by_coordinate.items()):
            offered = refusals.lowest if refusals.offer is None else refusals.offer.value
            gain = value - min(refusals.lowest, offered)
            rounding = self._ulps * abs(value)
            if refusals.has_slope and gain > max(least, 4 * refusals.ripple, rounding):
                return (
                    f"a step along x[{i}] lowers fun by {to_float(gain):.2g}, but was refused as "
                    "less than gamma * step**2; "
                    f"set gamma far below {to_float(refusals.gamma_to_pass):.0e}, {_REMEDY}"
                )
        return None
