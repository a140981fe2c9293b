"""What a run reports as it goes. No record of a trial or a line search holds a whole point."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Generic, TypeAlias

from boxls.spec.arithmetic import N


class Status(IntEnum):
    """Why a run ended (rules S1 to S4). Only CONVERGED is a success."""

    CONVERGED = 0
    MAXFEV = 1
    MAXITER = 2
    UNBOUNDED = 3
    STALLED = 4
    CALLBACK = 5
    UNFINISHED = 6  # still going, or interrupted by an exception


@dataclass(slots=True)
class Start(Generic[N]):
    """The evaluation of f(x₀)."""

    value: N


@dataclass(slots=True)
class Evaluation(Generic[N]):
    """f at the current point with coordinate i set to `position`, `step` along sign·e_i."""

    i: int
    sign: int
    step: N
    position: N
    value: N


@dataclass(slots=True)
class Search(Generic[N]):
    """A line search ended with coordinate i at `position`. If it failed, sign = alpha = 0."""

    i: int
    nu: N
    sign: int
    alpha: N
    position: N
    value: N


@dataclass(slots=True)
class Iteration(Generic[N]):
    """Iteration k ended, leaving these tentative steps to the next."""

    k: int
    successful: bool
    tentative: tuple[N, ...]


@dataclass(slots=True)
class Proposal(Generic[N]):
    """f at a point that the optional search step proposed. If `accepted`, the run moved there."""

    x: tuple[N, ...]
    value: N
    accepted: bool


@dataclass(slots=True)
class End(Generic[N]):
    """The run ended at x."""

    status: Status
    x: tuple[N, ...]
    value: N
    # True if read from a version 1 file, whose writer need not know rule S4(b).
    may_predate_shortfalls: bool = field(default=False, kw_only=True, compare=False, repr=False)


Record: TypeAlias = Start[N] | Evaluation[N] | Search[N] | Iteration[N] | Proposal[N] | End[N]
Observer: TypeAlias = Callable[[Record[N]], None]
