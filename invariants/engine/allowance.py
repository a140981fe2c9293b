"""How far floats may stray from the claims, derived from rounding errors. See spec/verdicts.md."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from boxls.invariants.engine.inequality import UNDERFLOW
from boxls.spec.arithmetic import EPSILON, Numbers
from boxls.spec.definitions import generators

if TYPE_CHECKING:
    from boxls.invariants.engine.evidence import Evidence


def _lengths(vectors: Numbers) -> Numbers:
    return np.sqrt((vectors * vectors).sum(axis=1))


class Allowance:
    """Bounds for a float run, one row per iteration. No exact check reads their values."""

    squared_underflow = UNDERFLOW**0.5  # what a norm loses when its squares underflow

    def __init__(self, run: "Evidence") -> None:
        self._run, self._model, self._p = run, run.model, run.p

    @cached_property
    def rounding(self) -> Numbers:
        """The relative error of a product of constants, steps and n-term sums.

        A side takes fewer than 32 operations besides those sums. The solver's α/δ − α loses a
        factor 1/(1 − δ), and η and c₁ may have underflowed. A logged Δ has its own error, and is at
        most squared.
        """
        if self._model.exact:
            return np.zeros(len(self._run.f))
        arithmetic = EPSILON * (32 + 2 * self._model.n + 4 / (1 - self._p.delta))
        arithmetic += UNDERFLOW / np.minimum(self._model.eta, self._model.c1)
        Delta = self._run.stretch.Delta
        printing = np.where(Delta.doubt > 0, Delta.doubt / Delta.values, 0.0)
        return arithmetic + 3 * (printing[:-1] + printing[1:])

    @cached_property
    def rounding_so_far(self) -> Numbers:
        """The same for a sum over all iterations up to k."""
        worst = self._run.so_far("rounding", np.maximum, self.rounding)
        return worst + EPSILON * self._run.iterations_done

    @cached_property
    def value_change(self) -> Numbers:
        """The doubt in f(x_k) − f(x_{k+1}) from printing."""
        doubt = self._run.stretch.value.doubt
        return doubt[:-1] + doubt[1:]

    @cached_property
    def value_gap(self) -> Numbers:
        """The doubt in f(x₀) − f(x_j) from printing, for any j up to k + 1."""
        return 2 * self._run.so_far("value_doubt", np.maximum, self.value_change)

    @cached_property
    def _reach(self) -> Numbers:
        """Bounds |x| at every point that the iteration evaluates."""
        x = np.abs(self._run.points.values)
        trials = np.maximum(x[:-1], x[1:]) + (self._run.Delta_max / self._p.delta)[:, None]
        return np.minimum(trials, np.maximum(np.abs(self._model.lower), np.abs(self._model.upper)))

    @cached_property
    def position(self) -> Numbers:
        """The distance between a trial as computed and y ± step."""
        return 2 * EPSILON * self._reach + UNDERFLOW

    @cached_property
    def printed_position(self) -> Numbers:
        """The doubt in x_k and x_{k+1} together, from printing."""
        doubt = self._run.points.doubt
        return doubt[:-1] + doubt[1:]

    @cached_property
    def value(self) -> Numbers:
        """The error of f, as a column."""
        return self._model.value_error(self._reach)[:, None] + UNDERFLOW

    @property
    def lowest_value(self) -> Numbers:
        """How far below its true minimum f may be computed. Without a gradient, n + 3 ulps of f."""
        if self._model.has_gradient and self._run.stretch.x is not None:
            return self.value[:, 0]
        typical = (self._model.n + 3) * EPSILON * (abs(self._model.f0) + np.abs(self._run.f_next))
        return np.maximum(typical, self._model.stated_value_error or 0.0)

    @cached_property
    def gradient(self) -> Numbers:
        """The error of each entry of ∇f, at any point of the sweep."""
        printing = self._model.L * _lengths(self.printed_position)[:, None]
        return self._model.gradient_error(self._reach) + printing + UNDERFLOW

    @cached_property
    def gradient_norm(self) -> Numbers:
        return _lengths(self.gradient) + self.squared_underflow

    @cached_property
    def chi(self) -> Numbers:
        """χ is 1-Lipschitz in ∇f, and ‖∇f‖-Lipschitz in the rooms."""
        return self.gradient_norm + self._run.gradient_norm * _lengths(self.printed_position)

    @cached_property
    def _drift(self) -> Numbers:
        """The change of a slope from the rounding of the sweep's earlier steps."""
        return self._model.L * _lengths(self.position)[:, None]

    @cached_property
    def _difference(self) -> Numbers:
        """The error of a difference of two values, taken as those at y ± step."""
        run, model = self._run, self._model
        travel = (model.root_n + 1 / self._p.delta) * run.Delta_max[:, None]
        steepest = np.abs(run.gradients[:-1]) + self.gradient + model.L * travel + self._drift
        return 2 * (self.value + steepest * self.position)

    def slope_over(self, step: Numbers) -> Numbers:
        """How wrong a slope can be when read off two values this far apart: about 2·err/step."""
        return self._difference / np.maximum(step, 0.0) + self._drift

    @cached_property
    def _least_nu(self) -> Numbers:
        return self._p.c * (self._run.Delta - self._run.stretch.Delta.doubt[:-1])[:, None]

    def shortest_step(self, room_left: Numbers) -> Numbers:
        """The least s in a decrease test of a search that ended this far from the bound."""
        full = self._least_nu * min(1.0, (1 - self._p.delta) / self._p.delta)
        return np.minimum(full, room_left - self.printed_position - 2 * self.position)

    def if_misled(self, margin: Numbers, step: Numbers) -> Numbers:
        """Excuses everything where a slope's margin is too thin to show over such a step."""
        return np.where(margin > self.slope_over(step), 0.0, np.inf)

    @cached_property
    def first_trial_excuse(self) -> Numbers:
        return self.slope_over(self._least_nu)

    @cached_property
    def slope_excuse(self) -> Numbers:
        """For the trial that ended each direction."""
        expanded = self.slope_over(self.shortest_step(self._run.room_next))
        return np.where(self._run.successful[:, None], expanded, self.first_trial_excuse)

    @cached_property
    def chi_excuse(self) -> Numbers:
        """The proof of Theorem 2 multiplies the steepest generator's slope by √n."""
        run, doubt = self._run, self._run.stretch.Delta.doubt
        least_Delta = (run.Delta_max - doubt[:-1] - doubt[1:])[:, None]
        possible = generators(run.room + self.printed_position, least_Delta)
        return self._model.root_n * np.where(possible, self.slope_excuse, 0.0).max(axis=(0, 2))
