"""What a search is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from boxls.reference.values import Point


@dataclass(frozen=True, eq=False)
class SearchState:
    """The run so far, in the caller's variables. Each array is a copy.

    What is typed as a float is a Fraction in an exact run.
    """

    x: Point  # the last accepted point
    fun: float  # its value
    step: float  # Δ, the largest tentative step, in units of `x_scale`
    lower: Point
    upper: Point
    points: Point  # the latest points that the run evaluated, one to a row, the newest last
    values: Point  # f at each of them, which may be NaN or +∞
    nit: int  # the iterations done
    proposed: int  # the proposals evaluated since the last iteration


# It returns the next point to evaluate, or None to let the next iteration begin.
Proposer: TypeAlias = Callable[[SearchState], object]
