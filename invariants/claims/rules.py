"""Obedience to the rules of spec/method.md, judged one line search at a time.

The checker restates each rule and follows the run's own state, so one fault is reported once
instead of derailing all that follows. The step updates, A4 and A5, are in steps.py, and
the status at the end is in stopping.py. As with `Numbers`, what is typed as a float is a
rational in an exact run.

This code may run for every record. So it tests for exact agreement in place, and calls on the
methods that allow for rounding, and complain, only where there is none.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import numpy as np

from boxls.invariants.claims.screening import screen
from boxls.invariants.claims.search_rules import ProposalChecker
from boxls.invariants.claims.stopping import StopChecker
from boxls.invariants.engine.stretch import Stretch
from boxls.spec.arithmetic import EPSILON, is_finite
from boxls.spec.claims import ALL_CLAIMS
from boxls.spec.records import End, Evaluation, Iteration, Proposal, Record, Search, Start, Status
from boxls.spec.setup import Setup

# (claim, iteration, coordinate, statement, left, relation, right)
Complain: TypeAlias = Callable[[str, int, int | None, str, float, str, float], None]


class RuleChecker:
    """Counts what holds and what rounding leaves open, and complains of the rest."""

    def __init__(self, setup: Setup[float], complain: Complain) -> None:
        self.held: dict[str, int] = dict.fromkeys(ALL_CLAIMS, 0)  # a plain dict counts fastest
        self.undecided: dict[str, int] = dict.fromkeys(ALL_CLAIMS, 0)
        self._setup = setup
        self._p = setup.parameters
        self._complain = complain
        self._bounds = setup.box.pairs
        self._ulps = 0 if setup.exact else 4 * EPSILON
        self._x = list(setup.x0)
        self._value = math.nan
        self._k = self._searched = 0
        self._moved = False
        self._stop = StopChecker(setup, self._agree)
        self._proposals = ProposalChecker(setup, self._equal)
        self._trials: list[Evaluation[float]] = []
        self._set_steps(setup.first_tentative)

    def start(self, record: Start[float]) -> None:
        """A1."""
        self._value = record.value
        self._stop.start(record.value)
        self._equal("rule-A1", None, "f(x0) < +∞ (1 if so) = 1", int(record.value < math.inf), 1)

    def read(self, records: Iterable[Record[float]]) -> None:
        for record in records:
            if type(record) is Evaluation:
                self.trial(record)
            elif type(record) is Search:
                self.search(record)
            elif type(record) is Iteration:
                self.iteration(record)

    def pass_over(self, stretch: Stretch) -> bool:
        """Take the next iterations all at once, if they are right to the last bit."""
        with np.errstate(all="ignore"):
            obedience = screen(self._setup, stretch)
        if obedience is None:
            return False
        for rule, count in obedience.held.items():
            self.held[rule] += count
        self._stop.went_on(self._value)
        self._stop.trials(obedience.trials, obedience.last_position, obedience.last_value)
        self._x, self._value = obedience.x, obedience.value
        self._k, self._moved = self._k + len(stretch.successful) - 1, bool(stretch.successful[-1])
        self._end_iteration(obedience.tentative)
        return True

    def foresee(self, status: Status) -> None:
        """How the run will end, which may spare work on the records before that."""
        self._stop.foresee(status)

    def trial(self, record: Evaluation[float]) -> None:
        """Feasibility, with no allowance."""
        lower, upper = self._bounds[record.i]
        self._trials.append(record)
        if lower <= record.position <= upper:
            self.held["feasibility"] += 1
        else:
            nearest = lower if record.position < lower else upper
            statement = "the trial = the nearest point of [l_i, u_i]"
            self._equal("feasibility", record.i, statement, record.position, nearest)

    def search(self, record: Search[float]) -> None:
        """A2, A3 and L5, and through `_follow` the rest of Algorithm 2."""
        i, alpha, held = record.i, record.alpha, self.held
        nu = self._steps[i] if self._steps[i] > self._floor else self._floor
        if i == self._searched and record.nu == nu:
            held["rule-A2"] += 1
            held["rule-A3"] += 1
        else:
            statement = "the coordinate searched = the next in order"
            self._equal("rule-A2", i, statement, i, self._searched)
            self._close("rule-A3", i, "ν = max(α̃_i, cΔ)", record.nu, nu)
        if (last := self._follow(i, record.nu, record)) is None:
            expected: tuple[float, float, float, float] = 0, self._x[i], self._value, 0
        else:
            expected = last.sign * last.step, last.position, last.value, abs(last.step)
        found = record.sign * alpha, record.position, record.value, alpha
        if found == expected:
            held["rule-L5"] += 1
        else:
            rows = zip(("step", "position", "value", "α"), found, expected, strict=True)
            name, got, wanted = next(row for row in rows if row[1] != row[2])
            self._equal("rule-L5", i, f"the {name} = that of the last accepted trial", got, wanted)
        self._x[i], self._value, self._searched = record.position, record.value, i + 1
        if alpha > 0:
            self._moved = True

    def iteration(self, record: Iteration[float]) -> None:
        """A2, and the flag of A4."""
        if self._searched == len(self._x) and not self._trials and record.k == self._k:
            self.held["rule-A2"] += 3
        else:
            self._equal("rule-A2", None, "the searches made = n", self._searched, len(self._x))
            self._equal("rule-A2", None, "the trials outside a search = 0", len(self._trials), 0)
            self._equal("rule-A2", None, "the iteration's number = the next", record.k, self._k)
        if record.successful != self._moved:
            statement = "reported successful (1 if so) = some α > 0"
            self._equal("rule-A4", None, statement, int(record.successful), int(self._moved))
        self._stop.went_on(self._value)
        self._end_iteration(record.tentative)

    def _end_iteration(self, tentative: Sequence[float]) -> None:
        self._stop.iteration(tentative, moved=self._moved)
        self._proposals.iteration()
        self._set_steps(tentative)
        self._k, self._searched, self._moved, self._trials = self._k + 1, 0, False, []

    def proposal(self, record: Proposal[float]) -> None:
        """E1 to E3."""
        in_turn = self._k > 0 and not self._searched and not self._trials
        self._stop.went_on(self._value)
        self._proposals.proposal(record, self._value, self._steps, in_turn=in_turn)
        if record.accepted:
            self._x, self._value = list(record.x), record.value

    def end(self, record: End[float]) -> None:
        """S2. A budget may have cut the last search short."""
        if self._searched or self._trials:
            self._stop.went_on(self._value)
        longest_step = max([*self._steps, *(t.step / self._p.delta for t in self._trials)])
        self._stop.end(record, longest_step)
        if record.status is Status.UNFINISHED:
            # An interrupt can fall between any two statements, so less is known of the last search.
            for i, x_i in enumerate(record.x):
                seen = self._x[i], *(trial.position for trial in self._trials if trial.i == i)
                nearest = x_i if x_i in seen else self._x[i]
                self._equal("rule-S2", i, "the final x_i = one that was evaluated", x_i, nearest)
            return
        if self._trials:
            i = self._trials[0].i
            self._equal("rule-A2", i, "the coordinate tried = the next in order", i, self._searched)
            if last := self._follow(i, max(self._steps[i], self._floor), None):
                self._x[i], self._value = last.position, last.value
        for i, pair in enumerate(zip(record.x, self._x, strict=True)):
            self._equal("rule-S2", i, "the final x_i = the last accepted", *pair)
        self._equal("rule-S2", None, "the final f = the last accepted", record.value, self._value)

    def _follow(self, i: int, nu: float, result: Search[float] | None) -> Evaluation[float] | None:
        """L1 to L4: walk the trials of one search, and return the last that it accepted."""
        trials, self._trials = self._trials, []
        trials.reverse()
        held, p, (lower, upper) = self.held, self._p, self._bounds[i]
        y = position = self._x[i]  # position, value and α are those of the last accepted trial
        f_y = value = self._value
        alpha: float = 0
        rule, test, last = "rule-L1", "rule-L2", None
        for sign, bound, room in ((-1, lower, y - lower), (+1, upper, upper - y)):
            step = nu
            while step <= room:
                if not trials and result is None:
                    return last
                trial = trials.pop() if trials else None
                if trial is not None and trial.step == step and trial.sign == sign and trial.i == i:
                    held[rule] += 1
                elif not self._is_due(rule, trial, i, sign, step) or trial is None:
                    return _claimed(result, [trial, *trials, last])
                step = trial.step

                if step < room and lower <= trial.position == y + sign * step <= upper:
                    held["rule-F2"] += 1
                else:
                    self._check_position(trial, y, bound, room)
                self._stop.trial(i, sign, position, value, trial.position, trial.value)

                old, s = f_y if p.printed_line_13 else value, step - alpha
                needed = p.gamma * (s * s)
                taken = passes = trial.value < old and old - trial.value >= needed
                if result is not None:
                    # Where α/δ rounds to α, the expansion cannot be taken.
                    taken = result.sign == sign and result.alpha >= step and not (last and s == 0)
                    if taken == passes:
                        held[test] += 1
                    else:
                        self._wrongly_decided(test, trial, old, needed, taken=taken)
                if not taken:
                    break
                rule, test, last = "rule-L3", "rule-L4", trial
                alpha, position, value = step, trial.position, trial.value
                if alpha >= room:
                    break
                step = min(alpha / p.delta, room)
            if last is not None:
                break
        if trials:
            statement = "the signed step of the next trial = 0, as none is due"
            self._complain(rule, self._k, i, statement, trials[-1].sign * trials[-1].step, "=", 0)
            return _claimed(result, [*trials, last])
        return last

    def _is_due(
        self, rule: str, trial: Evaluation[float] | None, i: int, sign: int, step: float
    ) -> bool:
        """L1 or L3: the trial is the one that the rule calls for next."""
        if trial is not None and trial.i != i:
            self._equal("rule-A2", i, "the coordinate tried = the one searched", trial.i, i)
            return False
        found = 0 if trial is None else trial.sign * trial.step
        statement = "the signed step of the next trial (0 if none) = the one due"
        return self._close(rule, i, statement, found, sign * step)

    def _check_position(
        self, trial: Evaluation[float], y: float, bound: float, room: float
    ) -> None:
        """F2."""
        if trial.step == room:
            self._equal(
                "rule-F2", trial.i, "a step of the whole room = the bound", trial.position, bound
            )
            return
        moved = y + trial.sign * trial.step
        inside = bound if trial.sign * (moved - bound) > 0 else moved
        self._close("rule-F2", trial.i, "the trial = y ± step", trial.position, inside, size=y)

    def _wrongly_decided(
        self, rule: str, trial: Evaluation[float], old: float, needed: float, *, taken: bool
    ) -> None:
        """L2 or L4: the solver did not follow the decrease test, unless by another rounding."""
        if trial.value < old and 0 < abs(old - trial.value - needed) <= self._ulps * abs(old):
            self.undecided[rule] += 1
        else:
            which, relation = ("an accepted", "≥") if taken else ("a refused", "<")
            statement = f"{which} trial's gain {relation} γs²"
            self._complain(rule, self._k, trial.i, statement, old - trial.value, relation, needed)

    def _agree(self, rule: str, statement: str, found: bool, due: bool) -> None:
        if found == due:
            self.held[rule] += 1
        else:
            self._equal(rule, None, f"{statement} (1 if so) = what is due", int(found), int(due))

    def _set_steps(self, tentative: Sequence[float]) -> None:
        self._steps = tentative
        self._floor = self._p.c * max(tentative)

    def _equal(
        self, rule: str, i: int | None, statement: str, found: float, expected: float
    ) -> None:
        if found == expected:
            self.held[rule] += 1
        else:
            self._complain(rule, self._k, i, statement, found, "=", expected)

    def _close(
        self, rule: str, i: int, statement: str, found: float, expected: float, size: float = 0
    ) -> bool:
        """As `_equal`, but a difference that another formula's rounding explains is undecided."""
        if found == expected:
            self.held[rule] += 1
        elif is_finite(expected) and abs(found - expected) <= self._ulps * (
            abs(expected) + abs(size)
        ):
            self.undecided[rule] += 1
        else:
            self._complain(rule, self._k, i, statement, found, "=", expected)
            return False
        return True


def _claimed(
    result: Search[float] | None, trials: list[Evaluation[float] | None]
) -> Evaluation[float] | None:
    """After a fault in the order of trials: the one that the solver says it ended at."""
    step = None if result is None else result.sign * result.alpha
    return next((t for t in trials if t is not None and t.sign * t.step == step), None)
