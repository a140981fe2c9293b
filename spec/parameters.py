"""The parameters on line 1 of Algorithm 1."""

import math
from dataclasses import dataclass
from typing import Generic

from boxls.spec.arithmetic import N, show_number
from boxls.spec.errors import InputError


@dataclass(frozen=True)
class Parameters(Generic[N]):
    """γ, δ, θ and c. Construction checks nothing, so that proofs can put symbols here."""

    gamma: N  # a step s must gain γs²
    delta: N  # an expansion divides the step by δ
    theta: N  # an unsuccessful iteration multiplies the steps by θ
    c: N  # no first trial is shorter than cΔ
    printed_line_13: bool = False  # test expansions against f(y), as the listing does (rule L4)

    def validate(self) -> None:
        """Refuse values outside the ranges of rule P3."""
        for name, value, admissible, allowed in (
            ("gamma", self.gamma, 0 < self.gamma < math.inf, "positive and finite"),
            ("delta", self.delta, 0 < self.delta < 1, "in (0, 1)"),
            ("theta", self.theta, 0 < self.theta < 1, "in (0, 1)"),
            ("c", self.c, 0 < self.c <= 1, "in (0, 1]"),
        ):
            if not admissible:
                raise InputError(f"{name} must be {allowed}, got {show_number(value)}")


DEFAULT_PARAMETERS = Parameters(gamma=1e-6, delta=0.5, theta=0.5, c=1.0)
DEFAULT_XTOL = 1e-8
