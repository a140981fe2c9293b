import json
import random
import shlex
import subprocess
import sys

import gmpy2
import pytest

import boxls
from boxls.conformance.campaign import examination
from boxls.conformance.campaign import shards as campaign
from boxls.conformance.strategies.choices import Chooser
from boxls.conformance.strategies.objectives import choose_problem, choose_smooth_problem
from boxls.conformance.strategies.problem import in_floats, setup_of
from boxls.reference import algorithm
from boxls.reference.run import Run, drive
from boxls.spec.claims import SOUND
from boxls.spec.witnesses import WITNESSES
from support.paths import ROOT


def test_the_campaign_is_clean_and_reaches_every_claim_and_every_case_of_the_proofs(cli):
    done = cli("verify", "--examples", 300, "--json")
    found = json.loads(done.out)
    assert (done.code, done.err, found["examples"], found["counterexamples"]) == (0, "", 300, [])
    for arithmetic, claims in found["by_arithmetic"].items():
        assert tuple(claims) == SOUND
        idle = {claim for claim, row in claims.items() if row["checks"] == row["undecided"]}
        assert idle == ({"rule-S4"} if arithmetic == "exact" else set())  # no exact run converges
    exact = found["by_arithmetic"]["exact"]
    assert not any(row["undecided"] for row in exact.values())
    reached = {
        claim: {name.split()[0] for name, case in exact[claim]["cases"].items() if case["checks"]}
        for claim in ("theorem-1-corrected", "theorem-3")
    }
    assert reached["theorem-1-corrected"] == {
        "(1a)",
        "(2a)",
        "(3a)",
        "(3b)",
        "away",
        "unsuccessful",
    }
    assert reached["theorem-3"] == {"(21)", "(22)", "(24)", "(26)"}
    assert all(0.99 <= exact[f"theorem-{n}-sharp"]["closest"] <= 1 for n in (1, 3))
    assert 0 < len(found["identified_at"]) <= found["planted"]


def test_the_search_finds_the_errata_by_itself_and_each_replays(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(campaign, "WITNESSES", {})
    monkeypatch.setattr(examination, "FLOAT_EVALUATIONS", 50)
    found = json.loads(cli("verify", "--examples", 300, "--as-printed", "--json").out)
    assert [shown["claim"] for shown in found["found_by_search"]] == list(WITNESSES)
    for shown in found["found_by_search"]:
        (path := tmp_path / "problem.toml").write_text(shown["problem_file"], "utf-8")
        assert shown["violation"] in cli("solve", path, "--check").out
    cases = found["claims"]["theorem-1-printed"]["cases"]  # the two with the sign slip
    assert {name[:4] for name, case in cases.items() if case["violations"]} == {"(1b)", "(2b)"}


def test_the_result_does_not_depend_on_the_number_of_workers(cli, monkeypatch):
    monkeypatch.setattr(campaign, "SHARD_SIZE", 8)
    monkeypatch.setattr("boxls.cli.verify.SHARD_SIZE", 8)
    alone, shared, other = (
        cli("verify", "--examples", 40, "--seed", seed, "--workers", workers).out
        for seed, workers in ((5, 1), (5, 2), (6, 1))
    )
    assert alone == shared != other
    assert alone.endswith("no claim was violated\n")


def test_as_printed_shows_each_witness_as_a_file_that_replays_it(cli, tmp_path):
    folder = tmp_path / "with space"
    done = cli("verify", "--examples", 1, "--as-printed", "--save", folder)
    assert done.code == 1
    assert {path.stem for path in folder.iterdir()} == WITNESSES.keys()
    blocks = done.out.split("\n\n# ")[1:]
    sides = ["11 ≤ 5", "361/512 ≤ 263/512", "1601 ≤ 1572", "1/4 = 0"]
    for block, expected in zip(blocks, sides, strict=True):
        violation, replay, *_ = block.splitlines()
        assert violation.endswith(f"reads {expected}")
        replayed = cli(*shlex.split(replay)[3:])
        assert replayed.code == 1
        assert violation in replayed.out


def test_a_fault_in_the_solver_is_found_shrunk_and_replayed(cli, monkeypatch, tmp_path):
    def no_floor(tentative, p):
        return list(tentative)

    monkeypatch.setattr(algorithm, "first_steps", no_floor)
    monkeypatch.setattr(examination, "FLOAT_EVALUATIONS", 12)
    monkeypatch.setattr(examination, "EXACT_ITERATIONS", 1)
    monkeypatch.setattr(campaign, "SOUND", ("rule-A3",))
    monkeypatch.setattr(campaign, "WITNESSES", {})
    done = cli("verify", "--examples", 40, "--save", tmp_path, "--json")
    [found] = json.loads(done.out)["counterexamples"]
    assert (done.code, found["claim"]) == (1, "rule-A3")
    assert len(found["problem_file"]) < 400
    assert found["violation"] in cli(*shlex.split(found["replay"])[1:]).out


@pytest.mark.parametrize(
    "words", [["--examples", "0"], ["--examples", 10**12], ["--seed", "x"], ["--sead", "1"]]
)
def test_bad_usage_gets_one_line(cli, words):
    done = cli("verify", *words)
    assert (done.code, done.out, done.err.count("\n")) == (2, "", 1)


@pytest.mark.parametrize(
    "words",
    [["-m", "boxls", "verify", "--examples", "2"], ["-c", "import boxls; boxls.verify(2)"]],
)
def test_nothing_is_left_in_the_working_directory(tmp_path, words):
    subprocess.run([sys.executable, *words], cwd=tmp_path, check=True, capture_output=True)
    assert list(tmp_path.iterdir()) == []


def test_too_many_examples_are_refused_at_once():
    with pytest.raises(ValueError, match="examples must be at most 10,000,000"):
        boxls.verify(10**12)


def test_the_first_screen_leads_with_the_main_results_and_folds_the_rules(cli):
    lines = cli("verify", "--examples", 5).out.splitlines()
    assert [line.split(":")[0] for line in lines[1:7:2]] == ["Lemma 1", "Theorem 1", "Theorem 3"]
    named = [line.split()[0] for line in lines[1:] if line.startswith("  ")]
    rules = [claim for claim in SOUND if claim.startswith("rule-")]
    assert named[:3] == ["lemma-1", "theorem-1-corrected", "theorem-3"]
    assert sorted(named) == sorted({*SOUND, str(len(rules))} - {*rules})
    unfolded = cli("verify", "--examples", 5, "--all").out
    assert all(f"\n  {claim} " in unfolded for claim in SOUND)


def test_the_readme_shows_only_what_a_reader_will_see(cli):
    shown = (ROOT / "README.md").read_text("utf-8").split("```text\n")[1].split("```")[0]
    printed = [line.split() for line in cli("verify", "--examples", 60).out.splitlines()]
    head, tail = (part.splitlines() for part in shown.split("\n...\n"))
    for line, words in zip(head + tail, printed[: len(head)] + printed[-len(tail) :], strict=True):
        assert all(word in ("...", seen) for word, seen in zip(line.split(), words, strict=True))


def test_a_rule_that_fails_is_not_folded_away(cli, monkeypatch):
    monkeypatch.setattr(algorithm, "first_steps", lambda steps, p: [2 * step for step in steps])
    monkeypatch.setattr(examination, "FLOAT_EVALUATIONS", 12)
    monkeypatch.setattr(campaign, "SOUND", ("rule-A2", "rule-A3"))
    monkeypatch.setattr(campaign, "WITNESSES", {})
    assert "\n  rule-A3 " in cli("verify", "--examples", 3).out


def test_the_result_names_what_it_depends_on(cli):
    versions = json.loads(cli("verify", "--examples", 1, "--json").out)["versions"]
    assert {"hypothesis", "numpy", "gmpy2", "python", "processor"} < versions.keys()
    assert f"gmpy2 {gmpy2.version()}," in cli("verify", "--examples", 1).out


@pytest.mark.parametrize("seed", range(30))
def test_a_run_on_lists_is_the_run_that_users_get(seed):
    choose = Chooser(random.Random(seed).randrange)
    is_smooth = seed % 3 == 0
    problem = (
        choose_smooth_problem(choose)
        if is_smooth
        else in_floats(choose_problem(choose, short_starts=False))
    )
    setup, on_lists, on_arrays = setup_of(problem, 1e-9), [], []
    drive(examination.RunOnLists(setup, 500, on_lists.append), problem.fun.float_formula, 500)
    drive(Run(setup, 500, on_arrays.append), problem.fun, 500)
    assert on_lists == on_arrays
    assert len(on_lists) > 2
