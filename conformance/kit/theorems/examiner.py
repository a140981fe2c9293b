"""One problem, run on the subject and judged by the checkers of `invariants/`."""

import math
from fractions import Fraction
from functools import cache

import msgspec
import numpy as np

from boxls.conformance.kit.probes.bench import Bench
from boxls.conformance.kit.probes.notes import SYMBOLS, Inspection
from boxls.conformance.kit.probes.sweeps import initial_steps_for
from boxls.conformance.kit.problem import KitProblem, Method, Objective, Point, show
from boxls.conformance.kit.subjects.subject import until
from boxls.conformance.kit.subjects.transcript import Fault, Transcript
from boxls.conformance.kit.theorems.iterates import Iterate, followed, read_off, reported
from boxls.conformance.kit.theorems.stretches import stretch_of, stretch_of_points
from boxls.invariants.checker import StretchChecker
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.verdicts import Report
from boxls.invariants.objectives.known import Known
from boxls.invariants.objectives.quadratic import Quadratic
from boxls.spec.errors import InputError
from boxls.spec.parameters import DEFAULT_PARAMETERS, Parameters

FEASIBILITY = "feasibility"
SWEEPS, EVALUATIONS = 60, 240  # of one run
# The constants in a claim. One that is not listed has them all.
_CONSTANTS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((FEASIBILITY, "proposition-1", "proposition-2", "proposition-6"), ()),
    **dict.fromkeys(("proposition-7", "proposition-8", "corollary-1", "theorem-8-staying"), ()),
    **dict.fromkeys(("proposition-5", "theorem-8-landing", "theorem-8-identification"), ("gamma",)),
    **dict.fromkeys(
        ("theorem-1-corrected", "theorem-1-sharp", "theorem-2"), ("gamma", "delta", "theta")
    ),
    "lemma-1": ("theta",),
    "proposition-3": ("gamma", "delta"),
    "inequality-35": ("gamma", "c"),
}
_IN_ORDER = ("theorem-1-sharp", "proposition-8", "corollary-1")  # these count earlier coordinates


class Examiner:
    def __init__(self, bench: Bench, notes: Inspection) -> None:
        self._bench, self.notes = bench, notes
        default = DEFAULT_PARAMETERS  # stands in where no claim that is checked can feel it
        self.parameters = Parameters(
            notes.gamma or default.gamma,
            notes.delta or default.delta,
            notes.theta or default.theta,
            default.c if notes.c is None else notes.c,
        )
        self.iterations = 0  # that were judged so far

    def why_not(self, claim: str) -> str | None:
        """Why the claim cannot be checked on any run of this subject, if so."""
        notes = self.notes
        if claim in _IN_ORDER and not (notes.is_regular and notes.order == (0, 1)):
            return "the coordinates are not searched in order"
        names = () if notes.takes_keywords else _CONSTANTS.get(claim, tuple(SYMBOLS))
        unknown = [SYMBOLS[name] for name in names if getattr(notes, name) is None]
        return f"{' and '.join(unknown)} could not be measured" if unknown else None

    def examine(self, problem: KitProblem, claims: tuple[str, ...]) -> Report | Fault:
        quadratic = _quadratic(problem.objective)
        f = cache(lambda point: float(quadratic(np.array(point))))
        method = problem.method or self._own_method(problem)
        given = problem.method or self._bench.method(len(problem.x0), SWEEPS)
        answer = self._bench.subject.run(problem.x0, problem.box, given, until(EVALUATIONS, f))
        self._bench.progress()
        if isinstance(answer, Fault):
            return answer
        whole = msgspec.structs.replace(problem, method=method)
        setup = msgspec.structs.replace(
            problem, method=method or self._method((1.0,) * len(problem.x0))
        ).setup()
        model, report = (
            Model(
                setup, quadratic, Known(solution=problem.solution or _separable_solution(problem))
            ),
            Report(claims),
        )
        if FEASIBILITY in claims and answer.points:
            checker = StretchChecker(model, [FEASIBILITY])
            checker.check(stretch_of_points([*answer.points, *filter(None, [answer.final])]))
            report[FEASIBILITY].add(checker.report[FEASIBILITY])
        others = [claim for claim in claims if claim != FEASIBILITY]
        floor = 0.0 if self.notes.has("no-floor") else setup.parameters.c
        if others and (stretch := stretch_of(self._iterates(whole, answer), setup, f, floor)):
            checker = StretchChecker(model, others)
            checker.check(stretch)
            self.iterations += len(stretch.successful)
            for claim, tally in checker.report.items():
                report[claim].add(tally)
                report[claim].missing = tally.missing
        return report

    def _method(self, steps: Point) -> Method:
        p = self.parameters
        return Method(steps, p.gamma, p.delta, p.theta, p.c, SWEEPS)

    def _own_method(self, problem: KitProblem) -> Method | None:
        steps = initial_steps_for(self._bench, self.notes, problem.x0, problem.box)
        return None if steps is None else self._method(steps)

    def _iterates(self, problem: KitProblem, transcript: Transcript) -> list[Iterate]:
        notes, told = self.notes, reported(transcript)
        if told and (told[0].x != problem.x0 or min(min(row.steps) for row in told) < 0):
            raise _misreported(
                f"the first has x = {show(told[0].x)} and steps {show(told[0].steps)}"
            )
        has_model = problem.method and (
            notes.takes_keywords or (notes.gamma is not None and notes.theta)
        )
        modelled = followed(problem, transcript, notes) if has_model else []
        if not told:
            plain = read_off(problem, transcript, notes, may_cache=not self._bench.asks_again)
            return max(modelled, plain, key=len)
        for k, (theirs, ours) in enumerate(zip(told, modelled, strict=False)):
            Delta, told_Delta = max(ours.steps), max(theirs.steps)
            apart = max(math.dist(theirs.x, ours.x), abs(told_Delta - Delta))
            if apart > 1e-3 * Delta + 1e-9 * math.hypot(*ours.x):
                if notes.differs_at_all:
                    return told
                shown = f"x = {show(ours.x)} and Δ = {show(Delta)} in iteration {k}"
                raise _misreported(
                    f"a run shows {shown}, but reports {show(theirs.x)} and {show(told_Delta)}"
                )
        return max(told, modelled, key=len)  # a subject may stop before it reports its last steps


def _misreported(how: str) -> InputError:
    return InputError(f"report(x, steps) belongs once at the top of each iteration: {how}")


def _separable_solution(problem: KitProblem) -> Point | None:
    """The one minimiser, where it is plain to see. Shrinking leaves no other known."""
    f, solution = problem.objective, []
    for i, (row, (low, high)) in enumerate(zip(f.matrix, problem.box.pairs, strict=True)):
        if any(row[:i] + row[i + 1 :]) or row[i] < 0 or not (row[i] or f.linear[i]):
            return None
        free = f.centre[i] - f.linear[i] / row[i] if row[i] else -f.linear[i] * math.inf
        solution.append(min(max(free, low), high))
    return tuple(solution) if all(map(math.isfinite, solution)) else None


def _quadratic(f: Objective) -> Quadratic:
    """The same function about the origin, exactly."""
    if not any(f.centre):
        return Quadratic(np.array(f.matrix), np.array(f.linear), f.constant)
    A, g, m = (
        np.asarray(np.frompyfunc(Fraction, 1, 1)(part), object)
        for part in (f.matrix, f.linear, f.centre)
    )
    return Quadratic(A, g - A @ m, m @ A @ m / 2 - g @ m + Fraction(f.constant))
