"""The method's own run on a problem, and whether binary64 leaves it free of rounding."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from boxls.conformance.kit.follower.follower import Follower
from boxls.conformance.kit.follower.sources import OwnRun
from boxls.conformance.kit.follower.variant import THE_METHOD, Variant
from boxls.conformance.kit.problem import KitProblem, Point

MAX_EXACT_EVALUATIONS, MAX_EVALUATIONS = 250, 20_000
# Of the 53 bits of binary64. Lengths may be squared, and positions and values summed in any order.
LENGTH_BITS, POSITION_BITS, VALUE_BITS = 24, 48, 46
_RANGE = 2.0**130  # of lengths; their squares times γ then stay far from overflow


class TooLong(Exception):
    """The method's run has more evaluations than allowed, or leaves the range of floats."""


@lru_cache(maxsize=1024)
def own_run(
    problem: KitProblem, variant: Variant = THE_METHOD, *, exact: bool = False
) -> Follower | None:
    """The run of a variant, or None if it is too long to hand to a subject."""
    oracle, left = problem.oracle(), MAX_EXACT_EVALUATIONS if exact else MAX_EVALUATIONS

    def limited(point: Point) -> float:
        nonlocal left
        left -= 1
        if left < 0 or not max(map(abs, point)) < 1e100:
            raise TooLong
        return oracle(point)

    try:
        return Follower(problem.setup(), OwnRun(limited), variant, exact=exact).follow(
            problem.maxiter
        )
    except TooLong:
        return None


@dataclass(frozen=True)
class Grid:
    """Numbers that are all multiples of `unit`, a power of two, and at most `largest` in size."""

    unit: float
    largest: float

    @classmethod
    def of(cls, numbers: Iterable[float]) -> "Grid":
        sizes = {abs(number) for number in numbers} - {0.0}
        if not all(map(math.isfinite, sizes)):
            return cls(0.0, math.inf)
        ratios = (size.as_integer_ratio() for size in sizes)
        return cls(min((top & -top) / bottom for top, bottom in ratios), max(sizes))

    def fits(self, bits: int) -> bool:
        return self.largest <= self.unit * 2.0**bits


@lru_cache(maxsize=1024)
def grids(problem: KitProblem, variant: Variant = THE_METHOD) -> tuple[Grid, Grid, Grid] | None:
    """Those of the lengths, the positions and the values, if the run is exact.

    It then is the same in floats and in rationals, however its formulas are written. Dividing by
    δ, θ, γ or c is as exact as multiplying, since each is a power of two. All lengths lie on one
    grid, so their sums, differences and products are exact. So do all values of f together with γ
    times any such product, which covers every form of the decrease test.
    """
    m, f, box = problem.method, problem.objective, problem.box
    if m is None or any(math.frexp(p)[0] != 0.5 for p in (m.gamma, m.delta, m.theta, m.c)):
        return None
    if f.script is not None or (run := own_run(problem, variant, exact=True)) is None:
        return None
    trials = run.trials
    places = [*enumerate(problem.x0), *((trial.i, trial.point[trial.i]) for trial in trials)]
    places += [(i, end) for i, ends in enumerate(box.pairs) for end in ends if math.isfinite(end)]
    lengths = [position - problem.x0[i] for i, position in places] + list(m.initial_step)
    for trial in trials:
        lengths += (trial.step, trial.step / m.delta, m.c * max(run.sweeps[trial.k].steps))
    length = Grid.of(lengths)
    position = Grid.of([length.unit, *(position for _, position in places)])
    if not (length.fits(LENGTH_BITS) and position.fits(POSITION_BITS)):
        return None
    if not (length.unit > 1 / _RANGE and position.largest < _RANGE):
        return None
    margins = (m.gamma * size * size for size in (length.unit, length.largest))
    finite = (trial.value for trial in trials if trial.value < math.inf)
    value = Grid.of([run.sweeps[0].value, *finite, *margins])
    return (length, position, value) if value.fits(VALUE_BITS) else None


def is_exact(problem: KitProblem, variant: Variant = THE_METHOD) -> bool:
    return grids(problem, variant) is not None
