"""Obedience to rules S1, S3 and S4: that a run ends when it must, with the status that is due."""

import math
from collections.abc import Callable, Sequence

from boxls.invariants.claims.shortfalls import ShortfallChecker
from boxls.invariants.engine.shapes import ByTrial
from boxls.invariants.engine.stretch import Trials
from boxls.spec.arithmetic import LARGEST
from boxls.spec.records import End, Status
from boxls.spec.setup import Setup

_SETTLED = Status.CONVERGED, Status.STALLED
_BY_THE_USER = Status.CALLBACK, Status.UNFINISHED


class StopChecker:
    """`agree(rule, statement, found, due)` counts a check that two truths are the same."""

    def __init__(self, setup: Setup[float], agree: Callable[[str, str, bool, bool], None]) -> None:
        self._setup = setup
        self._agree = agree
        self._gamma = setup.parameters.gamma
        self._must_stop = not setup.box.free  # P2
        self._starts_short = max(setup.first_tentative) <= setup.xtol
        self._informative: set[tuple[int, int]] = set()  # directions, as (i, sign)
        self._moved: set[tuple[int, int]] = set()
        self._unmoved: set[tuple[int, int]] = set()
        self._shortfalls = ShortfallChecker(setup)
        self._first_value = math.nan
        self._may_settle = True

    def start(self, value: float) -> None:
        self._first_value = value

    def foresee(self, status: Status) -> None:
        self._may_settle = status in _SETTLED

    def trial(
        self, i: int, sign: int, start: float, old: float, position: float, new: float
    ) -> None:
        """Note what a trial taught, from the last accepted position and value to its own."""
        step = position - start
        may_fall_short = new < old and old - new < self._gamma * (step * step)
        matters = may_fall_short or i in self._shortfalls.axes
        if matters and -math.inf < new < math.inf and -math.inf < old < math.inf:
            self._shortfalls.trial(i, start, old, position, new)
        if (direction := (i, sign)) in self._informative:
            return
        (self._unmoved if position == start else self._moved).add(direction)
        flat = self._starts_short and new == old
        if position != start and new < math.inf and not flat:
            self._informative.add(direction)

    def trials(self, trials: Trials, start: ByTrial, old: ByTrial) -> None:
        """The same for many. Only rule S4 asks what they taught, and only of a run that met S1."""
        if self._may_settle:
            columns = trials.i, trials.sign, start, old, trials.position, trials.value
            for trial in zip(*(column.tolist() for column in columns), strict=True):
                self.trial(*trial)

    def went_on(self, value: float) -> None:
        """The run did more work, and has this value."""
        self._agree("rule-S1", "went on after a failure left Δ ≤ xtol", self._must_stop, False)
        self._agree("rule-S3", "went on after a value of −∞", value == -math.inf, False)
        self._must_stop = False

    def iteration(self, tentative: Sequence[float], *, moved: bool) -> None:
        self._must_stop = not moved and max(tentative) <= self._setup.xtol

    def end(self, record: End[float], longest_step: float) -> None:
        """`longest_step` bounds the trial that would have come next."""
        status, bottomless = record.status, record.value == -math.inf
        if status in _BY_THE_USER:
            return
        if bottomless or not self._may_overflow(record.x, longest_step):
            self._agree("rule-S3", "ended as unbounded", status is Status.UNBOUNDED, bottomless)
        self._agree(
            "rule-S1", "ended by S1", status in _SETTLED, self._must_stop and not bottomless
        )
        if status in _SETTLED:
            self._check_stalling(record)

    def _check_stalling(self, record: End[float]) -> None:
        stalled, due = record.status is Status.STALLED, self._learnt_nothing()
        if not due and self._shortfalls.missed_a_gain(self._first_value, record.value):
            if record.may_predate_shortfalls and not stalled:
                return  # right by the rule that its writer may have known, so not judged
            due = True
        self._agree("rule-S4", "ended as stalled", stalled, due)

    def _may_overflow(self, x: Sequence[float], step: float) -> bool:
        scale = self._setup.scale or (1,) * len(x)
        return any((abs(x_i) + step) * size > LARGEST for x_i, size in zip(x, scale, strict=True))

    def _learnt_nothing(self) -> bool:
        learnt = {i for i, _ in self._informative}
        return bool(self._unmoved - self._moved) or not learnt.issuperset(self._setup.box.free)
