"""The constants of the claims, for floats, Fractions, arrays of either, or sympy symbols.

Square roots are arguments, so that each caller can choose its own: a float, a rational upper
bound or a symbol. `root_n` is √n, and `root_earlier` is √(i − 1), the root of the number of
coordinates searched before this one. Every bound grows with both.
"""

from functools import reduce
from typing import Any

import numpy as np

from boxls.spec.arithmetic import N
from boxls.spec.parameters import Parameters


def smallest(*values: N) -> N:
    """`min`, which also takes arrays and sympy expressions."""
    return _extreme(values, min, np.minimum, "Min")  # type: ignore[no-any-return]


def largest(*values: N) -> N:
    """`max`, which also takes arrays and sympy expressions."""
    return _extreme(values, max, np.maximum, "Max")  # type: ignore[no-any-return]


def _extreme(values: tuple[Any, ...], plain: Any, elementwise: Any, symbolic: str) -> Any:
    if any(isinstance(value, np.ndarray) for value in values):
        return reduce(elementwise, values)
    if any(hasattr(value, "free_symbols") for value in values):
        import sympy

        return getattr(sympy, symbolic)(*values)
    return plain(values)


# Theorem 1: the slope along a generator is at most one of these times Δ_{k+1}.


def success_slope(p: Parameters[N], L: N, root_n: N) -> N:
    """Equation (8), after a successful iteration."""
    return (p.gamma + L) / p.delta + L * root_n


def failure_slope(p: Parameters[N], L_max: N) -> N:
    """Equation (8), after an unsuccessful iteration."""
    return (p.gamma + L_max) / p.theta


def sharp_success_slope(p: Parameters[N], L: N, L_i: N, root_earlier: N) -> N:
    """The worse of a failed first trial and a failed expansion, plus the drift of y from x_k."""
    failed_expansion = (p.gamma * (1 - p.delta) + L_i * (1 + p.delta) / 2) / p.delta
    return largest(descent_slope(p, L_i), failed_expansion) + L * root_earlier


def sharp_failure_slope(p: Parameters[N], L_i: N) -> N:
    """A failed first trial, whose step is at most Δ_{k+1} / θ."""
    return descent_slope(p, L_i) / p.theta


# Theorem 2: χ(x_k) is at most one of these times Δ_{k+1}.


def success_criticality(p: Parameters[N], L: N, M_g: N, root_n: N) -> N:
    return root_n * (success_slope(p, L, root_n) + M_g / p.theta)


def failure_criticality(p: Parameters[N], L_max: N, M_g: N, root_n: N) -> N:
    return root_n * c3(p, L_max, M_g)


# Theorem 3: for 0 < η < the limit, Φ falls by at least c₁Δ_{k+1}² in each iteration.


def eta_limit(p: Parameters[N]) -> N:
    """Equation (17)."""
    return p.gamma * (p.delta * (1 - p.delta)) ** 2


def sharp_eta_limit(p: Parameters[N]) -> N:
    return p.gamma * (1 - p.delta) / 2


def c1(p: Parameters[N], eta: N) -> N:
    """Equation (20)."""
    return _least_fall(p, eta, eta_limit(p))


def sharp_c1(p: Parameters[N], eta: N) -> N:
    return _least_fall(p, eta, sharp_eta_limit(p))


def _least_fall(p: Parameters[N], eta: N, limit: N) -> N:
    """The least of the three cases: Δ stays (21), grows (25) or shrinks (26)."""
    return smallest(p.gamma * p.c**2, limit - eta, eta * (1 - p.theta**2) / p.theta**2)


# Theorems 5 to 7. `potential_gap` is Φ₀ − f_min and `value_gap` is f(x₀) − f_min.


def c2(p: Parameters[N], L: N, L_max: N, M_g: N, root_n: N) -> N:
    """Theorem 5: χ(x_k) ≤ c₂Δ_{k+1} in every iteration."""
    return largest(
        success_criticality(p, L, M_g, root_n), failure_criticality(p, L_max, M_g, root_n)
    )


def c3(p: Parameters[N], L_max: N, M_g: N) -> N:
    """Equation (31)."""
    return (p.gamma + L_max + M_g) / p.theta


def printed_step_floor(epsilon: N, c_3: N, root_n: N) -> N:
    """ε / (√n c₃): the least Δ that an unsuccessful iteration leaves while χ ≥ ε."""
    return epsilon / (root_n * c_3)


def step_floor(Delta_0: N, epsilon: N, c_3: N, root_n: N) -> N:
    """m: the least Δ while χ ≥ ε, the iterations before the first failure included."""
    return smallest(Delta_0, printed_step_floor(epsilon, c_3, root_n))


def iteration_bound(c_1: N, potential_gap: N, floor: N) -> N:
    """How many iterations can leave Δ ≥ floor, before rounding down.

    The floor is ε / c₂ in Theorem 5, and one of the two above in Theorem 6.
    """
    return potential_gap / (c_1 * floor**2)


def first_trial_gain(p: Parameters[N]) -> N:
    """Inequality (35): an accepted first trial gains at least this times Δ_k²."""
    return p.gamma * p.c**2


def expansion_gain(p: Parameters[N]) -> N:
    """Inequality (36): an accepted expansion that is not clipped gains this times Δ_k²."""
    growth = (1 - p.delta) / p.delta
    return first_trial_gain(p) * growth * growth  # `** 2` on a float raises where this gives inf


def gaining_evaluation_bound(p: Parameters[N], value_gap: N, floor: N) -> N:
    """How many evaluations can satisfy (35) or (36) while Δ ≥ floor, before rounding down."""
    return value_gap / (smallest(first_trial_gain(p), expansion_gain(p)) * floor**2)


def evaluation_bound(n: int, iterations: N, gaining_evaluations: N) -> N:
    """Theorem 7, from the two bounds above: at most 2 evaluations per search gain too little."""
    return 2 * n * (iterations // 1) + gaining_evaluations // 1  # type: ignore[return-value]


# Section 4: each statement applies to a step s with (this constant) · s ≤ |∇_i f|.


def descent_slope(p: Parameters[N], L_i: N) -> N:
    """Proposition 5: such a step downhill passes the decrease test."""
    return p.gamma + L_i / 2


def ascent_slope(L_i: N) -> N:
    """Propositions 6 and 7: such a step uphill does not lower f."""
    return L_i / 2


def landing_slope(p: Parameters[N], L_i: N) -> N:
    """Theorem 8, corrected: every trial passes on the way to a bound so near."""
    return p.gamma + L_i


def release_slope(L: N, L_i: N, root_earlier: N) -> N:
    """Proposition 8, finite form: with s = Δ_{k+1}, a slope at x_k that holds x_i on its bound."""
    return ascent_slope(L_i) + L * root_earlier
