"""The method with a switch for each known deviation, run on the points of a subject.

It works out which trial is due, finds it among the subject's evaluations, and goes on from the
subject's own point and value. So rounding never adds up, and any way of writing the formulas is
followed. With every switch off it takes the reference's steps, which a test confirms.
"""

import math
from fractions import Fraction

from boxls.conformance.kit.follower.records import Ending, FollowedSweep, FollowedTrial, Length
from boxls.conformance.kit.follower.sources import Expected, TrialSource
from boxls.conformance.kit.follower.variant import Variant
from boxls.conformance.kit.problem import Point
from boxls.reference.algorithm import trial_position
from boxls.spec.arithmetic import EPSILON
from boxls.spec.setup import Setup

_ULPS = 4  # of a position, for another way of computing it
_LEAST_RESOLUTION = 64  # a step must be this many times its leeway, or it says nothing


class _Halt(Exception):
    def __init__(self, ending: Ending) -> None:
        self.ending = ending


class Follower:
    """One run. If `exact`, no operation rounds, so there is no leeway and ties are decided.

    `overturn` and `omit` number a trial to decide the other way, or to leave out.
    """

    def __init__(
        self,
        setup: Setup[float],
        source: TrialSource,
        variant: Variant,
        *,
        exact: bool = False,
        overturn: int = -1,
        omit: int = -1,
    ) -> None:
        self.p, self.box, self.variant = setup.parameters, setup.box, variant
        self._source, self._has = source, variant.has
        self._rounding = 0.0 if exact else EPSILON
        self._overturn, self._omit, self._count = overturn, omit, -1
        self.x, self.value = setup.x0, math.nan
        self._steps = [Length(step) for step in setup.first_tentative]
        self._good_sign = [0] * len(self.x)
        self._drift = [0.0] * len(self.x)  # a subject may undo a trial by subtracting its step
        self.sweeps: list[FollowedSweep] = []  # the last is the final state, or is cut short
        self.due: FollowedTrial | None = None  # the trial that was not found
        self.ending = Ending.COMPLETE

    @property
    def trials(self) -> list[FollowedTrial]:
        return [trial for sweep in self.sweeps for trial in sweep.trials]

    def is_at(self, point: Point, x: Point) -> bool:
        """Whether the subject's point is the follower's x."""
        leeway = [
            drift + self._placing(x_i, 0.0) for drift, x_i in zip(self._drift, x, strict=True)
        ]
        return Expected(x, 0, leeway).fits(point)

    def follow(self, maxiter: int) -> "Follower":
        try:
            if not (start := self._source.find(Expected(self.x, 0, self._drift))):  # A1
                raise _Halt(Ending.NOT_FOUND)
            self.value = start[0].value
            while True:
                self.sweeps.append(
                    FollowedSweep(self.x, self.value, tuple(s.size for s in self._steps))
                )
                if len(self.sweeps) > maxiter or not any(self.sweeps[-1].steps):
                    break
                self._iterate()
        except _Halt as halt:
            self.ending = halt.ending
        return self

    def _iterate(self) -> None:
        """A2 to A5."""
        floor = self._times(max(self._steps), 0.0 if self._has("no-floor") else self.p.c)
        order = range(len(self.x))[:: -1 if self.variant.backwards else 1]
        start, shrunk = self.x, {}
        for i in order:
            step = self._steps[i]
            nu = floor if floor.size > step.size else step
            if abs(floor.size - step.size) <= floor.error + step.error:
                nu = Length(nu.size, max(floor.error, step.error))
            signs, trials_before = self._signs(i), len(self.sweeps[-1].trials)
            if alpha := self._search(i, nu, signs):
                self._steps[i] = self._within_limits(self._times(alpha, self.variant.after_success))
                continue
            self._steps[i] = nu
            rooms = [Length(self._room(i, signs[j])) for j in self.variant.counted_rooms]
            shrunk[i] = self._within_limits(self._times(min([nu, *rooms]), self.p.theta))
            was_tried = len(self.sweeps[-1].trials) > trials_before
            if self._has("shrink-each-coordinate") and (was_tried or not self._may_skip(nu)):
                self._steps[i] = shrunk[i]
        if self.x == start:
            self._steps = [shrunk[i] for i in range(len(self.x))]

    def _times(self, length: Length, factor: float) -> Length:
        if factor == 1:
            return length
        size = factor * length.size
        return Length(size, factor * length.error + 2 * self._rounding * size)

    def _within_limits(self, step: Length) -> Length:
        size = max(min(step.size, self.variant.longest_step), self.variant.least_step)
        return step if size == step.size else Length(size, self._rounding * size)

    def _signs(self, i: int) -> tuple[int, int]:
        first = +1 if self._has("plus-first") else -1
        if self._has("last-sign-first"):
            first = self._good_sign[i] or first
        return first, -first

    def _bound(self, i: int, sign: int) -> float:
        return self.box.lower[i] if sign < 0 else self.box.upper[i]

    def _room(self, i: int, sign: int) -> float:
        return max(0.0, sign * (self._bound(i, sign) - self.x[i]))

    def _may_skip(self, nu: Length) -> bool:
        return self._has("skips-small-steps") and 1.001 * nu.size < max(self.sweeps[-1].steps)

    def _search(self, i: int, nu: Length, signs: tuple[int, int]) -> Length | None:
        """L1 to L5. Returns the step to keep, or None if the point stays."""
        passed, order = [], signs
        if self._has("both-directions"):  # which of the two is evaluated first does not matter
            second = self._trial(i, signs[1], nu, None)
            order = signs[::-1] if self._source.comes_next(self._expected(second)) else signs
        for sign in order:
            trial = self._trial(i, sign, nu, None)
            if self._is_made(trial, nu) and self._decide(trial, self.value):
                passed.append(trial)
                if not self._has("both-directions"):
                    break
        if not passed:
            return None
        passed.sort(key=lambda trial: signs.index(trial.sign))
        first = min(passed, key=lambda t: t.value) if self.variant.takes_the_better else passed[0]
        self._good_sign[i] = first.sign
        return self._expand(first, nu)

    def _expand(self, trial: FollowedTrial, length: Length) -> Length:
        """L3 and L4, from an accepted first trial."""
        f_y, increment = self.value, length.size
        while True:
            alpha = self._accept(trial, length)
            if trial.step == trial.room:
                break
            if self._has("additive-expansion"):
                size = alpha.size + increment / self.p.delta
            else:
                size = alpha.size / self.p.delta
            if (size := min(size, self.variant.longest_expansion)) <= alpha.size:
                break
            length = Length(size, (alpha.error / alpha.size + 2 * self._rounding) * size)
            expansion = self._trial(trial.i, trial.sign, length, trial)
            to_beat = f_y if self._has("printed-line-13") else self.value
            if not (self._is_made(expansion, length) and self._decide(expansion, to_beat)):
                break
            trial, increment = expansion, expansion.step - alpha.size
        if self.variant.keeps_increment and trial.alpha:
            return Length(increment, 2 * alpha.error)
        return alpha

    def _accept(self, trial: FollowedTrial, length: Length) -> Length:
        """Move to a trial. Its step is known afresh, from where the subject put it."""
        i, seen = trial.i, abs(trial.point[trial.i] - trial.base[trial.i])
        if abs(trial.room - length.size) <= trial.leeway and seen < trial.room:
            raise _Halt(Ending.UNDECIDED)  # an ulp short of the bound, it may or may not go on
        self.x, self.value, trial.accepted = trial.point, trial.value, True
        placing = self._placing(trial.base[i], trial.step) + self._drift[i]
        self._drift[i] = 0.0
        if trial.alpha and trial.step < trial.room and abs(seen - trial.step) > placing:
            return Length(seen, 2 * placing)
        return Length(trial.step, abs(seen - trial.step) + placing)

    def _placing(self, y: float, step: float) -> float:
        return _ULPS * self._rounding * (abs(y) + step)

    def _trial(
        self, i: int, sign: int, length: Length, last: FollowedTrial | None
    ) -> FollowedTrial:
        """The trial with this step, or on the bound if the step reaches it."""
        base = self.x if last is None else last.base
        room = self._room(i, sign) if last is None else last.room
        leeway = length.error + self._placing(base[i], min(length.size, room)) + self._drift[i]
        step = room if length.size >= room - max(leeway, self.variant.snap) else length.size
        position = trial_position(base[i], sign, step, self._bound(i, sign), room)
        point = (*self.x[:i], position, *self.x[i + 1 :])
        k, alpha = len(self.sweeps) - 1, 0.0 if last is None else last.step
        return FollowedTrial(k, i, sign, base, step, room, alpha, point, self.value, leeway)

    def _expected(self, trial: FollowedTrial) -> Expected:
        leeway = self._drift.copy()
        leeway[trial.i] = 2 * trial.leeway
        return Expected(trial.point, trial.i, leeway)

    def _is_due(self, trial: FollowedTrial, length: Length) -> bool | None:
        """L1 and L3: whether a trial is made. None if that depends on rounding, or is optional."""
        has = self._has
        if trial.step <= trial.alpha:
            return False
        if not trial.alpha and self._may_skip(Length(trial.step)):
            may_fit = length.size <= trial.room + trial.leeway
            return None if may_fit or has("clipped-first-step") else False
        if trial.step < trial.room:
            return True
        if has("bound-never-tried"):
            if_equal = if_longer = False
        elif trial.alpha:
            if_equal, if_longer = True, not has("unclipped-expansion")
            if has("expansion-refused-on-bound"):
                return None
        else:
            if_equal, if_longer = not has("strict-fit"), has("clipped-first-step")
        if abs(length.size - trial.room) > trial.leeway:
            return if_longer or length.size < trial.room  # the shorter one has snapped
        if not self._rounding or (not length.error and _ends_on_bound(trial, length)):
            return if_equal
        return True if if_equal and if_longer else None

    def _is_made(self, trial: FollowedTrial, length: Length) -> bool:
        """Find the subject's evaluation, if the trial is due, and write it down."""
        if (due := self._is_due(trial, length)) is False:
            return False
        trial.number = self._count = self._count + 1
        trial.clipped = length.size > trial.room + trial.leeway
        if self._count == self._omit:
            return False
        if trial.step - trial.alpha < _LEAST_RESOLUTION * trial.leeway:
            if due is None and trial.room <= trial.leeway:
                return False
            raise _Halt(Ending.UNDECIDED)
        if not (found := self._source.find(self._expected(trial))):
            if due is None:
                return False
            self.due = trial
            raise _Halt(Ending.NOT_FOUND)
        trial.point, trial.value, trial.asked = found[0]
        is_guess = len(found) > 1 or (due is None and not trial.asked)
        if is_guess and any(candidate.value < trial.old for candidate in found):
            raise _Halt(Ending.UNDECIDED)  # it may or may not have used a value that gains
        self.sweeps[-1].trials.append(trial)
        if trial.base[trial.i] or trial.alpha:
            self._drift[trial.i] += self._rounding * (abs(trial.base[trial.i]) + trial.step)
        return True

    def _decide(self, trial: FollowedTrial, old: float) -> bool:
        return self._passes(trial, old) != (self._count == self._overturn)

    def _passes(self, trial: FollowedTrial, old: float) -> bool:
        """L2 and L4, with F4."""
        has, kind = self._has, "expansion" if trial.alpha else "first-trial"
        on_bound = trial.step == trial.room
        if not trial.value < math.inf or (on_bound and has("bound-never-accepted")):
            return False
        if on_bound and trial.alpha and has("expansion-refused-on-bound"):
            return False
        s = trial.step if has("expansion-whole-step") else trial.step - trial.alpha
        gain, needed = old - trial.value, self.p.gamma * (s if has(f"linear-{kind}") else s * s)
        doubt = 8 * self._rounding * max(abs(old), abs(trial.value))
        doubt += (
            8 * needed * (trial.leeway / s + self._rounding * (trial.step / s) * (trial.step / s))
        )
        if doubt and abs(gain - needed) <= doubt:
            raise _Halt(Ending.UNDECIDED)
        return gain > 0 and (gain > needed or (gain == needed and not has(f"strict-{kind}")))


def _ends_on_bound(trial: FollowedTrial, length: Length) -> bool:
    """Whether y ± step is the bound with no rounding, so that every way to test the fit agrees."""
    moved = Fraction(trial.base[trial.i]) + trial.sign * Fraction(length.size)
    return moved == Fraction(trial.point[trial.i])
