"""Searches that no one would use, for testing that the guarantees need nothing of a search."""

import math
import random
from fractions import Fraction as F


class Erratic:
    """Near points, far ones, bounds, repeats and silence, in short numbers."""

    def __init__(self, seed):
        self.random = random.Random(seed)

    def __call__(self, state):
        pick = self.random.choice
        if self.random.random() < 0.04:
            return None
        if self.random.random() < 0.1:
            return pick(state.points)
        reach = pick([F(1, 64), F(1, 8), 1, 1, 50]) * F(state.step)
        return [F(x_i) + reach * pick([-1, 0, F(1, 2), 1]) for x_i in state.x]


def tireless(state):
    """It never gives up and, on a rising function, never gains."""
    return state.x + 1 + state.proposed


def rosenbrock(x):
    return math.fsum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)
