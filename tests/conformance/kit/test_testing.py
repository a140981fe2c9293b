"""`boxls.testing`, run by pytest in a user's project."""

import json
import os
import shlex
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from boxls.testing import conformance_tests
from support.wrong_solvers import solver, source_of

test_a_right_solver = conformance_tests(solver(), examples=10, revision=1, timeout=60)

USER_TESTS = """
import time
from boxls.testing import conformance_tests
import naive, printed

QUICK = {"examples": 0, "revision": 1}

def hangs(*args, **options):
    with open("hangs", "a") as log:
        log.write("hang")
    time.sleep(600)

test_wrong = conformance_tests(lambda *args, **kw: printed.solve(*args, **kw), **QUICK)
test_listed = conformance_tests(
    naive.solve, **QUICK, expected_failures={"plateau": "equal values", "line-13": "mended"}
)
test_hang = conformance_tests(hangs, timeout=1)
test_command = conformance_tests(["sh", "-c", "exit 7"], level="outcome")
test_chatter = conformance_tests(["sh", "-c", "echo Hello; exit 7"], level="outcome", chatter=True)
"""


def run_pytest(folder, *words):
    command = [sys.executable, "-m", "pytest", "-q", *words]
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_in_a_users_project(tmp_path):
    (tmp_path / "printed.py").write_text(source_of("printed-line-13"))
    (tmp_path / "naive.py").write_text(source_of("test-as-in-the-paper"))
    (tmp_path / "test_user.py").write_text(USER_TESTS)
    assert run_pytest(tmp_path, "--junitxml=out.xml").returncode == 1
    tree = ElementTree.parse(tmp_path / "out.xml")
    cases = {case.get("name"): case for case in tree.iter("testcase")}

    def message(name, tag="failure"):
        return cases[name].find(tag).get("message")

    assert len(cases["test_wrong[direction-order]"]) == 0
    assert "rule L4" in message("test_wrong[line-13]")
    assert "known deviation printed-line-13" in message("test_wrong[line-13]")
    assert message("test_listed[plateau]", "skipped") == "equal values"
    assert "but passes (mended)" in message("test_listed[line-13]")
    assert "[timeout]" in message("test_hang[direction-order]")
    assert "the run ended at direction-order" in message("test_hang[search]")
    assert (tmp_path / "hangs").read_text() == "hang"
    assert "exited with code 7" in message("test_command[rounding-out-of-box]")
    assert "exited with code 7" in message("test_chatter[rounding-out-of-box]")

    _, node = shlex.split(cases["test_wrong[line-13]"][0].text.split("replay: ")[1])
    again = run_pytest(tmp_path, node).stdout
    assert "1 failed" in again
    assert "rule L4" in again


IN_CLASSES = """
from boxls.testing import conformance_tests
import mine, printed

QUICK = {"examples": 0, "revision": 1, "timeout": 60}

def logged(*args, **options):
    if not hasattr(logged, "has_run"):
        logged.has_run = True
        with open("starts", "a") as log:
            log.write("start ")
    return mine.solve(*args, **options)

class TestRight:
    test_kit = conformance_tests(logged, **QUICK)

class TestWrong:
    test_kit = conformance_tests(printed.solve, **QUICK)
"""
UNUSED = "\n\ndef unused():\n    return 0\n"


def test_in_classes_with_workers_and_coverage(tmp_path):
    (tmp_path / "mine.py").write_text(source := source_of() + UNUSED)
    (tmp_path / "printed.py").write_text(source_of("printed-line-13"))
    (tmp_path / "test_user.py").write_text(IN_CLASSES)
    plugins = ["-p", "xdist.plugin", "-p", "pytest_cov.plugin", "-n", "2", "-W", "error"]
    measure = ["--cov=mine", "--cov-branch", "--cov-report=json"]
    out = run_pytest(tmp_path, *plugins, *measure, "-k", "Right or line-13").stdout
    assert "FAILED test_user.py::TestWrong::test_kit[line-13]" in out
    assert "replay: pytest 'test_user.py::TestWrong::test_kit[line-13]'" in out
    assert "FAILED test_user.py::TestRight" not in out
    assert (tmp_path / "starts").read_text() == "start "
    covered = json.loads((tmp_path / "coverage.json").read_text())["files"]["mine.py"]
    assert covered["summary"]["percent_covered"] > 80
    assert len(source.splitlines()) in covered["missing_lines"]


def test_plain_coverage_sees_the_subject(tmp_path):
    (tmp_path / ".coveragerc").write_text("[run]\ninclude=mine.py\nconcurrency=multiprocessing")
    (tmp_path / "mine.py").write_text(source_of())
    (tmp_path / "test_user.py").write_text(
        "import mine\nfrom boxls.testing import conformance_tests\n"
        "test_kit = conformance_tests(mine.solve, examples=0, revision=1, timeout=60)"
    )
    coverage = [sys.executable, "-m", "coverage"]
    subprocess.run([*coverage, "run", "-m", "pytest"], cwd=tmp_path, check=True)
    subprocess.run([*coverage, "combine"], cwd=tmp_path, check=True)
    subprocess.run([*coverage, "report", "--fail-under=80"], cwd=tmp_path, check=True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"solver": "./subject"}, "a function or a list of words"),
        ({"solver": []}, "is empty"),
        ({"level": "step"}, "did you mean 'steps'"),
        ({"expected_failures": {"line13": "why"}}, "did you mean 'line-13'"),
        ({"expected_failures": {"line-13": ""}}, "needs a reason"),
        ({"expected_failures": ["line-13"]}, "map ids to reasons"),
    ],
)
def test_bad_arguments_are_refused_at_collection(options, cause):
    with pytest.raises(ValueError, match=cause):
        conformance_tests(**{"solver": solver()} | options)
