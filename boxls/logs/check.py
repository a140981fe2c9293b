"""The claims, checked on a table as far as its columns and the stated facts allow."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from boxls.invariants.checker import StretchChecker
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.stretch import Column, Stretch, stretch_of_rows
from boxls.invariants.engine.verdicts import Need, Report, Tally
from boxls.logs.digits import SINGLE_EPSILON
from boxls.logs.stated import BOUNDS, PARAMETERS, Stated, parameters_of
from boxls.logs.table import Block, LogTable, Reading
from boxls.spec.box import Box
from boxls.spec.errors import InputError, brief
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup

# What a claim depends on. One that is not listed is taken to depend on everything.
_NEEDS = {
    "feasibility": BOUNDS,
    "rule-A4": ("c",),
    "rule-A5": ("theta", "c"),
    "lemma-1": ("theta",),
    "inequality-35": ("gamma", "c"),
} | dict.fromkeys(
    ("theorem-3", "theorem-3-printed", "theorem-3-sharp", "proposition-4", "inequality-30"),
    PARAMETERS,
)
# The ids that start so speak of single line searches: nothing but a trace would help.
_BEYOND_TABLES = (
    *("theorem-7", "theorem-8", "inequality-36"),
    *("proposition-3", "proposition-5", "proposition-6", "proposition-7"),
)
_SHARP = 0.1  # the largest relative doubt in Δ with which a wrong θ would still show
_X = "the columns of x"
_REMEDIES: dict[str | None, str] = {
    Need.GRADIENT: "--problem with a quadratic",
    Need.SOLUTION: "--problem with a solution under [check]",
    Need.PRINTED_LINE_13: "--as-printed",
}


@dataclass(frozen=True)
class Task:
    """What to check on a log, and with what facts."""

    stated: Stated
    claims: tuple[str, ...]
    usual_claims: tuple[str, ...]  # those that would be checked without --claim
    replay: str  # a command, to be ended by a claim's id
    as_printed: bool = False
    steps_are_chosen: bool = False  # the user has said which columns hold them


class TableChecker:
    """Checks one reading of a table, and withholds each verdict that would be a guess."""

    def __init__(self, table: LogTable, task: Task, reading: Reading) -> None:
        self.table, self.reading, self._replay = table, reading, task.replay
        stated, self._numbers = task.stated, task.stated.numbers
        self._scale = np.array(self._numbers.get("x_scale", 1.0))
        sizes = _sizes(table, stated)
        self._x_is_whole = len(sizes) > 1  # else it may be the first few coordinates
        parameters = parameters_of(stated)
        if task.as_printed:
            parameters = replace(parameters, printed_line_13=True)
        setup = self._setup(_agreed(sizes), parameters)
        self._model = Model(setup, stated.objective, stated.known, stated.eta_share)
        if reading.single and (reading.is_stated_single or table.surveys[0].fits_single):
            self._model.epsilon = SINGLE_EPSILON
        self._checker = StretchChecker(self._model, task.claims, replay=self._replay_rows)
        self._has_sharp_failure = False
        is_sized = sizes.keys() - {_X}
        self.stated_sizes = sorted({len(setup.x0), self._model.n}) if is_sized else []

    @property
    def eta(self) -> float | None:
        return float(self._model.eta) if {"gamma", "delta"} <= self._numbers.keys() else None

    def check(
        self, progress: Callable[[int], None] = lambda rows: None, *, until_violated: bool = False
    ) -> Report:
        for block in self.table.blocks(self.reading):
            self._checker.check(stretch := self._stretch(block))
            is_sharp = stretch.Delta.doubt <= _SHARP * stretch.Delta.values
            self._has_sharp_failure |= bool((~stretch.successful & is_sharp[1:]).any())
            progress(block.first + len(block.lines))
            if until_violated and self._reported(self._checker.report).violations:
                break
        return self._reported(self._checker.report)

    def has_tested_theta(self, report: Report) -> bool:
        """Whether a failure was held against θ, with digits enough to have refuted it."""
        is_checked = any(report[claim].checks for claim in report.keys() & {"lemma-1", "rule-A5"})
        return is_checked and self._has_sharp_failure

    def lines_around(self, iteration: int) -> tuple[int, int]:
        """Those with the iterates before and after an iteration, as the log numbers it."""
        before, after = self.reading.iterates[iteration - self.reading.first_iteration :][:2]
        return self.table.line_of(before), self.table.line_of(after)

    def claims_wanting_flags(self) -> list[str]:
        """Those for which the log would do, if more were stated."""
        found = self._checker.report
        return [claim for claim in found if self._flags_wanted(claim) and not found[claim].missing]

    def _flags_wanted(self, claim: str) -> list[str]:
        needs = _NEEDS.get(claim, PARAMETERS + BOUNDS)
        return [f"--{name}" for name in needs if name not in self._numbers]

    def _setup(self, size: int, parameters: Parameters[float]) -> Setup[float]:
        """A Model reads no initial step and no xtol, and x₀ only for the size of errors in f."""

        def vector(values: ArrayLike) -> tuple[float, ...]:
            return tuple(np.broadcast_to(np.divide(values, self._scale), size).tolist())

        numbers, x = self._numbers, next(self.table.blocks(self.reading)).x
        box = Box(vector(numbers.get("lower", -math.inf)), vector(numbers.get("upper", math.inf)))
        box.validate()
        if not box.free:
            raise InputError("the bounds fix every variable, so the method makes no iteration")
        x0 = box.project(vector(numbers.get("x0", 0.0) if x is None else x.values[0]))
        return Setup(box, x0, (1.0,) * size, parameters, 0.0, numbers.get("x_scale"))

    def _stretch(self, block: Block) -> Stretch:
        (c,), free = self._numbers.get("c", (0.0,)), self._model.free
        with np.errstate(all="ignore"):
            x = block.x and Column(block.x.values / self._scale, block.x.doubt / self._scale)
            columns = block.value, self.Delta(block), block.steps, x
            return stretch_of_rows(block.first, *columns, c=c, free=free, whole_x=self._x_is_whole)

    def Delta(self, block: Block) -> Column:
        """The logged Δ, which must agree with the logged steps, or else the largest of those."""
        logged, steps, free = block.Delta, block.steps, self._model.free
        for column in (logged, steps):
            if column is not None and (negative := np.nonzero(column.values < 0)[0]).size:
                raise self._error(block, negative[0], "a step is negative")
        if steps is None:
            assert logged is not None
            return logged
        values, doubt = steps.values[:, free], steps.doubt[:, free]
        largest = values.max(axis=1)
        may_be_largest = values + doubt >= (values - doubt).max(axis=1, keepdims=True)
        derived = Column(largest, np.where(may_be_largest, doubt, 0.0).max(axis=1))
        if logged is None:
            return derived
        if (apart := np.abs(logged.values - largest) > logged.doubt + derived.doubt).any():
            row, name = int(apart.argmax()), brief(self.table.columns.named("Delta")[0])
            cause = f"{name} is {logged.values[row]}, but the largest step is {largest[row]}"
            remedy = "leave one out with --column Delta= or --column steps=; else give --digits"
            raise self._error(block, row, f"{cause}: if they are not Δ and α̃, {remedy}")
        return logged

    def _error(self, block: Block, row: int, cause: str) -> InputError:
        return InputError(f"{self.table.name}, line {block.lines[row]}: {cause}")

    def _replay_rows(self, claim: str, k: int) -> str:
        before, after = self.lines_around(k + self.reading.first_iteration)
        return f"{self._replay}{claim}  # lines {before} and {after}"

    def _reported(self, found: Report) -> Report:
        """The verdicts that rest on stated facts alone, with iterations numbered as in the log."""
        report, offset = Report(found), self.reading.first_iteration
        for claim, tally in found.items():
            flags = self._flags_wanted(claim)
            report[claim].missing = _need(claim, tally, flags)
            if not flags:
                report[claim].add(tally)
            elif claim == "inequality-35" and tally.violation and tally.violation.right < 0:
                rise = replace(tally.violation, statement="0 ≤ the gain of an iteration", left=0.0)
                report[claim].add(Tally(violated=tally.violated, violation=rise))
            if violation := report[claim].violation:
                report[claim].violation = replace(violation, iteration=violation.iteration + offset)
        if found.identified_at is not None:
            report.identified_at = found.identified_at + offset
        return report


def _sizes(table: LogTable, stated: Stated) -> dict[str, int]:
    """The number of variables, by each source that gives one."""
    counts = {
        _X: table.columns.size("x"),
        "the columns of steps": table.columns.size("steps"),
        "the problem file": len(stated.in_file.get("x0", ())),
        **{f"--{side}": len(ends) for side, ends in stated.flags.items() if len(ends) > 1},
    }
    return {source: count for source, count in counts.items() if count}


def _agreed(sizes: Mapping[str, int]) -> int:
    first, size = next(iter(sizes.items()), ("", 1))
    for other, other_size in sizes.items():
        if other_size != size:
            raise InputError(f"n = {size} by {first}, but n = {other_size} by {other}")
    return size


def _need(claim: str, tally: Tally, flags: list[str]) -> str | None:
    """What the log lacks comes first: no parameter would make up for it."""
    if claim.startswith(_BEYOND_TABLES) and tally.missing:
        return Need.TRACE
    if tally.missing in _REMEDIES:
        return f"{tally.missing}: give {_REMEDIES[tally.missing]}"
    return tally.missing or (f"needs {', '.join(flags)}" if flags else None)
