"""Consoles that lack the paper's symbols."""

import io
import sys

import pytest

import boxls
from boxls.cli import main
from boxls.spec.formats.console import SPELL_OUT
from support.paths import ROOT


@pytest.fixture(params=["cp1252", "cp437"])
def console(request, monkeypatch):
    """Call it to get a strict standard output in that encoding, and again for what was printed."""
    stream = io.TextIOWrapper(io.BytesIO(), encoding=request.param, write_through=True)

    def printed():
        monkeypatch.setattr(sys, "stdout", stream)
        return stream.buffer.getvalue().decode(request.param)

    return printed


@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        ("ν ≤ room", "nu <= room"),
        ("γs² − θν", "gamma s^2 - theta nu"),
        ("max(α̃_i, cΔ)", "max(alpha~_i, c Delta)"),
        ("‖∇f(x₀)‖ ≥ 2⁻⁵²", "||grad f(x_0)|| >= 2^-52"),
        ("∀ Moré 中", "<for all> More \\u4e2d"),
    ],
)
def test_symbols_are_spelled_out(text, spelled):
    assert text.encode("ascii", SPELL_OUT).decode() == spelled


def test_every_symbol_of_the_source_has_a_spelling():
    parts = "boxls", "conformance", "invariants", "proofs_check", "reference", "spec"
    source = "".join(p.read_text("utf-8") for part in parts for p in (ROOT / part).rglob("*.py"))
    signs = {char for char in source if not char.isascii() and not "\u2500" <= char <= "\u259f"}
    assert [char for char in signs if b"\\" in char.encode("ascii", SPELL_OUT)] == []


def test_a_report_prints(console):
    fun = boxls.Quadratic([[2]], [-5])
    result = boxls.minimize(fun, [0], [(0, 4.75)], gamma=1, printed_line_13=True, trace=True)
    report = boxls.check_trace(result.trace, fun)
    assert "≤" in str(report)
    console()
    print(report, report.violations, report["theorem-3"], boxls.ClaimViolated(report.violations[0]))
    assert "theorem-3 is violated" in console()
    assert "\\u" not in console()


@pytest.mark.parametrize("command", ["check", "verify", "solve", "prove", "conform", "report"])
def test_help_prints(console, command):
    console()
    assert main([command, "--help"]) == 0
    assert "--json" in console()
    assert "\\u" not in console()


def test_a_violation_prints(console):
    console()
    log = str(ROOT / "examples" / "logs" / "shrinks_each_step.csv")
    assert main(["check", log, "--theta", "0.5", "--c", "1"]) == 1
    assert "is violated" in console()
    assert "\\u" not in console()
