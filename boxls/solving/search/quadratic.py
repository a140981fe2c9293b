"""`search="quadratic"`: minimises a quadratic through the nearest points that were evaluated.

Few points leave many quadratics. As in Powell's NEWUOA, it takes the one whose Hessian differs
least from the last. Nearness, that difference and the trust region are all measured in one metric,
which drifts towards the model's curvature, so that a narrow valley comes to look round.

Nothing here needs to be right for the theorems to hold. The constants were tuned as
docs/measurements.md describes.
"""

from typing import Generic

import numpy as np
from numpy.linalg import norm

from boxls.reference.values import Point
from boxls.solving.search.state import SearchState
from boxls.solving.search.trust_region import LocalModel, step_in_box
from boxls.spec.arithmetic import EPSILON, N, Numbers
from boxls.spec.errors import InputError
from boxls.spec.setup import Setup

MOST_VARIABLES = 100  # a proposal solves a system of 7n equations
_POINTS_PER_VARIABLE = 6
_POOR, _GOOD = 0.1, 0.7  # a step's gain, as a share of the model's
_GROWTH = 3.0  # of the radius after a good step, as a multiple of that step
_PATIENCE = 8  # poor steps in a row, and one more for each variable, end a search step
_DRIFT = 0.5  # how much of the way to the model's curvature the metric goes in one step
_MOST_CONTRAST = 1e2  # between two curvatures, that one step of the metric believes
_MOST_STRETCH = 1e8  # between two directions of the metric
_IMPLAUSIBLE = 1e6  # a Hessian that would change f this many times more than the points show


class QuadraticSearch(Generic[N]):
    """A `Proposer`. It computes in floats, in the free variables, in units of the initial steps."""

    def __init__(self, setup: Setup[N]) -> None:
        self._free = np.array(setup.box.free, int)
        if (n := len(self._free)) > MOST_VARIABLES:
            raise InputError(
                f'search="quadratic" takes at most {MOST_VARIABLES} free variables, got {n:,}'
            )
        with np.errstate(all="ignore"):
            steps = self._floats(np.array(setup.initial_step))
            scale = 1.0 if setup.scale is None else self._floats(np.array(setup.scale))
            self._units = scale * _with_product_one(steps) if n else steps
        self._forget()

    def __call__(self, state: SearchState) -> Point | None:
        with np.errstate(all="ignore"):
            try:
                return self._propose(state)
            except (ArithmeticError, np.linalg.LinAlgError):  # a singular or overflowing model
                self._forget()
                return None

    def _forget(self) -> None:
        n = len(self._free)
        self._metric: Numbers = np.eye(n)  # T: the length of a step s is ‖Ts‖
        self._hessian: Numbers = np.zeros((n, n))  # in the variables Ts
        self._radius = 0.0
        self._poor_steps = 0
        self._promise: tuple[float, float, float] | None = None  # f, the model's gain, the length

    def _floats(self, vectors: Point) -> Numbers:
        return vectors[..., self._free].astype(float)

    def _propose(self, state: SearchState) -> Point | None:
        self._adjust_radius(state)
        if self._poor_steps >= _PATIENCE + len(self._free):
            return None
        x, value = self._floats(state.x), float(state.fun)
        offsets = (self._floats(state.points) - x) / self._units
        model = self._fit(offsets, state.values.astype(float) - value)
        if model is None:
            return None
        low = (self._floats(state.lower) - x) / self._units
        high = (self._floats(state.upper) - x) / self._units
        step = step_in_box(model, low, high, self._radius)
        gain = model.gain(step)
        self._follow_curvature(model)
        if not (gain > 4 * EPSILON * abs(value) and np.isfinite(step).all()):
            return None
        self._promise = value, gain, model.length(step)

        # The bounds are assigned, as in rule F2, since x + (bound − x) may round short of them.
        point, free = state.x.copy(), self._free
        point[free] = np.select(
            [step == 0, step <= low, step >= high],
            [state.x[free], state.lower[free], state.upper[free]],
            x + step * self._units,
        )
        return point

    def _adjust_radius(self, state: SearchState) -> None:
        promise, self._promise = self._promise, None
        if state.proposed == 0:
            self._radius, self._poor_steps = max(self._radius, float(state.step) / 2), 0
        elif promise is not None:
            value, gain, length = promise
            share = (value - float(state.values[-1])) / gain
            if share > _POOR:
                reach = _GROWTH * length if share > _GOOD else length
                self._radius, self._poor_steps = max(self._radius / 2, reach), 0
            else:
                self._radius, self._poor_steps = length / 2, self._poor_steps + 1

    def _fit(self, offsets: Numbers, changes: Numbers) -> LocalModel | None:
        """The model through the current point and its nearest neighbours, if they show anything."""
        n = len(self._free)
        z = offsets @ self._metric.T
        distances = norm(z, axis=1)
        usable = np.flatnonzero(np.isfinite(changes) & np.isfinite(distances) & (distances > 0))
        most = min(n * (n + 3) // 2, _POINTS_PER_VARIABLE * n)  # the first fixes a quadratic
        nearest = usable[np.argsort(distances[usable], kind="stable")[:most]]
        if len(nearest) < n or not changes[nearest].any():
            return None
        size = distances[nearest].max()
        z, changes = z[nearest] / size, changes[nearest]
        g, H = _least_change(z, changes, self._hessian * size**2)
        if not np.abs(H).max() <= _IMPLAUSIBLE * np.abs(changes).max():
            g, H = _least_change(z, changes, np.zeros((n, n)))
        g, H = g / size, H / size**2
        if not (np.isfinite(g).all() and np.isfinite(H).all()):
            raise OverflowError
        return LocalModel(g, H, self._metric)

    def _follow_curvature(self, model: LocalModel) -> None:
        """Shorten the metric's unit ball where the model curves most, at constant volume."""
        curvatures, axes = np.linalg.eigh(model.H)
        # Curvature that the slope dwarfs within the trust region is no reason to change.
        curvatures = np.abs(curvatures) + norm(model.g) / self._radius
        contrast = np.maximum(curvatures / curvatures.max(), 1 / _MOST_CONTRAST)
        stretched = (contrast[:, None] ** (_DRIFT / 2) * axes.T) @ self._metric
        _, lengths, directions = np.linalg.svd(stretched)
        lengths = _with_product_one(np.maximum(lengths, lengths[0] / _MOST_STRETCH))
        new_to_old = self._metric @ (directions.T / lengths)
        self._metric = lengths[:, None] * directions
        self._hessian = new_to_old.T @ model.H @ new_to_old


def _least_change(z: Numbers, changes: Numbers, H: Numbers) -> tuple[Numbers, Numbers]:
    """g and the H′ nearest to H, in Frobenius's norm, with gᵀz + ½zᵀH′z = change for each row z.

    H′ = H + Σ λ_j z_j z_jᵀ with Σ λ_j z_j = 0, which is linear in λ and g. The small terms on the
    diagonal keep that system solvable where points repeat, or span too few directions.
    """
    count, n = z.shape
    distances = norm(z, axis=1)
    slack = np.diag(1e-12 * distances**6 + 1e-14 * distances**4)
    system = np.block([[(z @ z.T) ** 2 / 2 + slack, z], [z.T, -1e-14 * np.eye(n)]])
    unexplained = changes - ((z @ H) * z).sum(axis=1) / 2
    solution = np.linalg.solve(system, np.concatenate([unexplained, np.zeros(n)]))
    return solution[count:], H + (z.T * solution[:count]) @ z


def _with_product_one(sizes: Numbers) -> Numbers:
    scaled: Numbers = sizes / np.exp(np.log(sizes).mean())
    return scaled
