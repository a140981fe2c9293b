"""`boxls report`, at its quick size."""

import csv
import json
import os
import platform
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

import boxls
from boxls.report import page, study
from boxls.report.folder import claim_folder
from boxls.report.markup import formula, tag
from boxls.spec.claims import CLAIMS
from boxls.spec.witnesses import WITNESSES
from support.paths import ROOT

DOCS = ROOT / "docs"
SEED = 3


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.elements, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, name, attributes):
        self.elements.append((name, dict(attributes)))

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Written by another process, with another hash seed, beside a file of the user's."""
    out = tmp_path_factory.mktemp("report")
    (out / "notes.txt").write_text("mine")
    words = ["-m", "boxls", "report", "--out", ".", "--seed", str(SEED), "--quick", "--json"]
    environment = {**os.environ, "PYTHONHASHSEED": "12345"}
    done = subprocess.run([sys.executable, *words], cwd=out, env=environment, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    (out / "printed.json").write_bytes(done.stdout)
    return out


@pytest.fixture(scope="module")
def quick():
    return study.conduct(study.QUICK, SEED)


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr(page, "render", lambda panels: b"<svg></svg>")


def table(folder, name):
    with open(folder / "data" / f"{name}.csv", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_it_lists_what_it_wrote_and_leaves_the_rest(folder):
    printed = json.loads((folder / "printed.json").read_bytes())
    assert (printed["format"], printed["faults"]) == ("boxls-report-result", [])
    ours = list(folder.rglob("*"))
    found = {path.relative_to(folder).as_posix() for path in ours if path.is_file()}
    assert found == {*printed["files"], "notes.txt", "printed.json"}
    assert (folder / "notes.txt").read_text() == "mine"


def test_the_same_seed_gives_the_same_bytes(folder, quick, undrawn):
    data = {name: text for name, text in page.report_files(quick).items() if name.endswith(".csv")}
    assert data == {f"data/{path.name}": path.read_bytes() for path in folder.glob("data/*")}


def test_the_platform_is_recorded_apart_from_the_data(folder):
    record = json.loads((folder / "report.json").read_bytes())
    assert (record["version"], record["platform"]) == (1, platform.platform())
    assert record["command"] == f"boxls report --out DIR --seed {SEED} --quick"
    assert platform.platform() not in (folder / "index.html").read_text(encoding="utf-8")


def test_the_page_needs_nothing_else_and_every_link_leads_somewhere(folder):
    elements = Page((folder / "index.html").read_text(encoding="utf-8")).elements
    ids = [attributes["id"] for _, attributes in elements if "id" in attributes]
    assert len(ids) == len(set(ids))
    targets = {f"#{key}" for key in ids}
    for name, attributes in elements:
        assert name not in ("script", "img", "iframe", "image")
        link = attributes.get("href") or attributes.get("xlink:href")
        if link and link != "data:,":
            assert link in targets or (name == "a" and (folder / link).is_file())
        if clip := attributes.get("clip-path"):
            assert clip.removeprefix("url(").removesuffix(")") in targets


def test_every_figure_has_alt_text_an_svg_and_its_data(folder):
    elements = Page((folder / "index.html").read_text(encoding="utf-8")).elements
    names = [attributes["id"] for name, attributes in elements if name == "figure"]
    alts = [attributes["aria-label"] for _, attributes in elements if "role" in attributes]
    assert len(names) == len(alts) == 2 * len(WITNESSES) + 6 + 6
    assert all(alts)
    for name in names:
        assert ElementTree.parse(folder / "figures" / f"{name}.svg").find(".//{*}path") is not None
        assert table(folder, name)


def test_the_manual_names_every_column(folder):
    manual = (DOCS / "reproduce.md").read_text(encoding="utf-8")
    for path in folder.glob("data/*.csv"):
        columns = [name for name in table(folder, path.stem)[0] if not name.startswith("side_")]
        assert [name for name in columns if f"`{name}`" not in manual] == []


def test_the_claims_are_counted_as_verify_counts_them(folder):
    rows = {row["claim"]: row for row in table(folder, "claims")}
    assert list(rows) == list(CLAIMS)
    for claim, tally in boxls.verify(study.QUICK.examples, seed=SEED).items():
        assert int(rows[claim]["checks"]) == tally.checks
        assert rows[claim]["closest"] == ("" if tally.closest is None else repr(tally.closest))
    violated = {claim for claim, row in rows.items() if row["violations"] != "0"}
    assert violated == {claim for claim, row in rows.items() if row["status"] == "refuted"}
    assert violated == set(WITNESSES)


@pytest.mark.parametrize(
    ("theorem", "run", "allowed"),
    [(1, "11", "5"), (3, "263/512", "361/512"), (7, "1601", "1572"), (8, "1/4", "0")],
)
def test_each_erratum_shows_the_sides_of_its_witness(folder, theorem, run, allowed):
    rows = table(folder, f"erratum-theorem-{theorem}-sides")
    assert [row["value"] for row in rows] == [run, allowed]


def test_a_fault_is_shown_as_text_and_exits_1(cli, quick, undrawn, monkeypatch, tmp_path):
    fault = "<script>x</script> & more"
    faulty = replace(quick, runs=[replace(quick.runs[0], faults=[fault])])
    monkeypatch.setattr(study, "conduct", lambda *arguments: faulty)
    done = cli("report", "--out", tmp_path / "a" / "b", "--quick")
    shown = Page((tmp_path / "a" / "b" / "index.html").read_text(encoding="utf-8")).text
    assert (done.code, fault in done.out, fault in shown) == (1, True, True)
    assert "No claim" not in shown


def test_a_violated_claim_is_a_fault(quick):
    rows = {row.claim.id: row for row in quick.claims}
    broken = replace(rows["theorem-1-corrected"], tally=rows["theorem-1-printed"].tally)
    assert quick.faults == []
    assert len(replace(quick, claims=[broken]).faults) == 1


@pytest.mark.parametrize("name", ["index.html", "report.json", "figures", "data"])
@pytest.mark.parametrize(
    "content", [b'{"format": "other"}', b"[1]", b"\xff\x00", b"[" * 99_999], ids=len
)
def test_it_refuses_to_replace_what_is_not_its_own(cli, tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    done = cli("report", "--out", tmp_path, "--quick")
    assert (done.code, done.err.count("\n")) == (2, 1)
    assert f"{name} is not from a boxls report" in done.err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [content]


def test_it_replaces_an_earlier_report(cli, folder, quick, undrawn, monkeypatch, tmp_path):
    claim_folder(folder)
    (tmp_path / "report.json").write_bytes((folder / "report.json").read_bytes())
    (tmp_path / "data").mkdir()
    for name in "claims.csv", "mine.csv":
        (tmp_path / "data" / name).write_text("old")
    monkeypatch.setattr(study, "conduct", lambda *arguments: quick)
    assert cli("report", "--out", tmp_path, "--quick").code == 0
    assert table(tmp_path, "claims") == table(folder, "claims")
    assert (tmp_path / "data" / "mine.csv").read_text() == "old"


def test_a_file_is_not_a_folder(cli, tmp_path):
    (tmp_path / "out").write_text("mine")
    done = cli("report", "--out", tmp_path / "out")
    assert (done.code, "is a file, not a folder" in done.err) == (2, True)


def test_markup_escapes_text_and_attributes():
    inner = tag("b", "<&>", data_label='"')
    assert tag("p", inner, class_="x") == '<p class="x"><b data-label="&#34;">&lt;&amp;&gt;</b></p>'
    assert formula("Δ_{k+1} < f_min") == "Δ<sub>k+1</sub> &lt; f<sub>min</sub>"
