"""One problem, run through the reference and checked, in each arithmetic that it supports."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from boxls.conformance.strategies.problem import Problem, in_floats, setup_of, with_printed_line_13
from boxls.invariants.checker import TraceChecker
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.verdicts import Report
from boxls.invariants.objectives.known import Known
from boxls.invariants.objectives.quadratic import Quadratic
from boxls.invariants.rationals import working_setup
from boxls.reference.run import Run, drive
from boxls.spec.claims import AS_PRINTED, SOUND
from boxls.spec.setup import Setup
from boxls.spec.witnesses import Witness

FINAL_STEP = 1e-12
FLOAT_EVALUATIONS = 6_000
# Fractions lengthen with every iteration, so exact runs are short.
EXACT_ITERATIONS, EXACT_EVALUATIONS = 12, 150
_LINE_13_CLAIM = "theorem-3-printed"


@dataclass(frozen=True)
class Experiment:
    """One run and its checks: all that a problem file needs to replay it."""

    fun: Any
    setup: Setup[Any]
    known: Known
    eta_share: Fraction
    claims: tuple[str, ...]
    maxiter: int
    maxfev: int

    def perform(self) -> tuple[Run[Any], Report]:
        setup = working_setup(self.setup)
        model = Model(setup, self.fun, self.known, self.eta_share)
        checker = TraceChecker(model, self.claims, by_case=True)
        run = Run(setup, self.maxiter, checker.observe)
        drive(run, self.fun, self.maxfev)
        return run, checker.finish()


def experiments(
    problem: Problem[Any], eta_share: Fraction, *, as_printed: bool
) -> Iterator[Experiment]:
    """An exact problem is run as it is, and again in floats down to FINAL_STEP."""
    exact = not isinstance(problem.parameters.gamma, float)
    for version in [problem, in_floats(problem)] if exact else [problem]:
        xtol: Any = Fraction(0)
        budgets = EXACT_ITERATIONS, EXACT_EVALUATIONS
        if isinstance(version.parameters.gamma, float):
            xtol, budgets = FINAL_STEP, (FLOAT_EVALUATIONS, FLOAT_EVALUATIONS)
        for claims, printed_line_13 in _readings(as_printed):
            chosen = with_printed_line_13(version) if printed_line_13 else version
            known = Known(solution=chosen.solution)
            yield Experiment(chosen.fun, setup_of(chosen, xtol), known, eta_share, claims, *budgets)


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
    for claims, printed_line_13 in _readings(as_printed):
        p = replace(witness.setup.parameters, printed_line_13=printed_line_13)
        setup = replace(witness.setup, parameters=p)
        yield Experiment(fun, setup, known, witness.eta_share, claims, 1, FLOAT_EVALUATIONS)


def _readings(as_printed: bool) -> list[tuple[tuple[str, ...], bool]]:
    """The claims to check, and whether with line 13 as printed. Each erratum stands on its own."""
    if not as_printed:
        return [(SOUND, False)]
    others = tuple(claim for claim in AS_PRINTED if claim != _LINE_13_CLAIM)
    return [(others, False), ((_LINE_13_CLAIM,), True)]
