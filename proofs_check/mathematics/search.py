"""One line search, with any number of expansions: where it ends, and what it gains."""

from sympy import Eq, Implies, Not

from boxls.proofs_check import symbols as v
from boxls.proofs_check.mathematics import premises as by
from boxls.proofs_check.mathematics.logic import Statement, obligation
from boxls.proofs_check.mathematics.premises import LOOP, MOVED
from boxls.proofs_check.symbols import PARAMETERS, Formula, If
from boxls.spec import constants

_STRETCH = ((1 - v.delta) / v.delta) ** 2  # (ω − α)² / α², if ω is not clipped


@obligation(by.first_step, by.sound_state)
def first_step_range() -> list[Formula]:
    """ν is positive, at least α̃ and cΔ, and at most Δ."""
    return [v.nu > 0, v.nu >= v.tentative, v.nu >= v.c * v.Delta, v.nu <= v.Delta]


@obligation(by.direction)
def entry() -> Statement:
    """The loop starts from an accepted first trial."""
    return Statement([MOVED], [v.nu <= v.reach, by.accepted(v.f_y, v.f_entry, v.nu)])


@LOOP.invariant(first_step_range, entry)
def step_range() -> list[Formula]:
    """An accepted step lies between ν and the room."""
    return [v.nu <= v.a, v.a <= v.reach]


@obligation(by.direction, step_range.end, by.last_trial, first_step_range, by.sound_state)
def stays_inside() -> list[Formula]:
    """The end of a search, and the expansion that failed, are in the box."""
    return [
        *(-v.room_back <= v.move, v.move <= v.room),
        Implies(MOVED & (v.alpha < v.reach), (v.alpha < v.omega) & (v.omega <= v.reach)),
    ]


@obligation(
    *(stays_inside, step_range.now, first_step_range, by.trials, by.step_update, by.sound_state),
    proves="feasibility",
)
def feasibility() -> list[Formula]:
    """Every trial, accepted or not, and every iterate is in the box. The steps stay positive."""
    return [
        *(-v.room_back <= v.tried, v.tried <= v.room),
        *(-v.room_back <= v.move, v.move <= v.room),
        v.next_tentative > 0,
    ]


@LOOP.invariant(first_step_range, entry)
def gain_by_step() -> list[Formula]:
    """A step a has gained γa²(1 − δ)/(1 + δ) if it is not clipped, and γa²(1 − δ)/2 anyhow."""
    gain = v.f_y - v.f_a
    return [
        v.a > 0,
        Implies(v.a < v.reach, gain >= v.gamma * (1 - v.delta) / (1 + v.delta) * v.a**2),
        gain >= constants.sharp_eta_limit(PARAMETERS) * v.a**2,
    ]


@obligation(step_range.now, first_step_range)
def unclipped_gain() -> Statement:
    """An accepted expansion that is not clipped gains γν²((1 − δ)/δ)²."""
    return Statement(
        [MOVED, *LOOP.passing, v.a / v.delta <= v.reach],
        [v.f_a - v.f_w >= v.gamma * v.nu**2 * _STRETCH],
    )


@LOOP.invariant(entry, unclipped_gain)
def gain_by_count() -> list[Formula]:
    """Each unclipped expansion adds γν²((1 − δ)/δ)² to the γν² of the first trial."""
    least = v.gamma * v.nu**2 * (1 + v.unclipped_so_far * _STRETCH)
    return [v.unclipped_so_far >= 0, v.f_y - v.f_a >= least]


@obligation(entry, first_step_range, by.sound_state, proves="inequality-35")
def inequality_35() -> Statement:
    """An accepted first trial gains γc²Δ²."""
    least = constants.first_trial_gain(PARAMETERS) * v.Delta**2
    return Statement([MOVED], [v.f_y - v.f_entry >= least])


@obligation(unclipped_gain, first_step_range, by.sound_state, proves="inequality-36")
def inequality_36() -> Statement:
    """An accepted expansion that is not clipped gains γc²Δ²((1 − δ)/δ)²."""
    return Statement(
        [MOVED, *LOOP.passing, v.a / v.delta <= v.reach],
        [v.f_a - v.f_w >= constants.expansion_gain(PARAMETERS) * v.Delta**2],
    )


@LOOP.invariant()
def never_rises() -> list[Formula]:
    """An expansion does not raise f."""
    return [v.f_a <= v.f_entry]


@obligation(by.direction, step_range.end, gain_by_step.end, never_rises.end, inequality_35)
def search_contract() -> list[Formula]:
    """A search returns α = 0 and leaves f, or α ≥ ν and gains both γc²Δ² and γα²(1 − δ)/2."""
    gain = v.f_y - v.f_end
    return [
        Implies(Not(MOVED), Eq(v.alpha, 0) & Eq(gain, 0)),
        Implies(MOVED, v.alpha >= v.nu),
        Implies(MOVED, gain >= constants.first_trial_gain(PARAMETERS) * v.Delta**2),
        Implies(MOVED, gain >= constants.sharp_eta_limit(PARAMETERS) * v.alpha**2),
    ]


@LOOP.invariant()
def one_clipped() -> list[Formula]:
    """Only an expansion that ends on the bound can be clipped."""
    return [v.expansions_so_far <= v.unclipped_so_far + If(v.a < v.reach, 0, 1)]


@obligation(
    *(gain_by_count.now, one_clipped.now, first_step_range, by.bounded_below_on_the_box),
    proves="proposition-3",
)
def proposition_3() -> Statement:
    """A search that is still running has gained a fixed amount for each unclipped expansion, and so
    has accepted at most 1 + (f(y) − f_inf)/(γν²((1 − δ)/δ)²) expansions."""
    least = v.gamma * v.nu**2
    return Statement(
        [MOVED],
        [
            v.f_y - v.f_a >= least * (1 + v.unclipped_so_far * _STRETCH),
            (v.expansions_so_far - 1) * least * _STRETCH <= v.f_y - v.f_inf,
        ],
    )


@obligation(by.trial_count, by.gaining_is, one_clipped.end)
def two_wasted() -> Statement:
    """All but two evaluations of a search fall under (35) or (36)."""
    cases = [Not(MOVED), MOVED & (v.alpha < v.reach), MOVED & (v.alpha >= v.reach)]
    return Statement([], [v.evaluations <= 2 + v.gaining], cases)


@obligation(by.least_gain_is, inequality_35, inequality_36)
def each_gains_least() -> list[Formula]:
    """Each evaluation under (35) or (36) gains least_gain·Δ²."""
    least = v.least_gain * v.Delta**2
    unclipped = Statement(
        [MOVED, *LOOP.passing, v.a / v.delta <= v.reach], [v.f_a - v.f_w >= least]
    )
    return [v.least_gain > 0, Implies(MOVED, v.f_y - v.f_entry >= least), unclipped.formula]


@LOOP.invariant(each_gains_least)
def gain_by_evaluation() -> list[Formula]:
    """Those gains add up along the search."""
    count = 1 + v.unclipped_so_far
    return [count > 0, v.f_y - v.f_a >= count * v.least_gain * v.Delta**2]


@obligation(gain_by_evaluation.end, by.gaining_is, by.direction)
def search_pays() -> Statement:
    """A search gains least_gain·Δ² for each evaluation under (35) or (36)."""
    paid = v.f_y - v.f_end >= v.gaining * v.least_gain * v.Delta**2
    return Statement([], [v.gaining >= 0, paid], [MOVED, Not(MOVED)])
