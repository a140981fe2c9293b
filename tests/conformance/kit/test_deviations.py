"""Counterexamples in exact arithmetic, for deviations that the kit says break a claim.

The right solver must satisfy the claim on the same input, so that the deviation is to blame.
test_theorems.py has level theorems find one for every such deviation by itself.
"""

from fractions import Fraction as F

import pytest

from boxls.conformance.kit.deviations import DEVIATIONS
from boxls.spec.constants import c1, eta_limit
from boxls.spec.parameters import Parameters
from support.wrong_solvers import source_of

HALF = F(1, 2)


def one_iteration(names, f, x0, lower, upper, steps, c=F(1)):
    """x₁ and Δ₁, with γ = 1 and δ = θ = 1/2."""
    namespace = {}
    exec(source_of(*names).replace("    return x\n", "    return x, max(steps)\n"), namespace)
    options = {"gamma": 1, "delta": HALF, "theta": HALF, "c": c, "maxiter": 1}
    return namespace["solve"](f, x0, lower, upper, initial_step=steps, **options)


def landing(slope, room, nu):
    """f = slope·x on [0, room], from the upper end, with L = 1/8."""
    assert nu <= room <= slope / (F(1, 8) + 1)

    def holds(*names):
        return one_iteration(names, lambda x: slope * x[0], [room], [0], [room], [nu])[0] == [0]

    return "theorem-8-landing", holds


def lemma_1(f, x0, lower, upper, steps, c):
    def holds(*names):
        x, Delta = one_iteration(names, f, x0, lower, upper, steps, c)
        return Delta >= max(steps) if x != x0 else Delta == HALF * max(steps)

    return "lemma-1", holds


def theorem_3(f, x0, lower, upper, steps):
    p = Parameters(F(1), HALF, HALF, F(1))
    eta = eta_limit(p) / 2

    def holds(*names):
        x, Delta = one_iteration(names, f, x0, lower, upper, steps)
        return f(x) + eta * Delta**2 <= f(x0) + eta * max(steps) ** 2 - c1(p, eta) * Delta**2

    return "theorem-3", holds


def bowl(shift):
    return lambda x: x[0] ** 2 + 2 * (x[1] + shift) ** 2


SQUARE = [0, 0], [-2, -2], [2, 2]
WITNESSES = {
    "printed-line-13": theorem_3(lambda x: (x[0] - F(5, 2)) ** 2, [0], [0], [F(19, 4)], [F(1)]),
    "no-floor": theorem_3(bowl(F(1, 64)), *SQUARE, [F(1), F(1, 64)]),
    "clipped-first-step": lemma_1(lambda x: x[0], [F(1, 4)], [0], [1], [F(1)], F(1)),
    "shrink-each-coordinate": lemma_1(bowl(F(1, 4)), *SQUARE, [F(1), F(1, 4)], F(1, 4)),
    "expansion-whole-step": landing(2, F(9, 8), F(1)),
    "unclipped-expansion": landing(2, F(9, 8), F(1)),
    "linear-expansion": landing(HALF, F(1, 4), F(1, 8)),
    "linear-first-trial": landing(HALF, F(1, 4), F(1, 8)),
    "strict-fit": landing(2, F(1), F(1)),
    "bound-never-tried": landing(2, F(1), F(1)),
    "bound-never-accepted": landing(2, F(1), F(1)),
}


@pytest.mark.parametrize("name", WITNESSES)
def test_the_deviation_breaks_the_claim(name):
    claim, holds = WITNESSES[name]
    assert claim == DEVIATIONS[name].breaks
    assert holds()
    assert not holds(name)
