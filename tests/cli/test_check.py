"""`boxls check`: its flags, exit codes and output."""

import json
import os
import shlex
import shutil

import pytest

import boxls
from boxls.logs import table
from support.paths import ROOT

LOGS = ROOT / "examples" / "logs"
RUN, PROBLEM = LOGS / "run.csv", LOGS / "problem.toml"


@pytest.fixture
def trace(tmp_path):
    """The run of examples/logs, as a trace."""
    fun = boxls.Quadratic([[2, 1], [1, 3]], [-4, -2.9])
    options = {"gamma": 1e-3, "theta": 0.4, "c": 0.5, "initial_step": [0.2, 0.5], "maxiter": 16}
    result = boxls.minimize(fun, [0.3, 1.7], [(0, 1), (0, 2)], trace=True, **options)
    result.trace.save(path := tmp_path / "run.jsonl")
    return path


@pytest.mark.parametrize(
    ("name", "code"), [("run.csv", 0), ("fortran.log", 0), ("shrinks_each_step.csv", 1)]
)
def test_the_example_logs(cli, name, code):
    done = cli("check", LOGS / name, "--problem", PROBLEM, "--json")
    result = json.loads(done.out)
    assert (done.code, done.err) == (code, "")
    assert (result["format"], result["kind"], result["rows"]) == ("boxls-check-result", "table", 17)


def test_a_trace_needs_no_flag_and_a_problem_adds_its_gradient(cli, trace):
    alone, helped = (
        json.loads(cli("check", trace, "--json", *flags).out)["claims"]
        for flags in ([], ["--problem", PROBLEM, "--theta=2/5", "--lower=0", "--upper=1,2"])
    )
    assert alone["rule-L1"]["verdict"] == alone["lemma-1"]["verdict"] == "holds"
    assert alone["theorem-2"]["reason"] == "needs the gradient"
    assert helped["theorem-2"]["verdict"] == "holds"


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--theta=1/2", "--theta is 0.5, but the header of"),
        ("--upper=1", "--upper[1] is 1.0, but the header of"),
        ("--lower=0,0,0", "--lower has length 3, but n = 2"),
        ("--digits=6", "apply to tables only"),
    ],
)
def test_a_flag_may_not_contradict_a_trace(cli, trace, flag, message):
    done = cli("check", trace, flag)
    assert done.code == 2
    assert message in done.err


@pytest.mark.parametrize(("old", "new"), [("c = 0.5", "c = 1"), ("x0 = [0.3", "x0 = [0.4")])
def test_a_problem_may_not_contradict_a_trace(cli, trace, tmp_path, old, new):
    (problem := tmp_path / "other.toml").write_text(PROBLEM.read_text().replace(old, new))
    done = cli("check", trace, "--problem", problem)
    assert done.code == 2
    assert f"other.toml: {old.split()[0]}" in done.err


def test_a_flag_overrides_the_problem_for_a_table(cli):
    assert cli("check", RUN, "--problem", PROBLEM, "--theta=0.41").code == 1


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "nothing could be checked (feasibility: needs --lower, --upper)"),
        (["--theta=0.4", "--claim=theorem-2"], "nothing could be checked (theorem-2: needs the"),
        (["--theta=1"], "theta must be in (0, 1)"),
        (["--gamma=small"], "--gamma must be a number"),
        (["--lower=2", "--upper=1"], "crossed"),
        (["--lower=1", "--upper=1"], "fix every variable"),
        (["--lower=0,0,0"], "n = 2 by the columns of x, but n = 3 by --lower"),
        (["--claim=lemma1"], "did you mean 'lemma-1'?"),
        (["--column=f"], "--column takes ROLE=NAME"),
        (["--column=f=fvl"], "did you mean 'fval'?"),
        (["--plot=run.txt"], "cannot plot"),
    ],
)
def test_what_cannot_be_checked_exits_2(cli, flags, message):
    done = cli("check", RUN, *flags)
    assert done.code == 2
    assert message in done.err


def test_a_log_too_coarse_to_decide_anything_exits_2(cli, tmp_path):
    (log := tmp_path / "log").write_text("f delta\n" + "1.000 0.000\n" * 3)
    done = cli("check", log, "--theta=0.5")
    assert done.code == 2
    assert "nothing could be decided" in done.err


def test_a_violation_has_the_logs_iteration_and_a_command_that_replays_it(cli, tmp_path):
    log = shutil.copy(LOGS / "fortran.log", tmp_path / "it's $HOME; a log")
    done = cli("check", log, "--theta", "1/3", "--column", "f=F(X)", "--json")
    violation = json.loads(done.out)["claims"]["lemma-1"]["violation"]
    assert violation["iteration"] == 2
    assert violation["replay"].endswith("# lines 6 and 7")
    again = cli(*shlex.split(violation["replay"], comments=True)[1:], "--json")
    assert [claim["violation"] for claim in json.loads(again.out)["claims"].values()] == [violation]


def test_as_printed_finds_the_witness_against_theorem_3(cli, tmp_path):
    (log := tmp_path / "log").write_text("f delta\n6.25 1\n5.0625 4.75\n")
    flags = "--gamma=1", "--delta=1/2", "--theta=1/2", "--c=1", "--digits=17", "--as-printed"
    done = cli("check", log, *flags)
    assert done.code == 1
    assert "theorem-3-printed is violated at iteration 0" in done.out


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs /dev/fd")
@pytest.mark.parametrize("kind", ["table", "trace"])
def test_a_pipe_reads_as_a_file(cli, trace, kind):
    path, (reading, writing) = RUN if kind == "table" else trace, os.pipe()
    with open(writing, "wb") as pipe:
        pipe.write(path.read_bytes())
    with open(reading):
        piped = cli("check", f"/dev/fd/{reading}", "--problem", PROBLEM, "--json")
    assert piped == cli("check", path, "--problem", PROBLEM, "--json")


def test_a_trace_is_plotted(cli, trace, tmp_path):
    pytest.importorskip("matplotlib")
    assert cli("check", trace, "--plot", figure := tmp_path / "run.svg").code == 0
    assert "</svg>" in figure.read_text(encoding="utf-8")


def test_a_long_table_is_thinned_for_its_plot(cli, tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    drawn = []
    monkeypatch.setattr("boxls.plots.run_figure.plot_rows", lambda *a, **k: drawn.extend(a))
    monkeypatch.setattr("boxls.cli.check.PLOTTED_ROWS", 6)
    monkeypatch.setattr(table, "BLOCK_CELLS", 18)
    cli("check", LOGS / "fortran.log", "--theta=0.4", "--plot", tmp_path / "run.svg")
    k, value, Delta, _ = drawn
    assert k.tolist() == [1, 4, 7, 10, 13, 16, 17]
    assert (value[1], Delta[1]) == (-3.595, 0.16)
