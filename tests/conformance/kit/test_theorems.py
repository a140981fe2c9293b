"""Level theorems finds each lost guarantee by itself, and raises no alarm on a right code."""

import json
import shlex
from xml.etree import ElementTree

import pytest

from boxls.conformance.kit.deviations import DEVIATIONS
from boxls.spec.errors import InputError
from boxls.testing import conformance_tests
from support.kit import kit
from support.paths import ROOT
from support.right_solvers import RIGHT
from support.variants import SOUND_CODES, code
from support.wrong_solvers import solver

LOSERS = [name for name, known in DEVIATIONS.items() if known.breaks]
SOUND = [*RIGHT.values(), *SOUND_CODES]

test_a_right_code = conformance_tests(code().fixed, level="theorems", examples=20, timeout=60)


def theorems(solve, examples=300, **options):
    return kit(solve, level="theorems", examples=examples, **options)


def lost(report):
    return {finding.case for finding in report.findings}


@pytest.mark.slow
@pytest.mark.parametrize("name", LOSERS)
def test_each_no_of_the_table_is_found_with_no_witness(name):
    subject = code(name, "no-floor") if name == "skips-small-steps" else code(name)
    # With constants of its own, a code with no floor is promised nothing, and so loses nothing.
    solve = subject.with_keywords if "no-floor" in subject.has else subject.fixed
    (finding,) = theorems(solve, case=DEVIATIONS[name].breaks).findings
    assert name in finding.deviations
    assert len(finding.problem.x0) <= 2


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_no_violation_on_a_right_code(seed):
    report = theorems(SOUND[seed % len(SOUND)], examples=40, seed=seed)
    assert report.passed
    assert report.claims["theorem-2"].held > 100


def test_a_quirk_with_no_model_is_read_off_the_sweeps():
    report = theorems(solver("keeps-nu"), examples=60, case="theorem-4")
    assert lost(report) == {"theorem-4"}


def test_nothing_is_guessed_and_one_line_gives_the_rest():
    odd = code("restart-after-success", "faster-after-failures", "shortened-after-success")
    blind, told = (
        theorems(solve, examples=30, case="lemma-1") for solve in (odd.fixed, odd.reporting)
    )
    assert blind.iterations < told.iterations / 2
    assert lost(told) == {"lemma-1"}


def test_a_report_in_the_wrong_place_is_refused_and_not_blamed_on_the_code():
    def solve(fun, x0, lower, upper, report):
        return code().reporting(
            fun, x0, lower, upper, lambda *state: [report(*state) for _ in "12"]
        )

    with pytest.raises(InputError, match="once at the top of each iteration"):
        theorems(solve, examples=5)


def test_a_run_that_is_not_seen_through_fails():
    def solve(fun, x0, lower, upper):
        assert len(x0) != 4, "too many"
        return code().fixed(fun, x0, lower, upper)

    assert lost(theorems(solve, examples=60)) == {"runs"}
    assert theorems(solve, examples=20, max_n=3).passed


@pytest.fixture
def like_sdbox(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = "plus-first clipped-first-step no-floor shrink-each-coordinate failed-step-from-room"
    path = f"import sys; sys.path.insert(0, {str(ROOT / 'tests')!r})\n"
    source = f"from support.variants import SOUND_CODES, code\nsolve = code(*{names.split()}).fixed"
    (tmp_path / "s.py").write_text(path + source)
    return "conform", "--level", "theorems", "s.py:solve"


def test_a_run_that_ends_at_its_start_loses_theorem_2_in_one_variable(like_sdbox, cli):
    objective = {"centre": [0.3], "constant": 0, "linear": [0], "hessian": [[2]]}
    problem = {"objective": objective, "lower": [0], "upper": [1], "x0": [0]}
    run = cli(*like_sdbox, "--case", json.dumps(problem))
    assert run.code == 1
    assert (
        "theorem-2 is violated at iteration 0: χ(x_k) ≤ constant·Δ_{k+1} reads 0.6 ≤ 0.0" in run.out
    )
    assert "Theorem 3 promises it nothing" in run.out


def test_json_replay_expected_failures_and_junit(like_sdbox, cli, tmp_path):
    result = json.loads(cli(*like_sdbox, "--examples", 40, "--json").out)
    assert (result["passed"], result["parameters"]["c"]) == (False, 0)
    assert result["claims"]["theorem-2"]["violations"] > 0
    assert result["claims"]["theorem-3"]["verdict"] == "not applicable"
    finding = next(found for found in result["findings"] if found["case"] == "theorem-2")
    assert len(finding["problem"]["x0"]) == 1
    assert finding["message"] in cli(*shlex.split(finding["replay"])[1:]).out

    listed = "".join(f'{found["case"]} = "an earlier method"\n' for found in result["findings"])
    (tmp_path / "x.toml").write_text(f"version = 1\n[expected-failures]\n{listed}")
    run = cli(*like_sdbox, "--examples", 40, "--expected-failures", "x.toml", "--junit", "out.xml")
    assert run.code == 0
    skipped = ElementTree.parse("out.xml").find("*/*[@name='theorem-3']/skipped")
    assert skipped.get("message").startswith("not-applicable: with no floor")
