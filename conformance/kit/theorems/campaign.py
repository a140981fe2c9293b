"""The property-based campaign on a subject's own runs: one case for each claim."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from msgspec.structs import replace

from boxls.conformance.kit.cases import RUNS, Failure
from boxls.conformance.kit.deviations import DEVIATIONS
from boxls.conformance.kit.plan import KitPlan
from boxls.conformance.kit.probes.bench import around
from boxls.conformance.kit.probes.inspection import inspect_subject
from boxls.conformance.kit.probes.sweeps import initial_steps_for
from boxls.conformance.kit.probes.whole_runs import probe_whole_runs
from boxls.conformance.kit.problem import KitProblem, Method, Objective, Point, bounds_of
from boxls.conformance.kit.results import CaseStatus, Finding, KitReport
from boxls.conformance.kit.shrinking import shrunk
from boxls.conformance.kit.subjects.subject import Subject
from boxls.conformance.kit.subjects.transcript import MAX_FAULTS, Fault
from boxls.conformance.kit.theorems.examiner import FEASIBILITY, SWEEPS, Examiner
from boxls.conformance.strategies.choices import Chooser, Recipe
from boxls.conformance.strategies.frames import Constants
from boxls.conformance.strategies.objectives import choose_problem
from boxls.conformance.strategies.problem import Problem, rounded
from boxls.conformance.strategies.search import Closeness, search
from boxls.invariants.engine.verdicts import Report, Violation
from boxls.invariants.objectives.quadratic import Quadratic
from boxls.spec.claims import CLAIMS
from boxls.spec.errors import InputError
from boxls.spec.parameters import Parameters

VIOLATED = "violated"
_MOST_VARIABLES = 4
_SHRINKING_RUNS = 60  # for each claim
_STEERED = ("theorem-1-sharp", "theorem-2", "theorem-3", "theorem-3-sharp")
_UNDECIDED = "rounding left every check undecided"
_UNDETERMINED = "the evaluations do not determine the iterations: call report(x, steps)"


def run_theorems(subject: Subject, plan: KitPlan, progress: Callable[[], None]) -> KitReport:
    return _Campaign(subject, plan, progress).run()


class _Campaign:
    def __init__(self, subject: Subject, plan: KitPlan, progress: Callable[[], None]) -> None:
        self.plan = plan
        self.bench, self.notes = inspect_subject(subject, progress)
        probe_whole_runs(self.bench, self.notes)
        self.examiner = Examiner(self.bench, self.notes)
        self.total = Report(plan.claims)
        self.checked = tuple(claim for claim in plan.claims if not self.examiner.why_not(claim))
        self.smallest: dict[str, tuple[KitProblem, Violation]] = {}
        self.faults: list[tuple[KitProblem, Fault]] = []
        self.searched = 0

    def run(self) -> KitReport:
        if self.plan.given is None:
            search(self._choose_problem, self._examine, self.plan.examples, self.plan.seed)
        elif (self.plan.given.method is None) == self.notes.takes_keywords:
            needs = "needs a" if self.notes.takes_keywords else "must have no"
            raise InputError(f"for this subject, the problem given as a case {needs} method")
        else:
            self._examine(self.plan.given)
        iterations = self.examiner.iterations
        for claim, tally in self.total.items():
            lacks = None if iterations or claim == FEASIBILITY else _UNDETERMINED
            tally.missing = self.examiner.why_not(claim) or lacks or tally.missing
        report = KitReport(
            self.plan, searched=self.searched, inspection=self.notes, claims=self.total
        )
        report.iterations = iterations
        for claim in self.total:
            self._conclude(claim, report)
        self._conclude_runs(report)
        if report.passed and not iterations and self.checked != (FEASIBILITY,):
            raise InputError(f"no theorem could be checked, as {_UNDETERMINED}")
        return report

    def _choose_problem(self, choose: Chooser) -> KitProblem:
        notes, p, given = self.notes, self.examiner.parameters, None
        if not notes.takes_keywords:
            exact = Parameters(
                Fraction(p.gamma), Fraction(p.delta), Fraction(p.theta), Fraction(p.c)
            )
            # A problem may be drawn around the steps that some failures leave.
            share = exact.theta ** choose("failures", self._failures())
            given = Constants(exact, lambda x0: [share * step for step in self._first_steps(x0)])
        max_n = min(_MOST_VARIABLES, self.plan.max_n)
        # Rules that have no model can be read off only with two variables and ample room.
        is_open = bool(notes.uncatalogued) and choose("open", (False, True))
        sizes, curvature = ((2, max_n), "convex") if is_open else ((1, max_n), None)
        drawn = choose_problem(choose, sizes, curvature=curvature, short_starts=False, given=given)
        # About the origin, a room can equal a step to the bit.
        centred = not notes.steps_follow_start and choose("centred", (True, True, False))
        problem, absent = self._for_the_subject(drawn, centred), (None,) * len(drawn.box.free)
        if is_open and self.bench.reach == math.inf:
            return replace(problem, lower=absent, upper=absent, solution=None)
        return problem

    def _failures(self) -> list[int]:
        """Mostly few; some take the steps down to a threshold that the probes have found."""
        notes, theta = self.notes, self.examiner.parameters.theta
        lengths = filter(None, (notes.variant.snap, notes.variant.least_step))
        down = [max(0, round(math.log(4 * length / notes.step, theta))) for length in lengths]
        return [0, 0, 0, 0, 1, 1, 2, 3, 5, 9, *down, *down]

    def _first_steps(self, x0: tuple[Fraction, ...]) -> list[Fraction]:
        notes, bench = self.notes, self.bench
        start = rounded(x0) if notes.steps_follow_start else (bench.origin,) * len(x0)
        box = around(start, bench.reach, bench.reach)
        steps = initial_steps_for(bench, notes, start, box) or (notes.step,) * len(x0)
        return list(map(Fraction, steps))

    def _for_the_subject(self, problem: Problem[Fraction], centred: bool) -> KitProblem:
        """In floats, and without fixed coordinates, which the paper does not have."""
        f, free, reach = problem.fun, problem.box.free, self.bench.reach
        assert isinstance(f, Quadratic)
        start = [Fraction(self.bench.origin) if centred else x_i for x_i in problem.x0]
        centre = [x_i if i not in free else x_i - start[i] for i, x_i in enumerate(problem.x0)]

        def place(point: tuple[Fraction, ...]) -> Point:
            return rounded(tuple(point[i] - centre[i] for i in free))

        slopes = f.gradient(np.array(centre, object))
        hessian = tuple(rounded(tuple(f.A[i][j] for j in free)) for i in free)
        x0, linear = place(problem.x0), rounded(tuple(slopes[i] for i in free))
        lower = tuple(
            max(end, x_i - reach) for end, x_i in zip(place(problem.box.lower), x0, strict=True)
        )
        upper = tuple(
            min(end, x_i + reach) for end, x_i in zip(place(problem.box.upper), x0, strict=True)
        )
        method, p = None, problem.parameters
        if self.notes.takes_keywords:
            gamma, delta, theta, c = rounded((p.gamma, p.delta, p.theta, p.c))
            steps = rounded(tuple(problem.initial_step[i] for i in free))
            method = Method(steps, gamma, delta, theta, c, SWEEPS)
        objective = Objective((0.0,) * len(free), float(f.constant), linear, hessian)
        solution = None if problem.solution is None else place(problem.solution)
        return KitProblem(objective, bounds_of(lower), bounds_of(upper), x0, method, solution)

    def _examine(self, problem: KitProblem, recipe: Recipe | None = None) -> Closeness | None:
        """How near the run came to each bound, or None if the search must end."""
        self.searched += 1
        if isinstance(found := self.examiner.examine(problem, self.checked), Fault):
            self.faults.append((problem, found))
            return None if found.slow or len(self.faults) == MAX_FAULTS else {}
        for claim, tally in found.items():
            total, best = self.total[claim], self.smallest.get(claim)
            total.add(tally)
            total.missing = None if total.checks else tally.missing or total.missing
            if tally.violation and (best is None or _size(problem, tally.violation) < _size(*best)):
                self.smallest[claim] = problem, tally.violation
        return {claim: tally.closest or 0.0 for claim, tally in found.items() if claim in _STEERED}

    def _conclude(self, claim: str, report: KitReport) -> None:
        tally = self.total[claim]
        if claim not in self.smallest:
            result = report.conclude(claim, [])
            if result.status is CaseStatus.PASSED and (tally.reason or not tally.held):
                result.status, result.note = CaseStatus.NOT_APPLICABLE, tally.reason or _UNDECIDED
            return
        problem, violation = self._shrunk(claim)
        tally.violation = violation
        message = str(violation)
        if claim == FEASIBILITY:  # its rows are evaluations, and not iterates
            sides = (
                f"x[{violation.coordinate}] = {violation.left!r} lies beyond {violation.right!r}"
            )
            message = f"feasibility is violated at evaluation {violation.iteration + 2}: {sides}"
        failure = Failure(VIOLATED, message, explanation=CLAIMS[claim].summary)
        result = report.conclude(claim, [failure], problem)
        if result.status is CaseStatus.FAILED:
            known = [name for name in self.notes.deviations if DEVIATIONS[name].breaks == claim]
            report.findings.append(Finding(failure, claim, problem, [claim], known))

    def _conclude_runs(self, report: KitReport) -> None:
        causes: dict[str, Finding] = {}
        for problem, fault in sorted(self.faults, key=lambda pair: len(pair[0].x0)):
            failure = Failure(fault.verdict, str(fault))
            causes.setdefault(fault.cause, Finding(failure, RUNS, problem, [RUNS]))
        if (first := next(iter(causes.values()), None)) is None:
            report.conclude(RUNS, [])
        elif report.conclude(RUNS, [first.failure], first.problem).status is CaseStatus.FAILED:
            report.findings += causes.values()

    def _shrunk(self, claim: str) -> tuple[KitProblem, Violation]:
        problem, violation = self.smallest[claim]
        found = {problem: violation}

        def fails(candidate: KitProblem) -> bool:
            report = self.examiner.examine(candidate, (claim,))
            if isinstance(report, Report) and (again := report[claim].violation):
                found[candidate] = again
            return candidate in found

        if self.plan.given is None and not any(fault.slow for _, fault in self.faults):
            problem = shrunk(problem, fails, _SHRINKING_RUNS)
        return problem, found[problem]


def _size(problem: KitProblem, violation: Violation) -> tuple[int, int, int]:
    return len(problem.x0), violation.iteration, len("".join(problem.describe()))
