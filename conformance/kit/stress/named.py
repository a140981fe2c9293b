"""The named cases of level stress. Each is a plain bowl with one thing that is awkward."""

import math
import sys

from boxls.conformance.kit.cases import Case, Demand
from boxls.conformance.kit.problem import KitProblem
from boxls.conformance.kit.stress.bowls import BowlVariable, bowl, zero_at_start
from boxls.conformance.kit.units import in_units, shifted

_LARGE_SIZES = (20, 33)


def stress_cases(max_n: int) -> tuple[Case, ...]:
    """The large ones come last, since a solver that runs out of time ends the run."""
    small = [
        Case(name, Demand.STRESS, (problem,), is_minimal=True)
        for name, problem in _small_problems(max_n).items()
    ]
    large = [
        Case(f"{n}-variables", Demand.STRESS, (_large_problem(n),))
        for n in _LARGE_SIZES
        if n <= max_n
    ]
    return (*small, *large)


def _small_problems(max_n: int) -> dict[str, KitProblem]:
    def of(*rows: tuple[float, ...]) -> KitProblem:
        """A row is (start, centre, lower, upper). The awkward one is first, to survive `max_n`."""
        return bowl([BowlVariable(*row) for row in rows[:max_n]])

    def between(low: float, high: float) -> KitProblem:
        return of((0.5, 2, low, high), (1, -0.75, low, high))

    other, largest = (1, -0.75, -4, 4), sys.float_info.max
    plain = between(-4, 5)
    n = len(plain.x0)
    return {
        "start-at-zero": of((0, 1.25), (0, -0.75)),
        "start-near-zero": of((1e-13, 1.25), (1e-13, -0.75)),
        "one-start-near-zero": of((-1e-13, 1.25), other),
        "start-subnormal": of((5e-324, 1.25), other),
        "start-near-bound": of((1e-13, 1.25, 0, 4), (1 - 1e-13, -0.75, -4, 1)),
        "start-at-solution": of((1.25, 1.25, -4, 4), (-0.75, -0.75, -4, 4)),
        "start-at-solution-on-bound": of((0, -1, 0, 4), (1, 2, -4, 1)),
        "start-with-f-zero": zero_at_start(plain),
        "narrow-box": of((1, 2, 1 - 1e-9, 1 + 1e-9), (0, -1, -1e-9, 1e-9)),
        "one-narrow-variable": of((1, 2, 1 - 1e-10, 1 + 1e-10), other),
        "box-of-one-ulp": of((1, 2, 1, math.nextafter(1, 2)), other),
        "bounds-1e20": between(-1e20, 1e20),
        "one-bound-1e20": of((0.5, 2, 0, 1e20), (1, -0.75, -1e20, 4)),
        "bounds-largest-float": between(-largest, largest),
        "some-fixed": of((0, 2, 0, 0), other, (0.3, 1, 0.3, 0.3), (0.5, 2, -4, 5)),
        "all-but-one-fixed": of((0.3, 2, 0.3, 0.3), other),
        "all-fixed": of((0.3, 2, 0.3, 0.3), (0, 1, 0, 0)),
        "one-variable": of((0.1, 0.75, 0, 1)),
        "one-variable-to-bound": of((0.5, 2, -math.inf, 1.7)),
        "x-offset": shifted(plain, (1234567890.1,) * n),
        "f-offset": shifted(plain, (0.0,) * n, 1e12),
        "tiny-x": in_units(plain, 1e-9, 1),
        "huge-x": in_units(plain, 1e9, 1e18),
        "tiny-f": in_units(plain, 1, 1e-20),
        "huge-f": in_units(plain, 1, 1e20),
    }


def _large_problem(n: int) -> KitProblem:
    """Every variable has a way to go, and every fourth ends on a bound."""
    return bowl(
        [BowlVariable(0.5, 2 if i % 2 else -1, -4, 1.5 if i % 4 == 1 else 5) for i in range(n)]
    )
