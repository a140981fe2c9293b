"""Each witness of spec/witnesses.py, run through the solver: its hypotheses, then both sides."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from boxls.proofs_check.checks import Check, Kind, sentence_of
from boxls.proofs_check.exact_runs.one_iteration import Step, breach, first_iteration, require
from boxls.spec import constants, definitions
from boxls.spec.arithmetic import show_number
from boxls.spec.witnesses import WITNESSES, Witness

_ROOT_N = Fraction(1)  # every witness has one variable
_EPSILON = Fraction(1)


def _value(witness: Witness, x: Fraction) -> Fraction:
    return witness.curvature * x**2 / 2 + witness.linear * x + witness.constant


def _derivative(witness: Witness, x: Fraction) -> Fraction:
    return witness.curvature * x + witness.linear


def _chi(witness: Witness, x: Fraction) -> definitions.Surd:
    room = definitions.rooms(np.array([x]), [Fraction(0)], [witness.upper])
    return definitions.criticality(np.array([_derivative(witness, x)]), room)


def _eta(witness: Witness) -> Fraction:
    return witness.eta_share * constants.eta_limit(witness.setup.parameters)


def sides_of_19(step: Step, eta: Fraction) -> tuple[Fraction, Fraction]:
    """Φ₁ − Φ₀ and −c₁Δ₁²."""
    p = step.setup.parameters
    require(0 < eta < constants.eta_limit(p), "η satisfies (17)")
    return change_of_potential(step, eta), -constants.c1(p, eta) * step.Delta_1**2


def change_of_potential(step: Step, eta: Fraction) -> Fraction:
    before = definitions.potential(step.f_0, step.Delta_0, eta)
    return Fraction(definitions.potential(step.f_1, step.Delta_1, eta) - before)


def _theorem_1(witness: Witness, step: Step) -> str:
    """A step that ends on a bound breaks (8) along its own direction."""
    room = definitions.rooms(witness.x0, Fraction(0), witness.upper)
    slopes = definitions.slopes(_derivative(witness, witness.x0))
    along_generators = slopes[definitions.generators(room, step.Delta_0)]
    require(step.successful, "the iteration is successful")
    factor = constants.success_slope(step.setup.parameters, witness.lipschitz, _ROOT_N)
    return "(8): " + breach(max(along_generators, default=Fraction(0)), factor * step.Delta_1)


def _theorem_3(witness: Witness, step: Step) -> str:
    """With line 13 as printed, an expansion that raises f is accepted and breaks (19)."""
    return "(19): " + breach(*sides_of_19(step, _eta(witness)))


def _theorem_7(witness: Witness, step: Step) -> str:
    """From a tiny Δ₀, the first line search alone exceeds the printed bound on evaluations."""
    p, eta = step.setup.parameters, _eta(witness)
    M_g, f_min, ends = witness.gradient_bound, witness.f_min, (Fraction(0), witness.upper)
    assert M_g is not None
    assert f_min is not None
    slopes = [_derivative(witness, x) for x in ends]
    require(0 <= min(slopes) <= max(slopes) <= M_g, "f rises with a slope of at most M_g")
    require(f_min <= _value(witness, ends[0]), "f_min bounds f")
    require(0 < eta < constants.eta_limit(p), "η satisfies (17)")
    require(np.ravel(_chi(witness, witness.x0).bound(above=False))[0] >= _EPSILON, "χ(x₀) ≥ ε")
    require(np.ravel(_chi(witness, step.x_1[0]).bound(above=True))[0] < _EPSILON, "χ(x₁) < ε")
    floor = constants.printed_step_floor(_EPSILON, constants.c3(p, witness.lipschitz, M_g), _ROOT_N)
    gap = definitions.potential(step.f_0, step.Delta_0, eta) - f_min
    bound = constants.evaluation_bound(
        1,
        constants.iteration_bound(constants.c1(p, eta), gap, floor),
        constants.gaining_evaluation_bound(p, step.f_0 - f_min, floor),
    )
    return "evaluations: " + breach(Fraction(step.evaluations), Fraction(bound))


def _theorem_8(witness: Witness, step: Step) -> str:
    """Under threshold (41), the step towards the bound may be too long to be tried."""
    solution, L, gamma = witness.solution, witness.lipschitz, step.setup.parameters.gamma
    assert solution is not None
    zeta, distance = abs(_derivative(witness, solution)), abs(witness.x0 - solution)
    require(_chi(witness, solution).at_most(0) and zeta > 0, "x* is strictly complementary")
    require(distance <= min(1 / L, 2 / (3 * L + 2 * gamma)) * zeta, "(41a) holds")  # L_max = L
    require(distance + step.Delta_0 / 2 <= zeta / L, "(41b) holds")
    return "|x₁ − x*|: " + breach(abs(step.x_1[0] - solution), Fraction(0))


_REFUTATIONS: dict[str, Callable[[Witness, Step], str]] = {
    "theorem-1-printed": _theorem_1,
    "theorem-3-printed": _theorem_3,
    "theorem-7-printed": _theorem_7,
    "theorem-8-printed": _theorem_8,
}


def _monomial(coefficient: Fraction, power: str) -> str:
    top, bottom = coefficient.as_integer_ratio()
    return f"{'' if top == 1 and power else top}{power}" + (f"/{bottom}" if bottom > 1 else "")


def refute(claim: str) -> str:
    witness = WITNESSES[claim]
    require(abs(witness.curvature) <= witness.lipschitz, "L bounds the curvature")
    step = first_iteration(witness.setup, lambda x: _value(witness, x[0]))
    terms = ((witness.curvature / 2, "x²"), (witness.linear, "x"), (witness.constant, ""))
    f = " + ".join(_monomial(*term) for term in terms if term[0]).replace("+ -", "− ")
    return (
        f"f = {f} on [0, {witness.upper}], x₀ = {witness.x0}, "
        f"α̃₀ = {show_number(witness.initial_step)}, x₁ = {show_number(step.x_1[0])}; "
        + _REFUTATIONS[claim](witness, step)
    )


def _check(claim: str) -> Check:
    says = sentence_of(_REFUTATIONS[claim])
    return Check(f"witness-{claim}", Kind.WITNESS, says, (claim,), lambda _: refute(claim))


CHECKS = tuple(map(_check, WITNESSES))
