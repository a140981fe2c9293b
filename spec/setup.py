"""Everything that determines a run, apart from the objective and the budgets."""

import math
import operator
from dataclasses import dataclass
from typing import Generic

from boxls.spec.arithmetic import LARGEST, N, show_number
from boxls.spec.box import Box
from boxls.spec.errors import InputError
from boxls.spec.parameters import Parameters


@dataclass(frozen=True)
class Setup(Generic[N]):
    """The input of Algorithm 1. With a `scale`, all of it is in the variables x / scale."""

    box: Box[N]
    x0: tuple[N, ...]
    initial_step: tuple[N, ...]
    parameters: Parameters[N]
    xtol: N
    scale: tuple[N, ...] | None = None
    search_allowance: int = 0  # q of rule E3; 0 for the paper's method, which has no search step

    @property
    def exact(self) -> bool:
        return not isinstance(self.xtol, float)

    @property
    def first_tentative(self) -> list[N]:
        """α̃₀. A fixed coordinate takes the least free step, so it never sets Δ (rule P2)."""
        if all(map(operator.lt, self.box.lower, self.box.upper)):
            return list(self.initial_step)
        free = set(self.box.free)
        least = min((self.initial_step[i] for i in free), default=self.initial_step[0])
        return [step if i in free else least for i, step in enumerate(self.initial_step)]

    def validate(self) -> None:
        """Refuse what rules P1 and P3 exclude."""
        size = len(self.x0)
        if size == 0:
            raise InputError("x0 is empty: give at least one coordinate")
        steps = {"initial_step": self.initial_step}
        if self.scale is not None:
            steps["x_scale"] = self.scale
        for name, values in {"bounds": self.box.lower, **steps}.items():
            if len(values) != size:
                raise InputError(f"{name} has length {len(values)}, but x0 has length {size}")
        self.box.validate()
        self.parameters.validate()
        for i, (x_i, (low, high)) in enumerate(zip(self.x0, self.box.pairs, strict=True)):
            if not (low <= x_i <= high and abs(x_i) <= LARGEST):
                raise InputError(f"x0[{i}] = {show_number(x_i)} is not a finite point of the box")
        for name, values in steps.items():
            for i, step in enumerate(values):
                if not 0 < step <= LARGEST:
                    raise InputError(
                        f"{name}[{i}] must be positive and finite, got {show_number(step)}"
                    )
        if not 0 <= self.xtol < math.inf:
            raise InputError(f"xtol must be finite and at least 0, got {show_number(self.xtol)}")
