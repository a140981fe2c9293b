"""Runs mypy as a user would: on their own code, with the wheel installed."""

import inspect
import os
import shutil
import subprocess
import sys
import zipfile
from importlib.metadata import distributions
from pathlib import Path

import pytest

import boxls
from boxls.solving.signatures import MinimizeKeywords
from support.manual import PAGES, blocks
from support.paths import ROOT

PARTS = ("conformance", "invariants", "proofs_check", "reference", "spec")
# The manual's functions have no annotations, but their bodies are checked.
SETTINGS = """
[mypy]
strict = True
[mypy-page_of.*,{saved}]
disallow_untyped_defs = False
disallow_untyped_calls = False
[mypy-examples.*]
follow_imports = silent
[mypy-scipy.*]
ignore_missing_imports = True
"""


def run(*words, **options):
    done = subprocess.run([sys.executable, "-m", *words], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr


def install_the_wheel(folder):
    """Built from a copy without the links in boxls/, which an sdist lacks too."""
    source = folder / "source"
    shutil.copytree(ROOT / "boxls", source / "boxls", ignore=shutil.ignore_patterns(*PARTS))
    for part in PARTS:
        shutil.copytree(ROOT / part, source / part)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    at_hand = any(int(d.version.split(".")[0]) >= 77 for d in distributions(name="setuptools"))
    run("build", "--wheel", *(["--no-isolation"] if at_hand else []), cwd=source)
    [wheel] = source.glob("dist/*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "installed")
    return folder / "installed"


@pytest.mark.slow
def test_mypy_accepts_the_manual_and_right_calls_and_rejects_wrong_ones(tmp_path):
    installed, user = install_the_wheel(tmp_path), tmp_path / "user"
    (user / "page_of").mkdir(parents=True)
    (user / "page_of" / "__init__.py").touch()
    shutil.copy(Path(__file__).with_name("calls.py"), user)
    shutil.copytree(ROOT / "examples" / "python", user / "examples" / "python")
    saved = set()
    for page in PAGES:
        python = [(title, text) for language, title, text in blocks(page) if language == "python"]
        for title, text in python:
            if title:  # a file that the page has its reader save, and may import
                (user / title).write_text(text, encoding="utf-8")
                saved.add(title)
        if code := [text for title, text in python if not title]:
            module = f"{page.parent.name}_{page.stem}".replace("-", "_").replace(".", "_")
            (user / "page_of" / f"{module}.py").write_text("\n".join(code), encoding="utf-8")
    assert len(list(user.glob("page_of/*.py"))) > 3
    modules = ",".join(name.removesuffix(".py") for name in saved)
    (user / "mypy.ini").write_text(SETTINGS.format(saved=modules))
    environment = os.environ | {"PYTHONPATH": str(installed)}
    run("mypy", "calls.py", "page_of", *saved, cwd=user, env=environment)


def test_the_typed_keywords_are_those_of_the_signature_which_shows_the_defaults():
    parameters = inspect.signature(boxls.minimize).parameters
    assert set(parameters) == {"fun", "x0", "bounds", "exact", *MinimizeKeywords.__annotations__}
    defaults = [parameters[name].default for name in ("gamma", "delta", "theta", "c", "xtol")]
    assert defaults == [1e-6, 0.5, 0.5, 1, 1e-8]
