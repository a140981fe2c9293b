"""The claims that tie the gradient and χ to Δ: Propositions 1 and 2, Theorems 1, 2 and 4."""

from dataclasses import replace

import numpy as np

from boxls.invariants.engine.evidence import Evidence
from boxls.invariants.engine.inequality import Checks, Inequality, Mask
from boxls.spec import constants
from boxls.spec.arithmetic import Numbers
from boxls.spec.definitions import generators, root


def theorem_1_printed(run: Evidence) -> Checks:
    """(8) along every d in G(x_k, Δ_k). A bound that was reached is no rounding accident."""
    check, allowance = _printed_bound(run), run.allowance

    def excuse() -> Numbers:
        whole_step = allowance.slope_over(allowance.shortest_step(np.inf))
        return np.where(_ends_off_the_bound(run), allowance.slope_excuse, whole_step)

    yield replace(check, excuse=excuse)


def theorem_1_corrected(run: Evidence) -> Checks:
    """(8) along those whose step did not end on the bound, which G(x_k, max Δ) is part of."""
    check = _printed_bound(run)
    yield replace(check, where=check.where & _ends_off_the_bound(run))


def theorem_1_sharp(run: Evidence) -> Checks:
    model = run.model
    success = constants.sharp_success_slope(run.p, model.L, model.L_i, model.root_earlier)
    failure = constants.sharp_failure_slope(run.p, model.L_i)
    yield _slope_bound(run, success, failure, _certain_generators(run, run.Delta_max))


def _printed_bound(run: Evidence) -> Inequality:
    model = run.model
    success = constants.success_slope(run.p, model.L, model.root_n)
    failure = constants.failure_slope(run.p, model.L_max)
    return _slope_bound(run, success, failure, _certain_generators(run, run.Delta))


def _ends_off_the_bound(run: Evidence) -> Mask:
    return run.room_next > run.allowance.printed_position


def _certain_generators(run: Evidence, epsilon: Numbers) -> Mask:
    """The directions that are in G(x_k, ε) whatever digits a log has dropped."""
    doubt = run.stretch.Delta.doubt
    return generators(run.room, (epsilon + doubt[:-1] + doubt[1:])[:, None] + run.points.doubt[:-1])


def _slope_bound(run: Evidence, success: Numbers, failure: Numbers, directions: Mask) -> Inequality:
    return Inequality(
        "−∇f(x_k)ᵀd ≤ constant·Δ_{k+1}",
        run.slope,
        np.where(run.successful[:, None], success, failure) * run.Delta_next[:, None],
        directions,
        rounding=run.allowance.rounding[:, None],
        noise=lambda: run.allowance.gradient,
        excuse=lambda: run.allowance.slope_excuse,
        cases=lambda: _cases_of_theorem_1(run),
    )


def _cases_of_theorem_1(run: Evidence) -> dict[str, Mask]:
    success, moved = run.successful[:, None], run.searches.alpha > 0
    on_lower, on_upper = run.room_next == 0
    inside = ~on_lower & ~on_upper
    down, up = np.eye(2, dtype=bool)[:, :, None, None]
    return {
        "(1a) stays on the lower bound": success & on_lower & ~moved,
        "(1b) moves onto the lower bound": on_lower & moved & down,
        "(2a) stays on the upper bound": success & on_upper & ~moved,
        "(2b) moves onto the upper bound": on_upper & moved & up,
        "(3a) stays inside": success & inside & ~moved,
        "(3b) moves and ends inside": inside & moved,
        "away from the bound that it moved onto": moved & ((on_lower & up) | (on_upper & down)),
        "unsuccessful iteration": ~success,
    }


def _tangent_slopes(run: Evidence) -> Numbers:
    """The sizes of the entries of −∇f(x_k) projected on T(x_k, Δ_k)."""
    downhill = (run.slope > 0) & generators(run.room, run.Delta[:, None])
    return np.where(downhill.any(axis=0), np.abs(run.slope[0]), 0 * run.p.c)


def proposition_1(run: Evidence) -> Checks:
    """At x_k with ε = Δ_k. It holds for any vector, so errors in ∇f do not matter."""
    tangent = _tangent_slopes(run)
    normal = np.abs(run.slope[0]) - tangent
    tangent_norm, normal_norm = (root((v * v).sum(axis=1), above=True) for v in (tangent, normal))
    yield Inequality(
        "χ ≤ ‖(−∇f)_T‖ + ε√n‖(−∇f)_N‖",
        run.chi,
        tangent_norm + run.Delta * run.model.root_n * normal_norm,
        rounding=run.allowance.rounding,
        noise=lambda: run.allowance.squared_underflow,
    )


def proposition_2(run: Evidence) -> Checks:
    """At x_k with ε = Δ_k, in squares."""
    squared_norm = (_tangent_slopes(run) ** 2).sum(axis=1)
    along_generators = np.where(generators(run.room, run.Delta[:, None]), run.slope, 0)
    yield Inequality(
        "‖(−∇f)_T‖² ≤ n·(the steepest generator's slope)²",
        squared_norm,
        run.model.n * along_generators.max(axis=(0, 2)) ** 2,
        squared_norm > 0,
        rounding=run.allowance.rounding,
    )


def theorem_2(run: Evidence) -> Checks:
    model = run.model
    success = constants.success_criticality(run.p, model.L, run.M_g, model.root_n)
    failure = constants.failure_criticality(run.p, model.L_max, run.M_g, model.root_n)
    yield Inequality(
        "χ(x_k) ≤ constant·Δ_{k+1}",
        run.chi,
        np.where(run.successful, success, failure) * run.Delta_next,
        rounding=run.allowance.rounding,
        noise=lambda: run.allowance.chi,
        excuse=lambda: run.allowance.chi_excuse,
    )


def theorem_4(run: Evidence) -> Checks:
    """The finite reasons why χ(x_k) → 0 and ‖x_{k+1} − x_k‖ → 0."""
    model, allowance = run.model, run.allowance
    c_2 = constants.c2(run.p, model.L, model.L_max, run.M_g, model.root_n)
    yield Inequality(
        "c₁Σχ² ≤ c₂²(Φ₀ − f_min)",
        model.c1 * run.so_far("squared_chi", np.add, run.firm_chi**2),
        c_2**2 * run.potential_gap,
        rounding=allowance.rounding_so_far,
        noise=lambda: c_2**2 * allowance.value_gap,
    )
    move = np.abs(np.diff(run.points.values, axis=0))
    yield Inequality(
        "|x_{k+1} − x_k| ≤ Δ_{k+1} in each coordinate",
        move,
        run.Delta_next[:, None],
        move > 0,
        noise=lambda: allowance.printed_position + run.stretch.Delta.doubt[1:, None],
        excuse=lambda: allowance.position,
        scaled=False,
    )
