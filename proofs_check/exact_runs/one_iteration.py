"""One iteration of the real solver in rational arithmetic, for witnesses and tight examples."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from boxls.proofs_check.checks import NotProved
from boxls.reference.run import Run, drive
from boxls.reference.values import Point
from boxls.spec.arithmetic import show_number
from boxls.spec.setup import Setup

Objective: TypeAlias = Callable[[Point], Fraction]
_MOST_EVALUATIONS = 10_000  # ends the run of a broken solver


@dataclass(frozen=True)
class Step:
    """Iteration 0, from the setup's x₀ to x₁."""

    setup: Setup[Fraction]
    x_1: tuple[Fraction, ...]
    f_0: Fraction
    f_1: Fraction
    Delta_0: Fraction
    Delta_1: Fraction
    evaluations: int  # without f(x₀)

    @property
    def successful(self) -> bool:
        return self.x_1 != self.setup.x0


def first_iteration(setup: Setup[Fraction], objective: Objective) -> Step:
    setup.validate()
    values = []

    def recorded(x: Point) -> Fraction:
        values.append(objective(x))
        return values[-1]

    run = Run(setup, maxiter=1)
    drive(run, recorded, _MOST_EVALUATIONS)
    require(run.nit == 1, "the iteration ends")
    Deltas = max(setup.initial_step), max(run.state.tentative)
    return Step(setup, tuple(run.state.x), values[0], run.state.value, *Deltas, len(values) - 1)


def scripted(values: Iterable[Fraction]) -> Objective:
    """A black box that gives these values in turn. One search never visits a point twice."""
    remaining = iter(values)

    def objective(_: Point) -> Fraction:
        value = next(remaining, None)
        if value is None:
            raise NotProved("the solver made more trials than the example has")
        return value

    return objective


def require(condition: object, statement: str) -> None:
    if not condition:
        raise NotProved(f"the example needs that {statement}, which is false")


def breach(left: Fraction, right: Fraction) -> str:
    """Confirm that `left ≤ right` is false, and say so."""
    require(left > right, f"{show_number(left)} > {show_number(right)}")
    return f"{show_number(left)} ≤ {show_number(right)} is false"
