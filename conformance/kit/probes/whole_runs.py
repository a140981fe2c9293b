"""The last probe: do the rules as measured explain ordinary runs, evaluation by evaluation?"""

from collections.abc import Iterator

from msgspec.structs import replace

from boxls.conformance.kit.follower.difference import Difference
from boxls.conformance.kit.follower.records import Ending
from boxls.conformance.kit.follower.retrace import Retrace
from boxls.conformance.kit.probes.bench import Bench
from boxls.conformance.kit.probes.notes import Inspection
from boxls.conformance.kit.probes.sweeps import initial_steps_for
from boxls.conformance.kit.problem import KitProblem, Method, Objective, bounds_of
from boxls.conformance.kit.steps.envelope import ORDINARY_PARAMETERS
from boxls.conformance.kit.subjects.subject import until
from boxls.conformance.kit.subjects.transcript import Fault

WHOLE_RUNS = "runs"  # stands in the place of a rule
_SWEEPS, _EVALUATIONS = 120, 600


def probe_whole_runs(bench: Bench, notes: Inspection) -> None:
    if notes.uncatalogued or not notes.has_model:
        return
    if notes.takes_keywords and notes.steps_follow_start:
        notes.cannot_tell(WHOLE_RUNS, "it does not start with the steps that it is given")
        return
    if not notes.gamma or notes.delta is None or notes.theta is None:
        notes.cannot_tell(WHOLE_RUNS, "they cannot be followed without γ, δ and θ")
        return
    followed = 0
    for problem in _problems(bench, notes):
        given = problem.method if bench.gives_keywords else None
        oracle = until(_EVALUATIONS, problem.oracle())
        answer = bench.subject.run(problem.x0, problem.box, given, oracle)
        bench.progress()
        where = f"on {problem.describe()[0]}"
        if isinstance(answer, Fault):
            notes.differs(WHOLE_RUNS, f"{where}: {answer}")
            return
        retrace = Retrace(problem, answer, notes.variant)
        goes_on = given is None and retrace.follower.ending is Ending.COMPLETE  # past _SWEEPS
        if retrace.stray is not None and not goes_on:
            summary = Difference(retrace).summary("the method with the rules above")
            if notes.c is None:
                notes.cannot_tell(WHOLE_RUNS, "they cannot be followed without c")
            else:
                notes.differs(WHOLE_RUNS, f"{where}: {summary}")
            return
        followed += retrace.explained
    notes.agrees(WHOLE_RUNS, f"the rules above explain {followed:,} evaluations of ordinary runs")


def _problems(bench: Bench, notes: Inspection) -> Iterator[KitProblem]:
    """Scripted values with and without bounds, and quadratics, all at the subject's own scale."""
    gamma, delta, theta, c = notes.gamma or 0.0, notes.delta or 0.0, notes.theta or 0.0, notes.c
    step = notes.step
    for j, n in enumerate((2, 3, 1, 3, 2, 5)):
        x0, width = (bench.origin,) * n, bench.reach if j < 2 else step * (4.3 + j)
        lower = tuple(x_i - width * (0.61 + 0.1 * i) for i, x_i in enumerate(x0))
        upper = tuple(x_i + width * (0.93 - 0.1 * i) for i, x_i in enumerate(x0))
        slopes = tuple(gamma * step * (37.1 - 23.3 * i) * (-1) ** j for i in range(n))
        hessian = tuple(tuple(gamma * (7.3 if i == k else 2.1) for k in range(n)) for i in range(n))
        objective = Objective(x0, 0.0, slopes, hessian, script=j if j < 4 else None)
        problem = KitProblem(objective, bounds_of(lower), bounds_of(upper), x0)
        if notes.takes_keywords:
            steps = tuple(step * (0.9 - 0.17 * i) for i in range(n))
            yield replace(
                problem, method=Method(steps, gamma, *ORDINARY_PARAMETERS[j][1:], _SWEEPS)
            )
        elif steps_seen := initial_steps_for(bench, notes, x0, problem.box):
            method = Method(steps_seen, gamma, delta, theta, 1.0 if c is None else c, _SWEEPS)
            yield replace(problem, method=method)
