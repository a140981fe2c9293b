"""The search of level steps: the problems that are drawn, until the subject fails on one."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from typing import TypeVar

from msgspec.structs import replace

from boxls.conformance.kit.follower.variant import Variant
from boxls.conformance.kit.plan import KitPlan
from boxls.conformance.kit.problem import KitProblem, Method, Objective, Well
from boxls.conformance.kit.referee import Attempt
from boxls.conformance.kit.steps.exact import is_exact, own_run
from boxls.conformance.kit.units import in_units, shifted
from boxls.conformance.strategies.choices import Chooser, Recipe
from boxls.conformance.strategies.search import Closeness, search

T = TypeVar("T")
# Few, coarse values make ties common.
_QUARTERS = sorted((j / 4 for j in range(-16, 17)), key=abs)
_ROOMS = (None, 0.0, *(q for q in _QUARTERS if q > 0), 0.0, 6.0, 8.0, 9.5, 16.0)
_STEPS = (1.0, 2.0, 0.5, 0.25, 0.125, 4.0, 1.5, 0.75, 0.375)
_CURVATURES = (0.0, 2.0, 1.0, 4.0, 0.5, 3.0, 8.0, -1.0, -2.0)
_COUPLINGS = (0.0, 1.0, -1.0, 0.5, -0.5, 2.0)
_GAMMAS = (1.0, 0.5, 2.0, 0.25, 4.0, 2.0**-4, 2.0**-8)
_FACTORS, _FLOORS = (0.5, 0.25, 0.125), (1.0, 0.5, 0.25, 2.0**-4)

_SHARES = tuple(j / 100 + 0.0007 for j in range(1, 100))  # none is a round number
_UNITS = (*[1.0] * 40, *(2.0**exponent for exponent in range(-80, 81, 4)))
_OFFSETS = (0.0, 0.0, 0.0, 1.0, -100.0, 1e4, -1e6)
_MOST_TRIALS = 300


def search_steps(
    attempt: Callable[[KitProblem], Attempt], plan: KitPlan, variants: list[Variant]
) -> list[Attempt]:
    """The runs that were made. Only the last can be a failure."""
    attempts = []

    def examine(problem: KitProblem, recipe: Recipe) -> Closeness | None:
        attempts.append(attempt(problem))
        return None if attempts[-1].failures else {}

    make = partial(choose_steps_problem, plan.revision, plan.max_n, variants)
    search(make, examine, plan.examples, plan.seed)
    return attempts


def choose_steps_problem(
    revision: int, max_n: int, variants: list[Variant], choose: Chooser
) -> KitProblem:
    """Revision 1 has exact problems of ordinary size alone."""
    rounds = revision > 1 and choose("rounds", (False, True))
    for number in count():
        pick = _Pick(choose, number)
        problem = _dyadic(pick, pick("n", range(1, min(max_n, 4) + 1)))
        if rounds:
            problem = _rounding(pick, problem)
        if _is_short(problem) if rounds else all(is_exact(problem, v) for v in variants):
            break
    if revision == 1:
        return problem
    return in_units(problem, choose("length", _UNITS), choose("value", _UNITS))


class _Pick:
    """The choices of one try at a problem."""

    def __init__(self, choose: Chooser, number: int) -> None:
        self._choose, self._number = choose, number

    def __call__(self, name: str, options: Sequence[T]) -> T:
        return self._choose(f"{name} of try {self._number}", options)

    def each(self, name: str, options: Sequence[T], n: int) -> tuple[T, ...]:
        return tuple(self(f"{name}[{i}]", options) for i in range(n))


def _dyadic(pick: _Pick, n: int) -> KitProblem:
    """A small quadratic, convex or not. Most are exact."""
    x0, below, above = pick.each("x0", _QUARTERS, n), *(pick.each(s, _ROOMS, n) for s in "lu")
    lower = tuple(None if room is None else x - room for x, room in zip(x0, below, strict=True))
    # A fixed coordinate is beyond the paper, so each keeps some room.
    upper = tuple(
        None if up is None else x + (up or float(down == 0))
        for x, down, up in zip(x0, below, above, strict=True)
    )
    bands = [pick.each("curvature", _CURVATURES, n), *(pick.each(s, _COUPLINGS, n) for s in "12")]
    hessian = tuple(tuple(bands[min(abs(i - j), 2)][max(i, j)] for j in range(n)) for i in range(n))
    objective = Objective((0.0,) * n, 0.0, pick.each("slope", _QUARTERS, n), hessian)
    method = Method(
        pick.each("step", _STEPS, n),
        pick("gamma", _GAMMAS),
        pick("delta", _FACTORS),
        pick("theta", _FACTORS),
        pick("c", _FLOORS),
        pick("maxiter", range(1, 11)),
    )
    return KitProblem(objective, lower, upper, x0, method)


def _rounding(pick: _Pick, problem: KitProblem) -> KitProblem:
    """The same with parameters that round, and then an offset, a script or undefined values."""
    m, f = problem.method, problem.objective
    assert m is not None
    stretch, gain, delta, theta, c = pick.each("share", _SHARES, 5)
    steps = tuple((0.5 + stretch) * step for step in m.initial_step)
    method = Method(steps, gain * m.gamma, delta, theta, pick("floor", (1.0, c)), m.maxiter)
    feature = pick("feature", ("none", "none", "none", "script", "nan", "inf"))
    if feature == "script":
        f, method = replace(f, script=pick("script", range(100))), replace(method, maxiter=15)
    elif feature != "none":
        centre = (problem.x0[0] + pick("side", (-4.6, 4.6)), *problem.x0[1:])
        f = replace(f, well=Well(centre, 4.3, "nan" if feature == "nan" else "inf"))
    in_x, in_f = pick.each("offset", _OFFSETS, 2)
    return shifted(replace(problem, objective=f, method=method), (in_x,) * len(steps), in_f)


def _is_short(problem: KitProblem) -> bool:
    run = own_run(problem)
    return run is not None and len(run.trials) <= _MOST_TRIALS and max(map(abs, run.x)) < 1e7
