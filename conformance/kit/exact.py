"""The reference's run on a problem, and whether binary64 leaves it free of rounding."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

from boxls.conformance.kit.model import Trial, Walk
from boxls.conformance.kit.problem import Arithmetic, KitProblem, Point, Transcript
from boxls.reference.run import Run, drive
from boxls.spec.records import Evaluation, Record, Search

MAX_REFERENCE_EVALUATIONS = 250
# Of the 53 bits of binary64. Lengths may be squared, and values summed in any order.
LENGTH_BITS, VALUE_BITS = 24, 46


def run_reference(problem: KitProblem, number: Arithmetic = float) -> tuple[Transcript, list[str]]:
    """What the reference evaluates and returns, and the rule that calls for each evaluation."""
    points: list[Point] = []
    rules = ["A1"]
    searching: list[int] = []  # the directions tried so far in this line search

    def observe(record: Record[float]) -> None:
        if isinstance(record, Evaluation):
            rules.append("L3" if record.sign in searching else "L1")
            searching.append(record.sign)
        elif isinstance(record, Search):
            searching.clear()

    def fun(x: Iterable[float]) -> object:
        points.append(tuple(x))
        return problem.objective.value(points[-1], number)

    run = Run(problem.setup(number), problem.maxiter, observe)
    drive(run, lambda x: fun(x.tolist()), MAX_REFERENCE_EVALUATIONS + 1)
    return Transcript(tuple(points), tuple(run.x.tolist())), rules


@lru_cache(maxsize=1024)
def expected_run(problem: KitProblem, deviations: frozenset[str] = frozenset()) -> Transcript:
    """The reference's transcript or, with deviations, that of the kit's model of them."""
    if deviations:
        return Walk(problem, deviations.__contains__).transcript()
    return run_reference(problem)[0]


@lru_cache(maxsize=1024)
def is_exact(problem: KitProblem, deviations: frozenset[str] = frozenset()) -> bool:
    """Whether the run is the same in floats and Fractions, however its formulas are written.

    Dividing by δ, θ, γ or c is as exact as multiplying, since each is a power of two. All
    lengths lie on one grid, so their sums, differences and products are exact. So do all values
    of f together with γ times any such product, which covers every form of the decrease test.
    """
    m = problem.method
    if m is None or any(math.frexp(p)[0] != 0.5 for p in (m.gamma, m.delta, m.theta, m.c)):
        return False
    trials: list[Trial] = []
    for trial in Walk(problem, deviations.__contains__):
        trials.append(trial)
        if len(trials) >= MAX_REFERENCE_EVALUATIONS or not math.isfinite(trial.value):
            return False
    box = problem.box
    lengths = [end for end in (*box.lower, *box.upper) if math.isfinite(end)]
    lengths += (*problem.x0, *m.initial_step)
    for t in trials:
        lengths += (t.point[t.i], t.step, t.step / m.delta, t.floor)
    longest, unit = max(map(abs, lengths)), _unit(lengths)
    if not (longest <= unit * 2.0**LENGTH_BITS and unit > 2.0**-100 and longest < 2.0**100):
        return False
    points = {problem.x0, *(t.point for t in trials)}
    values = {point: problem.objective.value(point) for point in points}
    terms = [*values.values(), m.gamma * unit * unit, m.gamma * longest * longest]
    if not max(map(abs, terms)) <= _unit(terms) * 2.0**VALUE_BITS < math.inf:
        return False
    if deviations:
        return all(
            problem.objective.value([*map(Fraction, x)], Fraction) == values[x] for x in points
        )
    in_fractions = run_reference(problem, Fraction)[0]
    return in_fractions == expected_run(problem) and all(
        problem.objective.value(x, Fraction) == values[x] for x in in_fractions.new_points
    )


def _unit(numbers: Iterable[float]) -> float:
    """The largest power of two that divides them all; 0 if one is not finite."""
    least = math.inf
    for number in set(numbers) - {0.0}:
        if not math.isfinite(number):
            return 0.0
        top, bottom = number.as_integer_ratio()
        least = min(least, (top & -top) / bottom)
    return least
