"""A run that asks for proposals between its iterations: rules E1 to E3."""

import math
import warnings
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from boxls.reference.algorithm import decreases_enough
from boxls.reference.run import Run
from boxls.reference.values import Point, entries_of, read_numbers
from boxls.solving.search.quadratic import QuadraticSearch
from boxls.solving.search.state import Proposer, SearchState
from boxls.spec.arithmetic import LARGEST, N
from boxls.spec.errors import InputError, brief
from boxls.spec.records import Proposal, Status
from boxls.spec.setup import Setup

if TYPE_CHECKING:
    from boxls.solving.journal import Journal

MOST_POINTS = 1000  # that a search is shown
MOST_NUMBERS = 10**6  # in those points together, which binds above 1,000 variables


class RunWithSearch(Run[N]):
    """It trusts `propose` with nothing but the choice of points to try."""

    def __init__(self, setup: Setup[N], maxiter: int, propose: Proposer) -> None:
        Run.__init__(self, setup, maxiter)
        self.journal: Journal[N] | None = None
        self._propose = propose
        self._lower = np.array(setup.box.lower, self._x.dtype)
        self._upper = np.array(setup.box.upper, self._x.dtype)
        kept = max(1, min(MOST_POINTS, MOST_NUMBERS // len(setup.x0)))
        self._points: deque[Point] = deque(maxlen=kept)
        self._values: deque[N] = deque(maxlen=kept)
        self._proposal: Point | None = None  # the one at `point`, in the run's variables
        self._proposed = 0  # in this search step
        self._allowance = 0  # what is left of it; no search comes before the first iteration
        self._has_warned = False

    def tell(self, value: N) -> None:
        assert self.point is not None
        self._points.append(self.point)
        self._values.append(value)
        if self._proposal is None:
            Run.tell(self, value)
            return
        state, proposal = self.state, self._proposal
        self.point = self._proposal = None
        self._proposed += 1
        Delta, gamma = max(state.tentative), self.setup.parameters.gamma
        if not decreases_enough(state.value, value, Delta, gamma):  # E3
            self._allowance -= 1
        record = Proposal(tuple(proposal.tolist()), value, accepted=bool(value < state.value))  # E2
        try:
            if self.observe is not None:
                self.observe(record)
        finally:  # whatever interrupts the run, it ends where its records say
            if record.accepted:
                self._x[:], state.value = proposal, value
        if value == -math.inf:  # S3
            self.stop(Status.UNBOUNDED)
        self._start_iteration()

    def _end_iteration(self, successful: bool) -> None:
        self._proposed, self._allowance = 0, self.setup.search_allowance
        super()._end_iteration(successful)

    def _pauses_before_iteration(self) -> bool:
        if self._allowance == 0:
            return False
        point = self._read(self._propose(self._search_state()))
        if self.journal is not None:
            point = self.journal.settle_proposal(point)
        if point is None or (proposal := self._projected(point)) is None:
            return False
        self._proposal, self.point, self.iteration_start = proposal, self.unscaled(proposal), None
        return True

    def _search_state(self) -> SearchState:
        step, value = np.array([max(self.state.tentative), self.state.value]).tolist()
        return SearchState(
            x=self.x,
            fun=value,
            step=step,
            lower=self.unscaled(self._lower),
            upper=self.unscaled(self._upper),
            points=np.array(self._points),
            values=np.array(self._values),
            nit=self.nit,
            proposed=self._proposed,
        )

    def _read(self, answer: object) -> Point | None:
        """The answer as n numbers. Anything else ends the search step, with one warning a run."""
        if answer is None:
            return None
        try:
            if isinstance(answer, Iterator):  # it may have no end
                answer = list(islice(answer, len(self._x) + 1))
            entries = entries_of(answer)
            entries = [answer] if entries is None else entries
            if len(entries) != len(self._x):
                raise InputError(f"it has length {len(entries)}, but x0 has length {len(self._x)}")
            point = read_numbers(entries, "proposal", exact=self.setup.exact)
            if (point != point).any():
                raise InputError("it holds a NaN")
        except InputError as fault:
            if not self._has_warned:
                self._has_warned = True
                message = f"the search's proposal {brief(answer)} is ignored: {fault}"
                warnings.warn(message, RuntimeWarning, 1)
            return None
        return point

    def _projected(self, point: Point) -> Point | None:
        """E1: the nearest point of the box, in the run's variables, if it is finite and new."""
        with np.errstate(all="ignore"):
            inside: Point = point if self._scale is None else point / self._scale
            inside = np.where(inside <= self._lower, self._lower, inside)
            inside = np.where(inside >= self._upper, self._upper, inside)
            is_finite = (np.abs(inside) <= LARGEST) & (np.abs(self.unscaled(inside)) <= LARGEST)
        return inside if is_finite.all() and (inside != self._x).any() else None


def run_with_search(setup: Setup[N], maxiter: int, search: object) -> RunWithSearch[N]:
    """The run that the argument `search` asks for."""
    if isinstance(search, str) and search == "quadratic":
        search = QuadraticSearch(setup)
    if not callable(search):
        raise InputError(f'search must be None, "quadratic" or a function, got {brief(search)}')
    allowance = search_allowance(len(setup.box.free))
    return RunWithSearch(replace(setup, search_allowance=allowance), maxiter, search)


def search_allowance(n: int) -> int:
    """q of rule E3, for n free variables. It is of the order of an iteration's 2n."""
    return 4 * n + 8
