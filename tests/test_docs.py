"""Runs every snippet of the manual, and follows every link.

A `python` block is run, in one namespace per page. A `console` block has `$ command` lines and
their output, where `...` stands for any text and `# exit N` gives the exit code. A block with
`title="NAME"` is saved as that file. `sh` blocks install or benchmark, and are left to CI.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.manual import BLOCK, PAGES, blocks
from support.paths import ROOT


def name(page):
    return str(page.relative_to(ROOT))


def run_console(text):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for entry in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, *expected = entry.splitlines()
        done = subprocess.run(
            ["bash", "-c", f"exec 2>&1; {command}"],
            env=os.environ | {"PATH": path},
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )
        code = re.search(r"# exit (\d)$", command)
        assert done.returncode == (int(code[1]) if code else 0), done.stdout
        for line in expected:
            pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("..."))
            assert re.search(pattern, " ".join(done.stdout.split())), (line, done.stdout)


@pytest.mark.filterwarnings("ignore:x0 is outside")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name)
def test_every_snippet_runs_as_shown(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    namespace = {"__name__": "snippet"}
    for language, title, text in blocks(page):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, name(page), "exec"), namespace)
        else:
            run_console(text)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_every_link_leads_somewhere(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)$", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
