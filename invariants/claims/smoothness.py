"""What a Lipschitz gradient implies at each trial: the assumptions, and Propositions 5 to 7."""

import numpy as np

from boxls.invariants.engine.evidence import Evidence
from boxls.invariants.engine.inequality import Checks, Inequality
from boxls.spec import constants
from boxls.spec.arithmetic import Numbers


def assumptions(run: Evidence) -> Checks:
    """The stated gradient and constants agree with the run. If not, they are the first suspect."""
    model, allowance = run.model, run.allowance
    if model.stated_f_min is not None:
        yield Inequality(
            "f_min ≤ f(x_{k+1})",
            model.stated_f_min,
            run.f_next,
            noise=lambda: allowance.value_change,
            excuse=lambda: allowance.lowest_value,
            scaled=False,
        )
        if not model.has_gradient:
            return
    change, move = (np.diff(rows, axis=0) for rows in (run.gradients, run.points.values))
    squared_change, squared_move = (change**2).sum(axis=1), (move**2).sum(axis=1)
    yield Inequality(
        "‖∇f(x_{k+1}) − ∇f(x_k)‖² ≤ L²‖x_{k+1} − x_k‖²",
        squared_change,
        model.L**2 * squared_move,
        squared_move > 0,
        rounding=allowance.rounding,
        noise=lambda: _squared_noise(squared_change, 3 * allowance.gradient_norm),
    )
    if model.stated_M_g is not None:
        squared_norm = (run.gradients[:-1] ** 2).sum(axis=1)
        yield Inequality(
            "‖∇f(x_k)‖² ≤ M_g²",
            squared_norm,
            model.stated_M_g**2,
            rounding=allowance.rounding,
            noise=lambda: _squared_noise(squared_norm, allowance.gradient_norm),
        )
    if run.stretch.trials is not None:
        steps = run.displacements
        (k, i), linear = steps.at, steps.signed * steps.slope
        yield Inequality(
            "|f(y + se_i) − f(y) − s∇_i f(y)| ≤ L_i s²/2",
            np.abs(steps.change - linear),
            (model.L_i / 2)[i] * steps.length**2,
            rounding=allowance.rounding[k],
            noise=lambda: (
                _value_noise(run)
                + steps.length * allowance.gradient[k, i]
                + allowance.rounding[k] * np.abs(linear)
            ),
            places=steps.at,
        )
    else:
        yield _values_fit_gradient(run, move)


def _values_fit_gradient(run: Evidence, move: Numbers) -> Inequality:
    """A log has no trials, so only its rows can show that it is of another objective."""
    allowance, L, gradient = run.allowance, run.model.L, run.gradients[:-1]
    linear, squared_move = gradient * move, (move**2).sum(axis=1)

    def noise() -> Numbers:
        blur, length = allowance.printed_position, np.abs(move)
        slopes = (length + blur) * (allowance.gradient + L * blur) + np.abs(gradient) * blur
        sums = allowance.rounding * np.abs(linear).sum(axis=1)
        return allowance.value_change + 2 * allowance.value[:, 0] + slopes.sum(axis=1) + sums

    return Inequality(
        "|f(x_k + s) − f(x_k) − ∇f(x_k)ᵀs| ≤ L‖s‖²/2 for s = x_{k+1} − x_k",
        np.abs(run.f_next - run.f - linear.sum(axis=1)),
        L * squared_move / 2,
        squared_move > 0,
        rounding=allowance.rounding,
        noise=noise,
    )


def _value_noise(run: Evidence) -> Numbers:
    """The error of each trial's change of f."""
    return 2 * run.allowance.value[run.displacements.at[0], 0]


def _squared_noise(square: Numbers, noise: Numbers) -> Numbers:
    """The doubt in a square whose root is in doubt by `noise`."""
    return noise * (2 * np.sqrt(square) + noise)


def proposition_5(run: Evidence) -> Checks:
    """At every trial downhill that is short enough."""
    steps = run.displacements
    yield Inequality(
        "γs² ≤ f(y) − f(y + sd) downhill",
        run.p.gamma * steps.length**2,
        -steps.change,
        steps.downhill & steps.within(constants.descent_slope(run.p, run.model.L_i)),
        rounding=run.allowance.rounding[steps.at[0]],
        noise=lambda: _value_noise(run),
        places=steps.at,
    )


def proposition_6(run: Evidence) -> Checks:
    """At every trial uphill that is short enough."""
    steps = run.displacements
    yield Inequality(
        "0 ≤ f(y + sd) − f(y) uphill",
        0,
        steps.change,
        ~steps.downhill & steps.within(constants.ascent_slope(run.model.L_i)),
        noise=lambda: _value_noise(run),
        places=steps.at,
        scaled=False,
    )


def uphill_margin(run: Evidence) -> Numbers:
    """|∇_i f(y)| − L_iν/2: where it is not negative, the trial uphill cannot lower f."""
    return run.firm_sweep_slope - constants.ascent_slope(run.model.L_i) * run.searches.nu


def proposition_7(run: Evidence) -> Checks:
    margin, searches = uphill_margin(run), run.searches
    went_uphill = (searches.sign > 0) == (run.sweep_slope > 0)
    yield Inequality(
        "the step uphill = 0",
        np.where(went_uphill, searches.alpha, 0),
        0,
        (margin >= 0) & (run.firm_sweep_slope > 0),
        excuse=lambda: run.allowance.if_misled(margin, searches.nu),
        relation="=",
        scaled=False,
    )
