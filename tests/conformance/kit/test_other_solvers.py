"""The real solvers of docs/any-solver.md."""

import runpy
from importlib.metadata import version

import pytest

from boxls.conformance.kit.plan import make_plan
from boxls.conformance.kit.reporting import as_json
from support.kit import kit, verdicts
from support.paths import EXAMPLES, ROOT

OTHERS = runpy.run_path(str(EXAMPLES / "python/other_solvers.py"))
VERDICTS = ("worse-than-start", "not-stationary", "evaluates-outside", "exception", "not-finite")


def documented(level, title):
    """One column of a level's table, or None if the table has no such title."""
    page = (ROOT / "docs/any-solver.md").read_text(encoding="utf-8")
    section = page[page.index(f"## Level {level}") :]
    table = section[section.index("| case | Powell") :].split("\n\n")[0]
    header, _, *rows = ([cell.strip() for cell in row.split("|")] for row in table.splitlines())
    return {row[1]: row[header.index(title)] for row in rows} if title in header else None


@pytest.mark.parametrize("name", OTHERS["SOLVERS"])
@pytest.mark.parametrize("level", ["outcome", "stress"])
def test_the_tables_in_the_docs(level, name):
    function, package = OTHERS["SOLVERS"][name]
    pytest.importorskip("scipy.optimize" if package == "scipy" else package)
    if (column := documented(level, f"{name} ({package} {version(package)})")) is None:
        pytest.skip(f"the table is for another version of {package}")
    assert list(column) == [f"`{case}`" for case in make_plan(level, examples=0).ids]

    report = kit(OTHERS[function], level=level, max_n=10)  # the two large cases are slow
    measured = {f"`{case['id']}`": OTHERS["cell"](case) for case in as_json(report, str)["cases"]}
    # What rests on the last bit of a result may differ with the machine's linear algebra.
    for verdict in VERDICTS:
        assert any(verdict in column[case] for case in measured) == any(
            verdict in cell for cell in measured.values()
        )


def test_subplex_passes_outcome_but_cannot_leave_a_start_near_zero():
    pytest.importorskip("nlopt")
    assert kit(OTHERS["subplex"], level="outcome").passed
    (finding,) = kit(OTHERS["subplex"], level="stress", case="one-start-near-zero").findings
    assert "x[0] has not left its start" in finding.failure.message


def test_the_two_exceptions_of_pycma_are_two_findings():
    pytest.importorskip("cma")
    if documented("outcome", f"pycma (cma {version('cma')})") is None:
        pytest.skip("another version of cma may have mended them")
    assert verdicts(kit(OTHERS["pycma"], level="outcome")) == ["exception", "exception"]
