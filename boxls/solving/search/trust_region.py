"""A step that lowers a quadratic within an ellipsoid and a box. It need not be the best one."""

from dataclasses import dataclass

import numpy as np
from numpy.linalg import norm

from boxls.spec.arithmetic import Mask, Numbers

_MOST_FACES = 3  # how often coordinates are released from their bounds
_CLOSE_ENOUGH = 0.05  # to the edge of the region, as a share of its radius


@dataclass(frozen=True)
class LocalModel:
    """gᵀz + ½zᵀHz for a step s, in the variables z = Ts. ‖z‖ is the length of the step."""

    g: Numbers  # (n,)
    H: Numbers  # (n, n)
    T: Numbers  # (n, n)

    def gain(self, step: Numbers) -> float:
        z = self.T @ step
        return -float(self.g @ z + z @ self.H @ z / 2)

    def length(self, step: Numbers) -> float:
        return float(norm(self.T @ step))

    def slope(self, step: Numbers) -> Numbers:
        """The gradient with respect to z, after this step."""
        gradient: Numbers = self.g + self.H @ (self.T @ step)
        return gradient


def step_in_box(model: LocalModel, low: Numbers, high: Numbers, radius: float) -> Numbers:
    """A step in [low, high], with low ≤ 0 ≤ high. An entry that reaches an end equals it exactly.

    It heads for the best point of its face of the box, and holds each coordinate that meets a bound
    on the way. From there it releases those that the gradient draws back in.
    """
    step = np.zeros(len(low))
    face: Mask | None = None
    for _ in range(_MOST_FACES):
        slope = model.T.T @ model.slope(step)
        held = ((step == low) & (slope >= 0)) | ((step == high) & (slope <= 0))
        if face is not None and np.array_equal(held, face):
            break
        face = held
        while not face.all():
            if (reach := radius - model.length(step)) <= _CLOSE_ENOUGH * radius:
                return step
            Q, R = np.linalg.qr(model.T[:, ~face])  # Q spans the face, in the variables z
            best = step_in_ball(Q.T @ model.slope(step), Q.T @ model.H @ Q, reach)
            move = np.zeros(len(step))
            move[~face] = np.linalg.solve(R, best)
            ends = np.where(move > 0, high, low)
            shares = np.where(move != 0, (ends - step) / move, np.inf)
            first = shares.argmin()
            if not shares[first] < 1:
                step += move
                break
            step += shares[first] * move
            step[first], face[first] = ends[first], True
    return step


def step_in_ball(g: Numbers, H: Numbers, radius: float) -> Numbers:
    """−(H + λI)⁻¹g for about the least λ ≥ 0 that makes H + λI positive and the step fit.

    Newton's method on 1/‖step‖ = 1/radius rises to λ from below, as in Moré and Sorensen's method.
    """
    curvatures, axes = np.linalg.eigh(H)
    slopes = axes.T @ g
    curvatures = curvatures - min(curvatures[0], 0)
    shift = max((np.abs(slopes) / radius - curvatures).max(), 1e-14 * curvatures[-1], 1e-300)
    for _ in range(20):
        step = slopes / (curvatures + shift)
        length = norm(step)
        if length <= 1.02 * radius:
            break
        shift += (length / radius - 1) * length**2 / (step @ (step / (curvatures + shift)))
    downhill: Numbers = -axes @ step
    return downhill
