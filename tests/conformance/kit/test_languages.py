"""The example subjects, the traps of their languages, and programs that print."""

import json
import subprocess

import pytest

from support.kit import kit, replayed, tool, verdicts
from support.paths import EXAMPLES

C = EXAMPLES / "c/boxls_subject.c"
FORTRAN = EXAMPLES / "fortran/boxls_subject.f90"
OCTAVE = EXAMPLES / "octave/boxls_subject.m"
PATIENT = ("--timeout", 60)
QUICK = ("--examples", 0, "--revision", 1, *PATIENT)


def edited(source, folder, edits):
    text = source.read_text()
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    (folder / source.name).write_text(text)
    return str(folder / source.name)


def c(folder, *edits, flags=("-std=c99", "-Wall", "-Wextra", "-Werror", "-ffp-contract=off")):
    source, program = edited(C, folder, edits), str(folder / "subject")
    subprocess.run([tool("cc"), "-O2", *flags, source, "-o", program, "-lm"], check=True)
    return [program]


def fortran(folder, *edits):
    source, program = edited(FORTRAN, folder, edits), str(folder / "subject")
    flags = ["-O2", "-std=f2008", "-fcheck=bounds"]
    subprocess.run([tool("gfortran"), *flags, source, "-o", program], check=True)
    return [program]


def octave(folder, *edits):
    flags = ["--norc", "--no-history", "--no-window-system", "--quiet"]
    edited(OCTAVE, folder, edits)
    return [tool("octave"), *flags, "--path", str(folder), "--eval", OCTAVE.stem]


def javascript(_):
    return [tool("node"), EXAMPLES / "javascript/boxls_subject.js"]


@pytest.mark.parametrize("build", [c, javascript, fortran, octave])
def test_the_examples_conform(build, cli, tmp_path):
    words = [*PATIENT, "--", *build(tmp_path)]
    run = cli("conform", "--examples", 40, *words)
    assert (run.code, run.err) == (0, "")
    assert run.out.startswith("PASS at level steps")
    assert cli("conform", "--level", "outcome", *words).code == 0


@pytest.mark.parametrize("build", [fortran, octave])
def test_the_examples_keep_every_rule_and_theorem(build, cli, tmp_path):
    words = [*PATIENT, "--", *build(tmp_path)]
    assert "No deviation was seen" in cli("inspect", *words).out
    run = cli("conform", "--level", "theorems", "--examples", 10, "--json", *words)
    assert run.code == 0
    assert json.loads(run.out)["iterations"] > 0


def fused(folder):
    return c(folder, flags=["-march=native", "-ffp-contract=fast"])


def long_double(folder):
    edits = [("double", "long double"), ("<math.h>", "<tgmath.h>"), ("%.17g", "%.21Lg")]
    return c(folder, *edits, flags=[])


@pytest.mark.parametrize("build", [fused, long_double])
def test_other_arithmetic_conforms(build, tmp_path):
    assert kit(build(tmp_path), examples=20, revision=2).passed


@pytest.mark.parametrize("read", ["fgetl(stdin)", "fgets(stdin)"])
def test_reading_ahead_is_named(read, tmp_path):
    report = kit(octave(tmp_path, ("input('', 's')", read)), timeout=5)
    assert verdicts(report) == ["reads-ahead"]
    assert "input('', 's')" in report.findings[0].failure.message


@pytest.mark.parametrize("read_as", ["NaN", "Infinity"])  # sscanf stops at the second
def test_misreading_infinity_is_named(read_as, cli, tmp_path):
    words = octave(tmp_path, ("'Infinity', 'Inf')", f"'Infinity', '{read_as}')"))
    result = json.loads(cli("conform", *QUICK, "--json", "--", *words).out)
    failures = [*result["findings"], *(f for case in result["cases"] for f in case["failures"])]
    assert {(f["verdict"], f["rule"]) for f in failures} == {("misreads-infinity", "")}
    run = cli("inspect", *PATIENT, "--", *words)
    assert run.code == 2
    assert "misreads the bounds" in run.err


def test_a_method_that_is_wrong_without_bounds_has_not_misread_them(tmp_path):
    words = c(tmp_path, ("if (nu > room ||", "if (isinf(room) || nu > room ||"))
    assert verdicts(kit(words)) == ["differs"]


CHATTER = [
    ("  line = next_line()  !", "  print '(a)', 'ready to go'\n  line = next_line()  !"),
    ("call solve()", "call solve(); print '(a)', 'done', 'done in 3 s', '   eval 1 f = 2'"),
    ("    call send('eval'", "    write (*, '(a)', advance='no') '.'\n    call send('eval'"),
    ("\ncontains", "  print '(a)', repeat('=', 200000), 'Goodbye'\ncontains"),
]


def test_chatter_is_junk_until_it_is_let_through(cli, tmp_path):
    words = ["--", *fortran(tmp_path, *CHATTER)]
    refused = cli("conform", *QUICK, *words)
    assert refused.code == 1
    assert "[junk]" in refused.out
    assert "--chatter" in refused.out
    run = cli("conform", *QUICK, "--chatter", "--json", *words)
    assert json.loads(run.out)["passed"]
    assert {"ready to go", "done", "   eval 1 f = 2", ".", "Goodbye"} <= set(run.err.splitlines())
    assert run.err.count("=") > 200_000


@pytest.mark.parametrize(
    "command", [["inspect"], ["conform", "--level", "theorems", "--examples", 2]]
)
def test_chatter_is_dropped_where_runs_are_many(command, cli, tmp_path):
    run = cli(*command, *PATIENT, "--chatter", "--", *fortran(tmp_path, *CHATTER))
    assert (run.code, run.err) == (0, "")
    assert "Goodbye" not in run.out


def test_the_replay_keeps_chatter(cli, tmp_path):
    words = fortran(tmp_path, *CHATTER, ("alpha / delta", "alpha / delta / delta"))
    (finding,) = json.loads(cli("conform", *QUICK, "--chatter", "--json", "--", *words).out)[
        "findings"
    ]
    assert "[differs]" in replayed(finding["replay"]).stdout


@pytest.mark.parametrize(
    ("script", "verdict", "words"),
    [
        ("echo ...eval 0; sleep 600", "timeout", "'...eval 0', was taken for chatter"),
        ("while echo working; do sleep 0.01; done", "timeout", "'working'"),
        ("echo working; printf 'eval 0'; sleep 600", "unflushed", "'eval 0'"),
        ("echo working; echo eval 0 0; cat", "wrong-dimension", "2 numbers"),
        ("echo working; exit 3", "crash", "code 3"),
    ],
)
def test_chatter_hides_no_fault(script, verdict, words, cli):
    command = ["sh", "-c", f"read greeting; echo ready 1; read case; {script}"]
    run = cli("conform", "--case", "direction-order", "--timeout", 1, "--chatter", "--", *command)
    assert f"[{verdict}]" in run.out
    assert words in run.out
