"""The sdist holds what the tests need, and the lowest versions are read in full."""

import os
import shutil
import subprocess
import sys
import tarfile
import tomllib

import pytest

from support.paths import ROOT

LITTER = shutil.ignore_patterns(
    ".git*", ".venv*", ".*_cache", ".hypothesis", "__pycache__", "*.egg-info", "build", "dist"
)
READ_BY_TESTS = ("tests", "docs", "examples", "spec", "benchmarks", ".ci")


def files_in(root, folders):
    return {path.relative_to(root) for name in folders for path in (root / name).rglob("*.*")}


@pytest.mark.slow
def test_the_tests_run_from_the_sdist(tmp_path):
    source = shutil.copytree(ROOT, tmp_path / "source", symlinks=True, ignore=LITTER)
    build = [sys.executable, "-m", "build", "--sdist", "--outdir", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        archive.extractall(tmp_path / "unpacked", filter="data")
    [unpacked] = (tmp_path / "unpacked").iterdir()
    assert files_in(unpacked, READ_BY_TESTS) == files_in(source, READ_BY_TESTS)

    # Two tests, which import boxls, read the manual, and start `python -m boxls` in this folder.
    words = "-m", "pytest", "-q", "tests/test_layout.py", "tests/cli/test_outputs.py"
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONSAFEPATH"}
    done = subprocess.run(
        [sys.executable, *words, "-k", "specification or devices"],
        cwd=unpacked,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_every_library_that_users_install_is_tested_at_its_lowest_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    for_users = [*project["dependencies"], *extras["prove"], *extras["plot"], *extras["scipy"]]
    printed = subprocess.check_output([sys.executable, ROOT / ".ci/lowest_versions.py"], text=True)
    assert {line.replace(">=", "==") for line in for_users} <= set(printed.split())
