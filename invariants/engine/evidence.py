"""The quantities that the claims speak of, over one stretch of a run.

Each is computed when first asked for, and has one row per iteration k of the stretch.
"""

from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.inequality import Mask, Missing
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.stretch import Column, Searches, Stretch, Trials
from boxls.spec.arithmetic import Numbers
from boxls.spec.definitions import criticality, potential, rooms, root, slopes

T = TypeVar("T")
_NEEDS_DETAIL = "needs every line search and evaluation, in order"


def _required(part: T | None, need: str) -> T:
    if part is None:
        raise Missing(need)
    return part


class Displacements:
    """The trials with a finite value, each as a step from y_k^i and a change of f."""

    def __init__(self, run: "Evidence") -> None:
        slope, trials = run.sweep_slope, run.trials
        finite = np.abs(trials.value) < np.inf
        self.at = at = trials.k[finite], trials.i[finite]
        self.signed = trials.position[finite] - run.points.values[at]
        self.length = np.abs(self.signed)
        self.change = trials.value[finite] - run.f_y[at]
        self.slope, self.firm_slope = slope[at], run.firm_sweep_slope[at]
        self.downhill = (self.signed > 0) != (self.slope > 0)

    def within(self, slope_per_step: Numbers) -> Mask:
        """Whether constant·s ≤ |∇_i f|, for a step s > 0 and a slope that is not 0."""
        short = slope_per_step[self.at[1]] * self.length <= self.firm_slope
        return short & (self.length > 0) & (self.firm_slope > 0)


class Evidence:
    """`memory` carries sums and extremes from one stretch of a run to the next."""

    def __init__(self, model: Model, stretch: Stretch, memory: dict[str, Any]) -> None:
        self.model, self.p, self.stretch, self.memory = model, model.p, stretch, memory
        self.successful = stretch.successful
        self.f, self.f_next = stretch.value.values[:-1], stretch.value.values[1:]
        self.Delta, self.Delta_next = stretch.Delta.values[:-1], stretch.Delta.values[1:]
        self.Delta_0 = memory.setdefault("Delta_0", self.Delta[0])
        self.iterations_done = stretch.first + 1 + np.arange(len(self.f))
        self.allowance = Allowance(self)

    def so_far(self, name: str, combine: np.ufunc, values: Numbers) -> Numbers:
        """A running sum or extreme since the start of the run. Call once per name and stretch."""
        if name in self.memory:
            running = combine.accumulate(np.concatenate([self.memory[name], values]))[1:]
        else:
            running = combine.accumulate(values)
        self.memory[name] = running[-1:].copy()
        return running

    # From values and steps alone.

    @cached_property
    def Delta_max(self) -> Numbers:
        return np.maximum(self.Delta, self.Delta_next)

    @cached_property
    def squared_steps(self) -> Numbers:
        """Σ_{j ≤ k} Δ²_{j+1}."""
        return self.so_far("squared_steps", np.add, self.Delta_next**2)

    @cached_property
    def value_gap(self) -> Numbers:
        """f(x₀) − f_min, for the largest f_min that the run allows so far."""
        return self.model.f0 - self.so_far("lowest_value", np.minimum, self.f_next)

    @cached_property
    def potential_gap(self) -> Numbers:
        """Φ₀ − f_min, for the same f_min."""
        return potential(self.value_gap, self.Delta_0, self.model.eta)

    # From the iterates.

    @property
    def points(self) -> Column:
        return _required(self.stretch.x, "needs the column x")

    @property
    def tentative(self) -> Column:
        return _required(self.stretch.tentative, "needs the columns of tentative steps")

    @cached_property
    def _rooms(self) -> Numbers:
        # Printing can round a point on a bound to just outside it.
        return np.maximum(rooms(self.points.values, self.model.lower, self.model.upper), 0)

    @property
    def room(self) -> Numbers:
        """At x_k, as (direction, k, i). Coordinate i has this room at y_k^i too."""
        return self._rooms[:, :-1]

    @property
    def room_next(self) -> Numbers:
        return self._rooms[:, 1:]

    # From the gradient.

    @cached_property
    def gradients(self) -> Numbers:
        """∇f at every iterate, the one after the stretch included."""
        self.model.smooth  # noqa: B018  (name the gradient first if both it and x are missing)
        return self.model.gradients(self.points.values)

    @cached_property
    def slope(self) -> Numbers:
        """−∇f(x_k)ᵀd, as (direction, k, i)."""
        return slopes(self.gradients[:-1])

    @cached_property
    def gradient_norm(self) -> Numbers:
        return root((self.gradients[:-1] ** 2).sum(axis=1), above=True)

    @cached_property
    def M_g(self) -> Numbers:
        """The least M_g that the run allows so far. The proofs use M_g at the iterates only."""
        norm = self.gradient_norm
        if not self.model.exact:
            norm = norm + self.allowance.gradient_norm
        return self.so_far("M_g", np.maximum, norm)

    @cached_property
    def chi(self) -> Numbers:
        """χ(x_k); for Fractions, a lower bound."""
        return criticality(self.gradients[:-1], self.room).bound(above=False)

    @cached_property
    def firm_chi(self) -> Numbers:
        """The part of χ(x_k) that rounding cannot account for. It may serve as ε."""
        if self.model.exact:
            return self.chi
        firm = self.chi * (1 - self.allowance.rounding) - self.allowance.chi
        return np.fmax(firm - self.allowance.chi_excuse, 0.0)

    @cached_property
    def least_chi(self) -> Numbers:
        """The largest ε with χ(x_j) ≥ ε for all j ≤ k, so that j_ε > k."""
        return self.so_far("least_chi", np.minimum, self.firm_chi)

    # From the line searches.

    @property
    def searches(self) -> Searches:
        return _required(self.stretch.searches, _NEEDS_DETAIL)

    @property
    def trials(self) -> Trials:
        return _required(self.stretch.trials, _NEEDS_DETAIL)

    @cached_property
    def f_y(self) -> Numbers:
        """f(y_k^i)."""
        return np.concatenate([self.f[:, None], self.searches.value[:, :-1]], axis=1)

    @cached_property
    def evaluations_done(self) -> Numbers:
        """Up to the end of iteration k, without f(x₀)."""
        return self.so_far("evaluations", np.add, np.bincount(self.trials.k, minlength=len(self.f)))

    @cached_property
    def trial_places(self) -> tuple[Numbers, Numbers]:
        """Indexes a (k, i) array by trial."""
        return self.trials.k, self.trials.i

    @cached_property
    def accepted(self) -> Mask:
        """By trial: whether the solver took it."""
        searches, trials, at = self.searches, self.trials, self.trial_places
        return (trials.sign == searches.sign[at]) & (trials.step <= searches.alpha[at])

    @cached_property
    def expansion(self) -> Mask:
        """By trial: whether it follows another in the same direction of the same search."""
        keys = np.stack([self.trials.k, self.trials.i, self.trials.sign])
        return (np.diff(keys, prepend=-2) == 0).all(axis=0)

    @cached_property
    def full_expansion(self) -> Mask:
        """By trial: whether it is an accepted expansion that stopped short of the bound."""
        trials = self.trials
        room = self.room[(trials.sign + 1) // 2, trials.k, trials.i]
        return self.accepted & self.expansion & (trials.step < room)

    def count_by_search(self, trial_mask: Mask) -> Numbers:
        counts = np.zeros(self.f_y.shape, int)
        np.add.at(counts, (self.trials.k[trial_mask], self.trials.i[trial_mask]), 1)
        return counts

    @cached_property
    def sweep_slope(self) -> Numbers:
        """∇_i f(y_k^i)."""
        self.model.smooth  # noqa: B018
        x = self.points.values
        return self.model.sweep_slopes(x[:-1], x[1:])

    @cached_property
    def firm_sweep_slope(self) -> Numbers:
        """|∇_i f(y_k^i)|, less what rounding may have added, for use in hypotheses."""
        size = np.abs(self.sweep_slope)
        if self.model.exact:
            return size
        sure = np.maximum(size - self.allowance.gradient, 0.0)
        return sure * (1 - self.allowance.rounding[:, None])

    @cached_property
    def displacements(self) -> Displacements:
        return Displacements(self)
