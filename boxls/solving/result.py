"""What a run returns."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boxls.invariants.engine.verdicts import Report
from boxls.reference.run import Run
from boxls.solving.guarantees import certified_criticality
from boxls.spec.arithmetic import Number
from boxls.spec.records import Status
from boxls.spec.setup import Setup
from boxls.spec.trace import Trace


@dataclass(frozen=True, eq=False)
class Result:
    """The last accepted point, and how the run came to stop there."""

    x: NDArray[Any]
    fun: Any  # a float, or a Fraction in an exact run
    nfev: int
    nit: int
    success: bool
    status: Status
    message: str
    active_mask: NDArray[np.int_]  # -1 on the lower bound, +1 on the upper, else 0
    trace: Trace[Any] | None
    report: Report | None
    _setup: Setup[Any] = field(repr=False)
    _failed_step: Number | None = field(repr=False)  # the Δ left by the last failure at x

    def criticality_bound(
        self, *, lipschitz: Number, gradient_bound: Number, value_error: float | None = None
    ) -> float | Fraction:
        """The bound on χ(x) that Theorem 2 certifies; infinite if no iteration has failed at x.

        `lipschitz` is L, or the largest L_i, and `gradient_bound` bounds ‖∇f(x)‖. A float run adds
        what rounding may hide, given the absolute error of f (by default, a typical formula's).
        """
        if self._failed_step is None:
            return math.inf
        return certified_criticality(
            self._setup, self.x, self.fun, self._failed_step, lipschitz, gradient_bound, value_error
        )


def result_of(run: Run[Any], trace: Trace[Any] | None, report: Report | None) -> Result:
    state, failure = run.state, run.last_failure
    return Result(
        x=run.x,
        fun=state.value,
        nfev=run.nfev,
        nit=run.nit,
        success=run.status is Status.CONVERGED,
        status=run.status,
        message=run.message,
        active_mask=np.array(run.setup.box.active_mask(state.x)),
        trace=trace,
        report=report,
        _setup=run.setup,
        # Every move lowers f, so an equal value means the same point.
        _failed_step=failure[1] if failure is not None and failure[0] == state.value else None,
    )
