import json
import os
import resource
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import boxls
from boxls.external.interrupts import Interrupts
from boxls.spec.formats.trace_file import read_trace
from boxls.spec.records import Evaluation, Status
from support.paths import EXAMPLES

BOX = "x0 = [0, 0]\nlower = 0\nupper = [1, 5]\n[parameters]\nxtol = 0.1\n"
FORMULA = "(x[0] - 2)^2 + (x[1] - 3)^2"
AWK = ["awk", '{ printf "%.17g\\n", ($1 - 2)^2 + ($2 - 3)^2 }']
FUNCTIONS = """\
import ctypes, os, signal, sys

def plain(x):
    with open("calls", "a") as calls:
        print(*x, file=calls)
    return (x[0] - 2) ** 2 + (x[1] - 3) ** 2

anonymous = lambda x: plain(x)

def chatty(x):
    print("from Python")
    os.write(1, b"from a descriptor\\n")
    ctypes.CDLL(None).puts(b"from C")
    return plain(x)

def beyond_three(action):
    return lambda x: action() if x[1] > 3 else plain(x)

raises = beyond_three(lambda: 1 / 0)
exits = beyond_three(sys.exit)
returns_none = beyond_three(lambda: None)
dies = beyond_three(lambda: os._exit(1))
interrupted = beyond_three(lambda: signal.raise_signal(signal.SIGINT))

def wanders(x):
    os.chdir(os.path.join(os.path.dirname(__file__), "elsewhere"))
    return plain(x)
"""
# Theorem 3 fails here under the printed line 13.
WITNESS = """\
exact = true
x0 = [0]
lower = 0
upper = "19/4"
objective = { A = [[2]], b = [-5] }
parameters = { initial_step = 1, gamma = 1, printed_line_13 = true }
"""


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    Path("box.toml").write_text(BOX)
    Path("formula.toml").write_text(f'{BOX}[objective]\nformula = "{FORMULA}"')
    Path("quadratic.toml").write_text(f"{BOX}[objective]\nbands = [2]\nb = [-4, -6]\nconstant = 13")
    Path("model.py").write_text(FUNCTIONS)


def function(name):
    return "box.toml", "--function", f"model.py:{name}"


def calls():
    return Path("calls").read_text().splitlines() if Path("calls").exists() else []


def assert_refused(finished, cause):
    assert (finished.code, finished.out) == (2, "")
    (line,) = finished.err.splitlines()
    assert cause in line


def assert_valid_unfinished_trace(cli, result):
    end = list(read_trace("trace")[1])[-1]
    assert (end.status, list(end.x), end.value) == (Status.UNFINISHED, result["x"], result["fun"])
    assert (result["status"], result["success"]) == ("unfinished", False)
    assert result["fun"] < 13
    assert cli("check", "trace").code == 0


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    "words",
    [("quadratic.toml",), ("formula.toml",), function("anonymous"), ("box.toml", "--", *AWK)],
    ids=["quadratic", "formula", "function", "program"],
)
def test_every_kind_of_objective_gives_the_run_of_minimize(cli, words, workers):
    expected = boxls.minimize(
        lambda x: (x[0] - 2) ** 2 + (x[1] - 3) ** 2, [0, 0], [(0, 1), (0, 5)], xtol=0.1, trace=True
    )
    finished = cli("solve", "--json", "--check", "--trace", "trace", "--workers", workers, *words)
    assert (finished.code, finished.err) == (0, "")
    result = json.loads(finished.out)
    assert (result["x"], result["fun"], result["active_mask"]) == ([1, 3], 1, [1, 0])
    assert result["report"]["claims"]["theorem-3"]["verdict"] == "holds"
    assert list(read_trace("trace")[1]) == expected.trace.records


def test_the_summary_names_the_active_bounds(cli):
    problem = {
        "name": "two\nlines\x1b[2J",
        "x0": [0] * 25,
        "lower": [0, -1, -1, -1] + [-9] * 21,
        "upper": [0] + [9] * 23 + [1],
        "objective": {"bands": [1], "b": [2] * 24 + [-2]},
    }
    Path("many.json").write_text(json.dumps(problem))
    lines = cli("solve", "many.json").out.splitlines()
    assert lines[0] == r"two lines\x1b[2J"
    assert lines[2].startswith("f = -46 after ")
    assert lines[6].split() == ["1", "-1", "lower"]
    assert lines[-2:] == [
        "and 5 more, which --json lists",
        "active bounds: lower at 1-3; upper at 24; fixed at 0",
    ]


def test_flags_override_the_file_and_an_unconverged_run_exits_1(cli):
    def run(*words):
        finished = cli("solve", "formula.toml", "--json", *words)
        return {"code": finished.code, **json.loads(finished.out)}

    assert run("--maxfev", 3).items() >= {"code": 1, "status": "maxfev", "nfev": 3}.items()
    assert run("--maxiter", 0).items() >= {"code": 1, "status": "maxiter", "nit": 0}.items()
    assert run("--xtol", "1/80")["nit"] == run()["nit"] + 3
    assert run("--exact").items() >= {"code": 0, "exact": True, "x": ["1", "3"]}.items()


def test_a_violation_exits_1_and_its_replay_repeats_it(cli):
    Path("it's; here.toml").write_text(WITNESS)
    finished = cli("solve", "it's; here.toml", "--as-printed", "--json")
    result = json.loads(finished.out)
    assert (finished.code, result["success"]) == (1, True)
    violation = result["report"]["claims"]["theorem-3-printed"]["violation"]
    again = cli(*shlex.split(violation["replay"])[1:])
    assert f"theorem-3-printed is violated at iteration {violation['iteration']}" in again.out
    assert violation["replay"] in again.out


def test_the_file_chooses_the_claims_and_states_the_constants(cli):
    with open("quadratic.toml", "a") as file:
        file.write("\n[check]\nclaims = ['assumptions']\nf_min = 5")
    assert cli("solve", "quadratic.toml").code == 0
    finished = cli("solve", "quadratic.toml", "--check")
    assert finished.code == 1
    assert "assumptions is violated" in finished.out
    assert "lemma-1" not in finished.out


def test_a_domain_error_is_a_failed_trial(cli):
    Path("log.toml").write_text("x0 = [1]\n[objective]\nformula = 'x[0] - log(x[0])/4'")
    result = json.loads(cli("solve", "log.toml", "--json").out)
    assert (result["success"], result["x"]) == (True, [0.25])
    assert result["failed_trials"] > 0


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["absent.toml"], "absent.toml: No such file"),
        (["box.toml"], "there is no objective"),
        (["formula.toml", "--", "true"], "more than one objective"),
        (["formula.toml", "--xtol", "small"], "--xtol must be a number"),
        (["formula.toml", "--xtol", "-1"], "xtol must be finite and at least 0"),
        (["formula.toml", "--workers", "0"], "--workers"),
        (["box.toml", "--exact", "--", "true"], "not a program"),
        (["box.toml", "--", "./absent"], "cannot run './absent'"),
        (function("plane"), "did you mean 'plain'?"),
        ([*function("plain"), "--timeout", "1"], "--timeout applies only to a program"),
        ([*function("plain"), "--trace", "./box.toml"], "it is the problem file"),
        ([*function("plain"), "--journal", "link"], "it is the problem file"),
        ([*function("plain"), "--trace", "model.py"], "it is the function's file"),
        (["box.toml", "--trace", "model.py", "--", "cat", "model.py"], "the program's command"),
        ([*function("plain"), "--journal", "a", "--trace", "./a"], "the file of --journal too"),
        ([*function("plain"), "--trace", "no/trace"], "there is no folder"),
        ([*function("plain"), "--trace", "."], "it is a folder"),
        ([*function("plain"), "--plot", "run.txt"], "the name must end in"),
    ],
)
def test_refusals_come_before_any_evaluation(cli, words, cause):
    Path("link").symlink_to("box.toml")
    assert_refused(cli("solve", *words), cause)
    assert not calls()
    assert (Path("box.toml").read_text(), Path("model.py").read_text()) == (BOX, FUNCTIONS)


def test_a_journal_resumes_and_pays_for_nothing_twice(cli):
    whole = cli("solve", *function("plain"))
    paid = calls()
    Path("calls").unlink()
    assert cli("solve", *function("plain"), "--journal", "journal", "--maxfev", 5).code == 1
    assert cli("solve", *function("plain"), "--journal", "journal") == whole
    assert calls() == paid


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (["formula.toml"], ["other-formula.toml"]),
        (["quadratic.toml"], ["other-quadratic.toml"]),
        (function("plain"), function("chatty")),
        (["box.toml", "--", "echo", "1"], ["box.toml", "--", "echo", "2"]),
    ],
)
def test_a_journal_of_another_objective_is_refused(cli, first, second):
    for name in ("formula.toml", "quadratic.toml"):
        Path(f"other-{name}").write_text(Path(name).read_text().replace("3", "4"))
    options = ["solve", "--journal", "journal", "--trace", "trace", "--maxfev", 2]
    cli(*options, *first)
    before = Path("journal").read_bytes(), Path("trace").read_bytes()
    assert_refused(cli(*options, *second), "another objective")
    assert (Path("journal").read_bytes(), Path("trace").read_bytes()) == before


def test_respacing_a_formula_keeps_its_journal(cli):
    first = cli("solve", "formula.toml", "--journal", "journal")
    Path("formula.toml").write_text(Path("formula.toml").read_text().replace("^", " ** "))
    assert cli("solve", "formula.toml", "--journal", "journal") == first


def test_the_cache_evaluates_no_point_twice(cli):
    cli("solve", *function("plain"), "--cache", "--trace", "trace")
    trials = sum(isinstance(record, Evaluation) for record in read_trace("trace")[1])
    assert len(set(calls())) == len(calls()) < trials


@pytest.mark.parametrize("workers", [1, 2])
def test_an_objective_that_prints_does_not_corrupt_the_json(workers, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    words = ["solve", *function("chatty"), "--json", "--workers", str(workers)]
    finished = subprocess.run([sys.executable, "-m", "boxls", *words], capture_output=True)
    assert json.loads(finished.stdout)["success"]
    assert set(finished.stderr.split(b"\n")) >= {b"from a descriptor", b"from C"}
    assert b"from Python" in finished.stderr


@pytest.mark.parametrize(
    ("name", "workers", "code", "cause"),
    [
        ("raises", 1, 2, "at x = [1.0, 4.0], model.py:raises raised ZeroDivisionError: division"),
        ("raises", 2, 2, "model.py, line 19)"),
        ("exits", 1, 2, "raised SystemExit"),
        ("returns_none", 1, 2, "must be a real number, got None"),
        ("dies", 2, 2, "a worker process died"),
        ("interrupted", 1, 130, ""),
    ],
)
def test_a_run_cut_short_prints_its_result_and_leaves_a_trace(cli, name, workers, code, cause):
    finished = cli("solve", *function(name), "--json", "--trace", "trace", "--workers", workers)
    assert finished.code == code
    assert cause in finished.err
    assert_valid_unfinished_trace(cli, json.loads(finished.out))


@pytest.mark.parametrize(
    "words",
    [function("raises"), ("box.toml", "--", "awk", "$2 > 3 { exit 1 } " + AWK[1])],
    ids=["function", "program"],
)
def test_a_skipped_failure_is_a_failed_trial_with_a_warning(cli, words):
    finished = cli("solve", "--json", "--on-failure", "skip", *words)
    result = json.loads(finished.out)
    assert (finished.code, result["x"]) == (0, [1, 3])
    assert result["failed_trials"] == finished.err.count("boxls: warning: at x = ") > 0


def test_a_failure_at_the_start_leaves_an_old_trace_alone(cli):
    Path("trace").write_text("old")
    finished = cli("solve", "box.toml", "--trace", "trace", "--timeout", 0.1, "--", "sleep", 600)
    assert_refused(finished, "sleep 600 took longer than the time-out of 0.1 s")
    assert Path("trace").read_text() == "old"


def test_outputs_stay_put_when_the_function_changes_folder(cli, tmp_path):
    Path("elsewhere").mkdir()
    assert cli("solve", *function("wanders"), "--trace", "trace", "--plot", "run.svg").code == 0
    assert list(read_trace(tmp_path / "trace")[1])[-1].status is Status.CONVERGED
    assert "<svg" in (tmp_path / "run.svg").read_text()


def test_an_interrupt_waits_for_the_next_evaluation():
    interrupts, points = Interrupts(), []
    objective = interrupts.released_during(points.append)
    with interrupts.handling():
        objective(1)
        signal.raise_signal(signal.SIGINT)
        with pytest.raises(KeyboardInterrupt):
            objective(2)
    assert points == [1]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(process):
    try:
        os.kill(int(process), 0)
    except ProcessLookupError:
        return True
    return False


@pytest.mark.parametrize(
    ("number", "workers"),
    [(signal.SIGINT, 1), (signal.SIGINT, 2), (signal.SIGTERM, 1), (signal.SIGKILL, 2)],
)
def test_a_signal_leaves_no_program_running(cli, number, workers):
    hang = "sleep 600 & echo $$ $! >> ids; wait"
    script = f'read a b; if [ "$b" = 4.0 ]; then {hang}; fi; echo $a $b | {shlex.join(AWK)}'
    words = ["box.toml", "--json", "--trace", "trace", "--workers", str(workers)]
    with subprocess.Popen(
        [sys.executable, "-m", "boxls", "solve", *words, "--", "sh", "-c", script],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as solver:
        try:
            eventually(lambda: Path("ids").exists() and Path("ids").read_text())
            solver.send_signal(number)
            out, err = solver.communicate(timeout=60)
        finally:
            solver.kill()
    eventually(lambda: all(map(is_gone, Path("ids").read_text().split())))
    if number != signal.SIGKILL:
        assert (solver.returncode, err) == (128 + number, b"")
        assert_valid_unfinished_trace(cli, json.loads(out))


@pytest.mark.parametrize(
    ("flag", "room", "maxfev"),  # the short run fails only as its trace is closed
    [("--trace", 300, 20), ("--trace", 20_000, 500), ("--journal", 2000, 500)],
)
def test_a_full_disk_gives_the_result_so_far_and_the_name_of_the_file(tmp_path, flag, room, maxfev):
    output = tmp_path / "out.jsonl"
    problem = EXAMPLES / "hock_schittkowski" / "hs01.toml"
    words = "solve", problem, "--maxfev", str(maxfev), flag, output, "--json"
    done = subprocess.run(
        [sys.executable, "-B", "-m", "boxls", *words],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (2, f"boxls: {output}: File too large\n")
    assert json.loads(done.stdout)["fun"] <= 909


@pytest.mark.parametrize(
    ("text", "size"), [("x0 = [{}]", 1_500_000), ('{{"x0": [{}]}}', 1_000_001)]
)
def test_too_many_variables_are_refused(cli, tmp_path, text, size):
    (tmp_path / "p").write_text(text.format(",".join("0" * size)))
    done = cli("solve", tmp_path / "p")
    assert done.code == 2
    assert "x0 has more than the limit of 1,000,000 variables" in done.err


def test_a_budget_may_be_infinite(cli, tmp_path):
    sections = '[objective]\nformula = "x[0]^2"\n[parameters]\nmaxiter = inf\nmaxfev = inf'
    (tmp_path / "p").write_text(f"x0 = [1]\n{sections}")
    assert cli("solve", tmp_path / "p").code == 0
