"""Right runs raise no alarm however they are printed, and wrong ones are caught."""

import json
import math
from dataclasses import replace

import pytest

from boxls.logs import table
from support.table_logs import (
    PRINTERS,
    Problem,
    faulty_rows,
    random_log,
    random_problem,
    reference_rows,
    table_text,
)

PARAMETERS = {
    "gamma": 1.0,
    "delta": 0.5,
    "theta": 0.5,
    "c": 0.5,
    "initial_step": [6 / 7, 1 / 7, 2 / 7],
}
PROBLEM = Problem(
    [[2, 1, 0], [1, 3, 1], [0, 1, 0.5]],
    [-6.1, -2.9, -0.3],
    0,
    [1 / 3, 12 / 7, -3 / 7],
    [0, 0, -math.inf],
    [10 / 9, 2, math.inf],
    PARAMETERS,
    maxiter=25,
)


@pytest.fixture
def check(cli, tmp_path):
    """The claims of the JSON result, for a table and either a problem or flags."""

    def run(text, problem=None, *flags):
        log, file = tmp_path / "log.csv", tmp_path / "problem.json"
        log.write_text(text)
        if problem is not None:
            file.write_text(problem.file_text())
        done = cli("check", log, "--json", *(["--problem", file] if problem else []), *flags)
        assert done.out, done.err
        claims = json.loads(done.out)["claims"]
        assert (done.code == 1) == bool(violated(claims))
        return claims

    return run


def violated(claims):
    return {key: claim["violation"] for key, claim in claims.items() if claim["violation"]}


# Each seed after the range once gave a false alarm.
@pytest.mark.parametrize("seed", [*range(120), 248, 306, 482, 497, 733, 742, 864, 902, 1961, 2177])
def test_a_right_run_raises_no_alarm(check, seed):
    problem, text = random_log(seed)
    claims = check(text, problem) if seed % 4 else check(text, None, *problem.flags())
    assert claims["lemma-1"]["checks"] == text.count("\n") - 2
    assert not violated(claims)


@pytest.mark.parametrize("printer", PRINTERS)
def test_each_printer_passes_the_method_and_fails_another_theta(check, printer):
    assert not violated(check(table_text(faulty_rows(PROBLEM), printer), PROBLEM))
    wrong = replace(PROBLEM, parameters=PARAMETERS | {"theta": 0.45})
    assert "lemma-1" in violated(check(table_text(faulty_rows(wrong), printer), PROBLEM))


@pytest.mark.parametrize("printer", ["repr", "%.6g", "%.6f", "fortran"])
@pytest.mark.parametrize(
    ("fault", "claim"),
    [
        ("other theta", "lemma-1"),
        ("never shrinks", "lemma-1"),
        ("shrinks each alone", "rule-A4"),
        ("no floor", "rule-A4"),
        ("simple decrease", "inequality-35"),
        ("accepts a rise", "theorem-3"),
        ("ignores bounds", "feasibility"),
        ("one direction", "theorem-2"),
    ],
)
def test_a_wrong_solver_is_caught(check, fault, claim, printer):
    problem = PROBLEM
    if fault == "simple decrease":
        problem = replace(PROBLEM, parameters=PARAMETERS | {"gamma": 50.0})
    assert claim in violated(check(table_text(faulty_rows(problem, fault), printer), problem))


def test_a_rise_of_f_is_caught_even_if_the_steps_are_short_numbers(check):
    text = "f delta\n-3.77938 0.9\n-3.7625 0.9\n-3.77938 0.9\n"
    assert "inequality-35" in violated(check(text, None, "--gamma=1e-6", "--c=1"))


def test_a_log_of_another_objective_violates_the_assumptions(check):
    other = replace(PROBLEM, b=[-9, -2.9, -0.3])
    assert "assumptions" in violated(check(table_text(reference_rows(PROBLEM), "%.6g"), other))


@pytest.mark.parametrize(
    ("printer", "verdict"),
    [("repr", "holds"), ("%.17g", "holds"), ("%.16e", "holds"), ("%.6g", "within rounding")],
)
def test_an_equality_holds_only_where_no_digit_is_lost(check, printer, verdict):
    problem = replace(PROBLEM, parameters=PARAMETERS | {"theta": 1 / 3})
    claims = check(table_text(reference_rows(problem), printer), problem)
    assert [claims[key]["verdict"] for key in ("lemma-1", "rule-A5")] == [verdict] * 2


@pytest.mark.parametrize(
    ("steps", "right", "wrong"),
    [
        ("1 0.5 0.25", "1/2", "0.4999"),
        ("1.0 0.5 0.25 0.125", "1/2", "0.5001"),
        ("1 0.1 0.01 0.001", "0.1", "0.15"),
        ("1 0.33 0.11 0.037", "1/3", "0.28"),
        ("1 0.666 0.444 0.296", "2/3", "0.65"),
        ("0.000100 0.000010 0.000001 0.000000 0.000000", "0.1", "0.2"),
        ("0.100D-98 0.100D-99 0.100-100 0.100-101", "0.1", "0.11"),
    ],
)
def test_short_numbers_are_doubted_neither_too_little_nor_too_much(check, steps, right, wrong):
    text = "f delta\n" + "".join(f"7 {step}\n" for step in steps.split())
    assert not violated(check(text, None, "--theta", right))
    assert "lemma-1" in violated(check(text, None, "--theta", wrong))


def test_digits_states_the_precision(check):
    text = "f delta\n7 1\n7 0.30000001192092896\n7 0.09000000715255737\n"  # single precision
    assert violated(check(text, None, "--theta=0.3", "--digits=17"))
    assert not violated(check(text, None, "--theta=0.3", "--digits=7"))
    halving = "f delta\n7 1\n7 0.5\n"
    assert check(halving, None, "--theta=0.5", "--digits=17")["lemma-1"]["verdict"] == "holds"


def test_a_first_row_with_more_digits_than_the_rest(check):
    rows = reference_rows(PROBLEM)[3:]
    text = table_text(rows, "repr").splitlines(True)[:2]
    text += table_text(rows, "%.3g").splitlines(True)[2:]
    assert not violated(check("".join(text), PROBLEM))


@pytest.mark.parametrize("left_out", ["gamma", "delta", "theta", "c", "lower", "upper"])
def test_a_verdict_never_rests_on_what_was_not_stated(check, left_out):
    parameters = PARAMETERS | {"gamma": 0.01, "delta": 0.3, "theta": 0.7, "c": 0.2}
    problem = replace(PROBLEM, parameters=parameters)
    text, flag = table_text(reference_rows(problem)), f"--{left_out}"
    whole = check(text, None, *problem.flags())
    partial = check(text, None, *(f for f in problem.flags() if not f.startswith(f"{flag}=")))
    changed = [key for key in whole if partial[key] != whole[key]]
    assert changed
    for key in changed:
        assert (partial[key]["reason"], partial[key]["checks"]) == (f"needs {flag}", 0)


def test_the_defaults_of_a_problem_file_are_not_assumed(check):
    silent = replace(PROBLEM, parameters={"theta": 0.5})
    claims = check(table_text(reference_rows(PROBLEM)), silent)
    assert claims["theorem-2"]["reason"] == "needs --gamma, --delta, --c"
    assert claims["lemma-1"]["checks"] == claims["feasibility"]["checks"] // 3 - 1 == 25


def test_a_missing_column_is_named(check):
    claims = check(table_text(reference_rows(PROBLEM), columns=("f", "Delta")), PROBLEM)
    assert "column x" in claims["feasibility"]["reason"]
    assert "column x" in claims["theorem-2"]["reason"]
    assert "tentative steps" in claims["rule-A5"]["reason"]


def test_a_few_coordinates_of_x_do_not_show_that_nothing_moved(check):
    text = "f delta x1\n1000.12 1e-3 0.12345678901234568\n" + "1000.12 1e-3 0.12345678901234568\n"
    assert not violated(check(text, None, "--theta=0.5", "--c=1"))


def test_the_step_of_a_fixed_variable_does_not_count(check):
    text = "f alpha1 alpha2 x1 x2\n7 1 9 0 2\n7 0.5 9 0 2\n7 0.25 9 0 2\n"
    flags = "--theta=0.5", "--c=1", "--digits=17"
    assert violated(check(text, None, *flags))
    assert check(text, None, *flags, "--lower=0,2", "--upper=1,2")["rule-A5"]["verdict"] == "holds"


def test_x_is_in_the_users_variables_and_the_steps_in_scaled_ones(check):
    problem = replace(PROBLEM, parameters=PARAMETERS | {"x_scale": [0.25, 1, 8]})
    rows = [(f, steps, [x[0] / 4, x[1], x[2] * 8]) for f, steps, x in reference_rows(problem)]
    claims = check(table_text(rows), problem)
    assert not violated(claims)
    assert claims["theorem-2"]["verdict"] == "holds"


@pytest.mark.parametrize("cells", [1, 40])
def test_the_result_does_not_depend_on_the_size_of_a_block(check, monkeypatch, cells):
    problem = replace(random_problem(5), maxiter=20)
    text = table_text(faulty_rows(problem, "shrinks each alone"), "%.6g")
    whole = check(text, problem)
    monkeypatch.setattr(table, "BLOCK_CELLS", cells)
    for key, claim in check(text, problem).items():
        assert claim | {"closest": 0} == whole[key] | {"closest": 0}
