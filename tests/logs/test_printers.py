"""However a run is printed, a right one is never violated and a plainly wrong one never passes."""

import json
from dataclasses import replace
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.log_printers import log_printers
from support.table_logs import faulty_rows, random_problem, reference_rows

# Each has steps of about 1, so that even three decimals show a step that is plainly wrong.
PLAIN_SEEDS = (13, 20)


@cache
def right_run(seed):
    problem = replace(random_problem(seed), maxiter=12)
    return problem, reference_rows(problem)


@pytest.fixture
def check(cli, tmp_path):
    def run(text, problem):
        (log := tmp_path / "log").write_text(text, encoding="utf-8")
        return cli("check", log, "--json", *problem.flags())

    return run


@settings(max_examples=100)
@given(log_printers(), st.integers(0, 30))
def test_a_right_run_is_read_whole_and_never_violated(check, printer, seed):
    problem, rows = right_run(seed)
    done = check(printer.text(rows), problem)
    assert done.code != 1
    if not done.out:  # only what is truly unclear may be refused, and with its remedy
        is_unnumbered = "k" not in printer.roles
        assert (printer.later_digits and "--digits" in done.err) or (
            is_unnumbered and "--pattern" in done.err and "status" in printer.roles
        )
        return
    result = json.loads(done.out)
    assert result["rows"] == len(rows) or "repeats the row before it" in done.err
    assert bool(result["columns"]["x"]) == ("x" in printer.roles)


@settings(max_examples=100)
@given(log_printers(), st.sampled_from(PLAIN_SEEDS), st.sampled_from([None, 1, 3, 6]))
def test_a_plainly_wrong_run_never_passes(check, printer, seed, wrong_row):
    """The solver has another θ, or one row, perhaps the last, has a tenth of its steps."""
    problem, _ = right_run(seed)
    problem = replace(problem, parameters=problem.parameters | {"theta": 0.5}, maxiter=6)
    if wrong_row is None:
        rows = faulty_rows(replace(problem, parameters=problem.parameters | {"theta": 0.8}))
    else:
        rows = faulty_rows(problem)
        value, steps, x = rows[wrong_row]
        rows[wrong_row] = value, [min(step, *rows[wrong_row - 1][1]) / 10 for step in steps], x
    done = check(printer.text(rows), problem)
    assert done.code == 1 or (done.code == 2 and "--" in done.err)
