"""The optional search step of spec/search.md, which is not the paper's: Theorems 3 to 7 with it.

A fact about one iteration holds from any starting point, so it is cited as it stands. A fact about
a whole run is not: each induction of complexity.py is made again, over SEARCHED_RUN.
"""

from sympy import Implies

from boxls.proofs_check import symbols as v
from boxls.proofs_check.mathematics import complexity as alone
from boxls.proofs_check.mathematics import premises as by
from boxls.proofs_check.mathematics.complexity import WAITING, failure_leaves_m, positive_threshold
from boxls.proofs_check.mathematics.criticality import chi_by_step, positive_constants
from boxls.proofs_check.mathematics.iteration import distance, fall, lemma_1, sweep_pays
from boxls.proofs_check.mathematics.logic import Statement, obligation
from boxls.proofs_check.mathematics.premises import SEARCH_STEP, SEARCHED_RUN
from boxls.proofs_check.mathematics.search import each_gains_least
from boxls.proofs_check.symbols import Formula
from boxls.spec import constants

ALLOWED = v.q >= 0  # every statement here is for any such allowance


@SEARCH_STEP.invariant()
def proposals_pay() -> list[Formula]:
    """A search step never raises f, and all but q of its proposals gain γΔ′²."""
    return [
        *(v.spare_so_far <= v.q, v.free_so_far >= 0, v.f_now <= v.f_next),
        v.f_next - v.f_now >= v.free_so_far * v.gamma * v.Delta_next**2,
    ]


@obligation(fall, proposals_pay.end)
def theorem_3_with_search() -> Statement:
    """Φ falls by at least c₁Δ′² over an iteration and the search step after it."""
    before, after = by.potential(v.f_k, v.Delta), by.potential(v.f_searched, v.Delta_next)
    return Statement([ALLOWED], [before - after >= v.c_1 * v.Delta_next**2])


@SEARCHED_RUN.invariant(theorem_3_with_search)
def inequality_30_with_search() -> list[Formula]:
    """The falls of Φ add up."""
    return [*alone.inequality_30.statement.then]


@obligation(inequality_30_with_search.now, by.bounded_below, fall)
def proposition_4_with_search() -> Statement:
    """c₁ΣΔ² ≤ Φ₀ − f_min, where c₁ > 0."""
    return Statement([ALLOWED], alone.proposition_4.statement.then)


@SEARCHED_RUN.invariant(chi_by_step, positive_threshold)
def summed_chi_with_search() -> list[Formula]:
    """Σχ² ≤ c₂²ΣΔ², and each iterate with χ ≥ ε adds ε² to it."""
    return [v.sum_chi <= v.c_2**2 * v.sum_Delta, *alone.uncritical_count.now.statement.then]


@obligation(
    *(summed_chi_with_search.now, proposition_4_with_search),
    *(positive_constants, positive_threshold),
    proves="theorem-4-search",
)
def theorems_4_and_5_with_search() -> Statement:
    """c₁Σχ² ≤ c₂²(Φ₀ − f_min), and so the iterates with χ ≥ ε are bounded as in Theorem 5."""
    summable = v.c_1 * v.sum_chi <= v.c_2**2 * by.potential_gap()
    return Statement([ALLOWED], [summable, *alone.theorem_5.statement.then])


@SEARCHED_RUN.invariant(failure_leaves_m, lemma_1)
def step_floor_with_search() -> list[Formula]:
    """Until χ < ε, Δ stays above m, and so each iteration adds m² to ΣΔ²."""
    return [*alone.above_the_floor.now.statement.then]


@obligation(step_floor_with_search.now, failure_leaves_m, proposition_4_with_search)
def theorem_6_with_search() -> Statement:
    """j_ε ≤ (Φ₀ − f_min)/(c₁m²)."""
    return Statement([ALLOWED, WAITING], alone.theorem_6_corrected.statement.then)


@obligation(proposals_pay.end, by.least_gain_is)
def free_proposals_gain_least() -> Statement:
    """While Δ′ ≥ m, each free proposal gains least_gain·m², as a trial under (35) does."""
    gain = v.f_next - v.f_searched >= v.free * v.least_gain * v.m**2
    return Statement([ALLOWED, v.m > 0, v.Delta_next >= v.m], [gain])


@obligation(sweep_pays.end, each_gains_least)
def line_searches_gain_least() -> Statement:
    """While Δ ≥ m, all but 2n evaluations of an iteration gain least_gain·m²."""
    gain = v.f_k - v.f_next >= v.gaining_k * v.least_gain * v.m**2
    return Statement([v.m > 0, v.Delta >= v.m], [gain])


@SEARCHED_RUN.invariant(
    *(free_proposals_gain_least, line_searches_gain_least, proposals_pay.end, sweep_pays.end),
    *(failure_leaves_m, lemma_1),
)
def run_pays_with_search() -> list[Formula]:
    """Until χ < ε, all but 2n + q evaluations for each iteration gain least_gain·m²."""
    return [
        *(v.uncritical <= v.k, Implies(WAITING, v.Delta >= v.m)),
        v.all_evaluations <= (2 * v.n + v.q) * v.k + v.all_gaining,
        Implies(WAITING, v.f_0 - v.f_k >= v.all_gaining * v.least_gain * v.m**2),
    ]


@obligation(run_pays_with_search.now, each_gains_least, failure_leaves_m, by.bounded_below)
def gaining_count_with_search() -> Statement:
    """Until χ < ε, at most (f₀ − f_min)/(least_gain·m²) evaluations gain that much."""
    return Statement([ALLOWED, WAITING], alone.gaining_count.statement.then)


@obligation(
    *(gaining_count_with_search, theorem_6_with_search),
    *(by.most_iterations_is, by.most_gaining_is, by.least_gain_is),
)
def both_counts_with_search() -> Statement:
    """Until χ < ε, neither count exceeds its bound."""
    return Statement([ALLOWED, WAITING], alone.both_counts.statement.then)


@obligation(
    *(both_counts_with_search, alone.rounding_down, run_pays_with_search.now, distance.end),
    proves="theorem-7-search",
)
def theorem_7_with_search() -> Statement:
    """The evaluations before x_{j_ε} exceed the bound of Theorem 7 by at most q an iteration."""
    bound = constants.evaluation_bound(v.n, v.most_iterations, v.most_gaining)
    bound += constants.spare_proposal_bound(v.q, v.most_iterations)
    return Statement([ALLOWED, WAITING], [v.all_evaluations <= bound])
