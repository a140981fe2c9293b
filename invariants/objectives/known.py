"""What a user can tell the checkers about an objective."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from numpy.typing import NDArray

from boxls.spec.arithmetic import Number

Gradient: TypeAlias = Callable[[NDArray[Any]], object]  # is given floats, or Fractions as objects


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
    """

    gradient: Gradient | None = None
    lipschitz: Number | None = None
    coordinate_lipschitz: Number | Sequence[Number] | None = None
    gradient_bound: Number | None = None
    f_min: Number | None = None
    solution: Sequence[Number] | None = None
    value_error: float | None = None
