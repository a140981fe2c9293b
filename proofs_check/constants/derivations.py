"""Each constant, derived from the inequalities of its proof and compared with spec/constants.py.

A derivation starts from the decrease test and the models of f, never from the constant. Being an
identity, it fails if the constant is changed in either direction.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction

from sympy import Dummy, Eq, floor, solve, summation, symbols

from boxls.proofs_check import symbols as v
from boxls.proofs_check.checks import Check, Kind, NotProved, Workspace, name_of, sentence_of
from boxls.proofs_check.constants.algebra import (
    ceiling_on,
    dropping,
    floor_on,
    greatest,
    identical,
    least,
    rising,
)
from boxls.proofs_check.mathematics.criticality import proposition_1, proposition_2
from boxls.proofs_check.mathematics.premises import accepted, lower_model, potential, upper_model
from boxls.proofs_check.mathematics.search import two_wasted
from boxls.proofs_check.mathematics.search_step import proposals_pay
from boxls.proofs_check.symbols import PARAMETERS, Term
from boxls.spec import constants
from boxls.spec.parameters import Parameters

CHECKS: list[Check] = []
_GAP = symbols("gap", real=True)  # Φ₀ − f_min, or f₀ − f_min
_DELTA_BEFORE_FAILURE = v.Delta_next / v.theta  # Lemma 1


def derives(claim: str, *arguments: object) -> Callable[[Callable[[], Term]], Callable[[], Term]]:
    """Compare the result with the function of the same name in spec/constants.py."""

    def declare(derive: Callable[[], Term]) -> Callable[[], Term]:
        def run(_: Workspace) -> str:
            derived, stated = derive(), getattr(constants, derive.__name__)(*arguments)
            if not identical(derived, stated):
                raise NotProved(f"the proof gives {derived}, but spec/constants.py has {stated}")
            _require_same_on_rationals(derived, getattr(constants, derive.__name__), arguments)
            return str(stated).replace("**2", "²").replace("*", "·")

        name = f"constant-{name_of(derive)}"
        CHECKS.append(Check(name, Kind.DERIVATION, sentence_of(derive), (claim,), run))
        return derive

    return declare


def _require_same_on_rationals(
    derived: Term, constant: Callable[..., object], arguments: Sequence[Term]
) -> None:
    """sympy would hide a float such as 1/2, and cancel a divisor that is 0 at an end of a range."""
    may_vanish = v.L, v.L_i, v.L_max, v.M_g, v.root_earlier, _GAP
    point = defaultdict(lambda: Fraction(1, 2), dict.fromkeys(may_vanish, Fraction(0)))
    point[v.c] = Fraction(1)

    def number(argument: Term) -> object:
        if argument is PARAMETERS:
            return Parameters(point[v.gamma], point[v.delta], point[v.theta], point[v.c])
        return point[argument]

    found = constant(*map(number, arguments))
    expected = derived.subs({symbol: point[symbol] for symbol in derived.free_symbols})
    if not isinstance(found, Fraction | int) or found != expected:
        raise NotProved(f"the proof gives {expected} at {dict(point)}, but the code gives {found}")


# What each end of a search says about the slope g at y, through the descent lemma.


def _failed_first_trial() -> Term:
    return ceiling_on(v.slope, ~accepted(v.f_y, upper_model(v.f_y, v.slope, v.nu), v.nu))


def _opposite_success() -> Term:
    return ceiling_on(v.slope, accepted(v.f_y, lower_model(v.f_y, v.slope, -v.nu), v.nu))


def _failed_expansion() -> Term:
    at_the_end = upper_model(v.f_end, v.slope - v.L_i * v.alpha, v.s)
    return ceiling_on(v.slope, ~accepted(v.f_end, at_the_end, v.s)).subs(v.s, v.omega - v.alpha)


def _by_mean_value(step: Term, distance: Term, *, passed: bool) -> Term:
    """The paper's way: the slope at a point of the step, which lies within `distance` of y."""
    test = accepted(v.f_y, v.f_y - v.slope * step, step)
    return ceiling_on(v.slope, test if passed else ~test) + v.L * distance


def _gain(step: Term) -> Term:
    """The least that an accepted step of this length gains."""
    return floor_on(_GAP, accepted(v.f_y, v.f_y - _GAP, step))


@derives("theorem-1-corrected", PARAMETERS, v.L, v.root_n)
def success_slope() -> Term:
    """The worst of cases (1a) and (3b), by the mean value theorem, plus the drift of y."""
    first = _by_mean_value(v.nu, v.nu, passed=False)
    opposite = dropping(_by_mean_value(-v.nu, v.nu, passed=True), v.gamma)
    expansion = _by_mean_value(v.s, v.omega, passed=False)
    worst = greatest(
        rising(greatest(first, opposite), (v.nu, v.Delta_next)) / v.Delta_next,
        rising(expansion, (v.s, v.omega), (v.omega, v.Delta_next / v.delta)) / v.Delta_next,
    )
    return worst + v.L * v.root_n


@derives("theorem-1-corrected", PARAMETERS, v.L_max)
def failure_slope() -> Term:
    """A failed first trial from x_k itself, by the mean value theorem."""
    first = _by_mean_value(v.nu, v.nu, passed=False)
    return rising(first, (v.L, v.L_max), (v.nu, _DELTA_BEFORE_FAILURE)) / v.Delta_next


@derives("theorem-1-sharp", PARAMETERS, v.L, v.L_i, v.root_earlier)
def sharp_success_slope() -> Term:
    """The worst of the three ends of a search, by the descent lemma, plus the drift of y."""
    unmoved = rising(greatest(_failed_first_trial(), _opposite_success()), (v.nu, v.Delta_next))
    moved = rising(_failed_expansion(), (v.omega, v.alpha / v.delta), (v.alpha, v.Delta_next))
    return greatest(unmoved / v.Delta_next, moved / v.Delta_next) + v.L * v.root_earlier


@derives("theorem-1-sharp", PARAMETERS, v.L_i)
def sharp_failure_slope() -> Term:
    """A failed first trial from x_k itself, by the descent lemma."""
    return rising(_failed_first_trial(), (v.nu, _DELTA_BEFORE_FAILURE)) / v.Delta_next


def _criticality(slope_factor: Term) -> Term:
    chi = rising(
        ceiling_on(v.chi, *proposition_1.statement.then),
        (v.norm_T, ceiling_on(v.norm_T, proposition_2.statement.formula)),
        *((v.steepest, slope_factor * v.Delta_next), (v.norm_N, v.M_g)),
        (v.radius, _DELTA_BEFORE_FAILURE),
    )
    return (chi / v.Delta_next).expand()


@derives("theorem-2", PARAMETERS, v.L, v.M_g, v.root_n)
def success_criticality() -> Term:
    """Propositions 1 and 2, with (8) after a success."""
    return _criticality(success_slope())


@derives("theorem-2", PARAMETERS, v.L_max, v.M_g, v.root_n)
def failure_criticality() -> Term:
    """Propositions 1 and 2, with (8) after a failure."""
    return _criticality(failure_slope())


@derives("theorem-5", PARAMETERS, v.L, v.L_max, v.M_g, v.root_n)
def c2() -> Term:
    """The greater of the two constants of Theorem 2."""
    return greatest(success_criticality(), failure_criticality())


@derives("theorem-6-corrected", PARAMETERS, v.L_max, v.M_g)
def c3() -> Term:
    """The constant of Theorem 2 after a failure, without its √n."""
    return failure_criticality() / v.root_n


def _fall(gain: Term, Delta: Term) -> Term:
    """(Φ − Φ′)/Δ′², when f falls by `gain` and the iteration began with this Δ."""
    return (potential(v.f_k, Delta) - potential(v.f_k - gain, v.Delta_next)) / v.Delta_next**2


def _fall_on_growth(gain: Term) -> Term:
    """(25): the old Δ may be next to nothing."""
    return rising(_fall(gain, v.Delta), (v.Delta, 0)).expand()


def _paper_gain() -> Term:
    """(22) and (24): what the step a ≥ δΔ′ before the last one gained by itself."""
    lengths = v.a, v.a - v.delta * v.a  # as a first trial, and as an expansion
    return least(*(rising(_gain(length), (v.a, v.delta * v.Delta_next)) for length in lengths))


def _sharp_gain() -> Term:
    """All the gains of a search: the share of a² that expansions sustain, and then a last step."""
    share, w = Dummy(), v.a / v.delta
    (sustained,) = solve(Eq(share * v.a**2 + _gain(w - v.a), share * w**2), share)
    total = least(sustained * v.a**2, _gain(v.a)) + _gain(v.Delta_next - v.a)
    rising(total.diff(v.a), (v.a, 0))  # convex, so least where it is stationary
    (worst,) = solve(total.diff(v.a), v.a)
    return total.subs(v.a, worst).factor()


def _least_fall(gain_on_growth: Term) -> Term:
    stays = _fall(rising(_gain(v.nu), (v.nu, v.c * v.Delta_next)), v.Delta_next)
    return least(stays, _fall_on_growth(gain_on_growth), _fall(0, _DELTA_BEFORE_FAILURE))


@derives("theorem-3", PARAMETERS)
def eta_limit() -> Term:
    """The η up to which Φ falls when Δ grows, by (22) and (24)."""
    return ceiling_on(v.eta, _fall_on_growth(_paper_gain()) > 0)


@derives("theorem-3-sharp", PARAMETERS)
def sharp_eta_limit() -> Term:
    """The η up to which Φ falls when Δ grows, counting every gain of the search."""
    return ceiling_on(v.eta, _fall_on_growth(_sharp_gain()) > 0)


@derives("theorem-3", PARAMETERS, v.eta)
def c1() -> Term:
    """The least fall of Φ when Δ stays (21), grows (25) or shrinks (26)."""
    return _least_fall(_paper_gain())


@derives("theorem-3-sharp", PARAMETERS, v.eta)
def sharp_c1() -> Term:
    """The same three cases, counting every gain of the search."""
    return _least_fall(_sharp_gain())


@derives("step-floor", v.epsilon, v.c_3, v.root_n)
def printed_step_floor() -> Term:
    """Theorem 2 after a failure with χ ≥ ε, solved for Δ′."""
    return floor_on(v.Delta_next, v.epsilon <= v.root_n * v.c_3 * v.Delta_next)


@derives("step-floor", v.Delta_0, v.epsilon, v.c_3, v.root_n)
def step_floor() -> Term:
    """Δ falls only in a failure, so it is at least Δ₀ or what the last failure left."""
    return least(v.Delta_0, printed_step_floor())


@derives("theorem-6-corrected", v.c_1, _GAP, v.m)
def iteration_bound() -> Term:
    """(30) with every Δ at its floor, solved for the number of iterations."""
    return ceiling_on(v.k, summation(v.c_1 * v.m**2, (Dummy(), 1, v.k)) <= _GAP)


@derives("inequality-35", PARAMETERS)
def first_trial_gain() -> Term:
    """The decrease test at the shortest first trial, cΔ."""
    return rising(_gain(v.nu), (v.nu, v.c * v.Delta)) / v.Delta**2


@derives("inequality-36", PARAMETERS)
def expansion_gain() -> Term:
    """The decrease test from a to a/δ, at the shortest a."""
    return rising(_gain(v.a / v.delta - v.a), (v.a, v.c * v.Delta)) / v.Delta**2


@derives("theorem-7-corrected", PARAMETERS, _GAP, v.m)
def gaining_evaluation_bound() -> Term:
    """(35) or (36), summed with Δ at its floor and solved for the number of evaluations."""
    gains = first_trial_gain(), expansion_gain()
    return greatest(*(ceiling_on(v.gaining, v.gaining * gain * v.m**2 <= _GAP) for gain in gains))


@derives("theorem-7-corrected", v.n, v.most_iterations, v.most_gaining)
def evaluation_bound() -> Term:
    """The evaluations that gain too little, summed over all the searches, and those that gain."""
    wasted = ceiling_on(v.evaluations, two_wasted.statement.formula) - v.gaining
    searches = (Dummy(), 1, v.n), (Dummy(), 1, floor(v.most_iterations))
    return summation(wasted, *searches) + floor(v.most_gaining)


@derives("theorem-7-search", v.q, v.most_iterations)
def spare_proposal_bound() -> Term:
    """The proposals that gain too little, summed over all the search steps."""
    within_allowance, *_ = proposals_pay.end.statement.then
    return summation(ceiling_on(v.spare, within_allowance), (Dummy(), 1, floor(v.most_iterations)))


@derives("proposition-5", PARAMETERS, v.L_i)
def descent_slope() -> Term:
    """The least slope at which (38) makes a step pass the decrease test."""
    return floor_on(v.slope, accepted(v.f_y, upper_model(v.f_y, v.slope, v.s), v.s)) / v.s


@derives("proposition-6", v.L_i)
def ascent_slope() -> Term:
    """The least slope at which (39) keeps a step uphill from lowering f."""
    return floor_on(v.slope, lower_model(v.f_y, v.slope, -v.s) >= v.f_y) / v.s


@derives("theorem-8-landing", PARAMETERS, v.L_i)
def landing_slope() -> Term:
    """A slope that rules out every end short of the bound, with each length at most the room."""
    first = rising(greatest(_failed_first_trial(), _opposite_success()), (v.nu, v.room))
    expansion = _failed_expansion().expand()
    of_the_test, of_the_curvature = (expansion.coeff(x) * x for x in (v.gamma, v.L_i))
    apart = dropping(of_the_test, v.alpha) + rising(of_the_curvature, (v.alpha, v.omega))
    return greatest(first, rising(apart, (v.omega, v.room))) / v.room


@derives("proposition-8", v.L, v.L_i, v.root_earlier)
def release_slope() -> Term:
    """A success away from the bound, plus the drift of y."""
    at_y = rising(dropping(_opposite_success(), v.gamma), (v.nu, v.Delta_next))
    return at_y / v.Delta_next + v.L * v.root_earlier
