"""Smooth functions that are not quadratic, with rigorous constants. They run in floats only.

The error bounds take `exp`, `log`, `sin` and `cos` to be right to 4 ulps.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from boxls.invariants.objectives.quadratic import Quadratic
from boxls.invariants.objectives.smooth import Smooth
from boxls.invariants.objectives.unrolled import Formula, unrolled
from boxls.spec.arithmetic import EPSILON, Numbers


class LogSumExp(Smooth):
    """f(x) = log Σ_j exp(rows_j·x + offsets_j).

    Its Hessian is the covariance of the rows under the softmax weights. A variance is at most a
    quarter of the squared range, which gives L_i; and the trace bounds the norm, which gives L.
    """

    def __init__(self, rows: Sequence[Sequence[float]], offsets: Sequence[float]) -> None:
        self.rows, self.offsets = np.array(rows, float), np.array(offsets, float)

    def __repr__(self) -> str:
        return f"LogSumExp({self.rows.tolist()}, {self.offsets.tolist()})"

    def __call__(self, x: Numbers) -> float:
        return self.float_formula(np.asarray(x).tolist())

    @cached_property
    def float_formula(self) -> Formula[float]:
        terms, n = self.rows.shape
        named: dict[str, object] = {"exp": math.exp, "log": math.log}
        exponents = ""
        for j, row in enumerate(self.rows.tolist()):
            named |= {f"r{j}_{i}": row[i] for i in range(n)} | {f"o{j}": self.offsets.item(j)}
            exponents += f"e{j} := {' + '.join(f'r{j}_{i} * x{i}' for i in range(n))} + o{j}, "
        weights = " + ".join(f"exp(e{j} - top)" for j in range(terms))
        return unrolled(n, f"(top := max(({exponents}))) + log({weights})", named)

    def gradients(self, points: Numbers) -> Numbers:
        exponents = points @ self.rows.T + self.offsets
        weights = np.exp(exponents - exponents.max(axis=1, keepdims=True))
        mean_rows: Numbers = weights @ self.rows / weights.sum(axis=1, keepdims=True)
        return mean_rows

    def value_error(self, reach: Numbers) -> Numbers:
        """f is 1-Lipschitz in the largest error of an exponent; the rest is summing and libm."""
        terms, size = self.rows.shape
        exponents = (reach @ np.abs(self.rows.T) + np.abs(self.offsets)).max(axis=1)
        error: Numbers = EPSILON * ((size + 4) * exponents + 6 * terms + 4)
        return error

    def gradient_error(self, reach: Numbers) -> Numbers:
        """Each softmax weight is off, in ratio, by at most four times the error of f."""
        error: Numbers = 4 * self.value_error(reach)[:, None] * np.abs(self.rows).max(axis=0)
        return error

    @property
    def coordinate_lipschitz(self) -> tuple[Fraction, ...]:
        return tuple((Fraction(c.max()) - Fraction(c.min())) ** 2 / 4 for c in self.rows.T)

    @property
    def lipschitz(self) -> Fraction:
        return sum(self.coordinate_lipschitz, Fraction(0))


class RippledQuadratic(Smooth):
    """f(x) = quadratic(x) + Σ_i heights_i · cos(rates_i · x_i).

    The cosines add a diagonal to the Hessian, with entries no larger than |height|·rate².
    """

    def __init__(
        self, quadratic: Quadratic, heights: Sequence[float], rates: Sequence[float]
    ) -> None:
        self.quadratic = quadratic
        self.heights, self.rates = np.array(heights, float), np.array(rates, float)
        self._ripples = [
            abs(Fraction(h)) * Fraction(w) ** 2 for h, w in zip(heights, rates, strict=True)
        ]

    def __repr__(self) -> str:
        return f"RippledQuadratic({self.quadratic}, {self.heights.tolist()}, {self.rates.tolist()})"

    def __call__(self, x: Numbers) -> float:
        return self.float_formula(np.asarray(x).tolist())

    @cached_property
    def float_formula(self) -> Formula[float]:
        quadratic = self.quadratic.float_formula or self.quadratic
        waves = list(enumerate(zip(self.heights.tolist(), self.rates.tolist(), strict=True)))

        def formula(x: Sequence[float]) -> float:
            ripple = 0.0
            try:
                for i, (height, rate) in waves:
                    ripple += height * math.cos(rate * x[i])
            except ValueError:  # an angle has overflowed
                return math.nan
            return quadratic(x) + ripple

        return formula

    def gradients(self, points: Numbers) -> Numbers:
        return self.sweep_slopes(points, points)

    def sweep_slopes(self, before: Numbers, after: Numbers) -> Numbers:
        waves = self.heights * self.rates * np.sin(self.rates * before)
        slopes: Numbers = self.quadratic.sweep_slopes(before, after) - waves
        return slopes

    def value_error(self, reach: Numbers) -> Numbers:
        error: Numbers = 2 * self.quadratic.value_error(reach) + self._wave_error(reach).sum(axis=1)
        return error

    def gradient_error(self, reach: Numbers) -> Numbers:
        waves = self._wave_error(reach) * np.abs(self.rates)
        error: Numbers = 2 * self.quadratic.gradient_error(reach) + waves
        return error

    def _wave_error(self, reach: Numbers) -> Numbers:
        """The rounding of the angle, then libm, then the sum."""
        error: Numbers = (
            EPSILON * np.abs(self.heights) * (np.abs(self.rates) * reach + len(self.rates) + 6)
        )
        return error

    @property
    def coordinate_lipschitz(self) -> tuple[Fraction, ...]:
        pairs = zip(self.quadratic.coordinate_lipschitz, self._ripples, strict=True)
        return tuple(curvature + ripple for curvature, ripple in pairs)

    @property
    def lipschitz(self) -> Fraction:
        return self.quadratic.lipschitz + max(self._ripples)
