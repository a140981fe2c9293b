"""The definitions of section 3, in either arithmetic.

A point is the last axis of an array, so each function takes one point or a stack of them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from boxls.spec.arithmetic import Mask, Number, Numbers, Values, root_bounds
from boxls.spec.constants import Q

Coordinates: TypeAlias = Sequence[Number] | Numbers | Number  # one number stands for all


def rooms(x: Coordinates, lower: Coordinates, upper: Coordinates) -> Numbers:
    """The distances to the bounds: index 0 is along −e_i, and index 1 along +e_i."""
    point = np.asarray(x)
    return np.stack([point - np.asarray(lower), np.asarray(upper) - point])


def epsilon_active(room: Numbers, epsilon: Numbers | Number) -> Mask:
    """Masks of I_l(x, ε) and I_u(x, ε), indexed as `rooms`."""
    return room <= np.asarray(epsilon)


def generators(room: Numbers, epsilon: Numbers | Number) -> Mask:
    """Equation (3): masks of the −e_i and the +e_i in G(x, ε)."""
    return ~epsilon_active(room, epsilon)


def slopes(gradient: Coordinates) -> Numbers:
    """−∇fᵀd for d = −e_i and d = +e_i, indexed as `rooms`."""
    along = np.asarray(gradient)
    return np.stack([along, -along])


def potential(value: Q, Delta: Q, eta: Q) -> Q:
    """Equation (16): Φ = f + ηΔ²."""
    return value + eta * Delta**2


def root(square: Numbers, *, above: bool) -> Numbers:
    """√square: to the nearest for floats, and a bound on the chosen side for Fractions."""
    square = np.asarray(square)
    if square.dtype.kind == "f":
        return np.sqrt(square)
    bounds: Numbers = np.frompyfunc(lambda value: root_bounds(value)[above], 1, 1)(square)
    return bounds


@dataclass(frozen=True)
class Surd:
    """The number rational + √radicand, or an array of them."""

    rational: Numbers
    radicand: Numbers

    def bound(self, *, above: bool) -> Numbers:
        return self.rational + root(self.radicand, above=above)

    def at_most(self, limit: Values) -> Mask:
        """Compare by squares, and so exactly for Fractions."""
        gap = limit - self.rational
        return (gap >= 0) & (self.radicand <= gap * gap)

    def __float__(self) -> float:
        return float(self.rational) + math.sqrt(self.radicand)


def criticality(gradient: Coordinates, room: Numbers) -> Surd:
    """χ = max{−∇fᵀd : x + d in the box, ‖d‖ ≤ 1}, exact for Fractions.

    The maximiser is |d_i| = min(t|g_i|, r_i), with r_i the room downhill and t as large as the
    ball allows. Coordinates that reach r_i leave more of the ball to the rest, so t only grows
    as they are set aside, and at most n rounds find them all.
    """
    gradient = np.asarray(gradient)
    pull = np.abs(gradient)
    reach = np.minimum(np.where(gradient > 0, room[0], room[1]), 1)
    pull_squared, reach_squared = pull * pull, reach * reach
    at_bound = reach == 0
    while True:
        pull_left = np.where(at_bound, 0, pull_squared).sum(axis=-1, keepdims=True)
        ball_left = 1 - np.where(at_bound, reach_squared, 0).sum(axis=-1, keepdims=True)
        # t² = ball_left / pull_left
        arriving = ~at_bound & (pull_squared * ball_left >= reach_squared * pull_left)
        if not arriving.any():
            radicand = pull_left * np.maximum(ball_left, 0)
            return Surd(np.where(at_bound, pull * reach, 0).sum(axis=-1), radicand.sum(axis=-1))
        at_bound = at_bound | arriving
