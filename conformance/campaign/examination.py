"""One problem, run through the reference and checked, in each arithmetic that it supports."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

from boxls.conformance.strategies.choices import Chooser
from boxls.conformance.strategies.objectives import (
    choose_eta_share,
    choose_problem,
    choose_smooth_problem,
)
from boxls.conformance.strategies.problem import Problem, in_floats, rounded, setup_of
from boxls.invariants.checker import TraceChecker, check_records
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.verdicts import Report
from boxls.invariants.objectives.known import Known
from boxls.invariants.objectives.quadratic import Quadratic
from boxls.invariants.rationals import working_setup
from boxls.reference.run import Run, drive
from boxls.reference.values import Point
from boxls.spec.claims import AS_PRINTED, SOUND
from boxls.spec.records import Observer, Record, Status
from boxls.spec.setup import Setup
from boxls.spec.witnesses import Witness

FINAL_STEP = 1e-12
FLOAT_EVALUATIONS = 6_000
# Fractions lengthen with every iteration, so exact runs are short.
EXACT_ITERATIONS, EXACT_EVALUATIONS = 10, 120
LONG_SEARCH_EVALUATIONS = 6_000  # for one exact search from a step below the range of floats
_SMOOTH = (False,) * 5 + (True,)  # whether the objective is not a quadratic
_LINE_13_CLAIM = "theorem-3-printed"
_LONG_SEARCH_CLAIM = "theorem-7-printed"  # the one claim that the length of a search can break


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The records of a run hold no cycles, and looking for some would take a tenth of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class RunOnLists(Run[float]):
    """The same run, with no scale, for a formula that reads lists: they are faster to copy."""

    def __init__(self, setup: Setup[float], maxiter: int, observe: Observer[float]) -> None:
        super().__init__(setup, maxiter, observe)
        self.state.x = list(setup.x0)
        self._x = cast(Point, self.state.x)
        self.point = self.x


@dataclass(frozen=True)
class Experiment:
    """One run and its checks: all that a problem file needs to replay it."""

    fun: Any  # as in a Problem
    setup: Setup[Any]  # in either arithmetic
    known: Known
    eta_share: Fraction
    claims: tuple[str, ...]
    maxiter: int
    maxfev: int

    @_without_garbage_collection()
    def perform(self) -> tuple[Status, Report]:
        setup = working_setup(self.setup)
        records: list[Record[Any]] = []
        formula = None if setup.exact else self.fun.float_formula
        run = (Run if formula is None else RunOnLists)(setup, self.maxiter, records.append)
        drive(run, formula or self.fun, self.maxfev)
        model = Model(setup, self.fun, self.known, self.eta_share)
        return run.status, check_records(TraceChecker(model, self.claims, by_case=True), records)

    def in_each_reading(self) -> Iterator["Experiment"]:
        """Only its own claim has line 13 as printed, so that each erratum stands by itself."""
        for printed in (False, True):
            if claims := tuple(c for c in self.claims if (c == _LINE_13_CLAIM) == printed):
                p = replace(self.setup.parameters, printed_line_13=printed)
                yield replace(self, setup=replace(self.setup, parameters=p), claims=claims)


@dataclass(frozen=True)
class Exercise:
    """A generated problem, and the η to check it with."""

    problem: Problem[Any]  # in Fractions, unless its objective runs in floats only
    eta_share: Fraction

    @cached_property
    def _text(self) -> str:
        return repr(self.problem)

    def __repr__(self) -> str:
        """Two exercises are the same to a search if their problems are."""
        return self._text

    def experiments(self, claims: tuple[str, ...]) -> Iterator[Experiment]:
        """An exact problem is run as it is, and again in floats down to FINAL_STEP."""
        problem = self.problem
        fits_floats = all(rounded(problem.initial_step))
        runs = []
        if isinstance(problem.parameters.gamma, Fraction):
            maxiter, maxfev = EXACT_ITERATIONS, EXACT_EVALUATIONS
            if _LONG_SEARCH_CLAIM in claims and not fits_floats:
                maxiter, maxfev = 1, LONG_SEARCH_EVALUATIONS
            runs.append((problem, setup_of(problem, Fraction(0)), maxiter, maxfev))
            problem = in_floats(problem)
        if fits_floats:
            setup = setup_of(problem, FINAL_STEP)
            runs.append((problem, setup, FLOAT_EVALUATIONS, FLOAT_EVALUATIONS))
        for version, setup, maxiter, maxfev in runs:
            known = Known(solution=version.solution)
            whole = Experiment(version.fun, setup, known, self.eta_share, claims, maxiter, maxfev)
            yield from whole.in_each_reading()


def choose_exercise(choose: Chooser) -> Exercise:
    problem = choose_smooth_problem(choose) if choose("smooth", _SMOOTH) else choose_problem(choose)
    return Exercise(problem, choose_eta_share(choose, problem.parameters.theta))


def witness_experiments(witness: Witness, *, as_printed: bool) -> Iterator[Experiment]:
    """A witness's first iteration, in Fractions: one of them starts below the range of floats."""
    fun = Quadratic([[witness.curvature]], [witness.linear], witness.constant)
    known = Known(
        lipschitz=witness.lipschitz,
        coordinate_lipschitz=witness.lipschitz,
        gradient_bound=witness.gradient_bound,
        f_min=witness.f_min,
        solution=None if witness.solution is None else (witness.solution,),
    )
    claims = AS_PRINTED if as_printed else SOUND
    budgets = 1, LONG_SEARCH_EVALUATIONS
    whole = Experiment(fun, witness.setup, known, witness.eta_share, claims, *budgets)
    return whole.in_each_reading()
