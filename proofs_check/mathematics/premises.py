"""All that the proofs assume: the rules of the method, definitions, hypotheses and calculus.

A premise counts only if it stands in this file. The tests evaluate each on exact runs.

An infinite room is any real room beyond all the steps of the search. code/ justifies that: it
runs the code on true infinities, and proves these rules with such a room in their place.
"""

from sympy import Abs, And, Eq, Implies, Max, Min, Not, Or

from boxls.proofs_check import symbols as v
from boxls.proofs_check.mathematics.logic import Recurrence, Source, Statement, definition, premise
from boxls.proofs_check.symbols import PARAMETERS, Formula, If, Term
from boxls.spec import constants, definitions


def accepted(old: Term, new: Term, step: Term) -> Formula:
    """The decrease test of rules L2 and L4."""
    return new <= old - v.gamma * step**2


def may_fail(old: Term, new: Term, step: Term) -> Formula:
    """A trial that failed gained γ·step² at most. So the proofs leave open how a tie is decided."""
    return new >= old - v.gamma * step**2


def expands(step: Term, to: Term) -> Formula:
    """Rule L3."""
    return And(step < v.reach, Eq(to, Min(step / v.delta, v.reach)))


def upper_model(value: Term, slope: Term, step: Term) -> Term:
    """The right side of (38), a step along d from a point with this value and slope."""
    return value - slope * step + v.L_i * step**2 / 2


def lower_model(value: Term, slope: Term, step: Term) -> Term:
    """The right side of (39)."""
    return value - slope * step - v.L_i * step**2 / 2


def _modelled(value: Term, slope: Term, step: Term, new: Term) -> Formula:
    return And(lower_model(value, slope, step) <= new, new <= upper_model(value, slope, step))


def _raised(greatest: Term, new: Term) -> Term:
    return If(new > greatest, new, greatest)


def potential(value: Term, Delta: Term) -> Term:
    return definitions.potential(value, Delta, v.eta)


def potential_gap() -> Term:
    """Φ₀ − f_min."""
    return potential(v.f_0, v.Delta_0) - v.f_min


MOVED, SUCCESS = v.alpha > 0, v.max_alpha > 0
TANGENT = If(v.room > v.radius, v.slope_x, 0)  # with d downhill: −∇f projected on T, along d
NORMAL = v.slope_x - TANGENT

# The accepted expansions of one line search.
LOOP = Recurrence(
    {
        v.a: (v.nu, v.w, v.alpha),
        v.f_a: (v.f_entry, v.f_w, v.f_end),
        v.expansions_so_far: (0, v.expansions_so_far + 1, v.expansions),
        v.unclipped_so_far: (
            0,
            v.unclipped_so_far + If(v.a / v.delta <= v.reach, 1, 0),
            v.unclipped,
        ),
    },
    fixed={v.nu, v.reach, v.f_y, v.f_entry, v.Delta},
    entered=[MOVED],
    passing=[expands(v.a, v.w), accepted(v.f_a, v.f_w, v.w - v.a)],
)

# The line searches of one iteration (rule A2). Each moves y along a new axis.
SWEEP = Recurrence(
    {
        v.earlier: (0, v.earlier + 1, v.n),
        v.f_y: (v.f_k, v.f_end, v.f_next),
        v.drift_squared: (0, v.drift_squared + v.alpha**2, v.travel_squared),
        v.top_tentative: (0, _raised(v.top_tentative, v.tentative), v.Delta),
        v.top_nu: (0, _raised(v.top_nu, v.nu), v.max_nu),
        v.top_alpha: (0, _raised(v.top_alpha, v.alpha), v.max_alpha),
        v.top_next: (0, _raised(v.top_next, v.next_tentative), v.Delta_next),
        v.evaluations_before: (0, v.evaluations_before + v.evaluations, v.evaluations_k),
        v.gaining_before: (0, v.gaining_before + v.gaining, v.gaining_k),
    },
    fixed={v.Delta, v.max_alpha, v.f_k},
)

# The sums over the coordinates that make up χ(x_k) and the norms, with each d taken downhill.
COMPONENTS = Recurrence(
    {
        v.earlier: (0, v.earlier + 1, v.n),
        v.sum_progress: (0, v.sum_progress + v.slope_x * v.z_i, v.chi),
        v.sum_Tz: (0, v.sum_Tz + TANGENT * v.z_i, v.all_Tz),
        v.sum_N: (0, v.sum_N + NORMAL, v.all_N),
        v.sum_TT: (0, v.sum_TT + TANGENT**2, v.norm_T**2),
        v.sum_NN: (0, v.sum_NN + NORMAL**2, v.norm_N**2),
        v.sum_gg: (0, v.sum_gg + v.slope_x**2, v.norm_gradient**2),
        v.sum_zz: (0, v.sum_zz + v.z_i**2, v.all_zz),
        v.top_T: (0, _raised(v.top_T, TANGENT), v.steepest),
    },
    fixed={v.radius, v.Delta, v.Delta_next, v.slope_factor},
    passing=[v.slope_x >= 0, v.z_i <= v.room],
)

# The iterations. A run has no last one, so its variables end as they stand.
RUN = Recurrence(
    {
        variable: (first, following, variable)
        for variable, first, following in (
            (v.k, 0, v.k + 1),
            (v.f_k, v.f_0, v.f_next),
            (v.Delta, v.Delta_0, v.Delta_next),
            (v.sum_Delta, 0, v.sum_Delta + v.Delta_next**2),
            (v.sum_chi, 0, v.sum_chi + v.chi**2),
            (v.sum_travel, 0, v.sum_travel + v.travel_squared),
            (v.uncritical, 0, v.uncritical + If(v.chi >= v.epsilon, 1, 0)),
            (v.all_evaluations, 0, v.all_evaluations + v.evaluations_k),
            (v.all_gaining, 0, v.all_gaining + v.gaining_k),
        )
    },
    fixed={v.f_0, v.Delta_0, v.eta, v.epsilon, v.n, v.c_1, v.c_2, v.m},
)

# The proposals of the optional search step, by rules E2 and E3. The code is tested against them.
_FREE = accepted(v.f_now, v.f_proposed, v.Delta_next)
SEARCH_STEP = Recurrence(
    {
        v.f_now: (v.f_next, If(v.f_proposed < v.f_now, v.f_proposed, v.f_now), v.f_searched),
        v.spare_so_far: (0, v.spare_so_far + If(_FREE, 0, 1), v.spare),
        v.free_so_far: (0, v.free_so_far + If(_FREE, 1, 0), v.free),
    },
    fixed={v.f_next, v.Delta_next, v.q},
    entered=[v.q >= 0],
    passing=[v.spare_so_far + 1 <= v.q],
)

# The iterations, each followed by a search step. That may move x any distance.
_ALL_MADE = v.evaluations_k + v.spare + v.free
SEARCHED_RUN = Recurrence(
    {
        **{variable: row for variable, row in RUN.variables.items() if variable != v.sum_travel},
        v.f_k: (v.f_0, v.f_searched, v.f_k),
        v.all_evaluations: (0, v.all_evaluations + _ALL_MADE, v.all_evaluations),
        v.all_gaining: (0, v.all_gaining + v.gaining_k + v.free, v.all_gaining),
    },
    fixed={*RUN.fixed, v.q},
    entered=[v.q >= 0],
)


@premise(Source.HYPOTHESIS)
def ranges() -> list[Formula]:
    """The parameters are in the ranges of P3. Every obligation may use this."""
    return [v.gamma > 0, v.delta > 0, v.delta < 1, v.theta > 0, v.theta < 1, v.c > 0, v.c <= 1]


@premise(Source.HYPOTHESIS)
def sound_state() -> list[Formula]:
    """x_k is in the box and its steps are positive: P1 and P3 at first, then `feasibility`."""
    return [v.room >= 0, v.room_back >= 0, v.tentative > 0, v.Delta > 0, v.Delta_0 > 0]


@premise(Source.RULE)
def first_step() -> list[Formula]:
    """A3: ν = max(α̃, cΔ), where Δ is the greatest α̃."""
    return [Eq(v.nu, Max(v.tentative, v.c * v.Delta)), v.tentative <= v.Delta]


@premise(Source.RULE)
def step_update() -> list[Formula]:
    """A4 and A5: α̃ becomes α or else ν after a success, and θν after a failure."""
    return [Eq(v.next_tentative, If(SUCCESS, If(MOVED, v.alpha, v.nu), v.theta * v.nu))]


@premise(Source.RULE)
def direction() -> list[Formula]:
    """L1 and L2: a search moves along a first trial that fits and passes, or all that fit fail."""
    forth = And(v.nu <= v.room, accepted(v.f_y, v.f_first, v.nu))
    back = And(v.nu <= v.room_back, accepted(v.f_y, v.f_back, v.nu))
    return [
        Eq(v.alpha, Abs(v.move)),
        Implies(v.move > 0, And(forth, Eq(v.reach, v.room), Eq(v.f_entry, v.f_first))),
        Implies(v.move < 0, And(back, Eq(v.reach, v.room_back), Eq(v.f_entry, v.f_back))),
        Implies(Eq(v.move, 0), Eq(v.f_end, v.f_y)),
        Implies(And(Eq(v.move, 0), v.nu <= v.room), may_fail(v.f_y, v.f_first, v.nu)),
    ]


@premise(Source.RULE)
def ties() -> Statement:
    """L2: a first trial that gains exactly γν² is accepted. Only L_i = 0 calls for this."""
    stayed = [Eq(v.move, 0), v.nu <= v.room, Eq(v.L_i, 0)]
    return Statement(stayed, [Not(accepted(v.f_y, v.f_first, v.nu))])


@premise(Source.RULE)
def trials() -> list[Formula]:
    """L1 and L3: a trial along d is a first one that fits, or expands an accepted step."""
    first = And(Eq(v.tried, v.nu), v.nu <= v.room)
    return [Or(Eq(v.tried, 0), first, And(MOVED, Eq(v.reach, v.room), expands(v.a, v.tried)))]


@premise(Source.RULE)
def last_trial() -> Statement:
    """L3 to L5: a search that moves stops short of the bound only when an expansion fails."""
    failed = may_fail(v.f_end, v.f_omega, v.omega - v.alpha)
    return Statement([MOVED, v.alpha < v.reach], [expands(v.alpha, v.omega), failed])


@premise(Source.RULE)
def trial_count() -> list[Formula]:
    """L1 to L5: f is evaluated at two first trials at most, and once for each expansion."""
    expanding = If(MOVED, v.expansions + If(v.alpha < v.reach, 1, 0), 0)
    return [v.first_trials <= 2, Eq(v.evaluations, v.first_trials + expanding)]


@definition(v.gaining)
def gaining_is() -> Term:
    """The evaluations under (35) or (36): an accepted first trial, and unclipped expansions."""
    return If(MOVED, 1 + v.unclipped, 0)


@definition(v.least_gain)
def least_gain_is() -> Term:
    """least_gain is the smaller of the constants in (35) and (36)."""
    gains = constants.first_trial_gain(PARAMETERS), constants.expansion_gain(PARAMETERS)
    return constants.smallest(*gains)


@definition(v.slope_factor)
def slope_factor_is() -> Term:
    """slope_factor is the constant of (8) for this iteration."""
    on_success = constants.success_slope(PARAMETERS, v.L, v.root_n)
    return If(SUCCESS, on_success, constants.failure_slope(PARAMETERS, v.L_max))


@definition(v.radius)
def radius_is() -> Term:
    """From Theorem 2 on, the cones have the radius max(Δ, Δ′)."""
    return Max(v.Delta, v.Delta_next)


@definition(v.c_1)
def c1_is() -> Term:
    """c₁ is as in (20)."""
    return constants.c1(PARAMETERS, v.eta)


@definition(v.c_2)
def c2_is() -> Term:
    """c₂ is as in Theorem 5."""
    return constants.c2(PARAMETERS, v.L, v.L_max, v.M_g, v.root_n)


@definition(v.c_3)
def c3_is() -> Term:
    """c₃ is as in (31)."""
    return constants.c3(PARAMETERS, v.L_max, v.M_g)


@definition(v.m)
def m_is() -> Term:
    """m = min(Δ₀, ε/(√n c₃))."""
    return constants.step_floor(v.Delta_0, v.epsilon, v.c_3, v.root_n)


@definition(v.most_iterations)
def most_iterations_is() -> Term:
    """The bound of Theorem 6, before rounding down."""
    return constants.iteration_bound(v.c_1, potential_gap(), v.m)


@definition(v.most_gaining)
def most_gaining_is() -> Term:
    """The second term of Theorem 7, before rounding down."""
    return constants.gaining_evaluation_bound(PARAMETERS, v.f_0 - v.f_min, v.m)


@premise(Source.TRUSTED)
def maxima() -> list[Formula]:
    """A maximum over all the coordinates is no less than one over some of them."""
    return [v.alpha <= v.max_alpha, v.top_alpha <= v.max_alpha]


@premise(Source.TRUSTED)
def roots() -> list[Formula]:
    """n and i − 1 have square roots, where 1 ≤ i ≤ n."""
    return [
        *(v.root_n > 0, Eq(v.root_n**2, v.n)),
        *(v.root_earlier >= 0, Eq(v.root_earlier**2, v.earlier), v.earlier + 1 <= v.n),
    ]


@premise(Source.TRUSTED)
def norms() -> list[Formula]:
    """Norms are not negative, and χ is attained in the unit ball."""
    lengths = (v.norm_T, v.norm_N, v.norm_gradient, v.chi)
    return [*(length >= 0 for length in lengths), v.all_zz <= 1]


@premise(Source.TRUSTED)
def counts() -> list[Formula]:
    """A count is a whole number."""
    return [Eq(v.k, v.whole_k), Eq(v.all_gaining, v.whole_gaining)]


@premise(Source.HYPOTHESIS)
def lipschitz_constants() -> list[Formula]:
    """L ≥ 0, and 0 ≤ L_i ≤ L_max."""
    return [v.L >= 0, v.L_i >= 0, v.L_i <= v.L_max]


@premise(Source.HYPOTHESIS)
def lipschitz_on_the_box() -> list[Formula]:
    """L holds as far as the trials go, so that L_i can be taken to be at most L."""
    return [v.L_i <= v.L]


@premise(Source.HYPOTHESIS)
def lipschitz_gradient() -> list[Formula]:
    """Assumption 1: the slopes at y and at x_k differ by at most L‖y − x_k‖."""
    return [
        *(v.drift >= 0, Eq(v.drift**2, v.drift_squared)),
        Abs(v.slope_x - v.slope) <= v.L * v.drift,
    ]


@premise(Source.HYPOTHESIS)
def lipschitz_coordinate() -> Statement:
    """Definition 1: a step α along d changes the slope by at most L_i·α."""
    return Statement([v.move > 0], [Abs(v.slope_end - v.slope) <= v.L_i * v.alpha])


@premise(Source.HYPOTHESIS)
def near_solution() -> list[Formula]:
    """Assumption 1, for an x* on the bound along d with slope ζ, at a distance ρ from y."""
    return [v.room <= v.rho, Abs(v.slope - v.zeta) <= v.L * v.rho]


@premise(Source.HYPOTHESIS)
def bounded_gradient() -> list[Formula]:
    """Assumption 2, at the iterates only: ‖∇f(x_k)‖ ≤ M_g."""
    return [v.norm_gradient <= v.M_g]


@premise(Source.HYPOTHESIS)
def bounded_below() -> list[Formula]:
    """Assumption 1, at the iterates only: f(x_k) ≥ f_min."""
    return [v.f_min <= v.f_k]


@premise(Source.HYPOTHESIS)
def bounded_below_on_the_box() -> Statement:
    """Assumption 1, at the trials too: f ≥ f_inf on the box. Only Proposition 3 needs this."""
    return Statement([MOVED], [v.f_inf <= v.f_a])


@premise(Source.HYPOTHESIS)
def admissible() -> list[Formula]:
    """η satisfies (17), and ε is positive."""
    return [v.eta > 0, v.eta < constants.eta_limit(PARAMETERS), v.epsilon > 0]


@premise(Source.TRUSTED)
def descent_lemma() -> list[Formula]:
    """The descent lemma, (38) and (39), between feasible points on the line of the search."""
    beyond = _modelled(v.f_end, v.slope_end, v.omega - v.alpha, v.f_omega)
    return [
        Implies(And(-v.room_back <= v.s, v.s <= v.room), _modelled(v.f_y, v.slope, v.s, v.f_s)),
        Implies(v.nu <= v.room, _modelled(v.f_y, v.slope, v.nu, v.f_first)),
        Implies(v.nu <= v.room_back, _modelled(v.f_y, v.slope, -v.nu, v.f_back)),
        Implies(And(v.move > 0, v.move < v.room), beyond),
    ]
