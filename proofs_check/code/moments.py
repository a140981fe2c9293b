"""What is recorded of a symbolic run, for the goals to speak of. Nothing here needs z3."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias

from boxls.spec.parameters import Parameters

# In a proof each of these is a `Symbolic`, which computes and compares as a float does.
Quantity: TypeAlias = float


class Arithmetic(Enum):
    EXACT = auto()
    BINARY64 = auto()
    MONOTONE = auto()  # binary64, with the assumption of rounding.py that rounding keeps order


@dataclass(frozen=True)
class Request:
    """A trial that the code yields."""

    sign: int
    step: Quantity
    position: Quantity


@dataclass(frozen=True)
class Answered(Request):
    """A trial that has its value. It is `taken` if that value then became the state's."""

    value: Quantity
    taken: bool
    arbitrary: bool = False  # stands for the last accepted trial, after any number of passes


@dataclass(frozen=True)
class SearchMoment:
    """A line search yields a `request`, returns a `result`, or else is at the head of its loop."""

    arithmetic: Arithmetic
    p: Parameters[Quantity]
    y: Quantity
    f_y: Quantity
    lower: Quantity
    upper: Quantity
    nu: Quantity
    trials: tuple[Answered, ...]
    x_i: Quantity  # the state, as it is now
    value: Quantity
    request: Request | None = None
    result: tuple[int, Quantity] | None = None

    @property
    def at_loop_head(self) -> bool:
        return self.request is None and self.result is None

    @property
    def accepted(self) -> list[Answered]:
        return [trial for trial in self.trials if trial.taken]

    def bound(self, sign: int) -> Quantity:
        return self.lower if sign < 0 else self.upper

    def room(self, sign: int) -> Quantity:
        return self.y - self.lower if sign < 0 else self.upper - self.y


@dataclass(frozen=True)
class SweepMoment:
    """An iteration has ended. This is what became of any one of its coordinates."""

    p: Parameters[Quantity]
    tentative: Quantity
    Delta: Quantity
    nu: Quantity
    alpha: Quantity
    max_alpha: Quantity
    next_tentative: Quantity
    successful: bool
