"""The search of level stress: bowls in which several awkward things meet."""

import math
from collections.abc import Callable
from functools import partial

from boxls.conformance.kit.problem import KitProblem
from boxls.conformance.kit.referee import Attempt
from boxls.conformance.kit.stress.bowls import BowlVariable, bowl, zero_at_start
from boxls.conformance.kit.subjects.transcript import MAX_FAULTS, Fault
from boxls.conformance.kit.units import in_units, shifted
from boxls.conformance.strategies.choices import Chooser, Recipe
from boxls.conformance.strategies.search import Closeness, search

# An option that is listed twice is likelier.
_SIZES = (*(1, 2, 2, 3) * 7, 4, 5, 8, 24)
_STARTS = (0.0, 1.0, -2.5, 0.3, 7.0, 1e-13, -1e-13, 1e-9, -1e-17, 1e-300)
_DISTANCES = (1.0, -1.5, 2.25, -0.7, 0.0)  # from the start to the centre
_ROOMS = (math.inf, math.inf, 4.0, 4.0, 0.5, 1.1, 0.0, 1e-13, 1e20)  # from the start to a bound
_BOXES = (*("any",) * 6, "fixed", "narrow", "huge")
_NARROW_ROOMS = (1e-6, 1e-9, 1e-12, 1e-15, 0.0)
_HUGE_ROOMS = (1e20, 1e10, 1e30, 1e100)
_STARTING_VALUES = (*("any",) * 6, "zero", "least")
_SCALES = (*("ordinary",) * 7, "x-offset", "f-offset", "units")
_OFFSETS = (1e4, -1e6, 1e9, -1e12, 1e15)
# Of x and of f. None makes f so flat that a test of sufficient decrease creeps for ever.
_UNITS = ((1e-6, 1.0), (1e-12, 1e-24), (1e6, 1e12), (1.0, 1e-5), (1.0, 1e-20), (1.0, 1e12))


def search_bowls(
    attempt: Callable[[KitProblem], Attempt], max_n: int, examples: int, seed: int
) -> list[Attempt]:
    """Every run that was made. The search goes on after a failure, to find other causes."""
    attempts: list[Attempt] = []
    restarts = 0

    def examine(problem: KitProblem, _: Recipe) -> Closeness | None:
        nonlocal restarts
        attempts.append(attempt(problem))
        if not isinstance(answer := attempts[-1].answer, Fault):
            return {}
        restarts += answer.ends_process
        return None if answer.slow or restarts == MAX_FAULTS else {}

    search(partial(choose_bowl, max_n=max_n), examine, examples, seed)
    return attempts


def choose_bowl(choose: Chooser, max_n: int) -> KitProblem:
    n = min(choose("n", _SIZES), max_n)
    starting_value = choose("f(x0)", _STARTING_VALUES)
    distances = (0.0,) if starting_value == "least" else _DISTANCES
    variables = [_choose_variable(choose, f"x[{i}]", distances) for i in range(n)]
    problem = bowl(variables, choose("coupling", (0.0, 0.5, -0.5)))
    if starting_value == "zero":
        problem = zero_at_start(problem)
    match choose("scale", _SCALES):
        case "x-offset":
            return shifted(problem, (choose("offset", _OFFSETS),) * n)
        case "f-offset":
            return shifted(problem, (0.0,) * n, choose("offset", _OFFSETS))
        case "units":
            return in_units(problem, *choose("units", _UNITS))
    return problem


def _choose_variable(choose: Chooser, name: str, distances: tuple[float, ...]) -> BowlVariable:
    start = choose(f"{name} start", _STARTS)
    distance = choose(f"{name} distance", distances)
    centre = round(start + distance, 2) if distance else start
    box = choose(f"{name} box", _BOXES)
    rooms = {"any": _ROOMS, "fixed": (0.0,), "narrow": _NARROW_ROOMS, "huge": _HUGE_ROOMS}[box]
    below, above = choose(f"{name} below", rooms), choose(f"{name} above", rooms)
    return BowlVariable(start, centre, start - below, start + above)
