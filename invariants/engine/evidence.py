"""The quantities that the claims speak of, over one stretch of a run.

Each is computed when first asked for. None allows for rounding: that is allowance.py's job.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import TypeVar, cast

import numpy as np

from boxls.invariants.engine.model import Model
from boxls.invariants.engine.shapes import ByDirection, ByIterate, ByIteration, BySearch, ByTrial
from boxls.invariants.engine.stretch import Column, Searches, Stretch, Trials
from boxls.invariants.engine.verdicts import Missing, Need
from boxls.spec.arithmetic import Integers, Mask, Numbers, Values
from boxls.spec.constants import HasParameters
from boxls.spec.definitions import criticality, potential, rooms, root, slopes

T = TypeVar("T")
_Quantity = TypeVar("_Quantity", bound=Callable[..., object])


def _required(part: T | None, need: Need) -> T:
    if part is None:
        raise Missing(need)
    return part


@dataclass
class RunningTotals:
    """What one stretch of a run hands on to the next."""

    Delta_0: float | None = None
    evaluations: int = 0
    running: dict[str, Numbers] = field(default_factory=dict)  # sums and extremes, by name
    octaves: Counter[int] = field(default_factory=Counter)  # of χ, for Theorem 5


@dataclass(frozen=True)
class Displacements:
    """The trials with a finite value, each as a step from y_k^i and a change of f."""

    at: tuple[Integers, Integers]  # k and i
    signed: ByTrial
    length: ByTrial
    change: ByTrial
    slope: ByTrial  # ∇_i f(y_k^i)

    @property
    def downhill(self) -> Mask:
        return np.not_equal(self.signed > 0, self.slope > 0)


class Evidence:
    """What one stretch shows. Asking for what it cannot show raises Missing."""

    def __init__(self, model: Model, stretch: Stretch, totals: RunningTotals) -> None:
        self.model, self.stretch, self.totals = model, stretch, totals
        self.p: HasParameters[Values] = model.p  # typed to go with arrays
        self.successful = stretch.successful
        self.f: ByIteration = stretch.value.values[:-1]
        self.f_next: ByIteration = stretch.value.values[1:]
        self.Delta: ByIteration = stretch.Delta.values[:-1]
        self.Delta_next: ByIteration = stretch.Delta.values[1:]
        if totals.Delta_0 is None:
            totals.Delta_0 = self.Delta[0]
        self.Delta_0 = totals.Delta_0
        self.shared: dict[object, object] = {}  # by the function that computes it
        self.iterations_done: Integers = stretch.first + 1 + np.arange(len(self.f))

    def so_far(self, name: str, combine: np.ufunc, values: ByIteration) -> ByIteration:
        """A running sum or extreme since the start of the run. Call once per name and stretch."""
        if name in self.totals.running:
            running = combine.accumulate(np.concatenate([self.totals.running[name], values]))[1:]
        else:
            running = combine.accumulate(values)
        self.totals.running[name] = running[-1:].copy()
        return running

    # From values and steps alone.

    @cached_property
    def Delta_max(self) -> ByIteration:
        return np.maximum(self.Delta, self.Delta_next)

    @cached_property
    def squared_steps(self) -> ByIteration:
        """Σ_{j ≤ k} Δ²_{j+1}."""
        return self.so_far("squared_steps", np.add, self.Delta_next**2)

    @cached_property
    def value_gap(self) -> ByIteration:
        """f(x₀) − f_min, for the largest f_min that the run allows so far."""
        return self.model.f0 - self.so_far("lowest_value", np.minimum, self.f_next)

    @cached_property
    def potential_gap(self) -> ByIteration:
        """Φ₀ − f_min, for the same f_min."""
        return self.value_gap + potential(0, self.Delta_0, self.model.eta)

    # From the iterates.

    @property
    def points(self) -> Column:
        return _required(self.stretch.x, Need.X)

    @property
    def tentative(self) -> Column:
        return _required(self.stretch.tentative, Need.STEPS)

    @cached_property
    def move(self) -> BySearch:
        """x_{k+1} − x_k."""
        return self.points.values[1:] - self.points.values[:-1]

    @cached_property
    def _rooms(self) -> Numbers:
        # Printing can round a point on a bound to just outside it.
        return np.maximum(rooms(self.points.values, self.model.lower, self.model.upper), 0)

    @property
    def room(self) -> ByDirection:
        """At x_k. Coordinate i has this room at y_k^i too."""
        return self._rooms[:, :-1]

    @property
    def room_next(self) -> ByDirection:
        return self._rooms[:, 1:]

    # From the gradient.

    @cached_property
    def gradients(self) -> ByIterate:
        """∇f at every iterate, the one after the stretch included."""
        self.model.require_gradient()  # name it first, if x is missing too
        return self.model.gradients(self.points.values)

    @cached_property
    def slope(self) -> ByDirection:
        """−∇f(x_k)ᵀd."""
        return slopes(self.gradients[:-1])

    @cached_property
    def gradient_norm(self) -> ByIteration:
        return root((self.gradients[:-1] ** 2).sum(axis=1), above=True)

    @cached_property
    def chi(self) -> ByIteration:
        """χ(x_k); for Fractions, a lower bound."""
        return criticality(self.gradients[:-1], self.room).bound(above=False)

    # From the line searches.

    @property
    def searches(self) -> Searches:
        return _required(self.stretch.searches, Need.SEARCHES)

    @property
    def trials(self) -> Trials:
        return _required(self.stretch.trials, Need.SEARCHES)

    @cached_property
    def f_y(self) -> BySearch:
        """f(y_k^i)."""
        return np.concatenate([self.f[:, None], self.searches.value[:, :-1]], axis=1)

    @cached_property
    def evaluations_done(self) -> Integers:
        """Up to the end of iteration k, without f(x₀)."""
        made = np.bincount(self.trials.k, minlength=len(self.f))
        done = self.totals.evaluations + np.cumsum(made)
        self.totals.evaluations = int(done[-1])
        return done

    @cached_property
    def trial_places(self) -> tuple[Integers, Integers]:
        """Indexes a (k, i) array by trial."""
        return self.trials.k, self.trials.i

    @cached_property
    def accepted(self) -> Mask:
        """By trial: whether the solver took it."""
        searches, trials, at = self.searches, self.trials, self.trial_places
        taken: Mask = (trials.sign == searches.sign[at]) & (trials.step <= searches.alpha[at])
        return taken

    @cached_property
    def expansion(self) -> Mask:
        """By trial: whether it follows another in the same direction of the same search."""
        k, i, sign = self.trials.k, self.trials.i, self.trials.sign
        follows = np.zeros(len(k), bool)
        follows[1:] = (k[1:] == k[:-1]) & (i[1:] == i[:-1]) & (sign[1:] == sign[:-1])
        return follows

    @cached_property
    def full_expansion(self) -> Mask:
        """By trial: whether it is an accepted expansion that stopped short of the bound."""
        trials = self.trials
        room = self.room[(trials.sign + 1) // 2, trials.k, trials.i]
        full: Mask = self.accepted & self.expansion & (trials.step < room)
        return full

    def count_by_search(self, trial_mask: Mask) -> Integers:
        shape, trials = self.f_y.shape, self.trials
        searches = trials.k[trial_mask] * shape[1] + trials.i[trial_mask]
        return np.bincount(searches, minlength=self.f_y.size).reshape(shape)

    @cached_property
    def sweep_slope(self) -> BySearch:
        """∇_i f(y_k^i)."""
        self.model.require_gradient()
        x = self.points.values
        return self.model.sweep_slopes(x[:-1], x[1:])

    @cached_property
    def displacements(self) -> Displacements:
        slope, trials = self.sweep_slope, self.trials
        finite = np.abs(trials.value) < np.inf
        at = trials.k[finite], trials.i[finite]
        signed = trials.position[finite] - self.points.values[at]
        change = trials.value[finite] - self.f_y[at]
        return Displacements(at, signed, np.abs(signed), change, slope[at])


def shared(quantity: _Quantity) -> _Quantity:
    """Computes once for each stretch what several claims take from its evidence and allowance."""

    @wraps(quantity)
    def once(evidence: Evidence, *allowance: object) -> object:
        if quantity not in evidence.shared:
            evidence.shared[quantity] = quantity(evidence, *allowance)
        return evidence.shared[quantity]

    return cast(_Quantity, once)
