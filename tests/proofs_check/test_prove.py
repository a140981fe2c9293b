"""`boxls prove` passes on the code that ships, and fails on a broken solver or constant."""

import inspect
import json
import sys
from dataclasses import replace
from fractions import Fraction

import cvc5
import pytest

from boxls.proofs_check import catalogue, runner
from boxls.proofs_check import symbols as v
from boxls.proofs_check.mathematics.logic import obligation
from boxls.proofs_check.runner import CheckResult
from boxls.reference import algorithm
from boxls.spec import constants
from boxls.spec.claims import ALL_CLAIMS
from boxls.spec.witnesses import WITNESSES

BY_NAME = {check.name: check for check in catalogue.CHECKS}


def alone(name):
    """The outcome of one check, without those that it rests on."""
    (outcome,) = runner.run([replace(BY_NAME[name], after=())])
    return outcome


def second_opinion(script):
    solver = cvc5.Solver(cvc5.TermManager())
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "obligation")
    printed = ""
    while not (command := parser.nextCommand()).isNull():
        printed += command.invoke(solver, parser.getSymbolManager())
    return printed.strip()


@pytest.mark.slow
def test_every_check_holds_and_cvc5_agrees(cli, tmp_path):
    finished = cli("prove", "--json", "--deep", "--export", tmp_path / "new" / "folder")
    document = json.loads(finished.out)
    assert [row for row in document["checks"] if row["result"] != "holds"] == []
    assert (finished.code, document["holds"], finished.err) == (0, True, "")
    assert [row["name"] for row in document["checks"]] == list(BY_NAME)
    assert document["claims"] == catalogue.statuses()
    assert document["depth"] == {"expansions": None, "coordinates": None, "whole": []}
    found = {row["name"]: row["detail"] for row in document["checks"]}
    assert found["witness-theorem-1-printed"].endswith(" 11 ≤ 5 is false")
    assert found["witness-theorem-3-printed"].endswith(" -263/512 ≤ -361/512 is false")
    assert found["witness-theorem-7-printed"].endswith(" 1601 ≤ 1572 is false")
    assert found["witness-theorem-8-printed"].endswith(" 1/4 ≤ 0 is false")

    scripts = (tmp_path / "new" / "folder").iterdir()
    answers = {path.stem: second_opinion(path.read_text("utf-8")) for path in scripts}
    assert answers == {check.name: "unsat" for check in catalogue.CHECKS if check.kind.needs_z3}


def test_the_export_of_a_false_obligation_is_satisfiable(monkeypatch):
    monkeypatch.setattr(constants, "ascent_slope", lambda L_i: L_i / 3)
    (outcome,) = runner.run([replace(BY_NAME["proposition-6"], after=())], export=True)
    assert (outcome.result, second_opinion(outcome.smtlib)) == (CheckResult.FAILED, "sat")


def test_an_export_that_cannot_be_written_is_refused_at_once(cli, tmp_path):
    (tmp_path / "notes").write_text("mine")
    finished = cli("prove", "--export", tmp_path / "notes")
    assert (finished.code, finished.out, (tmp_path / "notes").read_text()) == (2, "", "mine")
    assert "no folder can be made" in finished.err


def test_one_claim_is_shown_step_by_step(cli):
    finished = cli("prove", "--claim", "inequality-35")
    assert finished.code == 0
    for expected in ("c²·γ", "first-step-range", "inequality-35  proved", "descent lemma"):
        assert expected in finished.out
    assert "theorem-3" not in finished.out


@pytest.mark.parametrize(
    ("claim", "cause"),
    [("lemma-l", "did you mean 'lemma-1'?"), ("theorem-6-printed", "has no proof to run")],
)
def test_a_claim_without_a_proof_is_refused(cli, claim, cause):
    finished = cli("prove", "--claim", claim)
    assert (finished.code, finished.out) == (2, "")
    assert cause in finished.err


def test_without_z3_the_run_is_not_passed_off_as_complete(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "z3", None)
    finished = cli("prove")
    assert finished.code == 2
    assert 'pip install ".[prove]"' in finished.err
    needing = {check.name for check in catalogue.CHECKS if check.kind.needs_z3}
    assert f"{len(needing)} of {len(catalogue.CHECKS)} checks were not run" in finished.err
    checks = json.loads(cli("prove", "--json").out)["checks"]
    assert {check["name"] for check in checks if check["result"] == "not run"} == needing
    shown = finished.out
    rows = [line.split(maxsplit=1) for line in shown.splitlines()]
    assert ["theorem-3", "not run"] in rows
    assert not any("proved" in row[1] for row in rows if row and row[0] in ALL_CLAIMS)
    assert "11 ≤ 5 is false" in shown


def test_without_z3_a_failure_is_still_a_failure(cli, monkeypatch, plant):
    monkeypatch.setitem(sys.modules, "z3", None)
    plant(constants, "return L_i / 2", "return L_i")
    assert cli("prove", "--claim", "proposition-6").code == 1


def test_a_claim_rests_on_the_code_behind_its_premises(cli, plant):
    plant(algorithm, "return new < old and old - new >= gamma * (step * step)", "return True")
    finished = cli("prove", "--json", "--claim", "theorem-2")
    document = json.loads(finished.out)
    results = {row["name"]: row["result"] for row in document["checks"]}
    assert (finished.code, document["claims"]) == (1, {"theorem-2": "failed"})
    assert (results["search-first-test"], results["theorem-2"]) == ("failed", "unsupported")


def test_a_broken_constant_exits_1(cli, plant):
    plant(constants, "return L_i / 2", "return L_i / 3")
    finished = cli("prove", "--claim", "proposition-6")
    assert finished.code == 1
    for name in ("constant-ascent-slope", "proposition-6"):
        assert f"FAILED {name}:" in finished.out
    assert ["proposition-6", "failed"] in [line.split() for line in finished.out.splitlines()]


@pytest.mark.parametrize(
    ("claim", "cause"), [("theorem-6-printed", "not among the true"), ("lemma-1", "not the only")]
)
def test_a_label_alone_proves_nothing(claim, cause, monkeypatch):
    fact = obligation(proves=claim)(lambda: [v.gamma > 0])
    monkeypatch.setattr(catalogue, "FACTS", [*catalogue.FACTS, fact])
    (outcome,) = runner.run([replace(catalogue.check_of(fact), after=())])
    assert outcome.result is CheckResult.FAILED
    assert cause in outcome.detail


FUNCTIONS = [
    name
    for name, function in inspect.getmembers(constants, inspect.isfunction)
    if function.__module__ == constants.__name__ and not name.startswith("_")
]
SEEN_THROUGH = {"smallest": "step_floor", "largest": "c2"}


@pytest.mark.parametrize("factor", [Fraction(999, 1000), Fraction(1001, 1000)], ids=str)
@pytest.mark.parametrize("name", FUNCTIONS)
def test_any_change_of_a_constant_fails_its_derivation(name, factor, monkeypatch):
    real = getattr(constants, name)
    monkeypatch.setattr(constants, name, lambda *arguments: factor * real(*arguments))
    outcome = alone("constant-" + SEEN_THROUGH.get(name, name).replace("_", "-"))
    assert outcome.result is CheckResult.FAILED
    assert "the proof gives" in outcome.detail


@pytest.mark.parametrize(
    ("name", "factor", "obligation", "example"),
    [
        ("sharp_failure_slope", Fraction(999, 1000), "slope-at-y", "slope-on-failure"),
        ("sharp_success_slope", Fraction(999, 1000), "slope-at-y", "slope-after-expansion"),
        ("sharp_c1", Fraction(1001, 1000), "theorem-3-sharp", "fall-when-delta-stays"),
        ("sharp_eta_limit", Fraction(1001, 1000), "gain-by-step-step", "fall-when-delta-grows"),
    ],
)
def test_a_sharp_bound_can_be_neither_tightened_nor_loosened(
    name, factor, obligation, example, monkeypatch
):
    real = getattr(constants, name)
    monkeypatch.setattr(constants, name, lambda *arguments: real(*arguments) * factor)
    assert "fails at" in alone(obligation).detail
    assert alone(f"tight-{example}").result is CheckResult.FAILED
    monkeypatch.setattr(constants, name, lambda *arguments: real(*arguments) / factor**2)
    assert alone(f"tight-{example}").result is CheckResult.FAILED


@pytest.mark.parametrize(
    ("claim", "change"),
    [
        ("theorem-1-printed", {"linear": Fraction(2)}),
        ("theorem-1-printed", {"lipschitz": Fraction(1, 2)}),
        ("theorem-3-printed", {"printed_line_13": False}),
        ("theorem-3-printed", {"eta_share": Fraction(2)}),
        ("theorem-7-printed", {"initial_step": Fraction(1, 2**100)}),
        ("theorem-7-printed", {"gradient_bound": Fraction(1, 2)}),
        ("theorem-8-printed", {"initial_step": Fraction(1, 8)}),
        ("theorem-8-printed", {"x0": Fraction(9, 20)}),
    ],
)
def test_a_witness_must_meet_the_hypotheses_and_break_the_claim(claim, change, monkeypatch):
    monkeypatch.setitem(WITNESSES, claim, replace(WITNESSES[claim], **change))
    assert "the example needs that" in alone(f"witness-{claim}").detail


def test_checks_have_their_own_names_and_follow_what_they_rest_on():
    seen = set()
    for check in catalogue.CHECKS:
        assert check.name not in seen
        assert check.says
        assert set(check.after) <= seen
        assert set(check.claims) <= ALL_CLAIMS.keys()
        seen.add(check.name)


def test_every_check_serves_a_claim_or_the_deviations():
    needed = catalogue.needed_for(ALL_CLAIMS)
    others = [check.name for check in catalogue.CHECKS if check not in needed]
    assert [name for name in others if not name.startswith("deviating-")] == []


def test_the_deviating_search_is_held_to_every_premise_of_a_search():
    def premises_of(program):
        prefix = f"{program}-premise-"
        return {name.removeprefix(prefix) for name in BY_NAME if name.startswith(prefix)}

    assert premises_of("deviating-search") == premises_of("search") != set()
