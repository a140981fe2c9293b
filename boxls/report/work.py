"""Counts the work that runs need to reach χ < ε, and what Theorems 5 to 7 allow."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from boxls.report.families import FAMILIES
from boxls.solving.guarantees import worst_case
from boxls.solving.minimize import minimize
from boxls.solving.result import Result
from boxls.spec.arithmetic import Numbers
from boxls.spec.definitions import criticality, rooms

GAMMA = INITIAL_STEP = 1.0
OVERRUN = 2  # a run goes on until χ < (the least ε) / OVERRUN, as χ can rise again
MAX_EVALUATIONS = 10**7


@dataclass(frozen=True)
class Job:
    """One run, which is measured at each of these ε."""

    seed: int
    family: str
    n: int
    instance: int
    epsilons: tuple[float, ...]


@dataclass(frozen=True)
class Count:
    """`measure` is the name of the bound in `WorstCase`."""

    family: str
    n: int
    epsilon: float
    instance: int
    measure: str
    count: int
    bound: int


def count_work(job: Job) -> list[Count]:
    fun = FAMILIES[job.family](job.n, Random(f"{job.seed}/{job.family}/{job.n}/{job.instance}"))

    def chi_at(x: Numbers) -> float:
        return float(criticality(fun.gradient(x), rooms(x, 0.0, fun.upper)))

    x0, goal = np.zeros(job.n), min(job.epsilons) / OVERRUN
    chi, evaluations = [chi_at(x0)], [1]

    def note(intermediate_result: Result) -> None:
        chi.append(chi_at(intermediate_result.x))
        evaluations.append(intermediate_result.nfev)
        if chi[-1] < goal:
            raise StopIteration

    result = minimize(
        fun,
        x0,
        [(0, fun.upper)] * job.n,
        gamma=GAMMA,
        initial_step=INITIAL_STEP,
        maxfev=MAX_EVALUATIONS,
        callback=note,
    )
    if not chi[-1] < goal:
        raise RuntimeError(f"{job} did not reach χ < {goal}: {result.message}")
    counts = []
    for epsilon in job.epsilons:
        critical = np.array(chi) >= epsilon
        first = int(critical.argmin())
        found = {
            "critical_iterations": int(critical.sum()),
            "iterations": first,
            "evaluations": evaluations[first],
        }
        most = worst_case(
            job.n, epsilon, gamma=GAMMA, initial_step=INITIAL_STEP, search=False, **fun.constants
        )
        counts += [
            Count(job.family, job.n, epsilon, job.instance, measure, count, getattr(most, measure))
            for measure, count in found.items()
        ]
    return counts


@dataclass(frozen=True)
class Fit:
    """log₁₀ y = intercept + slope·log₁₀ x, by least squares, for x from `first` on."""

    slope: float
    intercept: float
    first: float


def fit(x: Sequence[float], y: Sequence[float]) -> Fit | None:
    """Over the upper half of x, as the orders are asymptotic. None if a count there is 0."""
    half = (len(x) - 1) // 2
    if min(y[half:]) <= 0:
        return None
    logs = ([math.log10(value) for value in values[half:]] for values in (x, y))
    return Fit(*statistics.linear_regression(*logs), x[half])
