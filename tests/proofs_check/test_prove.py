"""`boxls prove` passes on the code that ships, and fails on a broken solver or constant."""

import inspect
import json
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

from boxls.proofs_check import catalogue, checks, runner
from boxls.proofs_check.checks import Depth, Kind
from boxls.proofs_check.runner import CheckResult
from boxls.reference import algorithm
from boxls.reference.algorithm import line_search, next_tentative
from boxls.spec import constants
from boxls.spec.claims import CLAIMS
from boxls.spec.witnesses import WITNESSES

SHALLOW = Depth(expansions=1, coordinates=2, whole=((1, 0),))
BY_NAME = {check.name: check for check in catalogue.CHECKS}


@pytest.fixture
def shallow(monkeypatch):
    monkeypatch.setattr(checks, "QUICK", SHALLOW)


def alone(name):
    """The outcome of one check, without those that it rests on."""
    (outcome,) = runner.run([replace(BY_NAME[name], after=())], SHALLOW)
    return outcome


def test_every_check_holds(cli):
    finished = cli("prove", "--json")
    document = json.loads(finished.out)
    assert [row for row in document["checks"] if row["result"] != "holds"] == []
    assert (finished.code, document["holds"], finished.err) == (0, True, "")
    assert [row["name"] for row in document["checks"]] == list(BY_NAME)
    assert document["claims"] == catalogue.statuses()
    found = {row["name"]: row["detail"] for row in document["checks"]}
    assert found["witness-theorem-1-printed"].endswith(" 11 ≤ 5 is false")
    assert found["witness-theorem-3-printed"].endswith(" -263/512 ≤ -361/512 is false")
    assert found["witness-theorem-7-printed"].endswith(" 1601 ≤ 1572 is false")
    assert found["witness-theorem-8-printed"].endswith(" 1/4 ≤ 0 is false")
    assert found["whole-line-13-as-printed"].endswith(" is false")


def test_one_claim_is_shown_step_by_step(cli):
    finished = cli("prove", "--claim", "inequality-35")
    assert finished.code == 0
    for expected in ("c²·γ", "first-step-range", "inequality-35  proved", "descent lemma"):
        assert expected in finished.out
    assert "theorem-3" not in finished.out


def test_deep_goes_further(cli, monkeypatch):
    assert checks.DEEP.expansions > checks.QUICK.expansions
    assert checks.DEEP.coordinates > checks.QUICK.coordinates
    monkeypatch.setattr(checks, "DEEP", replace(SHALLOW, expansions=0))
    assert "alone: expansions ≤ 0" in cli("prove", "--deep", "--claim", "rule-L5").out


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
    shown, skipped = finished.out.split("Not run, as they need z3:")
    assert set(skipped.split(".")[0].replace(",", " ").split()) == {
        check.name for check in catalogue.CHECKS if check.kind.needs_z3
    }
    rows = [line.split(maxsplit=1) for line in shown.splitlines()]
    assert ["theorem-3", "not run"] in rows
    assert not any(row[1].startswith("proved") for row in rows if row and row[0] in CLAIMS)
    assert "11 ≤ 5 is false" in shown


def test_without_z3_a_failure_is_still_a_failure(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "z3", None)
    monkeypatch.setattr(constants, "ascent_slope", lambda L_i: L_i)
    assert cli("prove", "--claim", "proposition-6").code == 1


@pytest.mark.usefixtures("shallow")
def test_a_broken_decrease_test_exits_1(cli, monkeypatch):
    monkeypatch.setattr(algorithm, "decreases_enough", lambda old, new, step, gamma: new < old)
    finished = cli("prove")
    assert finished.code == 1
    for name in ("search-first-test", "search-expansion-test", "whole-theorem-3"):
        assert f"FAILED {name}:" in finished.out
    assert ["theorem-3", "failed"] in [line.split() for line in finished.out.splitlines()]


def test_a_broken_constant_exits_1_and_unsettles_what_rests_on_it(cli, monkeypatch):
    monkeypatch.setattr(constants, "ascent_slope", lambda L_i: L_i / 3)
    finished = cli("prove", "--json", "--claim", "proposition-6", "--claim", "proposition-7")
    document = json.loads(finished.out)
    results = {row["name"]: row["result"] for row in document["checks"]}
    assert (finished.code, document["holds"]) == (1, False)
    assert results["constant-ascent-slope"] == results["opposite-success"] == "failed"
    assert results["proposition-7"] == "unsupported"
    assert set(document["claims"].values()) == {"failed"}


def overstating_search(*arguments):
    sign, alpha = yield from line_search(*arguments)
    return sign, 2 * alpha


def search_blind_to_infinity(state, i, lower, upper, nu, p):
    upper = state.x[i] if isinstance(upper, float) else upper
    return line_search(state, i, lower, upper, nu, p)


def with_parameters(change):
    return lambda *arguments: line_search(*arguments[:-1], change(arguments[-1]))


def iteration_that_skips(state, box, p, observe=None):
    nus = algorithm.first_steps(state.tentative, p)
    _, alpha = yield from line_search(state, 0, box.lower[0], box.upper[0], nus[0], p)
    successful, state.tentative = algorithm.next_tentative(nus, [alpha] * len(nus), p)
    return successful


BROKEN_SOLVERS = {
    "equality rejected": (
        "decreases_enough",
        lambda old, new, step, gamma: old - new > gamma * step * step,
        "search-first-test",
    ),
    "line 13 as printed": (
        "line_search",
        with_parameters(lambda p: replace(p, printed_line_13=True)),
        "search-expansion-test",
    ),
    "expands by θ": (
        "line_search",
        with_parameters(lambda p: replace(p, delta=p.theta)),
        "search-expansion",
    ),
    "overshoots": (
        "trial_position",
        lambda y, sign, step, bound, room: y + 2 * sign * step,
        "search-trial-inside",
    ),
    "wrong only without a bound": ("line_search", search_blind_to_infinity, "search-direction"),
    "overstates α": ("line_search", overstating_search, "search-result"),
    "no floor cΔ": ("first_steps", lambda tentative, p: list(tentative), "composed-first-step"),
    "shrinks by δ": (
        "next_tentative",
        lambda nus, alphas, p: next_tentative(nus, alphas, replace(p, theta=p.delta)),
        "composed-lemma-1",
    ),
    "forgets α": (
        "next_tentative",
        lambda nus, alphas, p: (True, nus) if max(alphas) > 0 else (False, nus),
        "composed-on-success",
    ),
    "skips a coordinate": ("iteration", iteration_that_skips, "composed-sweep"),
}


@pytest.mark.parametrize("fault", BROKEN_SOLVERS)
def test_a_fault_in_the_solver_fails_its_goal(fault, monkeypatch):
    function, broken, goal = BROKEN_SOLVERS[fault]
    monkeypatch.setattr(algorithm, function, broken)
    outcome = alone(goal)
    assert outcome.result is CheckResult.FAILED
    assert outcome.detail.startswith(("a path of the code fails at", "the iteration makes 1 "))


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
    assert outcome.detail.startswith("the proof gives")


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
    assert alone(f"witness-{claim}").detail.startswith("the example needs that")


def test_checks_have_their_own_names_and_follow_what_they_rest_on():
    seen = set()
    for check in catalogue.CHECKS:
        assert check.name not in seen
        assert check.says
        assert set(check.after) <= seen
        assert set(check.claims) <= CLAIMS.keys()
        seen.add(check.name)


def test_every_obligation_serves_a_claim():
    assert catalogue.needed_for(CLAIMS) == list(catalogue.CHECKS)
    assert any(check.kind is Kind.OBLIGATION for check in catalogue.needed_for(["rule-A4"]))
