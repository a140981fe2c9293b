"""The static types of the arguments of `minimize` and `AskTell`. Both validate at run time too."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence, ValuesView
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any, Concatenate, Literal, Protocol, SupportsFloat, TypeAlias, TypedDict, TypeVar

import numpy as np
from numpy.typing import NDArray

from boxls.invariants.objectives.known import Known
from boxls.reference.values import Point
from boxls.solving.search.state import Proposer
from boxls.spec.box import Box

Entry = TypeVar("Entry")
Ordered: TypeAlias = Sequence[Entry] | Iterator[Entry] | ValuesView[Entry]  # not a set or a dict


class SupportsArray(Protocol):
    """An array of numpy, pandas, JAX or the like."""

    def __array__(self) -> object: ...


# SupportsFloat is an int, a float, a Fraction, a Decimal or a numpy scalar, and not text.
Vector: TypeAlias = SupportsFloat | Ordered[SupportsFloat] | SupportsArray
FloatVector: TypeAlias = (
    float | Sequence[float] | NDArray[np.floating[Any]] | NDArray[np.integer[Any]]
)
ExactVector: TypeAlias = Fraction | Sequence[Fraction]
Ends: TypeAlias = Ordered[SupportsFloat | None] | SupportsArray  # None is no bound


class LowerAndUpper(Protocol):
    """Bounds as in `scipy.optimize.Bounds`."""

    @property
    def lb(self) -> Ends | SupportsFloat | None: ...
    @property
    def ub(self) -> Ends | SupportsFloat | None: ...


Bounds: TypeAlias = Ordered[Ends] | SupportsArray | LowerAndUpper | Box[float] | Box[Fraction]
# It gets an array, which also serves a function that asks for no more than a sequence.
ObjectiveFunction: TypeAlias = (
    Callable[Concatenate[Point, ...], Vector] | Callable[Concatenate[Sequence[Any], ...], Vector]
)
Count: TypeAlias = float | np.integer[Any]  # a whole number, which may be written as 1e4
Flag: TypeAlias = bool | np.bool_
SearchChoice: TypeAlias = Literal["quadratic"] | Proposer
FilePath: TypeAlias = str | os.PathLike[str]


class MethodKeywords(TypedDict, total=False):
    """The keywords that determine the iterates. `exact` is apart, as it sets the result's type."""

    initial_step: Vector | None
    gamma: SupportsFloat
    delta: SupportsFloat
    theta: SupportsFloat
    c: SupportsFloat
    xtol: SupportsFloat
    x_scale: Vector | Literal["bounds"] | None
    printed_line_13: Flag


class AskTellKeywords(MethodKeywords, total=False):
    search: SearchChoice | None
    maxiter: Count | None
    maxfev: Count | None
    trace: Flag
    check: Flag | Iterable[str]
    known: Known | None
    journal: FilePath | None
    journal_label: str | None
    cache: Flag


class MinimizeKeywords(AskTellKeywords, total=False):
    args: object
    callback: Callable[..., object] | None
    executor: Executor | None
    workers: Count | None
    progress: Flag
