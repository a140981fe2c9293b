"""All of a problem but its objective: parameters and first steps, and a box that fits them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from boxls.conformance.strategies.choices import NUMBERS, SIZES, Chooser, listed
from boxls.conformance.strategies.themes import ANYTHING, MOST_TRIALS, Theme
from boxls.spec.arithmetic import Number
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters

Sizes = tuple[int, int]  # the least and the most coordinates
FAR = Fraction(1000)  # stands in for an infinite share of a step, where the box must be bounded
_SELDOM = (False,) * 11 + (True,)


@dataclass(frozen=True)
class Constants:
    """What a solver has built in. Given these, a strategy draws the rest relative to them.

    c may be 0. `first_steps` gives α̃₀ for a start x₀, which is drawn before the box.
    """

    parameters: Parameters[Fraction]
    first_steps: Callable[[tuple[Fraction, ...]], Sequence[Fraction]]


@dataclass(frozen=True)
class FirstSearch:
    """One coordinate, as its first line search meets it. An absent bound leaves infinite room."""

    theme: Theme  # whose lists this coordinate takes
    start: Fraction
    step: Fraction  # α̃₀
    nu: Fraction
    sign: int  # the direction ahead, in which f is meant to fall
    ahead: Number
    behind: Number

    @property
    def interval(self) -> tuple[Number, Number]:
        below, above = (self.ahead, self.behind) if self.sign < 0 else (self.behind, self.ahead)
        return self.start - below, self.start + above

    def trials(self, delta: Fraction) -> list[Fraction]:
        """The first steps of a search ahead in which every trial is accepted."""
        steps = [self.nu] if self.nu <= self.ahead else []
        while 0 < len(steps) < MOST_TRIALS and steps[-1] < self.ahead:
            steps.append(Fraction(min(steps[-1] / delta, self.ahead)))
        return steps


def choose_size(choose: Chooser, sizes: Sizes, theme: Theme = ANYTHING) -> int:
    """Small sizes come more often, since that is where the bounds are tight."""
    least, most = sizes
    options = [n for n in theme.sizes if least <= n <= most] or [least]
    if theme.sizes == ANYTHING.sizes:  # so that every size can be drawn
        spread = range(least, most + 1, 1 + (most - least) // 50)
        options += choose("any size", ((), (), (), (*spread, most)))
    return choose("n", options)


def choose_parameters(choose: Chooser, theme: Theme = ANYTHING) -> Parameters[Fraction]:
    return Parameters(
        choose("gamma", theme.gammas),
        choose("delta", theme.deltas),
        choose("theta", theme.thetas),
        choose("c", theme.floors),
    )


def choose_searches(
    choose: Chooser, theme: Theme, n: int, given: Constants | None, *, bounded: bool
) -> tuple[Parameters[Fraction], list[FirstSearch]]:
    x0 = tuple(choose(f"x0[{i}]", NUMBERS) for i in range(n))
    themes = [theme.others or theme] * n
    odd_one = choose("odd one", range(min(n, 50))) if theme.others else 0
    themes[odd_one] = theme
    if given is None:
        p, Delta = choose_parameters(choose, theme), choose("step", theme.steps)
        steps = [Delta * choose(f"step[{i}]", own.step_shares) for i, own in enumerate(themes)]
    else:
        p, steps = given.parameters, list(given.first_steps(x0))
    # One coordinate is never fixed, so that there is always something to search.
    fixed = [i != odd_one and choose(f"fixed[{i}]", _SELDOM) for i in range(n)]
    floor = p.c * max(step for step, is_fixed in zip(steps, fixed, strict=True) if not is_fixed)
    searches = []
    for i, (own, start, step) in enumerate(zip(themes, x0, steps, strict=True)):
        nu = max(step, floor)
        if fixed[i]:
            searches.append(FirstSearch(own, start, step, nu, -1, Fraction(0), Fraction(0)))
            continue
        ahead, behind = choose(f"ahead[{i}]", own.ahead), choose(f"behind[{i}]", own.behind)
        if bounded:
            ahead, behind = min(ahead, FAR), min(behind, FAR)
        if ahead == behind == 0:
            behind = Fraction(1)
        reach = nu / p.delta ** choose(f"expansions[{i}]", own.expansions)
        sign = choose(f"sign[{i}]", (-1, +1))
        searches.append(FirstSearch(own, start, step, nu, sign, ahead * reach, behind * nu))
    return p, searches


def choose_box(choose: Chooser, sizes: Sizes, *, bounded: bool) -> Box[Fraction]:
    """A box on its own, with no step to be relative to."""
    intervals: list[tuple[Number, Number]] = []
    for i in range(choose_size(choose, sizes)):
        low = choose(f"lower[{i}]", NUMBERS)
        fixed = i > 0 and choose(f"fixed[{i}]", _SELDOM)
        high = low if fixed else low + choose(f"width[{i}]", SIZES + listed("1/1024 1e-6 1e-9") * 2)
        sides: list[tuple[Number, Number]] = [(low, high)] * 3
        if not bounded:
            sides += [(low, math.inf), (-math.inf, high), (-math.inf, math.inf)]
        intervals.append(choose(f"sides[{i}]", sides))
    return box_of(intervals)


def box_of(intervals: Sequence[tuple[Number, Number]]) -> Box[Fraction]:
    lower, upper = zip(*intervals, strict=True)
    return Box(lower, upper)
