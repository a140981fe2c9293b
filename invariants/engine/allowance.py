"""How far floats may stray from the claims, derived from rounding errors. See spec/verdicts.md."""

from functools import cached_property

import numpy as np

from boxls.invariants.engine.evidence import Evidence
from boxls.invariants.engine.inequality import UNDERFLOW
from boxls.invariants.engine.shapes import ByIteration, BySearch
from boxls.spec.arithmetic import EPSILON, Values
from boxls.spec.definitions import generators


def _lengths(vectors: BySearch) -> ByIteration:
    lengths: ByIteration = np.sqrt((vectors * vectors).sum(axis=1))
    return lengths


class Allowance:
    """Bounds on what rounding and printing did to the evidence of a float run.

    An exact run needs none of them, and all of its evidence is certain.
    """

    squared_underflow: float = UNDERFLOW**0.5  # what a norm loses when its squares underflow

    def __init__(self, evidence: Evidence) -> None:
        self._evidence, self._model, self._p = evidence, evidence.model, evidence.model.p

    # Noise: doubt about the evidence itself.

    @cached_property
    def rounding(self) -> ByIteration:
        """The relative error of a product of constants, steps and n-term sums.

        A side takes fewer than 32 operations besides those sums. The solver's α/δ − α loses a
        factor 1/(1 − δ), and η and c₁ may have underflowed. A logged Δ has its own error, and is at
        most squared.
        """
        if self._model.exact:
            return np.zeros(len(self._evidence.f))
        arithmetic = EPSILON * (32 + 2 * self._model.n + 4 / (1 - self._p.delta))
        if self._p.c > 0:  # or else no claim that is checked has η or c₁ in it
            arithmetic += UNDERFLOW / np.minimum(self._model.eta, self._model.c1)
        Delta = self._evidence.stretch.Delta
        printing = np.where(Delta.doubt > 0, Delta.doubt / Delta.values, 0.0)
        total: ByIteration = arithmetic + 3 * (printing[:-1] + printing[1:])
        return total

    @cached_property
    def rounding_so_far(self) -> ByIteration:
        """The same for a sum over all iterations up to k."""
        worst = self._evidence.so_far("rounding", np.maximum, self.rounding)
        return worst + EPSILON * self._evidence.iterations_done

    @cached_property
    def value_change(self) -> ByIteration:
        """The doubt in f(x_k) − f(x_{k+1}) from printing."""
        doubt = self._evidence.stretch.value.doubt
        return doubt[:-1] + doubt[1:]

    @cached_property
    def value_gap(self) -> ByIteration:
        """The doubt in f(x₀) − f(x_j) from printing, for any j up to k + 1."""
        return 2 * self._evidence.so_far("value_doubt", np.maximum, self.value_change)

    @cached_property
    def _reach(self) -> BySearch:
        """Bounds |x| at every point that the iteration evaluates."""
        x = np.abs(self._evidence.points.values)
        trials = np.maximum(x[:-1], x[1:]) + (self._evidence.Delta_max / self._p.delta)[:, None]
        return np.minimum(trials, np.maximum(np.abs(self._model.lower), np.abs(self._model.upper)))

    @cached_property
    def position(self) -> BySearch:
        """The distance between a trial as computed and y ± step."""
        return 2 * self._model.epsilon * self._reach + UNDERFLOW

    @cached_property
    def printed_position(self) -> BySearch:
        """The doubt in x_k and x_{k+1} together, from printing."""
        doubt = self._evidence.points.doubt
        return doubt[:-1] + doubt[1:]

    @cached_property
    def value(self) -> BySearch:
        """The error of f, as a column."""
        f, slopes = self._evidence.f, self._evidence.gradients[:-1]
        return self._model.value_error(self._reach, f, slopes)[:, None] + UNDERFLOW

    @property
    def lowest_value(self) -> ByIteration:
        """How far below its true minimum f may be computed. Without a gradient, n + 3 ulps of f."""
        if self._model.has_gradient and self._evidence.stretch.x is not None:
            return self.value[:, 0]
        size = abs(self._model.f0) + np.abs(self._evidence.f_next)
        typical = (self._model.n + 3) * self._model.epsilon * size
        return np.maximum(typical, self._model.stated_value_error or 0.0)

    @cached_property
    def gradient(self) -> BySearch:
        """The error of each entry of ∇f, at any point of the sweep."""
        printing = self._model.L * _lengths(self.printed_position)[:, None]
        slopes = self._evidence.gradients[:-1]
        return self._model.gradient_error(self._reach, slopes) + printing + UNDERFLOW

    @cached_property
    def gradient_norm(self) -> ByIteration:
        return _lengths(self.gradient) + self.squared_underflow

    @cached_property
    def chi(self) -> ByIteration:
        """χ is 1-Lipschitz in ∇f, and ‖∇f‖-Lipschitz in the rooms."""
        return self.gradient_norm + self._evidence.gradient_norm * _lengths(self.printed_position)

    @cached_property
    def _drift(self) -> BySearch:
        """The change of a slope from the rounding of the sweep's earlier steps."""
        return self._model.L * _lengths(self.position)[:, None]

    @cached_property
    def _difference(self) -> BySearch:
        """The error of a difference of two values, taken as those at y ± step."""
        evidence, model = self._evidence, self._model
        travel = (model.root_n + 1 / self._p.delta) * evidence.Delta_max[:, None]
        steepest = np.abs(evidence.gradients[:-1]) + self.gradient + model.L * travel + self._drift
        return 2 * (self.value + steepest * self.position)

    # Excuses: how far errors in f may have misled a correct solver.

    def slope_over(self, step: Values) -> BySearch:
        """How wrong a slope can be when read off two values this far apart: about 2·err/step."""
        return self._difference / np.maximum(step, 0.0) + self._drift

    @cached_property
    def _least_nu(self) -> BySearch:
        stretch = self._evidence.stretch
        if self._p.c == 0 and stretch.tentative is not None:  # with no floor, ν is α̃
            return (stretch.tentative.values - stretch.tentative.doubt)[:-1]
        return self._p.c * (self._evidence.Delta - stretch.Delta.doubt[:-1])[:, None]

    def shortest_step(self, room_left: Values) -> BySearch:
        """The least s in a decrease test of a search that ended this far from the bound."""
        full = self._least_nu * min(1.0, (1 - self._p.delta) / self._p.delta)
        return np.minimum(full, room_left - self.printed_position - 2 * self.position)

    def if_misled(self, margin: BySearch, step: Values) -> BySearch:
        """Excuses everything where a slope's margin is too thin to show over such a step."""
        return np.where(margin > self.slope_over(step), 0.0, np.inf)

    @cached_property
    def first_trial_excuse(self) -> BySearch:
        return self.slope_over(self._least_nu)

    @cached_property
    def slope_excuse(self) -> BySearch:
        """For the trial that ended each direction."""
        expanded = self.slope_over(self.shortest_step(self._evidence.room_next))
        return np.where(self._evidence.successful[:, None], expanded, self.first_trial_excuse)

    @cached_property
    def chi_excuse(self) -> ByIteration:
        """The proof of Theorem 2 multiplies the steepest generator's slope by √n."""
        evidence, doubt = self._evidence, self._evidence.stretch.Delta.doubt
        least_Delta = (evidence.Delta_max - doubt[:-1] - doubt[1:])[:, None]
        possible = generators(evidence.room + self.printed_position, least_Delta)
        largest: ByIteration = np.where(possible, self.slope_excuse, 0.0).max(axis=(0, 2))
        return self._model.root_n * largest

    # What is certain, and so may serve in a hypothesis.

    @cached_property
    def certain_M_g(self) -> ByIteration:
        """The least M_g that the run allows so far. The proofs use M_g at the iterates only."""
        norm = self._evidence.gradient_norm
        if not self._model.exact:
            norm = norm + self.gradient_norm
        return self._evidence.so_far("M_g", np.maximum, norm)

    @cached_property
    def certain_chi(self) -> ByIteration:
        """The part of χ(x_k) that rounding cannot account for. It may serve as ε."""
        if self._model.exact:
            return self._evidence.chi
        without_noise = self._evidence.chi * (1 - self.rounding) - self.chi
        return np.fmax(without_noise - self.chi_excuse, 0.0)

    @cached_property
    def least_certain_chi(self) -> ByIteration:
        """The largest ε with χ(x_j) ≥ ε for all j ≤ k, so that j_ε > k."""
        return self._evidence.so_far("least_chi", np.minimum, self.certain_chi)

    @cached_property
    def certain_slope(self) -> BySearch:
        """|∇_i f(y_k^i)|, less what rounding may have added."""
        size = np.abs(self._evidence.sweep_slope)
        if self._model.exact:
            return size
        return np.maximum(size - self.gradient, 0.0) * (1 - self.rounding[:, None])
