"""No command replaces an input, Python source or a journal, whatever name the output goes by."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.paths import ROOT

FILES = {
    "mine.py": "from guarded import helper\ndef cost(x): return helper.SCALE * x[0] ** 2\n",
    "guarded/__init__.py": "",
    "guarded/helper.py": "SCALE = 3\n",
    "script.awk": "{ print $1 * $1 }\n",
    "expected.toml": "version = 1\n",
    "box.toml": "version = 1\nx0 = [1]\n",
    "square.toml": 'version = 1\nx0 = [1]\n[objective]\nformula = "x[0]^2"\n',
    "log.csv": "k,f,Delta\n0,2,1\n1,1,1\n",
}
OUT = "out.svg"  # a name that every flag takes


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("guarded").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)
    shutil.copy(ROOT / "tests/saved/journal-v1-float.jsonl", "journal")
    Path("journal-utf16").write_text(Path("journal").read_text(), encoding="utf-16")


@pytest.mark.parametrize("link", [None, os.symlink, os.link], ids=["name", "symlink", "hard-link"])
@pytest.mark.parametrize(
    ("victim", "words"),
    [
        ("mine.py", "conform mine.py:cost --junit {}"),
        ("mine.py", "conform mine:cost --junit {}"),
        ("guarded/helper.py", "conform mine:cost --junit {}"),
        ("expected.toml", "conform mine:cost --expected-failures expected.toml --junit {}"),
        ("script.awk", "conform --junit {} -- awk -f script.awk"),
        ("script.awk", "conform --junit {} -- awk --file=script.awk"),
        ("journal", "conform mine:cost --junit {}"),
        ("mine.py", "solve box.toml --function mine:cost --trace {}"),
        ("mine.py", "solve box.toml --function mine:cost --journal {}"),
        ("guarded/helper.py", "solve box.toml --function mine:cost --trace {}"),
        ("guarded/helper.py", "solve box.toml --function guarded.helper:f --plot {}"),
        ("script.awk", "solve box.toml --trace {} -- sh -c cat|awk\t-f\tscript.awk;true"),
        ("square.toml", "solve square.toml --trace {}"),
        ("journal", "solve square.toml --trace {}"),
        ("journal-utf16", "solve square.toml --plot {}"),
        ("log.csv", "check log.csv --plot {}"),
        ("square.toml", "check log.csv --problem square.toml --plot {}"),
    ],
)
def test_what_would_be_lost_is_refused_and_untouched(cli, victim, words, link):
    before = Path(victim).read_bytes()
    if link:
        link(victim, OUT)
    name = OUT if link else victim
    done = cli(*words.format(name).split(" "))
    assert (done.code, done.out) == (2, "")
    assert f" {name}: " in done.err
    assert Path(victim).read_bytes() == before


def test_an_empty_module_is_kept_too(cli):
    assert cli("solve", "square.toml", "--journal", "guarded/__init__.py").code == 2
    assert Path("guarded/__init__.py").read_text() == ""


@pytest.mark.parametrize("victim", ["mine.py", "journal"])
@pytest.mark.parametrize(
    ("words", "name"),
    [("verify --save out", "out/lemma-1.toml"), ("report --quick --out out", "out/data/work.csv")],
)
def test_a_link_in_a_folder_of_outputs_is_not_followed(cli, victim, words, name):
    Path("out/data").mkdir(parents=True)
    Path("out/report.json").write_text('{"format": "boxls-report"}')
    Path(name).symlink_to(Path(victim).absolute())
    done = cli(*words.split())
    assert done.code == 2
    assert f"{name}: it " in done.err


def test_earlier_outputs_are_replaced(cli):
    outputs = "--trace", "trace", "--plot", OUT, "--journal", "new-journal"
    cli("solve", "square.toml", *outputs, "--maxiter", 1)
    before = Path("trace").read_bytes(), Path(OUT).read_bytes()
    assert cli("solve", "square.toml", *outputs).code == 0
    assert Path("trace").read_bytes() != before[0]
    assert Path(OUT).read_bytes() != before[1]


def test_earlier_results_of_the_checks_are_replaced(cli):
    solver = f"{ROOT}/examples/python/line_search.py:solve"
    for _ in range(2):
        assert cli("conform", solver, "--case", "line-13", "--junit", "out.xml").code == 0
        assert cli("verify", "--examples", 1, "--as-printed", "--save", "found").code == 1


def test_devices_are_written_to(cli):
    assert cli("solve", "square.toml", "--trace", os.devnull).code == 0
    solver = f"{ROOT}/examples/python/line_search.py:solve"
    words = "conform", solver, "--case", "line-13", "--junit", "/dev/stdout"
    piped = subprocess.run([sys.executable, "-m", "boxls", *words], capture_output=True, check=True)
    assert b"<testsuites>" in piped.stdout
