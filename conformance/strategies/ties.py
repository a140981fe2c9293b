"""Linear terms that make the very first line search of a quadratic tie in its decrease tests."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from boxls.conformance.strategies.ingredients import Draw, choices
from boxls.conformance.strategies.problem import Problem, setup_of
from boxls.invariants.objectives.quadratic import Quadratic
from boxls.reference.algorithm import first_steps
from boxls.spec.arithmetic import Numbers

_NEAR_ONE = choices("1 1 999/1000 1001/1000 999999/1000000")


def _rooms(frame: Problem[Fraction]) -> dict[int, Fraction]:
    return {-1: frame.x0[0] - frame.box.lower[0], +1: frame.box.upper[0] - frame.x0[0]}


def tying_slope(draw: Draw, frame: Problem[Fraction], matrix: Numbers) -> Fraction:
    """b₀ such that one trial gains γs² exactly, or all but exactly. Theorem 1 is tight there."""
    p, rooms = frame.parameters, _rooms(frame)
    nu = first_steps(setup_of(frame, Fraction(0)).first_tentative, p)[0]
    sign = draw(st.sampled_from([sign for sign in rooms if nu <= rooms[sign]] or [-1]))
    alpha, omega = Fraction(0), nu
    for _ in range(draw(st.integers(0, 3))):
        if omega < rooms[sign]:
            alpha, omega = omega, min(omega / p.delta, rooms[sign])
    # With slope g downhill, f(α) − f(ω) = g(ω − α) − A₀₀(ω² − α²)/2.
    slope = p.gamma * (omega - alpha) + matrix[0, 0] * (omega + alpha) / 2
    return Fraction(-sign * slope * draw(_NEAR_ONE) - matrix[0] @ frame.x0)


def with_least_gain(frame: Problem[Fraction], matrix: Numbers) -> Problem[Fraction]:
    """A bounded problem where only coordinate 0 moves, to its bound, by two steps that both tie.

    For δ ≤ 1/2 the search gains γα²/2, which is the sharp bound of Theorem 3 as δ → 0.
    """
    sign, room = max(_rooms(frame).items(), key=lambda pair: pair[1])
    matrix[0, :] = matrix[:, 0] = 0
    linear = -matrix @ np.array(frame.x0, object)
    linear[0] = -sign * frame.parameters.gamma * room / 2
    return replace(frame, fun=Quadratic(matrix, linear), initial_step=(room / 2,) * len(linear))
