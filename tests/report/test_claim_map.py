"""spec/map.md is current and complete, and its statuses agree with the list of claims."""

import subprocess
import sys

from boxls.proofs_check import catalogue
from boxls.proofs_check.catalogue import ProofStatus
from boxls.proofs_check.checks import Kind
from boxls.report import claim_map
from boxls.spec.claims import ALL_CLAIMS, Standing
from support.paths import ROOT

MAP = ROOT / "spec" / "map.md"


def test_the_map_is_current_and_is_made_without_z3():
    script = (
        "import runpy, sys; sys.modules['z3'] = None;"
        "runpy.run_module('boxls.report.claim_map', run_name='__main__')"
    )
    made = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    stale = "run: python -m boxls.report.claim_map > spec/map.md"
    assert MAP.read_text(encoding="utf-8") == made.decode(), stale


def test_every_claim_has_a_whole_row_and_its_checker_a_file():
    rows = [line for line in claim_map.page().splitlines() if line.startswith("| `")]
    cells = [row.replace(r"\|", "").strip("| ").split(" | ") for row in rows]
    assert [row[0].strip("`") for row in cells] == list(ALL_CLAIMS)
    for _, _, status, checker, proof in cells:
        assert (MAP.parent / checker.split("](")[1].rstrip(")")).is_file()
        assert (proof == "none") == (status == ProofStatus.TESTED)


def test_each_status_fits_the_standing_of_its_claim():
    fitting = {
        Standing.TRUE: {ProofStatus.PROVED, ProofStatus.FINITE, ProofStatus.ONE_STEP},
        Standing.REFUTED: {ProofStatus.REFUTED},
        Standing.OPEN: {ProofStatus.TESTED},
        Standing.HYPOTHESIS: {ProofStatus.TESTED},
        Standing.RULE: {ProofStatus.PROVED, ProofStatus.TESTED},
    }
    for claim, status in claim_map.statuses().items():
        assert status in fitting[ALL_CLAIMS[claim].standing], claim


def test_a_status_comes_from_the_checks_that_exist(monkeypatch):
    others = [check for check in catalogue.CHECKS if check.kind is not Kind.OBLIGATION]
    monkeypatch.setattr(catalogue, "CHECKS", others)
    statuses = claim_map.statuses()
    assert (statuses["rule-L1"], statuses["theorem-2"]) == (ProofStatus.PROVED, ProofStatus.TESTED)


def test_no_statement_about_a_limit_is_called_proved():
    about_limits = (ROOT / "spec" / "claims.md").read_text("utf-8").split("about limits\n")[1]
    listed = [claim for claim in ALL_CLAIMS if f"| `{claim}` |" in about_limits.split("\n## ")[0]]
    assert "corollary-1" in listed
    for claim in listed:
        assert claim_map.statuses()[claim] in (ProofStatus.FINITE, ProofStatus.ONE_STEP)
