"""Section 4, as far as a finite run can speak: Theorem 8, Proposition 8 and Corollary 1."""

import numpy as np

from boxls.invariants.claims.smoothness import uphill_margin
from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.evidence import Evidence, shared
from boxls.invariants.engine.inequality import Checks, Inequality
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.shapes import ByCoordinate, ByDirection, BySearch
from boxls.invariants.engine.verdicts import Missing, Need
from boxls.spec import constants
from boxls.spec.arithmetic import Mask, Values
from boxls.spec.definitions import rooms, slopes


def _downhill(evidence: Evidence, room: ByDirection) -> BySearch:
    distance: BySearch = np.where(evidence.sweep_slope > 0, room[0], room[1])
    return distance


def theorem_8_landing(evidence: Evidence, allowance: Allowance) -> Checks:
    """If ν ≤ r ≤ |g|/(L_i + γ), the step ends exactly on the bound downhill."""
    slope, nu, distance = (
        allowance.certain_slope,
        evidence.searches.nu,
        _downhill(evidence, evidence.room),
    )
    margin = slope - constants.landing_slope(evidence.p, evidence.model.L_i) * distance
    yield _lands(
        allowance,
        _downhill(evidence, evidence.room_next),
        margin,
        (nu <= distance) & (margin >= 0),
    )


def _lands(
    allowance: Allowance, distance_left: BySearch, margin: BySearch, where: Mask
) -> Inequality:
    return Inequality(
        "the distance left to the bound = 0",
        distance_left,
        0,
        where,
        excuse=lambda: allowance.if_misled(margin, allowance.shortest_step(distance_left)),
        relation="=",
        scaled=False,
    )


def theorem_8_staying(evidence: Evidence, allowance: Allowance) -> Checks:
    """If r < ν ≤ 2|g|/L_i, the coordinate does not move."""
    margin, searches = uphill_margin(evidence, allowance), evidence.searches
    yield Inequality(
        "α = 0",
        searches.alpha,
        0,
        (_downhill(evidence, evidence.room) < searches.nu)
        & (margin >= 0)
        & (allowance.certain_slope > 0),
        excuse=lambda: allowance.if_misled(margin, searches.nu),
        relation="=",
        scaled=False,
    )


def strict_slopes(model: Model) -> ByCoordinate:
    """|∇_i f(x*)| for the i in Z⁺(x*), and 0 for the rest. In floats, a lower bound."""
    solution = model.solution[None]
    on_bound = rooms(solution, model.lower, model.upper) == 0
    gradient = model.gradients(solution)
    outward = np.where(on_bound, slopes(gradient), 0).sum(axis=0)[0]
    if not model.exact:
        outward = outward - model.gradient_error(np.abs(solution), gradient)[0]
    strict: ByCoordinate = np.maximum(outward, 0)
    return strict


@shared
def squared_distances(evidence: Evidence, allowance: Allowance) -> BySearch:
    """‖y_k^i − x*‖²; in floats, an upper bound."""
    squares = (evidence.points.values - evidence.model.solution) ** 2
    still_to_move = np.cumsum(squares[:-1, ::-1], axis=1)[:, ::-1]
    moved = np.zeros_like(still_to_move)
    moved[:, 1:] = np.cumsum(squares[1:, :-1], axis=1)
    total = moved + still_to_move
    return total if evidence.model.exact else total * (1 + allowance.rounding[:, None])


def _near(squared_distance: BySearch, rate: Values, slope: Values) -> Mask:
    """Whether rate·distance ≤ slope, by squares."""
    return (slope >= 0) & (rate**2 * squared_distance <= slope**2)


def theorem_8_identification(evidence: Evidence, allowance: Allowance) -> Checks:
    """The corrected threshold: near x*, a strictly active bound is kept, or reached if ν fits."""
    model, zeta, nu = evidence.model, strict_slopes(evidence.model), evidence.searches.nu
    squared = squared_distances(evidence, allowance)
    distance = np.abs(evidence.points.values - model.solution)
    landing_rate = model.L + constants.landing_slope(evidence.p, model.L_i)
    uphill_slope = zeta - constants.ascent_slope(model.L_i) * nu
    where = (zeta > 0) & ((distance[:-1] == 0) | (nu <= distance[:-1]))
    where &= _near(squared, landing_rate, zeta) & _near(squared, model.L, uphill_slope)
    yield _lands(allowance, distance[1:], landing_margin(evidence, allowance), where)


def theorem_8_printed(evidence: Evidence, allowance: Allowance) -> Checks:
    """Threshold (41), multiplied through by L, which may be 0 here."""
    model, slope = evidence.model, strict_slopes(evidence.model)
    if evidence.stretch.searches is None:  # a log's rounded x cannot show that a bound was missed
        raise Missing(Need.SEARCHES)
    if not (strict := slope > 0).any():
        return
    zeta, squared = slope[strict].min(), squared_distances(evidence, allowance)
    near = _near(squared, model.L + constants.descent_slope(evidence.p, model.L_max), zeta)  # (41a)
    short = zeta - constants.ascent_slope(model.L_max) * evidence.Delta[:, None]
    near &= _near(squared, model.L, short)  # (41b)
    distance = np.abs(evidence.points.values[1:] - model.solution)
    yield _lands(
        allowance,
        distance,
        landing_margin(evidence, allowance),
        near.all(axis=1, keepdims=True) & strict,
    )


def landing_margin(evidence: Evidence, allowance: Allowance) -> BySearch:
    """The lesser of the two margins that the search had at y_k^i, on its way to x*."""
    distance = np.abs(evidence.points.values[:-1] - evidence.model.solution)
    needed = constants.landing_slope(evidence.p, evidence.model.L_i) * distance
    return np.minimum(allowance.certain_slope - needed, uphill_margin(evidence, allowance))


def last_miss(evidence: Evidence) -> int | None:
    """The last k in the stretch with x_k off a strictly active bound of x*; -1 if there is none.

    None if x* has no such bound.
    """
    if not (strict := strict_slopes(evidence.model) > 0).any():
        return None
    off = np.abs(evidence.points.values - evidence.model.solution) > evidence.points.doubt
    misses = np.flatnonzero(off[:, strict].any(axis=1))
    return evidence.stretch.first + int(misses[-1]) if len(misses) else -1


@shared
def _release_bound(evidence: Evidence) -> BySearch:
    model = evidence.model
    L: Values = model.L
    slope_per_step = constants.release_slope(L, model.L_i, model.root_earlier)
    return slope_per_step * evidence.Delta_next[:, None]


@shared
def _on_bounds(evidence: Evidence) -> tuple[Mask, Mask]:
    """At x_k and at x_{k+1}, as far as the digits of a log show."""
    doubt = evidence.points.doubt
    return evidence.room <= doubt[:-1], evidence.room_next <= doubt[1:]


def proposition_8(evidence: Evidence, allowance: Allowance) -> Checks:
    """A coordinate that leaves its bound had an outward slope of the order of Δ.

    So one that keeps leaving has, in the limit, a bound without strict complementarity.
    """
    bound, (before, _) = _release_bound(evidence), _on_bounds(evidence)
    yield Inequality(
        "the outward slope at x_k ≤ (L_i/2 + L√(i − 1))Δ_{k+1}",
        evidence.slope,
        bound,
        before & (evidence.room_next > evidence.room + allowance.printed_position),
        rounding=allowance.rounding[:, None],
        noise=lambda: allowance.gradient,
        excuse=lambda: allowance.first_trial_excuse,
    )


def settling_margins(evidence: Evidence, allowance: Allowance) -> tuple[BySearch, BySearch]:
    """The slope that surely holds a coordinate on its bound, and the room that keeps one off."""
    holding, clear = _release_bound(evidence), evidence.Delta_next[:, None]
    if evidence.model.exact:
        return holding, clear
    wider = 1 + allowance.rounding[:, None]
    return (
        holding * wider + allowance.gradient + allowance.first_trial_excuse,
        clear * wider + 2 * (allowance.printed_position + allowance.position),
    )


def corollary_1(evidence: Evidence, allowance: Allowance) -> Checks:
    """An active set stays while it is strict, and the rest clear, by margins of order Δ."""
    (holding, clear), (before, after) = settling_margins(evidence, allowance), _on_bounds(evidence)
    settled = (before & (evidence.slope > holding)).any(axis=0) | (evidence.room > clear).all(
        axis=0
    )
    blur = allowance.printed_position  # one x_i, printed twice, may seem to join or leave
    moved = (evidence.room > evidence.room_next + blur) | (
        evidence.room_next > evidence.room + blur
    )
    yield Inequality(
        "the number of coordinates that join or leave a bound = 0",
        ((before != after) & moved).any(axis=0).sum(axis=1),
        0,
        np.asarray((settled | ~evidence.model.free).all(axis=1)),
        relation="=",
        scaled=False,
    )
