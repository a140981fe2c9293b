"""What a Lipschitz gradient implies at each trial: the assumptions, and Propositions 5 to 7."""

import numpy as np

from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.evidence import Evidence, shared
from boxls.invariants.engine.inequality import Checks, Inequality
from boxls.invariants.engine.shapes import ByIteration, BySearch, ByTrial
from boxls.spec import constants
from boxls.spec.arithmetic import Mask, Values


def assumptions(evidence: Evidence, allowance: Allowance) -> Checks:
    """The stated gradient and constants agree with the run. If not, they are the first suspect."""
    model = evidence.model
    if model.stated_f_min is not None:
        yield Inequality(
            "f_min ≤ f(x_{k+1})",
            model.stated_f_min,
            evidence.f_next,
            noise=lambda: allowance.value_change,
            excuse=lambda: allowance.lowest_value,
            scaled=False,
        )
        if not model.has_gradient:
            return
    change, move = evidence.gradients[1:] - evidence.gradients[:-1], evidence.move
    squared_change, squared_move = (change**2).sum(axis=1), (move**2).sum(axis=1)
    yield Inequality(
        "‖∇f(x_{k+1}) − ∇f(x_k)‖² ≤ L²‖x_{k+1} − x_k‖²",
        squared_change,
        model.L**2 * squared_move,
        squared_move > 0,
        rounding=allowance.rounding,
        noise=lambda: _squared_noise(squared_change, 3 * allowance.gradient_norm),
        signal=model.L**2 * squared_move,
    )
    if model.stated_M_g is not None:
        squared_norm = (evidence.gradients[:-1] ** 2).sum(axis=1)
        yield Inequality(
            "‖∇f(x_k)‖² ≤ M_g²",
            squared_norm,
            model.stated_M_g**2,
            rounding=allowance.rounding,
            noise=lambda: _squared_noise(squared_norm, allowance.gradient_norm),
        )
    if evidence.stretch.trials is not None:
        steps = evidence.displacements
        (k, i), linear = steps.at, steps.signed * steps.slope
        curved = (model.L_i / 2)[i] * steps.length**2
        yield Inequality(
            "|f(y + se_i) − f(y) − s∇_i f(y)| ≤ L_i s²/2",
            np.abs(steps.change - linear),
            curved,
            rounding=allowance.rounding[k],
            noise=lambda: (
                _value_noise(evidence, allowance)
                + steps.length * allowance.gradient[k, i]
                + allowance.rounding[k] * np.abs(linear)
            ),
            signal=None if model.exact else np.abs(linear) + curved,
            places=steps.at,
        )
    else:
        yield _values_fit_gradient(evidence, allowance, move)


def _values_fit_gradient(evidence: Evidence, allowance: Allowance, move: BySearch) -> Inequality:
    """A log has no trials, so only its rows can show that it is of another objective."""
    L, gradient = evidence.model.L, evidence.gradients[:-1]
    linear, squared_move = gradient * move, (move**2).sum(axis=1)

    def noise() -> ByIteration:
        blur, length = allowance.printed_position, np.abs(move)
        slopes = (length + blur) * (allowance.gradient + L * blur) + np.abs(gradient) * blur
        sums = allowance.rounding * np.abs(linear).sum(axis=1)
        total: ByIteration = (
            allowance.value_change + 2 * allowance.value[:, 0] + slopes.sum(axis=1) + sums
        )
        return total

    return Inequality(
        "|f(x_k + s) − f(x_k) − ∇f(x_k)ᵀs| ≤ L‖s‖²/2 for s = x_{k+1} − x_k",
        np.abs(evidence.f_next - evidence.f - linear.sum(axis=1)),
        L * squared_move / 2,
        squared_move > 0,
        rounding=allowance.rounding,
        noise=noise,
        signal=np.abs(linear.sum(axis=1)) + L * squared_move / 2,
    )


@shared
def _value_noise(evidence: Evidence, allowance: Allowance) -> ByTrial:
    """The error of each trial's change of f."""
    error: ByTrial = 2 * allowance.value[evidence.displacements.at[0], 0]
    return error


def _squared_noise(square: ByIteration, noise: ByIteration) -> ByIteration:
    """The doubt in a square whose root is in doubt by `noise`."""
    doubt: ByIteration = noise * (2 * np.sqrt(square) + noise)
    return doubt


def _is_short(evidence: Evidence, allowance: Allowance, slope_per_step: Values) -> Mask:
    """By trial: whether constant·s ≤ |∇_i f|, for a step s > 0 and a slope that is not 0."""
    steps = evidence.displacements
    slope = allowance.certain_slope[steps.at]
    short = np.asarray(slope_per_step)[steps.at[1]] * steps.length <= slope
    applies: Mask = short & (steps.length > 0) & (slope > 0)
    return applies


def proposition_5(evidence: Evidence, allowance: Allowance) -> Checks:
    """At every trial downhill that is short enough."""
    steps = evidence.displacements
    yield Inequality(
        "γs² ≤ f(y) − f(y + sd) downhill",
        evidence.p.gamma * steps.length**2,
        -steps.change,
        steps.downhill
        & _is_short(evidence, allowance, constants.descent_slope(evidence.p, evidence.model.L_i)),
        rounding=allowance.rounding[steps.at[0]],
        noise=lambda: _value_noise(evidence, allowance),
        places=steps.at,
    )


def proposition_6(evidence: Evidence, allowance: Allowance) -> Checks:
    """At every trial uphill that is short enough."""
    steps = evidence.displacements
    yield Inequality(
        "0 ≤ f(y + sd) − f(y) uphill",
        0,
        steps.change,
        ~steps.downhill
        & _is_short(evidence, allowance, constants.ascent_slope(evidence.model.L_i)),
        noise=lambda: _value_noise(evidence, allowance),
        places=steps.at,
        scaled=False,
    )


@shared
def uphill_margin(evidence: Evidence, allowance: Allowance) -> BySearch:
    """|∇_i f(y)| − L_iν/2: where it is not negative, the trial uphill cannot lower f."""
    return (
        allowance.certain_slope - constants.ascent_slope(evidence.model.L_i) * evidence.searches.nu
    )


def proposition_7(evidence: Evidence, allowance: Allowance) -> Checks:
    margin, searches = uphill_margin(evidence, allowance), evidence.searches
    went_uphill = (searches.sign > 0) == (evidence.sweep_slope > 0)
    yield Inequality(
        "the step uphill = 0",
        np.where(went_uphill, searches.alpha, 0),
        0,
        (margin >= 0) & (allowance.certain_slope > 0),
        excuse=lambda: allowance.if_misled(margin, searches.nu),
        relation="=",
        scaled=False,
    )
