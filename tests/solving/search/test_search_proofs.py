"""The proofs about the search step: that they can fail, and that they speak of the real runs."""

from dataclasses import replace
from fractions import Fraction as F
from itertools import pairwise

import pytest

from boxls.proofs_check import catalogue
from boxls.proofs_check import symbols as v
from boxls.proofs_check.checks import NotProved, Workspace
from boxls.proofs_check.mathematics import premises, search_step
from boxls.proofs_check.mathematics.discharge import discharge
from boxls.proofs_check.mathematics.logic import Statement, with_all_cited
from boxls.spec import constants
from boxls.spec.records import Iteration, Proposal
from support.searches import Erratic
from support.situations import evaluator
from support.small_runs import small_run


def test_nothing_about_a_run_without_a_search_is_cited():
    loops = {fact.loop for fact in with_all_cited(catalogue.SEARCH_FACTS)}
    assert premises.RUN not in loops
    assert {premises.SEARCH_STEP, premises.SEARCHED_RUN} <= loops


def test_theorem_7_is_not_proved_without_its_new_term():
    theorem = search_step.theorem_7_with_search
    bound = constants.evaluation_bound(v.n, v.most_iterations, v.most_gaining)
    too_small = Statement(theorem.statement.given, [v.all_evaluations <= bound])
    assert discharge(theorem, Workspace())
    with pytest.raises(NotProved):
        discharge(replace(theorem, build=lambda: too_small), Workspace())


def test_real_search_steps_follow_the_loop_that_the_proofs_assume():
    loop, moves, spent = premises.SEARCH_STEP, 0, 0
    for seed in range(20):
        trace = small_run(seed, search=Erratic(seed))[1].trace
        fixed = {v.gamma: trace.setup.parameters.gamma, v.q: trace.setup.search_allowance}
        for before, record in pairwise(trace.records):
            if isinstance(record, Iteration):
                fixed[v.Delta_next] = max(record.tentative)
                now = {v.f_now: before.value, v.spare_so_far: 0, v.free_so_far: 0}
            elif isinstance(record, Proposal):
                values = fixed | now | {v.f_proposed: F(record.value)}
                assert all(evaluator(condition)(values) for condition in loop.passing)
                now = {name: evaluator(row[1])(values) for name, row in loop.variables.items()}
                assert now[v.f_now] == (record.value if record.accepted else values[v.f_now])
                moves += record.accepted
                spent += now[v.spare_so_far] == fixed[v.q]
    assert min(moves, spent) >= 5
