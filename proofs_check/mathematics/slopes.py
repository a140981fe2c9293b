"""What the trials of a search say about the gradient: Theorem 1."""

from sympy import Eq, Max, Not

from boxls.proofs_check import symbols as v
from boxls.proofs_check.mathematics import premises as by
from boxls.proofs_check.mathematics.iteration import distance, steps_below_next_delta
from boxls.proofs_check.mathematics.logic import Statement, obligation
from boxls.proofs_check.mathematics.premises import SUCCESS
from boxls.proofs_check.mathematics.search import first_step_range, stays_inside
from boxls.proofs_check.symbols import PARAMETERS, Formula, If, Term
from boxls.spec import constants

STAYED, WENT_BACK = Eq(v.move, 0), v.move < 0
STOPPED_SHORT = (v.move > 0) & (v.move < v.room)
# d is in G(x_k, Δ), and the step did not end on its bound. Coordinate i has the same room at x_k
# as at y, since only its own search moves it.
FREE = [v.room > v.Delta, Not(Eq(v.move, v.room))]


@obligation(by.direction, by.descent_lemma, first_step_range)
def failed_first_trial() -> Statement:
    """A failed first trial along d gives g ≤ (γ + L_i/2)ν."""
    bound = constants.descent_slope(PARAMETERS, v.L_i) * v.nu
    return Statement([STAYED, v.nu <= v.room], [v.slope <= bound])


@obligation(by.direction, by.descent_lemma, first_step_range)
def opposite_success() -> Statement:
    """A success along −d gives g ≤ (L_i/2 − γ)ν."""
    return Statement([WENT_BACK], [v.slope <= (constants.ascent_slope(v.L_i) - v.gamma) * v.nu])


@obligation(by.direction, by.last_trial, by.descent_lemma, stays_inside)
def slope_at_the_end() -> Statement:
    """Where an expansion from α to ω fails, the slope is at most (γ + L_i/2)(ω − α)."""
    return Statement(
        [STOPPED_SHORT],
        [
            *(Eq(v.alpha, v.move), v.alpha < v.omega),
            *(v.omega <= v.room, v.omega <= v.alpha / v.delta),
            v.slope_end <= constants.descent_slope(PARAMETERS, v.L_i) * (v.omega - v.alpha),
        ],
    )


@obligation(slope_at_the_end, by.lipschitz_coordinate)
def failed_expansion() -> Statement:
    """A failed expansion along d gives g ≤ γ(ω − α) + L_i(ω + α)/2, with ω ≤ min(α/δ, room)."""
    return Statement(
        [STOPPED_SHORT],
        [
            *(Eq(v.alpha, v.move), v.alpha < v.omega),
            *(v.omega <= v.room, v.omega <= v.alpha / v.delta),
            v.slope <= v.gamma * (v.omega - v.alpha) + v.L_i * (v.omega + v.alpha) / 2,
        ],
    )


@obligation(distance.now, by.maxima, by.roots, by.lipschitz_gradient)
def drift_bound() -> list[Formula]:
    """‖y − x_k‖ is at most √(i − 1) times the greatest α."""
    return [v.drift <= v.root_earlier * v.max_alpha, v.root_earlier >= 0]


@obligation(drift_bound, by.lipschitz_gradient, by.lipschitz_constants, steps_below_next_delta)
def slope_drift() -> Statement:
    """The slope at x_k exceeds that at y by at most L√(i − 1)Δ′, and by nothing on failure."""
    allowance = If(SUCCESS, v.L * v.root_earlier * v.Delta_next, 0)
    return Statement([], [v.slope_x <= v.slope + allowance], [SUCCESS, Not(SUCCESS)])


def _sharp_factor(root_earlier: Term) -> Term:
    return If(
        SUCCESS,
        constants.sharp_success_slope(PARAMETERS, v.L, v.L_i, root_earlier),
        constants.sharp_failure_slope(PARAMETERS, v.L_i),
    )


@obligation(by.direction, stays_inside)
def movement() -> list[Formula]:
    """A search moves by ±α, and not beyond the room."""
    return [Eq(v.alpha, Max(v.move, -v.move)), v.move <= v.room]


@obligation(
    *(failed_first_trial, opposite_success, failed_expansion),
    *(movement, steps_below_next_delta, by.lipschitz_constants),
)
def slope_at_y() -> Statement:
    """The sharp bound on the slope at y, in each way that a search can end off the bound."""
    cases = [Not(SUCCESS), SUCCESS & STAYED, SUCCESS & WENT_BACK, SUCCESS & STOPPED_SHORT]
    return Statement(FREE, [v.slope <= _sharp_factor(0) * v.Delta_next], cases)


@obligation(slope_at_y, slope_drift)
def slope_at_x() -> Statement:
    """The sharp bound on the slope at x_k, along d in G(x_k, Δ) if the step ends off the bound."""
    bound = _sharp_factor(v.root_earlier) * v.Delta_next
    return Statement(FREE, [v.slope_x <= bound], [SUCCESS, Not(SUCCESS)])


@obligation(movement, steps_below_next_delta)
def far_bounds_are_not_reached() -> Statement:
    """No step ends on the bound along a d in G(x_k, max(Δ, Δ′))."""
    return Statement([v.room > Max(v.Delta, v.Delta_next)], FREE)


@obligation(slope_at_x, far_bounds_are_not_reached, proves="theorem-1-sharp")
def theorem_1_sharp() -> Statement:
    """The sharp bound holds along every d in G(x_k, max(Δ, Δ′))."""
    bound = _sharp_factor(v.root_earlier) * v.Delta_next
    return Statement([v.room > Max(v.Delta, v.Delta_next)], [v.slope_x <= bound])


@obligation(by.roots)
def roots_in_order() -> list[Formula]:
    """0 ≤ √(i − 1) < √n."""
    return [v.root_earlier >= 0, v.root_earlier < v.root_n]


@obligation(by.slope_factor_is, roots_in_order, by.lipschitz_constants, by.lipschitz_on_the_box)
def sharp_is_smaller() -> Statement:
    """The sharp constants are at most those of (8), which are positive."""
    then = [_sharp_factor(v.root_earlier) <= v.slope_factor, v.slope_factor > 0]
    return Statement([], then, [SUCCESS, Not(SUCCESS)])


@obligation(slope_at_x, sharp_is_smaller, steps_below_next_delta, proves="theorem-1-corrected")
def theorem_1_corrected() -> Statement:
    """(8) holds along each d in G(x_k, Δ) whose step did not end on the bound."""
    return Statement(FREE, [v.slope_x <= v.slope_factor * v.Delta_next], [SUCCESS, Not(SUCCESS)])
