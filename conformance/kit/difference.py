"""Where a transcript first leaves the method, and which rule it breaks there."""

import math
from itertools import islice
from typing import TypeVar

from boxls.conformance.kit.exact import MAX_REFERENCE_EVALUATIONS
from boxls.conformance.kit.model import Trial, Walk
from boxls.conformance.kit.problem import KitProblem, Point, Transcript, show

T = TypeVar("T")


def agreement(ours: Transcript, theirs: Transcript) -> int:
    """How many new points agree, in order; one more if all do and so does the final point."""
    a, b = ours.new_points, theirs.new_points
    if a == b:
        return len(a) + (ours.final == theirs.final)
    return next(
        (j for j, (p, q) in enumerate(zip(a, b, strict=False)) if p != q), min(len(a), len(b))
    )


class Difference:
    """The first difference between a subject and a variant of the method."""

    def __init__(self, problem: KitProblem, variant: frozenset[str], theirs: Transcript) -> None:
        self.problem, self.has, self.theirs = problem, variant.__contains__, theirs
        walk = Walk(problem, self.has)
        self.trials, self.p = list(walk), walk.p
        self.ours = Transcript((problem.x0, *(t.point for t in self.trials)), walk.x)
        self.agreed = agreement(self.ours, theirs)
        self.wanted = _at(self.ours.new_points, self.agreed)
        self.got = _at(theirs.new_points, self.agreed)

    @property
    def evaluation(self) -> int:
        """The subject's own count at the difference, from 1."""
        points = self.theirs.points
        return 1 + (len(points) if self.got is None else points.index(self.got))

    @property
    def summary(self) -> str:
        did = f"asked for {show(self.got)}" if self.got else f"returned {show(self.theirs.final)}"
        due = (
            f"evaluates {show(self.wanted)}" if self.wanted else f"ends at {show(self.ours.final)}"
        )
        when = f"at evaluation {self.evaluation}"
        if self.got is None:
            when = f"after evaluation {self.evaluation - 1}"
        return f"{when} the subject {did}, but the method {due}"

    @property
    def is_plain(self) -> bool:
        """Whether no repeated point blurs where the two runs part."""
        ours = self.ours.points
        due = ours.index(self.wanted) if self.wanted else len(ours)
        return self.theirs.points[: self.evaluation - 1] == ours[:due]

    def blame(self) -> tuple[str, str]:
        """The rule that the subject's next move contradicts, and that rule with its numbers."""
        got, wanted = self.got, self.wanted
        if got and wanted and all(map(_nearly, got, wanted)):
            return "F1", "only the last digits differ: compute in binary64, and print with %.17g"
        if self.agreed == 0:
            return "A1", "f(x0) is evaluated before anything else"
        # The trials from the last one that agreed to the one that is due.
        last = self.ours.points.index(self.ours.new_points[self.agreed - 1]) - 1
        due = self.ours.points.index(wanted) - 1 if wanted else len(self.trials)
        if got and not self.problem.box.contains(got):
            if last >= 0 and self.trials[last].accepted and _ahead(self.trials[last], got):
                return "L3", "that point is outside the box: ω = min(α/δ, room), while α < room"
            return "L1", "that point is outside the box: a direction is tried only if ν ≤ room"
        if found := self._one_slip(range(max(last, 0), min(due + 1, len(self.trials)))):
            return found
        if got and (found := self._clipped(got, last)):
            return found
        ending = f"the run has exactly maxiter = {self.problem.maxiter} iterations"
        if wanted is None:
            return "S2", f"{ending}, and ends at its last accepted point"
        trial = self.trials[due]
        if got:
            return self._misplaced(trial, got)
        if last >= 0 and self.trials[last].k == trial.k:
            return self._skipped(trial)
        if self.is_plain or len(self.theirs.points) <= due:
            return "S2", f"{ending}; in {self._first_step(trial)}"
        return trial.origin, f"{self._first_step(trial)}; the subject only repeated old points"

    def _one_slip(self, suspects: range) -> tuple[str, str] | None:
        """The one decision that, made the other way, follows the subject furthest."""
        best, found = self.agreed, None
        for j in suspects:
            for overturn, omit in ((j, -1), (-1, j)):
                walk = Walk(self.problem, self.has, overturn, omit)
                points = [t.point for t in islice(walk, 4 * MAX_REFERENCE_EVALUATIONS)]
                reach = agreement(Transcript((self.problem.x0, *points), walk.x), self.theirs)
                trial = self.trials[j]
                if reach > best and (omit < 0 or trial.point == self.wanted):
                    best, found = reach, self._test(trial) if omit < 0 else self._due(trial)
        return found

    def _clipped(self, got: Point, last: int) -> tuple[str, str] | None:
        """A step from the current point to a bound that is nearer than ν."""
        accepted = [t for t in self.trials[: last + 1] if t.accepted]
        y = accepted[-1].point if accepted else self.problem.x0
        moved = [i for i in range(len(y)) if got[i] != y[i]]
        if len(moved) != 1 or got[(i := moved[0])] not in self.problem.box.pairs[i]:
            return None
        following = _at(self.trials, last + 1)
        if following and following.alpha:
            return None
        room = abs(got[i] - y[i])
        if following and following.i == i and following.step <= room:
            return None
        return "L1", (
            f"from y = {show(y)} the room along x[{i}] is {show(room)}; a first step that does "
            "not fit is skipped, never shortened"
        )

    def _skipped(self, t: Trial) -> tuple[str, str]:
        return "A2", (
            f"iteration {t.k} searches every coordinate in order, and x[{t.i}] is due, with a step "
            f"of {show(t.step)}"
        )

    def _misplaced(self, t: Trial, got: Point) -> tuple[str, str]:
        moved = [i for i in range(len(got)) if got[i] != t.base[i]]
        if t.alpha:
            return self._due(t)
        if len(moved) > 1:
            return "L5", f"{_where(t)}: the search starts at the last accepted point {show(t.base)}"
        if moved != [t.i]:
            return self._skipped(t)
        if abs(got[t.i] - t.base[t.i]) == t.step:
            return self._due(t)
        taken = abs(got[t.i] - t.base[t.i])
        by_floor = taken in (t.tentative, t.floor, t.floor / self.p.c)
        rule = "A3" if by_floor else t.origin
        return rule, f"{self._first_step(t)}; the subject stepped {show(taken)}"

    def _first_step(self, t: Trial) -> str:
        source = {
            "A3": "the initial step",
            "A4": "the last α if this coordinate moved, else the last ν, after a success",
            "A5": f"θν = {show(self.p.theta)}·{show(t.tentative / self.p.theta)} after a failure",
        }[t.origin]
        nu = f"ν = max(α̃, cΔ) = max({show(t.tentative)}, {show(t.floor)})"
        return f"{_where(t)}: {nu}, where α̃ is {source}"

    def _test(self, t: Trial) -> tuple[str, str]:
        s = t.step - t.alpha
        rule, margin = ("L4", "γ(ω − α)²") if t.alpha else ("L2", "γν²")
        relation, result = ("≥", "accepted") if t.accepted else ("<", "rejected")
        return rule, (
            f"{_where(t)}: the trial {show(t.point)} gains {show(t.old)} − {_term(t.value)} = "
            f"{show(t.old - t.value)} {relation} {margin} = {show(self.p.gamma)}·{show(s)}² = "
            f"{show(self.p.gamma * s * s)}, so it is {result}"
        )

    def _due(self, t: Trial) -> tuple[str, str]:
        if t.alpha:
            return "L3", (
                f"{_where(t)}: α = {show(t.alpha)} < room, so the next step from {show(t.base)} is "
                f"ω = min(α/δ, room) = min({show(t.alpha / self.p.delta)}, {show(t.room)})"
            )
        return "L1", (
            f"{_where(t)}: ν = {show(t.step)} ≤ room = {show(t.room)} along "
            f"{'−' if t.sign < 0 else '+'}e_i, so that direction is tried now"
        )


def _at(items: list[T], index: int) -> T | None:
    return items[index] if index < len(items) else None


def _nearly(a: float, b: float) -> bool:
    """Equal to the six digits of %g."""
    return math.isclose(a, b, rel_tol=5e-6)


def _ahead(t: Trial, point: Point) -> bool:
    return (point[t.i] - t.point[t.i]) * t.sign > 0


def _where(t: Trial) -> str:
    return f"iteration {t.k}, along x[{t.i}]"


def _term(value: float) -> str:
    return f"({show(value)})" if value < 0 else show(value)
