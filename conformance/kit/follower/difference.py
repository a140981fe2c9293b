"""Where a transcript first leaves the method, and which rule it breaks there."""

import math

import numpy as np

from boxls.conformance.kit.follower.records import FollowedTrial
from boxls.conformance.kit.follower.retrace import Retrace
from boxls.conformance.kit.problem import Point, show

_MOST_SUSPECTS = 8


class Difference:
    """The first difference between a subject and a variant of the method."""

    def __init__(self, retrace: Retrace) -> None:
        self._retrace, self._problem = retrace, retrace.problem
        self._follower, self._p = retrace.follower, retrace.follower.p
        self._trials, self._due = retrace.follower.trials, retrace.follower.due
        self._got = retrace.stray
        self._wanted = self._due.point if self._due else None
        if not self._follower.sweeps:
            self._wanted = self._problem.x0

    def summary(self, ours: str = "the method") -> str:
        count, final = self._retrace.explained, self._retrace.transcript.final
        due = (
            f"evaluates {show(self._wanted)}"
            if self._wanted
            else f"ends at {show(self._follower.x)}"
        )
        if self._got:
            did = f"at evaluation {count + 1} the subject asked for {show(self._got)}"
        else:
            did = f"after evaluation {count} the subject returned {show(final or ())}"
        return f"{did}, but {ours} {due}"

    @property
    def is_plain(self) -> bool:
        """Whether no repeated point blurs where the two runs part."""
        one_by_one = self._retrace.explained == 1 + len(self._trials)
        return one_by_one and all(trial.asked for trial in self._trials)

    def blame(self) -> tuple[str, str]:
        """The rule that the subject's next move contradicts, and that rule with its numbers."""
        got, wanted, due = self._got, self._wanted, self._due
        last = self._trials[-1] if self._trials else None
        if got and wanted and all(map(_is_shortened, got, wanted)):
            return "F1", "only the last digits differ: compute in binary64, and print with %.17g"
        if not self._follower.sweeps:
            return "A1", "f(x0) is evaluated before anything else"
        if got and not self._problem.box.contains(got):
            if last and last.accepted and (got[last.i] - last.point[last.i]) * last.sign > 0:
                return "L3", "that point is outside the box: ω = min(α/δ, room), while α < room"
            return "L1", "that point is outside the box: a direction is tried only if ν ≤ room"
        if last and not last.value < math.inf and self._goes_on_from(last):
            return self._test(last)
        if due and self._has_stopped(due):
            return "S2", self._stopped(due)
        if found := self._one_slip() or self._clipped():
            return found
        if due is None:
            return "S2", f"{self._length}, and ends at its last accepted point"
        if got:
            return self._misplaced(due, got)
        if last and last.k == due.k:
            return self._skipped(due)
        if self._retrace.explained <= 1 + len(self._trials):
            return "S2", self._stopped(due)
        return self._origin(due), f"{self._first_step(due)}; the subject only repeated old points"

    def _goes_on_from(self, t: FollowedTrial) -> bool:
        """Whether the subject's next point, or its final one, is at this trial or beyond it."""
        point = self._got or self._retrace.transcript.final
        return point is not None and (point[t.i] - t.point[t.i]) * t.sign >= 0

    def _has_stopped(self, due: FollowedTrial) -> bool:
        """Whether the subject returned between two searches, with nothing else amiss."""
        repeats = self._retrace.explained > 1 + len(self._trials)
        if self._retrace.early_stop is None or due.alpha or (repeats and self._repeats_on()):
            return False
        return self._retrace.stops_with_small_steps or not self._follower.sweeps[-1].trials

    def _repeats_on(self) -> bool:
        """Whether the run ends with a stretch of old points, as when its steps stop shrinking."""
        points = self._retrace.transcript.points
        return len(points) > 4 and set(points[-4:]) <= set(points[:-4])

    @property
    def _length(self) -> str:
        return f"the run has exactly maxiter = {self._problem.maxiter} iterations"

    def _stopped(self, due: FollowedTrial) -> str:
        Delta = show(max(self._follower.sweeps[due.k].steps))
        return (
            f"{self._length}, but the subject tries nothing more in iteration {due.k}, with "
            f"Δ = {Delta}: it stops by a rule of its own, or skips such steps"
        )

    def _one_slip(self) -> tuple[str, str] | None:
        """The one recent decision that, made the other way, follows the subject furthest."""
        retrace, best, found = self._retrace, self._retrace.reach, None
        first_visits = {trial.point: j for j, trial in reversed(list(enumerate(self._trials)))}
        first_visits.pop(self._problem.x0, None)
        since_last_new_point = self._trials[max(first_visits.values(), default=0) :]
        slips = [(trial, False) for trial in since_last_new_point[:_MOST_SUSPECTS]]
        for trial, omitted in [*slips, (self._due, True)]:
            if trial is not None:
                again = Retrace(
                    self._problem,
                    retrace.transcript,
                    retrace.variant,
                    exact=retrace.exact,
                    overturn=-1 if omitted else trial.number,
                    omit=trial.number if omitted else -1,
                )
                if again.reach > best:
                    best, found = again.reach, self._tried(trial) if omitted else self._test(trial)
        return found

    def _clipped(self) -> tuple[str, str] | None:
        """A step from the current point to a bound that is nearer than ν."""
        got, due, y = self._got, self._due, self._follower.x
        moved = [i for i in range(len(y)) if got and got[i] != y[i]]
        if not got or len(moved) != 1 or got[(i := moved[0])] not in self._problem.box.pairs[i]:
            return None
        room = abs(got[i] - y[i])
        if due and (due.alpha or (due.i == i and due.step <= room)):
            return None
        return "L1", (
            f"from y = {show(y)} the room along x[{i}] is {show(room)}; a first step that does "
            "not fit is skipped, never shortened"
        )

    def _skipped(self, t: FollowedTrial) -> tuple[str, str]:
        return "A2", (
            f"iteration {t.k} searches every coordinate in order, and x[{t.i}] is due, with a step "
            f"of {show(t.step)}"
        )

    def _misplaced(self, t: FollowedTrial, got: Point) -> tuple[str, str]:
        moved = [i for i in range(len(got)) if got[i] != t.base[i]]
        if t.alpha:
            return self._tried(t)
        if len(moved) > 1:
            return "L5", f"{_where(t)}: the search starts at the last accepted point {show(t.base)}"
        if moved != [t.i]:
            return self._skipped(t)
        taken, steps = abs(got[t.i] - t.base[t.i]), self._follower.sweeps[t.k].steps
        if abs(taken - t.step) <= t.leeway or got[t.i] in self._problem.box.pairs[t.i]:
            return self._tried(t)
        others = steps[t.i], self._p.c * max(steps), max(steps)
        by_floor = any(math.isclose(taken, other, rel_tol=1e-9) for other in others)
        rule = "A3" if by_floor else self._origin(t)
        return rule, f"{self._first_step(t)}; the subject stepped {show(taken)}"

    def _origin(self, t: FollowedTrial) -> str:
        """The rule that set the tentative step."""
        sweeps = self._follower.sweeps
        if t.k == 0:
            return "A3"
        return "A5" if sweeps[t.k].x == sweeps[t.k - 1].x else "A4"

    def _first_step(self, t: FollowedTrial) -> str:
        steps, theta = self._follower.sweeps[t.k].steps, self._p.theta
        source = {
            "A3": "the initial step",
            "A4": "the last α if this coordinate moved, else the last ν, after a success",
            "A5": f"θν = {show(theta)}·{show(steps[t.i] / theta)} after a failure",
        }[self._origin(t)]
        nu = f"ν = max(α̃, cΔ) = max({show(steps[t.i])}, {show(self._p.c * max(steps))})"
        return f"{_where(t)}: {nu}, where α̃ is {source}"

    def _test(self, t: FollowedTrial) -> tuple[str, str]:
        if not t.value < math.inf:
            return "F4", f"{_where(t)}: f is {show(t.value)} at {show(t.point)}, so the trial fails"
        s = t.step - t.alpha
        rule, margin = ("L4", "γ(ω − α)²") if t.alpha else ("L2", "γν²")
        relation, result = ("≥", "accepted") if t.accepted else ("<", "rejected")
        value = f"({show(t.value)})" if t.value < 0 else show(t.value)
        return rule, (
            f"{_where(t)}: the trial {show(t.point)} gains {show(t.old)} − {value} = "
            f"{show(t.old - t.value)} {relation} {margin} = {show(self._p.gamma)}·{show(s)}² = "
            f"{show(self._p.gamma * s * s)}, so it is {result}"
        )

    def _tried(self, t: FollowedTrial) -> tuple[str, str]:
        if t.alpha:
            return "L3", (
                f"{_where(t)}: α = {show(t.alpha)} < room, so the next step from {show(t.base)} is "
                f"ω = min(α/δ, room) = min({show(t.alpha / self._p.delta)}, {show(t.room)})"
            )
        return "L1", (
            f"{_where(t)}: ν = {show(t.step)} ≤ room = {show(t.room)} along "
            f"{'−' if t.sign < 0 else '+'}e_i, so that direction is tried now"
        )


def _is_shortened(theirs: float, ours: float) -> bool:
    """Whether it is our number in single precision, or printed with 6 to 16 digits."""
    with np.errstate(over="ignore"):
        single = float(np.float32(ours))
    return theirs in (ours, single, *(float(f"{ours:.{digits}g}") for digits in range(6, 17)))


def _where(t: FollowedTrial) -> str:
    return f"iteration {t.k}, along x[{t.i}]"
