"""Each form of log gives the same rows, and a line that might be a row is never lost in silence."""

import gzip
import json
import random
import re
import shlex
import zipfile

import pytest

from boxls.logs.columns import read_choices
from boxls.logs.forms.pattern import PatternForm
from boxls.logs.rows import RowReader

RUN = [(0, 5.5, 1, 0, 2), (1, 3.25, 1, 1, 2), (2, 3.25, 0.5, 1, 2), (3, 3.25, 0.25, 1, 2)]
NUMBERS = [list(row[1:]) for row in RUN]


def printed(row, header=None):
    """The run, by a format with the fields k, f, d, x and y, and `name` for k + 1."""
    rows = [row.format(k=k, name=k + 1, f=f, d=d, x=x, y=y) for k, f, d, x, y in RUN]
    return "".join(f"{line}\n" for line in ([header] if header else []) + rows)


def numbers_in(text, *flags, pattern=None):
    form = PatternForm(pattern) if pattern else None
    reader = RowReader("log", text.splitlines(True), read_choices(flags), form)
    return [[number.value for number in row.numbers] for row in reader]


@pytest.fixture
def check(cli, tmp_path):
    def run(text, *flags):
        (log := tmp_path / "log").write_text(text, encoding="utf-8")
        return cli("check", log, "--theta=0.5", *flags)

    return run


STAMP = "2026-01-05 12:00:0{k},120"
FORMS = {
    "row names and a status": printed("{name} {k} {f} {d} {x} {y} ok", "it f Delta x1 x2 status"),
    "an index and a flag": printed("{k} {f} {d} {x} {y} True", "  f Delta x1 x2 moved"),
    "an index before a count": printed("{k} 1{k} {f} {d} {x} {y} True", "nf f Delta x1 x2 moved"),
    "a remark in every row": printed("{f} {d} {x} {y} ok", "f Delta x1 x2"),
    "quoted row names": printed('"{name}" {f} {d} {x} {y}', '"f" "Delta" "x1" "x2"'),
    "boxed": printed("│ {f} │ {d} │ {x} │ {y} │", "┏━━┓\n┃ f ┃ Delta ┃ x1 ┃ x2 ┃\n┡━━┩") + "└──┘\n",
    "latex": printed(r"{f} & {d} & {x} & {y} \\", r"$f$ & $\Delta$ & $x_1$ & $x_2$ \\"),
    "step counts the rows": printed("{k},{f},{d},{x},{y}", "step,loss,alpha,x1,x2"),
    "a vector in quotes": printed('{k},{f},{d},"[{x}, {y}]"', "k,f,Delta,x"),
    "a vector between spaces": printed("{k} {f} {d} [ {x} {y} ]", "k f Delta x"),
    "rows of a matrix": printed(" [{k}. {f} {d} {x} {y}]", "k f Delta x1 x2"),
    "numbers that touch": printed("  {k} {f:.2E} {d:.2E} {x:.2E} {y}", "k f Delta x1 x2").replace(
        " 0.00E", "-0.00E"
    ),
    "a title like a header": "step reduced, f unchanged\n"
    + printed("{k} {f} {d} {x} {y}", "k f Delta x1 x2"),
    "a logger": printed(STAMP + " INFO a.b: {f},{d},{x},{y}", "12:00:00 INFO a.b: f,Delta,x1,x2"),
    "a status like a level": printed(
        "12:00:00 {f} {d} {x} {y} warning", "12:00:00 f Delta x1 x2 s"
    ),
    "a logger for the rows alone": printed("INFO:root:{k} {f} {d} {x} {y}", "k f Delta x1 x2"),
    "fortran labels": printed(" it={k:4} nf=  7  f= {f:.4E}  alfamax= {d}  x( 1)= {x} x( 2)= {y}"),
    "labels of two words": printed("obj.f:{f} max alpha:{d} k: {k} x: {x} {y} 0.2 s"),
    "bare labels": printed("iter {k} f {f} step {d} x {x} {y}"),
    "a sentence": printed("Iteration {k}/9: x = ({x}, {y}), f(x) = {f}, step size = {d}."),
    "labels among others": printed(
        "ni={k} f={f} alfamax={d} x=[{x} {y}]\n  fz = 9 alfa = 1\n  alfa=1 alfamax={d}",
        "n = 2, delta = 0.5, initial f = 5.5",
    ),
    "a wrapped vector": printed("k={k} x=[{x}.\n {y}.] f={f} step={d}"),
    "numpy's repr": printed("{{'f': np.float64({f}), 'step': {d}, 'x': array([{x}., {y}.])}}"),
    "json": printed(
        '{{"level": "INFO", "state": {{"f": "{f}", "\\u0394": {d}}}, "x": [{x}, {y}]}}'
    ),
    "json after a prefix": printed(
        STAMP + ' {{"type": "iteration", "f": {f}, "step": {d}, "x": [{x},{y}]}}'
    ),
    "a row on several lines": printed("Iteration {k}\n  f = {f}\n  step = {d}\n  x = {x} {y}"),
}


@pytest.mark.filterwarnings("ignore:.*line 1.*taken for no row")
@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_rows(form):
    assert numbers_in(FORMS[form]) == NUMBERS


def test_flags_name_the_labels():
    text = printed("E={f} radius={d} p1={x} p2={y}")
    assert numbers_in(text, "f=E", "Delta=radius", "x=p") == NUMBERS


@pytest.mark.parametrize(
    ("row", "pattern"),
    [
        ("pass {k} got {f} (now {d}) at ({x}, {y})", "pass {k} got {f} (now {Delta}) at {x}"),
        ("pass {k} got {f} (now {d}) at {x}/{y}", "got {f} ... {Delta}) at {x1}/{x2}"),
        (STAMP + " INFO 7 {f},{d},{x},{y}", "{} {f},{Delta},{x1},{x2}"),
        ("{k}-{f}-{d}-{x}-{y}", "{k}-{f}-{Delta}-{x1}-{x2}"),
        ("{k:03}{f:6.4f}{d:6.4f}{x}{y}", "{k:3}{f:6}{Delta:6}{x1:1}{x2:1}"),
        ("<{x} {y}> {f}~{d}", r"<(?P<x>.*)> (?P<f>.*)~(?P<Delta>.*)"),
    ],
)
def test_a_pattern_reads_any_line(row, pattern):
    assert numbers_in("some text\n" * 1500 + printed(row), pattern=pattern) == NUMBERS


def test_the_error_shows_a_pattern_that_reads_the_log(check):
    text = printed("pass {k} reached energy {f} (radius now {d})")
    refused = check(text)
    (shown,) = shlex.split(refused.err.partition("--pattern")[2].partition(", with")[0])
    done = check(text, "--json", "--pattern", shown.format("{k}", "{f}", "{Delta}"))
    assert (refused.code, done.code, json.loads(done.out)["rows"]) == (2, 0, 4)


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("f Delta", "no named field"),
        ("{f} {f}", "a name of its own"),
        ("(?P<f>", "cannot be used"),
        ("f={f} {Delta}", "no line matches"),
        ("{a} {b}", "no column for f"),
    ],
)
def test_a_pattern_that_cannot_serve(check, pattern, message):
    done = check(printed("{f} {d}"), "--pattern", pattern)
    assert done.code == 2
    assert message in done.err


NUMBERED, UNNUMBERED = printed("{k} {f} {d}", "k f Delta"), printed("{f},{d}", "f,Delta")
LABELLED = printed("it={k} f={f} step={d}", "A run")


@pytest.mark.parametrize(
    ("text", "last"),
    [
        *(
            (NUMBERED, f"{k} 2 0.01")
            for k in ("*4", "* 4", "4*", "(4)", "#4", "H4", "new 4", "x\n4")
        ),
        *((NUMBERED, row) for row in ("4 2", "4 2 0.01 7", "4 oops 0.01", "4 ***** 0.01")),
        *((UNNUMBERED, row) for row in ("*2,0.01", "#N/A,0.01", "#DIV/0!,0.01", "!2,0.01", "2,")),
        *((LABELLED, f"it=4 f={f} step=0.01") for f in ("2", "NaN", "*****", "oops", "2 f=1")),
    ],
    ids=lambda text: text[:14],
)
def test_a_marked_or_damaged_last_row_is_judged_or_refused(check, text, last):
    done = check(f"{text}{last}\n")
    assert done.code == 1 or (done.code == 2 and ", line 6: " in done.err)


@pytest.mark.parametrize("lost", ["#N/A,0.5", "...,...", "Warning: slow3.25, 0.5 0", "# 3.25,0.5"])
def test_a_lost_row_raises_no_alarm_but_is_named(check, lost):
    done = check(UNNUMBERED.replace("3.25,0.5", lost))
    assert (done.code, done.out) == (2, "")
    assert "line 4" in done.err


@pytest.mark.parametrize(
    ("text", "summary"),
    [
        (NUMBERED, "3 iterations, 9 evaluations, 0.02 s"),
        (NUMBERED, "Total 12 0.02"),
        (NUMBERED, "3 3.25 0.25"),
        (LABELLED, "Converged: it=4 f=3.25"),
        (LABELLED, "Done: it=4 f=3.25 step=0.25 nf=20"),
    ],
    ids=lambda text: text[:14],
)
def test_a_summary_that_looks_like_a_row_is_named(check, text, summary):
    done = check(f"{text}{summary}\n", "--json")
    assert (done.code, json.loads(done.out)["rows"]) == (0, 4)
    assert "warning" in done.err
    assert "line 6" in done.err


SPLINTERS = [*'=:,;| "\n#*-.e09([{)]}', "nan", "1e308", "5e-324", "0", "9" * 500, "f", "...", "1/0"]


@pytest.mark.parametrize("form", FORMS)
def test_a_damaged_log_gives_a_result_or_a_clear_error(check, form):
    rng = random.Random(form)
    for _ in range(4):
        pieces = re.findall(rng.choice([r"[\w.]+|.", "."]), FORMS[form], re.DOTALL)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(pieces))
            pieces[at : at + rng.choice([0, 1, 1, 9])] = [rng.choice(["", *SPLINTERS])]
        done = check("".join(pieces))
        assert "unexpected" not in done.err
        assert "encountered" not in done.err  # a warning from numpy
        assert done.err if done.code == 2 else done.out


def test_a_gzip_file_reads_as_its_text(cli, check, tmp_path):
    plain, log = check(NUMBERED), tmp_path / "log"
    log.write_bytes(packed := gzip.compress(NUMBERED.encode("utf-16")))
    assert cli("check", log, "--theta=0.5") == plain
    log.write_bytes(packed[:-9])
    assert "damaged or cut short" in cli("check", log, "--theta=0.5").err


def test_a_spreadsheet_is_to_be_saved_as_csv(cli, tmp_path):
    with zipfile.ZipFile(book := tmp_path / "run.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    done = cli("check", book)
    assert done.code == 2
    assert "save it as CSV" in done.err
