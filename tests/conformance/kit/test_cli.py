"""`boxls conform` as a user runs it, on the examples and on wrong solvers."""

import json
from xml.etree import ElementTree

import pytest

from boxls.conformance.kit.deviations import DEVIATIONS
from support.kit import replayed
from support.paths import EXAMPLES, ROOT
from support.wrong_solvers import source_of

RIGHT = f"{EXAMPLES}/python/line_search.py:solve"
QUICK = ("--examples", 0, "--revision", 1)


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return f"{path.name}:solve"


def test_the_python_example_conforms(cli):
    run = cli("conform", "--examples", 40, "--timeout", 60, RIGHT)
    assert (run.code, run.err) == (0, "")
    assert run.out.startswith("PASS at level steps")
    assert 30 <= int(run.out.split("the search ran ")[1].split()[0]) <= 40


def test_a_failure_names_rule_deviation_and_a_replay_that_works(cli, tmp_path):
    target = write(tmp_path / "it's $my\n`solver`.py", source_of("no-floor", "plus-first"))
    run = cli("conform", *QUICK, "--allow", "plus-first", target)
    assert run.code == 1
    assert run.out.count("FAILED") == 1
    assert "rule A3: " in run.out
    assert "known deviation no-floor" in run.out
    assert "no: theorem-3 fails" in run.out
    again = replayed(run.out.split("replay: ")[1].splitlines()[0])
    assert again.returncode == 1
    assert again.stdout.splitlines()[:4] == run.out.splitlines()[:4]


def test_a_searched_problem_replays_and_nothing_is_left_in_the_folder(cli, tmp_path):
    write(tmp_path / "halves.py", source_of().replace("a / delta", "a / max(delta, 0.25)"))
    run = cli("conform", "--json", "--revision", 1, "halves:solve")
    (finding,) = json.loads(run.out)["findings"]
    assert finding["case"] == "search"
    again = replayed(finding["replay"])
    assert again.returncode == 1
    assert finding["message"] in again.stdout
    assert {path.name for path in tmp_path.iterdir()} <= {"halves.py", "__pycache__"}


def test_printing_does_not_corrupt_json(cli, tmp_path):
    noisy = source_of().replace("    good =", "    print('py'); os.write(1, b'raw')\n    good =")
    run = cli("conform", *QUICK, "--json", write(tmp_path / "s.py", "import os; print(1)" + noisy))
    result = json.loads(run.out)
    assert (run.code, result["passed"], result["format"]) == (0, True, "boxls-conform-result")
    assert "py\nraw" in run.err


def test_users_text_stays_text(cli, tmp_path):
    text = "<b>&]]>[red]\x1b[2J\x00\x08\udc80\uffff"
    target = write(tmp_path / "s.py", f"def solve(*a, **k): raise ValueError({text!a})")
    write(tmp_path / "x.toml", 'version = 1\n[expected-failures]\ndirection-order = "<&\\u001b"')
    run = cli("conform", "--junit", "out.xml", "--expected-failures", "x.toml", target)
    shown = r"<b>&]]>[red]\x1b[2J\x00\x08\udc80\uffff"
    assert shown in run.out
    assert run.out.replace("\n", "").isprintable()
    suite = ElementTree.parse(tmp_path / "out.xml").find("testsuite")
    assert shown in suite.find("*/failure").get("message")
    assert suite.find("*/skipped").get("message") == r"expected-failure: <&\x1b"
    assert (suite.get("failures"), int(suite.get("skipped"))) == ("3", len(suite) - 3)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_expected_failures_pass_until_they_are_stale(encoding, cli, tmp_path):
    listing = 'version = 1\r\n[expected-failures]\r\nplateau = "naïve test"\r\n'
    (tmp_path / "x.toml").write_bytes(listing.encode(encoding))
    words = "conform", *QUICK, "--expected-failures", "x.toml"
    run = cli(*words, write(tmp_path / "s.py", source_of("test-as-in-the-paper")))
    assert run.code == 0
    assert "expected failure plateau: naïve test" in run.out
    run = cli(*words, "--junit", "out.xml", RIGHT)
    assert run.code == 1
    assert "STALE plateau" in run.out
    assert ElementTree.parse("out.xml").find("*/*[@name='plateau']/failure") is not None


@pytest.mark.parametrize(
    ("listing", "cause"),
    [
        ("# nothing", "version = 1"),
        ("version = 2", "but has 2"),
        ("version = 1\nplateau = 'why'", "unexpected key 'plateau'"),
        ("version = 1\n[expected-failures]\nplateu = 'why'", "did you mean 'plateau'"),
        ("version = 1\n[expected-failures]\nplateau = ' '", "needs a reason"),
        ("version = 1\n[expected-failures]\nplateau = why", "line 3"),
        pytest.param("a = " + "[" * 100_000, "nest", id="deep"),
        pytest.param("#" * 5_000_000, "longer than the limit", id="long"),
    ],
)
def test_a_bad_file_of_expected_failures(listing, cause, cli, tmp_path):
    write(tmp_path / "x.toml", listing)
    run = cli("conform", "--expected-failures", "x.toml", RIGHT)
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "Missing argument"),
        (["--", "./absent"], "neither an executable program nor"),
        (["--", "./no_shebang"], "cannot run ./no_shebang"),
        (["s.py"], "module:function or file.py:function"),
        (["absent.py:solve"], "absent.py: no such file"),
        (["absent:solve"], "No module named 'absent'"),
        (["exits:solve"], "cannot import exits: SystemExit: 0"),
        (["s:solv"], "did you mean 'solve'"),
        (["s:number"], "not a function"),
        (["s:solve", "extra"], "takes no 'extra'"),
        (["s:solve"], "meant for level outcome"),
        (["--level", "outcome", RIGHT], "meant for level steps"),
        (["--level", "step", RIGHT], "did you mean 'steps'"),
        (["--allow", "no-floor", RIGHT], "not a deviation that can be allowed"),
        (["--examples", "-1", RIGHT], "examples must be"),
        (["--timeout", "nan", RIGHT], "timeout must be"),
        (["--case", "line13", RIGHT], "did you mean 'line-13'"),
        (["--case", '{"x0": [0]}', RIGHT], "missing required field"),
        (["--junit", "absent/out.xml", RIGHT], "there is no folder"),
    ],
)
def test_what_cannot_run_gets_one_line(words, cause, cli, tmp_path):
    write(tmp_path / "s.py", "number = 1\ndef solve(fun, x0, lower, upper): return x0")
    write(tmp_path / "exits.py", "raise SystemExit(0)")
    (tmp_path / "no_shebang").touch(0o755)
    run = cli("conform", *words)
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err


def test_the_docs_list_each_deviation_with_what_it_breaks():
    rows = (ROOT / "docs/validate.md").read_text(encoding="utf-8").splitlines()
    for name, known in DEVIATIONS.items():
        (row,) = (row for row in rows if row.startswith(f"| `{name}` |"))
        assert (f"no: `{known.breaks}`" if known.breaks else "| yes") in row
