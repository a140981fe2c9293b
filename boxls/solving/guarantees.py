"""The paper's bounds as numbers: before a run (Theorems 5 to 7) and after it (Theorem 2)."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import SupportsFloat

import numpy as np

from boxls.invariants.engine.model import ETA_SHARE
from boxls.invariants.objectives.smooth import typical_value_error
from boxls.reference.arguments import read_parameters
from boxls.reference.values import Point, read_count, read_flag
from boxls.solving.search.run import search_allowance
from boxls.spec import constants
from boxls.spec.arithmetic import EPSILON, N, Number, root_bounds, show_number, to_float, to_number
from boxls.spec.definitions import potential
from boxls.spec.errors import InputError
from boxls.spec.parameters import DEFAULT_PARAMETERS
from boxls.spec.setup import Setup


@dataclass(frozen=True)
class WorstCase:
    """The most that any run in exact arithmetic can need."""

    iterations: int  # until χ < ε first holds (Theorem 6, corrected)
    evaluations: int  # until then, f(x₀) included (Theorem 7, corrected)
    critical_iterations: int  # all iterations with χ ≥ ε, however late (Theorem 5)


def worst_case(
    n: int,
    epsilon: Number,
    *,
    lipschitz: Number,
    gradient_bound: Number,
    value_gap: Number,
    initial_step: Number,
    max_coordinate_lipschitz: Number | None = None,
    gamma: Number = DEFAULT_PARAMETERS.gamma,
    delta: Number = DEFAULT_PARAMETERS.delta,
    theta: Number = DEFAULT_PARAMETERS.theta,
    c: Number = DEFAULT_PARAMETERS.c,
    eta_share: Number = ETA_SHARE,
    search: bool = False,
) -> WorstCase:
    """Bounds on the work to reach χ < epsilon with n free variables.

    `value_gap` bounds f(x₀) − f_min, `initial_step` is the largest initial step Δ₀, and η is
    `eta_share` times its limit (17). With `search`, the bounds hold for any search step.
    """
    size = read_count(n, "n", least=1)
    p = read_parameters(gamma, delta, theta, c, exact=True)
    tolerance, Delta_0 = _positive(epsilon, "epsilon"), _positive(initial_step, "initial_step")
    L, M_g = _size(lipschitz, "lipschitz"), _size(gradient_bound, "gradient_bound")
    L_max = L
    if max_coordinate_lipschitz is not None:
        L_max = _size(max_coordinate_lipschitz, "max_coordinate_lipschitz")
    if (share := _positive(eta_share, "eta_share")) >= 1:
        raise InputError(f"eta_share must be in (0, 1), got {show_number(eta_share)}")
    gap, eta, root_n = _size(value_gap, "value_gap"), share * constants.eta_limit(p), _root(size)

    c_1, potential_gap = constants.c1(p, eta), potential(gap, Delta_0, eta)
    floor = constants.step_floor(Delta_0, tolerance, constants.c3(p, L_max, M_g), root_n)
    iterations = constants.iteration_bound(c_1, potential_gap, floor)
    gaining = constants.gaining_evaluation_bound(p, gap, floor)
    critical_floor = tolerance / constants.c2(p, L, L_max, M_g, root_n)
    allowance = search_allowance(size) if read_flag(search, "search") else 0
    spare = constants.spare_proposal_bound(Fraction(allowance), iterations)
    return WorstCase(
        math.floor(iterations),
        int(constants.evaluation_bound(size, iterations, gaining) + spare) + 1,
        math.floor(constants.iteration_bound(c_1, potential_gap, critical_floor)),
    )


def certified_criticality(
    setup: Setup[N],
    x: Point,
    value: Number,
    Delta: Number,
    lipschitz: SupportsFloat,
    gradient_bound: SupportsFloat,
    value_error: SupportsFloat | None,
) -> Number:
    """Theorem 2 for an unsuccessful iteration at x that left the step Delta."""
    given, n = setup.parameters, len(setup.box.free)
    p = read_parameters(given.gamma, given.delta, given.theta, given.c, exact=True)
    scales = [Fraction(setup.scale[i] if setup.scale else 1) for i in setup.box.free]
    L_max = _size(lipschitz, "lipschitz") * max(scales) ** 2
    M_g = _size(gradient_bound, "gradient_bound") * max(scales)
    step, root_n = Fraction(Delta), _root(n)
    bound: Fraction = constants.failure_criticality(p, L_max, M_g, root_n) * step
    if not setup.exact:
        if step == 0:
            return math.inf
        ulp, nu = Fraction(EPSILON), step / p.theta
        if value_error is None:
            slopes, sizes = np.full(len(x), float(gradient_bound)), np.abs(x)
            value_error = float(typical_value_error(float(value), slopes, float(lipschitz), sizes))
        if value_error == math.inf:
            return math.inf
        error = _size(value_error, "value_error")
        reach = max(
            abs(Fraction(x[i])) / size for i, size in zip(setup.box.free, scales, strict=True)
        )
        error += (M_g + L_max * (nu + ulp * reach)) * ulp * (reach + nu)  # y ± ν is rounded too
        bound = bound * (1 + 8 * ulp) + root_n * 2 * error / (p.c * nu)
    longest_unit_step = max(Fraction(1), 1 / min(scales))  # of x, measured in x / scale
    bound *= longest_unit_step
    return bound if setup.exact else to_float(bound)


def _root(n: int) -> Fraction:
    return root_bounds(n)[1]


def _size(value: object, name: str) -> Fraction:
    number = to_number(value, name, exact=True)
    if not (isinstance(number, Fraction) and number >= 0):
        raise InputError(f"{name} must be finite and at least 0, got {value}")
    return number


def _positive(value: object, name: str) -> Fraction:
    if (number := _size(value, name)) == 0:
        raise InputError(f"{name} must be positive, got 0")
    return number
