"""Three families of problems whose L, M_g and f(x₀) − f_min do not grow with n.

So the bounds of Theorems 5 to 7 grow at their stated orders. Each starts at 0, and uses only
+ − × ÷ √ and exactly rounded sums, which give the same bits on every platform.
"""

import math
from abc import ABC, abstractmethod
from random import Random
from typing import ClassVar

import numpy as np

from boxls.spec.arithmetic import Numbers


class Family(ABC):
    """One instance. The constants hold at the points of the box where f ≤ f(0)."""

    summary: ClassVar[str]
    constants: ClassVar[dict[str, float]]  # as `worst_case` names them
    upper: float  # the box is [0, upper]ⁿ

    def __init__(self, n: int, generator: Random) -> None:
        self.n, self.root_n = n, math.sqrt(n)
        self.weights: Numbers
        self.weights, self.shifts = (
            np.array([(1 + generator.random()) / 2 for _ in range(n + 1)]) for _ in range(2)
        )  # both in [1/2, 1]

    @abstractmethod
    def __call__(self, x: Numbers) -> float: ...

    @abstractmethod
    def gradient(self, x: Numbers) -> Numbers: ...


def _constants(L: float, L_max: float, M_g: float, gap: float) -> dict[str, float]:
    names = "lipschitz", "max_coordinate_lipschitz", "gradient_bound", "value_gap"
    return dict(zip(names, (L, L_max, M_g, gap), strict=True))


class Bowl(Family):
    """½ Σ w_i (x_i − t_i)² + ¼ Σ (x_{i+1} − x_i)², with √n·t_i in [1/2, 3/2]."""

    summary = "a strongly convex quadratic, pressed against its upper bounds"
    constants = _constants(3, 2, 3, 9 / 8)  # for a convex f ≥ 0, ‖∇f‖² ≤ 2L·f(0)

    def __init__(self, n: int, generator: Random) -> None:
        super().__init__(n, generator)
        self.upper = 1 / self.root_n
        self.centre: Numbers = (2 * self.shifts[:n] - 0.5) / self.root_n

    def __call__(self, x: Numbers) -> float:
        offset, rise = x - self.centre, x[1:] - x[:-1]
        return _sum(self.weights[:-1] * offset * offset) / 2 + _sum(rise * rise) / 4

    def gradient(self, x: Numbers) -> Numbers:
        rise = np.diff(x, prepend=x[0], append=x[-1])
        return self.weights[:-1] * (x - self.centre) - np.diff(rise) / 2


class Chain(Family):
    """½ Σ w_i (x_{i+1} − x_i)², with the ends held at 1 and 0."""

    summary = "a chain of springs, whose condition number grows as n²"
    constants = _constants(4, 2, 2, 1 / 2)
    upper = 1.0

    def __call__(self, x: Numbers) -> float:
        stretch = self._stretch(x)
        return _sum(self.weights * stretch * stretch) / 2

    def gradient(self, x: Numbers) -> Numbers:
        return -np.diff(self.weights * self._stretch(x))

    def _stretch(self, x: Numbers) -> Numbers:
        chain = np.concatenate([[1.0], x, [0.0]])
        stretch: Numbers = chain[1:] - chain[:-1]
        return stretch


class Tail(Family):
    """(8/n) Σ w_i (1 + √n·x_i)^(−1/8).

    Sufficient decrease holds each step to about |∇_i f|/γ, so χ < ε takes about ε^(−17/9)
    iterations: nearly the order of Theorem 6.
    """

    summary = "a slope that flattens for ever, built to be slow"
    constants = _constants(9 / 8, 9 / 8, 1, 8)
    upper = math.inf

    def __call__(self, x: Numbers) -> float:
        return 8 * _sum(self._heights(x)) / self.n

    def gradient(self, x: Numbers) -> Numbers:
        return -self._heights(x) / (1 + self.root_n * x) / self.root_n

    def _heights(self, x: Numbers) -> Numbers:
        return self.weights[:-1] / np.sqrt(np.sqrt(np.sqrt(1 + self.root_n * x)))


def _sum(terms: Numbers) -> float:
    return math.fsum(terms.tolist())


FAMILIES: dict[str, type[Family]] = {"bowl": Bowl, "chain": Chain, "tail": Tail}
