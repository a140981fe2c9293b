"""Section 4, as far as a finite run can speak: Theorem 8, Proposition 8 and Corollary 1."""

import numpy as np

from boxls.invariants.claims.smoothness import uphill_margin
from boxls.invariants.engine.evidence import Evidence
from boxls.invariants.engine.inequality import Checks, Inequality, Mask
from boxls.invariants.engine.model import Model
from boxls.spec import constants
from boxls.spec.arithmetic import Numbers
from boxls.spec.definitions import rooms, slopes


def _downhill(run: Evidence, room: Numbers) -> Numbers:
    return np.where(run.sweep_slope > 0, room[0], room[1])


def theorem_8_landing(run: Evidence) -> Checks:
    """If ν ≤ r ≤ |g|/(L_i + γ), the step ends exactly on the bound downhill."""
    slope, nu, distance = run.firm_sweep_slope, run.searches.nu, _downhill(run, run.room)
    margin = slope - constants.landing_slope(run.p, run.model.L_i) * distance
    yield _lands(run, _downhill(run, run.room_next), margin, (nu <= distance) & (margin >= 0))


def _lands(run: Evidence, distance_left: Numbers, margin: Numbers, where: Mask) -> Inequality:
    allowance = run.allowance
    return Inequality(
        "the distance left to the bound = 0",
        distance_left,
        0,
        where,
        excuse=lambda: allowance.if_misled(margin, allowance.shortest_step(distance_left)),
        relation="=",
        scaled=False,
    )


def theorem_8_staying(run: Evidence) -> Checks:
    """If r < ν ≤ 2|g|/L_i, the coordinate does not move."""
    margin, searches = uphill_margin(run), run.searches
    yield Inequality(
        "α = 0",
        searches.alpha,
        0,
        (_downhill(run, run.room) < searches.nu) & (margin >= 0) & (run.firm_sweep_slope > 0),
        excuse=lambda: run.allowance.if_misled(margin, searches.nu),
        relation="=",
        scaled=False,
    )


def strict_slopes(model: Model) -> Numbers:
    """|∇_i f(x*)| for the i in Z⁺(x*), and 0 for the rest. In floats, a lower bound."""
    solution = model.solution[None]
    on_bound = rooms(solution, model.lower, model.upper) == 0
    outward = np.where(on_bound, slopes(model.gradients(solution)), 0).sum(axis=0)[0]
    if not model.exact:
        outward = outward - model.gradient_error(np.abs(solution))[0]
    return np.maximum(outward, 0)


def squared_distances(run: Evidence) -> Numbers:
    """‖y_k^i − x*‖²; in floats, an upper bound."""
    squares = (run.points.values - run.model.solution) ** 2
    still_to_move = np.cumsum(squares[:-1, ::-1], axis=1)[:, ::-1]
    moved = np.zeros_like(still_to_move)
    moved[:, 1:] = np.cumsum(squares[1:, :-1], axis=1)
    total = moved + still_to_move
    return total if run.model.exact else total * (1 + run.allowance.rounding[:, None])


def _near(squared_distance: Numbers, rate: Numbers, slope: Numbers) -> Mask:
    """Whether rate·distance ≤ slope, by squares."""
    return (slope >= 0) & (rate**2 * squared_distance <= slope**2)


def theorem_8_identification(run: Evidence) -> Checks:
    """The corrected threshold: near x*, a strictly active bound is kept, or reached if ν fits."""
    model, zeta, nu = run.model, strict_slopes(run.model), run.searches.nu
    squared = squared_distances(run)
    distance = np.abs(run.points.values - model.solution)
    landing_rate = model.L + constants.landing_slope(run.p, model.L_i)
    uphill_slope = zeta - constants.ascent_slope(model.L_i) * nu
    where = (zeta > 0) & ((distance[:-1] == 0) | (nu <= distance[:-1]))
    where &= _near(squared, landing_rate, zeta) & _near(squared, model.L, uphill_slope)
    yield _lands(run, distance[1:], landing_margin(run), where)


def theorem_8_printed(run: Evidence) -> Checks:
    """Threshold (41), multiplied through by L, which may be 0 here."""
    model, slope = run.model, strict_slopes(run.model)
    run.searches  # noqa: B018  (a log's rounded x cannot show that a bound was missed)
    if not (strict := slope > 0).any():
        return
    zeta, squared = slope[strict].min(), squared_distances(run)
    near = _near(squared, model.L + constants.descent_slope(run.p, model.L_max), zeta)  # (41a)
    short = zeta - constants.ascent_slope(model.L_max) * run.Delta[:, None]
    near &= _near(squared, model.L, short)  # (41b)
    distance = np.abs(run.points.values[1:] - model.solution)
    yield _lands(run, distance, landing_margin(run), near.all(axis=1, keepdims=True) & strict)


def landing_margin(run: Evidence) -> Numbers:
    """The lesser of the two margins that the search had at y_k^i, on its way to x*."""
    distance = np.abs(run.points.values[:-1] - run.model.solution)
    needed = constants.landing_slope(run.p, run.model.L_i) * distance
    return np.minimum(run.firm_sweep_slope - needed, uphill_margin(run))


def last_miss(run: Evidence) -> int | None:
    """The last k in the stretch with x_k off a strictly active bound of x*; -1 if there is none.

    None if x* has no such bound.
    """
    if not (strict := strict_slopes(run.model) > 0).any():
        return None
    off = np.abs(run.points.values - run.model.solution) > run.points.doubt
    misses = np.flatnonzero(off[:, strict].any(axis=1))
    return run.stretch.first + int(misses[-1]) if len(misses) else -1


def _release_bound(run: Evidence) -> Numbers:
    model = run.model
    return constants.release_slope(model.L, model.L_i, model.root_earlier) * run.Delta_next[:, None]


def _on_bounds(run: Evidence) -> tuple[Mask, Mask]:
    """At x_k and at x_{k+1}, as far as the digits of a log show."""
    doubt = run.points.doubt
    return run.room <= doubt[:-1], run.room_next <= doubt[1:]


def proposition_8(run: Evidence) -> Checks:
    """A coordinate that leaves its bound had an outward slope of the order of Δ.

    So one that keeps leaving has, in the limit, a bound without strict complementarity.
    """
    bound, (before, _) = _release_bound(run), _on_bounds(run)
    yield Inequality(
        "the outward slope at x_k ≤ (L_i/2 + L√(i − 1))Δ_{k+1}",
        run.slope,
        bound,
        before & (run.room_next > run.room + run.allowance.printed_position),
        rounding=run.allowance.rounding[:, None],
        noise=lambda: run.allowance.gradient,
        excuse=lambda: run.allowance.first_trial_excuse,
    )


def settling_margins(run: Evidence) -> tuple[Numbers, Numbers]:
    """The slope that surely holds a coordinate on its bound, and the room that keeps one off."""
    holding, clear = _release_bound(run), run.Delta_next[:, None]
    if run.model.exact:
        return holding, clear
    allowance, wider = run.allowance, 1 + run.allowance.rounding[:, None]
    return (
        holding * wider + allowance.gradient + allowance.first_trial_excuse,
        clear * wider + 2 * (allowance.printed_position + allowance.position),
    )


def corollary_1(run: Evidence) -> Checks:
    """An active set stays while it is strict, and the rest clear, by margins of order Δ."""
    (holding, clear), (before, after) = settling_margins(run), _on_bounds(run)
    settled = (before & (run.slope > holding)).any(axis=0) | (run.room > clear).all(axis=0)
    blur = run.allowance.printed_position  # one x_i, printed twice, may seem to join or leave
    moved = (run.room > run.room_next + blur) | (run.room_next > run.room + blur)
    yield Inequality(
        "the number of coordinates that join or leave a bound = 0",
        ((before != after) & moved).any(axis=0).sum(axis=1),
        0,
        (settled | ~run.model.free).all(axis=1),
        relation="=",
        scaled=False,
    )
