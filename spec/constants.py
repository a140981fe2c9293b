"""The constants of the claims, for floats, Fractions, arrays of either, or sympy symbols.

Square roots are arguments, so that each caller can choose its own: a float, a rational upper
bound or a symbol. `root_n` is √n, and `root_earlier` is √(i − 1), the root of the number of
coordinates searched before this one. Every bound grows with both.
"""

from fractions import Fraction
from functools import reduce
from typing import Any, Protocol, TypeVar

import numpy as np

from boxls.spec.arithmetic import Values

Q = TypeVar("Q", float, Fraction, Values)  # a quantity: an array gives the constant at each entry
Q_co = TypeVar("Q_co", covariant=True)


class HasParameters(Protocol[Q_co]):
    """`Parameters`, read only, so that single numbers can go with arrays."""

    @property
    def gamma(self) -> Q_co: ...
    @property
    def delta(self) -> Q_co: ...
    @property
    def theta(self) -> Q_co: ...
    @property
    def c(self) -> Q_co: ...


def smallest(*values: Q) -> Q:
    """`min`, which also takes arrays and sympy expressions."""
    return _extreme(values, least=True)


def largest(*values: Q) -> Q:
    """`max`, which also takes arrays and sympy expressions."""
    return _extreme(values, least=False)


def _extreme(values: tuple[Q, ...], *, least: bool) -> Q:
    pick: Any = min if least else max  # sympy has no types
    if any(isinstance(value, np.ndarray) for value in values):
        pick = np.minimum if least else np.maximum
    elif any(hasattr(value, "free_symbols") for value in values):
        import sympy

        pick = sympy.Min if least else sympy.Max
    return reduce(pick, values)


# Theorem 1: the slope along a generator is at most one of these times Δ_{k+1}.


def success_slope(p: HasParameters[Q], L: Q, root_n: Q) -> Q:
    """Equation (8), after a successful iteration."""
    return (p.gamma + L) / p.delta + L * root_n


def failure_slope(p: HasParameters[Q], L_max: Q) -> Q:
    """Equation (8), after an unsuccessful iteration."""
    return (p.gamma + L_max) / p.theta


def sharp_success_slope(p: HasParameters[Q], L: Q, L_i: Q, root_earlier: Q) -> Q:
    """The worse of a failed first trial and a failed expansion, plus the drift of y from x_k."""
    failed_expansion = (p.gamma * (1 - p.delta) + L_i * (1 + p.delta) / 2) / p.delta
    return largest(descent_slope(p, L_i), failed_expansion) + L * root_earlier


def sharp_failure_slope(p: HasParameters[Q], L_i: Q) -> Q:
    """A failed first trial, whose step is at most Δ_{k+1} / θ."""
    return descent_slope(p, L_i) / p.theta


# Theorem 2: χ(x_k) is at most one of these times Δ_{k+1}.


def success_criticality(p: HasParameters[Q], L: Q, M_g: Q, root_n: Q) -> Q:
    return root_n * (success_slope(p, L, root_n) + M_g / p.theta)


def failure_criticality(p: HasParameters[Q], L_max: Q, M_g: Q, root_n: Q) -> Q:
    return root_n * c3(p, L_max, M_g)


# Theorem 3: for 0 < η < the limit, Φ falls by at least c₁Δ_{k+1}² in each iteration.


def eta_limit(p: HasParameters[Q]) -> Q:
    """Equation (17)."""
    return p.gamma * (p.delta * (1 - p.delta)) ** 2


def sharp_eta_limit(p: HasParameters[Q]) -> Q:
    return p.gamma * (1 - p.delta) / 2


def c1(p: HasParameters[Q], eta: Q) -> Q:
    """Equation (20)."""
    return _least_fall(p, eta, eta_limit(p))


def sharp_c1(p: HasParameters[Q], eta: Q) -> Q:
    return _least_fall(p, eta, sharp_eta_limit(p))


def _least_fall(p: HasParameters[Q], eta: Q, limit: Q) -> Q:
    """The least of the three cases: Δ stays (21), grows (25) or shrinks (26)."""
    return smallest(p.gamma * p.c**2, limit - eta, eta * (1 - p.theta**2) / p.theta**2)


# Theorems 5 to 7. `potential_gap` is Φ₀ − f_min and `value_gap` is f(x₀) − f_min.


def c2(p: HasParameters[Q], L: Q, L_max: Q, M_g: Q, root_n: Q) -> Q:
    """Theorem 5: χ(x_k) ≤ c₂Δ_{k+1} in every iteration."""
    return largest(
        success_criticality(p, L, M_g, root_n), failure_criticality(p, L_max, M_g, root_n)
    )


def c3(p: HasParameters[Q], L_max: Q, M_g: Q) -> Q:
    """Equation (31)."""
    return (p.gamma + L_max + M_g) / p.theta


def printed_step_floor(epsilon: Q, c_3: Q, root_n: Q) -> Q:
    """ε / (√n c₃): the least Δ that an unsuccessful iteration leaves while χ ≥ ε."""
    return epsilon / (root_n * c_3)


def step_floor(Delta_0: Q, epsilon: Q, c_3: Q, root_n: Q) -> Q:
    """m: the least Δ while χ ≥ ε, the iterations before the first failure included."""
    return smallest(Delta_0, printed_step_floor(epsilon, c_3, root_n))


def iteration_bound(c_1: Q, potential_gap: Q, floor: Q) -> Q:
    """How many iterations can leave Δ ≥ floor, before rounding down.

    The floor is ε / c₂ in Theorem 5, and one of the two above in Theorem 6.
    """
    return potential_gap / (c_1 * floor**2)


def first_trial_gain(p: HasParameters[Q]) -> Q:
    """Inequality (35): an accepted first trial gains at least this times Δ_k²."""
    return p.gamma * p.c**2


def expansion_gain(p: HasParameters[Q]) -> Q:
    """Inequality (36): an accepted expansion that is not clipped gains this times Δ_k²."""
    growth = (1 - p.delta) / p.delta
    return first_trial_gain(p) * growth * growth  # `** 2` on a float raises where this gives inf


def gaining_evaluation_bound(p: HasParameters[Q], value_gap: Q, floor: Q) -> Q:
    """How many evaluations can satisfy (35) or (36) while Δ ≥ floor, before rounding down."""
    return value_gap / (smallest(first_trial_gain(p), expansion_gain(p)) * floor**2)


def evaluation_bound(n: int, iterations: Q, gaining_evaluations: Q) -> Q:
    """Theorem 7, from the two bounds above: at most 2 evaluations per search gain too little."""
    return 2 * n * (iterations // 1) + gaining_evaluations // 1  # type: ignore[return-value]


def spare_proposal_bound(q: Q, iterations: Q) -> Q:
    """What a search step adds to Theorem 7: q proposals an iteration may gain too little (E3)."""
    return q * (iterations // 1)


# Section 4: each statement applies to a step s with (this constant) · s ≤ |∇_i f|.


def descent_slope(p: HasParameters[Q], L_i: Q) -> Q:
    """Proposition 5: such a step downhill passes the decrease test."""
    return p.gamma + L_i / 2


def ascent_slope(L_i: Q) -> Q:
    """Propositions 6 and 7: such a step uphill does not lower f."""
    return L_i / 2


def landing_slope(p: HasParameters[Q], L_i: Q) -> Q:
    """Theorem 8, corrected: every trial passes on the way to a bound so near."""
    return p.gamma + L_i


def release_slope(L: Q, L_i: Q, root_earlier: Q) -> Q:
    """Proposition 8, finite form: with s = Δ_{k+1}, a slope at x_k that holds x_i on its bound."""
    return ascent_slope(L_i) + L * root_earlier
