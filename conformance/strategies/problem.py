"""A generated problem: an objective, a box, a start and the method's parameters."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Generic

from boxls.spec.arithmetic import N, Number, to_float
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup


@dataclass(frozen=True)
class Problem(Generic[N]):
    """Solve it with `minimize(problem.fun, problem.x0, problem.bounds, **problem.options)`."""

    fun: Any  # callable; a Quadratic unless the problem comes from `smooth_problems`
    x0: tuple[N, ...]
    box: Box[N]
    initial_step: tuple[N, ...]
    parameters: Parameters[N]
    solution: tuple[N, ...] | None = None  # the one minimiser, where it was planted

    @property
    def bounds(self) -> list[tuple[N, N]]:
        return self.box.pairs

    @property
    def options(self) -> dict[str, Any]:
        """initial_step, gamma, delta, theta and c."""
        p = self.parameters
        parameters = {"gamma": p.gamma, "delta": p.delta, "theta": p.theta, "c": p.c}
        return {"initial_step": self.initial_step, **parameters}


def setup_of(problem: Problem[N], xtol: N) -> Setup[N]:
    return Setup(problem.box, problem.x0, problem.initial_step, problem.parameters, xtol)


def rounded(numbers: tuple[Number, ...]) -> tuple[float, ...]:
    return tuple(map(to_float, numbers))


def rounded_box(box: Box[Fraction]) -> Box[float]:
    return Box(rounded(box.lower), rounded(box.upper))


def rounded_parameters(p: Parameters[Fraction]) -> Parameters[float]:
    gamma, delta, theta, c = rounded((p.gamma, p.delta, p.theta, p.c))
    return Parameters(gamma, delta, theta, c, p.printed_line_13)


def in_floats(problem: Problem[Fraction]) -> Problem[float]:
    """The same problem with its data rounded. Rounding is monotone, so x0 stays in the box."""
    return Problem(
        problem.fun,
        rounded(problem.x0),
        rounded_box(problem.box),
        rounded(problem.initial_step),
        rounded_parameters(problem.parameters),
        None if problem.solution is None else rounded(problem.solution),
    )
