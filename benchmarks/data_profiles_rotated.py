"""The second test set of data_profiles.py: problems whose valleys follow no axis.

Each is drawn from its name, such as "valley-6-3": the kind, n, and a number. Those numbered 2 and 3
have a box that cuts the unconstrained solution off. The others have no bounds.
"""

import math
import zlib
from collections.abc import Callable

import numpy as np
from data_profiles_problems import Problem, Vector
from scipy.stats import ortho_group

Objective = Callable[[Vector], float]
Drawn = tuple[Objective, Vector, Vector]  # f, its unconstrained minimiser, and a start


def quadratic(n: int, random: np.random.Generator) -> Drawn:
    """Rotated, with a condition number between 10² and 10⁶."""
    rotation = ortho_group.rvs(n, random_state=random)
    curvatures = np.logspace(0, random.uniform(2, 6), n)
    solution = random.uniform(-2, 2, n)

    def fun(x: Vector) -> float:
        return curvatures @ (rotation @ (x - solution)) ** 2

    # Each eigenvector has a like share of f(x0), so no tolerance is met by the steep ones alone.
    start = solution + rotation.T @ (3 * random.normal(size=n) / np.sqrt(curvatures))
    return fun, solution, start


def valley(n: int, random: np.random.Generator) -> Drawn:
    """Rosenbrock's chain, rotated, with walls between 10 and 1,000 times as steep as its floor."""
    rotation = ortho_group.rvs(n, random_state=random)
    steepness = 10 ** random.uniform(1, 3)
    solution = random.uniform(-2, 2, n)

    def fun(x: Vector) -> float:
        z = 1 + rotation @ (x - solution)
        return np.sum(steepness * (z[1:] - z[:-1] ** 2) ** 2 + (1 - z[:-1]) ** 2)

    return fun, solution, solution + rotation.T @ random.uniform(-2, 0, n)


def fit(n: int, random: np.random.Generator) -> Drawn:
    """Least squares for a sum of n/2 decaying exponentials, at 30 times."""
    times = np.linspace(0, 4, 30)
    rates = 0.3 * 3.0 ** np.arange(n // 2) * random.uniform(0.8, 1.25, n // 2)
    solution = np.concatenate([random.uniform(0.5, 5, n // 2), rates])

    def curve(x: Vector) -> Vector:
        return x[: n // 2] @ np.exp(-np.outer(x[n // 2 :], times))

    data = curve(solution)
    start = solution * 3 ** random.uniform(-1, 1, n)
    return lambda x: np.sum((curve(x) - data) ** 2), solution, start


KINDS = {"quadratic": quadratic, "valley": valley, "fit": fit}
SIZES = {"quadratic": (3, 6, 10, 15), "valley": (2, 4, 6, 10), "fit": (2, 4, 6, 8)}


def problem_names() -> list[str]:
    return [f"{kind}-{n}-{number}" for kind in KINDS for n in SIZES[kind] for number in range(6)]


def load_problem(name: str, seed: int | None) -> Problem:
    """With a seed, the start moves as CUTEst's do."""
    kind, size, number = name.split("-")
    n, random = int(size), np.random.default_rng(zlib.crc32(name.encode()))
    objective, solution, x0 = KINDS[kind](n, random)
    lower, upper = np.full(n, -np.inf), np.full(n, np.inf)
    if int(number) // 2 % 2:
        lower, upper = np.minimum(x0, solution) - 2, np.maximum(x0, solution) + 2
        for i in random.choice(n, max(1, n // 4), replace=False):
            (upper if solution[i] > x0[i] else lower)[i] = 0.2 * x0[i] + 0.8 * solution[i]
    if seed is not None:
        reach = 0.1 * np.minimum(np.maximum(1, abs(x0)), upper - lower)
        random = np.random.default_rng([seed, zlib.crc32(name.encode())])
        x0 = random.uniform(np.maximum(lower, x0 - reach), np.minimum(upper, x0 + reach))

    def fun(x: Vector) -> float:
        f = float(objective(x))
        return f if math.isfinite(f) else math.inf

    return Problem(name, x0, lower, upper, fun, fun)
