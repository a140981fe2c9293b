"""Linear terms that put a quadratic in a hard place: a known solution, or a tie in a test."""

from fractions import Fraction

from hypothesis import strategies as st

from ..spec.arithmetic import Numbers
from ..spec.box import Box
from ..spec.parameters import Parameters
from .ingredients import SIZES, Draw, choices, draw_point

_MULTIPLIERS = st.one_of(SIZES, choices("0 0 1/1000"))  # 0 makes an active bound degenerate
_NEAR_ONE = choices("1 1 999/1000 1001/1000 999999/1000000")


def plant_solution(
    draw: Draw, matrix: Numbers, box: Box[Fraction]
) -> tuple[Numbers, tuple[Fraction, ...]]:
    """b, and a point that it makes stationary (Definition 3)."""
    solution = draw_point(draw, box, ("lower", "inside", "upper"))
    gradient = [-side * draw(_MULTIPLIERS) if side else 0 for side in box.active_mask(solution)]
    return gradient - matrix @ solution, solution


def plant_tie(
    draw: Draw,
    matrix: Numbers,
    box: Box[Fraction],
    x0: tuple[Fraction, ...],
    nu: Fraction,
    p: Parameters[Fraction],
) -> Fraction:
    """b₀ such that a trial of the very first search gains γs² exactly, or all but exactly."""
    rooms = {-1: x0[0] - box.lower[0], +1: box.upper[0] - x0[0]}
    sign = draw(st.sampled_from([sign for sign in rooms if nu <= rooms[sign]] or [-1]))
    alpha, omega = Fraction(0), nu
    for _ in range(draw(st.integers(0, 3))):
        if omega < rooms[sign]:
            alpha, omega = omega, min(omega / p.delta, rooms[sign])
    # With slope g downhill, f(α) − f(ω) = g(ω − α) − A₀₀(ω² − α²)/2.
    slope = p.gamma * (omega - alpha) + matrix[0, 0] * (omega + alpha) / 2
    return Fraction(-sign * slope * draw(_NEAR_ONE) - matrix[0] @ x0)
