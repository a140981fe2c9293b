"""The feasible set of problem (1)."""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, count
from typing import Generic

from boxls.spec.arithmetic import N, show_number
from boxls.spec.errors import InputError


@dataclass(frozen=True)
class Box(Generic[N]):
    """lower ≤ x ≤ upper. An absent bound is the float ∓inf in both arithmetics."""

    lower: tuple[N, ...]
    upper: tuple[N, ...]

    @property
    def free(self) -> list[int]:
        """The coordinates that are not fixed (rule P2). Their number is the paper's n."""
        return list(compress(count(), map(operator.lt, self.lower, self.upper)))

    @property
    def pairs(self) -> list[tuple[N, N]]:
        """The box as the `bounds` argument of `minimize`."""
        return list(zip(self.lower, self.upper, strict=True))

    def contains(self, x: Sequence[N]) -> bool:
        return all(low <= x_i <= high for x_i, (low, high) in zip(x, self.pairs, strict=True))

    def project(self, x: Sequence[N]) -> tuple[N, ...]:
        return tuple(
            min(max(x_i, low), high) for x_i, (low, high) in zip(x, self.pairs, strict=True)
        )

    def active_mask(self, x: Sequence[N]) -> list[int]:
        """-1 on a lower bound (so also where fixed), +1 on an upper bound, else 0."""
        return [
            -1 if x_i == low else int(x_i == high)
            for x_i, (low, high) in zip(x, self.pairs, strict=True)
        ]

    def validate(self) -> None:
        """Refuse a box without points (rule P1)."""
        if len(self.lower) != len(self.upper):
            raise InputError(f"bounds has {len(self.lower)} lower and {len(self.upper)} upper ends")
        for i, (low, high) in enumerate(self.pairs):
            if low != low or high != high:
                fault = "holds NaN"
            elif low > high:
                fault = "is crossed: the lower bound exceeds the upper"
            elif low == math.inf or high == -math.inf:
                fault = "holds no finite point"
            else:
                continue
            raise InputError(f"bounds[{i}] = ({show_number(low)}, {show_number(high)}) {fault}")
