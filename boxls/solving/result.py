"""What a run returns."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Generic, SupportsFloat, TypeVar

import numpy as np
from numpy.typing import NDArray

from boxls.invariants.engine.verdicts import Report
from boxls.reference.run import Run
from boxls.reference.values import Point
from boxls.solving.guarantees import certified_criticality
from boxls.spec.arithmetic import N, Number
from boxls.spec.records import Status
from boxls.spec.setup import Setup
from boxls.spec.trace import Trace

# The type of f in a run: float or Fraction. A plain `Result` is of either, by a default that
# Python has only from 3.13 on. Type checkers bring their own typing_extensions.
if TYPE_CHECKING:
    import typing_extensions

    Value_co = typing_extensions.TypeVar("Value_co", bound=Number, covariant=True, default=Any)
else:
    Value_co = TypeVar("Value_co", bound=Number, covariant=True)


@dataclass(frozen=True, eq=False)
class Result(Generic[Value_co]):
    """The last accepted point, and how the run came to stop there."""

    x: Point
    fun: Value_co  # a float, or a Fraction in an exact run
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
        self,
        *,
        lipschitz: SupportsFloat,
        gradient_bound: SupportsFloat,
        value_error: SupportsFloat | None = None,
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


def result_of(run: Run[N], trace: Trace[N] | None, report: Report | None) -> Result[N]:
    state, failure = run.state, run.last_failure
    return Result(
        x=run.x,
        fun=state.value,
        nfev=run.nfev,
        nit=run.nit,
        success=run.status is Status.CONVERGED,
        status=run.status,
        message=run.message,
        active_mask=np.array(run.setup.box.active_mask(state.x), int),
        trace=trace,
        report=report,
        _setup=run.setup,
        # Every move lowers f, so an equal value means the same point.
        _failed_step=failure[1] if failure is not None and failure[0] == state.value else None,
    )


def start_of(result: Result) -> Point:
    """x₀ as it was evaluated: inside the box, and in the caller's variables."""
    setup = result._setup
    start: Point = np.array(setup.x0, result.x.dtype) * np.array(setup.scale or 1, result.x.dtype)
    return start
