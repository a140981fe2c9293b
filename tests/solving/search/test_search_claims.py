"""What holds with any search step, what does not, and that the checkers can tell."""

import math
from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boxls
from boxls import Known, Quadratic, Trace, Verdict, check_trace, minimize, strategies
from boxls.plots.history import history_of_trace
from boxls.spec.claims import LOST_TO_SEARCH, SEARCH_CLAIMS, SOUND
from boxls.spec.records import Evaluation, Proposal, Search
from support.searches import Erratic, tireless
from support.small_runs import small_run

SLOPE = Quadratic([[0]], [1])  # f = x


@pytest.mark.parametrize("exact", [False, True])
@settings(max_examples=40)
@given(st.data(), st.just("quadratic") | st.integers(0, 999).map(Erratic))
def test_no_search_violates_a_claim(exact, data, search):
    problem = data.draw(strategies.problems(max_n=4, exact=exact))
    options = problem.options | {"search": search, "maxfev": 100, "maxiter": 12, "trace": True}
    trace = minimize(problem.fun, problem.x0, problem.bounds, **options).trace
    assert check_trace(trace, problem.fun).violations == []


def test_each_claim_holds_or_is_said_not_to_carry_over():
    held = set()
    for seed in range(25):
        fun, result = small_run(seed, search=Erratic(seed))
        report = check_trace(result.trace, fun, known=Known(solution=result.x))
        assert (report.violations, report.identified_at) == ([], None)
        held |= {claim for claim in report if report[claim].verdict is Verdict.HOLDS}
        for claim in set(SOUND) & set(LOST_TO_SEARCH):
            assert report[claim].reason == "does not carry over to a run with a search step"
    assert held >= {*SOUND, *SEARCH_CLAIMS} - {*LOST_TO_SEARCH, "rule-S4"}


def test_a_run_without_a_search_has_none_of_its_claims():
    fun, result = small_run(1)
    assert tuple(check_trace(result.trace, fun)) == SOUND
    report = check_trace(result.trace, fun, claims=SEARCH_CLAIMS)
    assert {tally.reason for tally in report.values()} == {"needs a run with a search step"}


def tampered(change):
    """f = x on [0, ∞) from its solution, so that each search step makes 12 proposals in vain."""
    trace = minimize(SLOPE, [F(0)], [(0, None)], search=tireless, maxiter=2, trace=True).trace
    records = trace.records
    first = next(j for j, record in enumerate(records) if isinstance(record, Proposal))
    assert isinstance(records[first + 12], Evaluation)
    change(records, first)
    return {violation.claim for violation in check_trace(trace).violations}


def changed(**fields):
    def change(records, first):
        records[first] = replace(records[first], **fields)

    return change


@pytest.mark.parametrize(
    ("claim", "change"),
    [
        ("feasibility", changed(x=(F(-1, 10**30),))),
        ("rule-E1", lambda records, first: records.insert(1, records.pop(first))),
        ("rule-E1", lambda records, first: records.insert(first + 12, records.pop(first))),
        ("rule-E1", lambda records, first: records.insert(first + 13, records.pop(first))),
        ("rule-E2", changed(accepted=True)),
        ("rule-E2", changed(accepted=True, value=F(0))),
        ("rule-E2", changed(accepted=True, value=math.nan)),
        ("rule-E2", changed(value=F(-1))),
        ("rule-E3", lambda records, first: records.insert(first, records[first])),
    ],
)
def test_a_broken_rule_is_found(claim, change):
    assert tampered(lambda records, first: None) == set()
    assert claim in tampered(change)


def test_a_proposal_after_convergence_is_found():
    trace = minimize(SLOPE, [F(0)], [(0, 1)], search=tireless, xtol=1, trace=True).trace
    trace.records.insert(-1, Proposal((F(1),), F(1), False))
    assert [violation.claim for violation in check_trace(trace).violations] == ["rule-S1"]


def test_theorem_7_counts_every_proposal():
    """With no iteration to spare in the bound, far too many proposals break it."""
    options = {"gamma": 1, "initial_step": F(1, 4), "maxiter": 2, "trace": True}
    trace = minimize(SLOPE, [F(1, 10)], [(0, 9)], search=tireless, **options).trace

    def tally(extra):
        first = next(j for j, record in enumerate(trace.records) if isinstance(record, Proposal))
        records = [*trace.records[:first], *[trace.records[first]] * extra, *trace.records[first:]]
        return check_trace(Trace(trace.setup, records), SLOPE)["theorem-7-search"]

    made = sum(isinstance(record, Evaluation | Proposal) for record in trace.records)
    bound = round(made / tally(0).closest)
    assert (tally(bound - made).violated, tally(bound - made + 1).violated) == (0, 1)


def test_theorem_4_fires_on_a_run_that_shrinks_its_steps_on_a_slope():
    options = {"gamma": 1, "maxiter": 2, "trace": True, "search": tireless}
    trace = minimize(SLOPE, [F(0)], [(0, 9)], initial_step=F(1, 100), **options).trace
    report = check_trace(trace, Quadratic([[0]], [-1]), claims=["theorem-4"])
    assert report["theorem-4-search"].verdict is Verdict.VIOLATED


def test_worst_case_allows_for_the_proposals():
    facts = {"lipschitz": 1, "gradient_bound": 1, "value_gap": 1, "initial_step": 1}
    plain, searching = (boxls.worst_case(3, 0.5, **facts, search=s) for s in (False, True))
    assert searching == replace(plain, evaluations=plain.evaluations + 20 * plain.iterations)


def test_a_search_can_keep_the_iterates_off_a_strictly_active_bound():
    """The witness of spec/search.md: the room is always half the step, which so never fits."""

    def creep(state):
        return [state.step / 2]

    options = {"gamma": 1, "initial_step": 1, "xtol": 0, "maxiter": 50, "check": True}
    assert minimize(SLOPE, [F(1, 2)], [(0, 1)], **options).x[0] == 0
    assert minimize(SLOPE, [F(1, 2)], [(0, 1)], search=creep, **options).x[0] == F(1, 2**50)


def test_a_search_can_keep_the_iterates_far_apart():
    """The other witness: f = x² ignores y, so each gain may come with a leap along y."""

    def leap(state):
        return None if state.proposed else [state.step / 4, 1 - state.x[1]]

    fun, iterates = Quadratic([[2, 0], [0, 0]]), []
    options = {"gamma": 1, "initial_step": 1, "xtol": 0, "maxiter": 50, "check": True}
    minimize(fun, [F(1, 4), 0], [(0, 1)] * 2, search=leap, callback=iterates.append, **options)
    assert [y for _, y in iterates] == [0, 1] * 25


@pytest.mark.parametrize("seed", range(8))
def test_a_figure_shows_each_iterate_where_its_iteration_started(seed):
    fun, result = small_run(seed, search=Erratic(seed))
    x, starts = list(result.trace.setup.x0), []
    for record in result.trace.records:
        if isinstance(record, Proposal) and record.accepted:
            x = list(record.x)
        elif isinstance(record, Search):
            if record.i == 0:
                starts.append(list(x))
            x[record.i] = record.position
    history = history_of_trace(result.trace, fun)
    assert history.x.tolist() == np.array([*starts, x], float).tolist()
    Phi = history.value + history.eta * history.Delta**2
    assert history.fall.tolist() == (-np.diff(Phi)).tolist()
