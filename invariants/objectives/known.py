"""What a user can tell the checkers about an objective."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from numpy.typing import ArrayLike, NDArray

from boxls.spec.arithmetic import Number

Gradient: TypeAlias = Callable[[NDArray[Any]], object]  # is given floats, or Fractions as objects
PerCoordinate: TypeAlias = Number | Sequence[Number] | ArrayLike


@dataclass(frozen=True, kw_only=True)
class Known:
    """Facts about f on the box, in the caller's variables. Each one enables more checks.

    gradient: ∇f as a function of x.
    lipschitz: L, a Lipschitz constant of ∇f.
    coordinate_lipschitz: the L_i of Definition 1, or one number for all. L if absent.
    gradient_bound: M_g, a bound on ‖∇f‖ wherever f ≤ f(x₀).
    f_min: a lower bound on f.
    solution: the point that the iterates tend to.
    value_error: a bound on the absolute rounding error of f, for float runs.
    gradient_error: the same for each entry of `gradient`, or one number for all. State it for
        finite differences, or for a formula in which large terms cancel.
    """

    gradient: Gradient | None = None
    lipschitz: Number | None = None
    coordinate_lipschitz: PerCoordinate | None = None
    gradient_bound: Number | None = None
    f_min: Number | None = None
    solution: PerCoordinate | None = None
    value_error: float | None = None
    gradient_error: PerCoordinate | None = None
