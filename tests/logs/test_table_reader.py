"""Tables as people make them read as a clean one does; the rest get an error with its line."""

import json
import random
import re

import pytest

from boxls.logs.columns import read_choices
from boxls.logs.rows import RowReader
from boxls.logs.table import Reading, open_table
from boxls.spec.formats.text import read_lines
from support.table_logs import random_log

CLEAN = "k,f,delta,x1,x2\n0,5.5,1,0,2\n1,3.25,1,1,2\n2,3.25,0.5,1,2\n3,3.25,0.25,1,2\n"
NUMBERS = {
    "value": [5.5, 3.25, 3.25, 3.25],
    "Delta": [1, 1, 0.5, 0.25],
    "x": [[0, 2], *[[1, 2]] * 3],
}
HEADER, *ROWS = CLEAN.splitlines(True)
BODY = "".join(ROWS)
SPACED = CLEAN.replace(",", "   ")


def each_line(text, pattern):
    return "".join(pattern.format(line) + "\n" for line in text.splitlines())


def quoted(text):
    return re.sub(r"[^,\n]+", r'"\g<0>"', text)


FORMS = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": each_line(SPACED, "  {} "),
    "comma and space": CLEAN.replace(",", ", "),
    "markdown": each_line(HEADER + "---,---,---,---,---\n" + BODY, "|{}|").replace(",", " | "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas between spaces": SPACED.replace(".", ","),
    "quoted decimal commas": quoted(CLEAN).replace(".", ","),
    "quoted": quoted(CLEAN),
    "quoted between spaces": quoted(CLEAN).replace(",", " "),
    "trailing separators": each_line(CLEAN, "{},"),
    "trailing separators in rows": HEADER + each_line(BODY, "{},,"),
    "carriage returns": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.rstrip(),
    "title": "Results for f and delta by iteration\nn = 2, theta = 0.5\n2 0.5\n\n" + CLEAN,
    "title with numbers": "2026-01-05 12:00\n3 2 1 0 7\n" + SPACED,
    "spreadsheet hint": "sep=,\nA title,,,,\n,,,,\n" + CLEAN,
    "commented header": "# a run\n# k f delta x1 x2\n# of four rows\n" + BODY,
    "hash for k": SPACED.replace("k", "#"),
    "comments and blanks": "\n% note\n".join(CLEAN.splitlines()) + "\n\n",
    "rulers": "=====\n" + HEADER + "-----+-----\n" + BODY + "─────\n",
    "repeated header": HEADER + ROWS[0] + ROWS[1] + "\n" + HEADER + ROWS[2] + ROWS[3],
    "units": HEADER + "-,J,m,m,m\n" + BODY,
    "summary": SPACED + "3 iterations, 12 evaluations\nFinal x:\n 1.0 2.0\nf = 3.25\n",
    "message between rows": CLEAN.replace("2,3.25", "warning: slow evaluation\n2,3.25"),
    "remarks": SPACED.replace("2\n2", "2  moved on\n2"),
    "unknown columns": "note," + HEADER + each_line(BODY, '"a, b",{}'),
    "upper case": CLEAN.upper(),
    "other names": "Iter,f(x_k),Δ,x[0],x[1]\n" + BODY,
    "names with spaces": "Iteration  f value  Step size  x_1  x_2\n" + BODY.replace(",", " "),
    "shuffled": each_line(CLEAN, "{}")
    .replace("x1,x2", "x2,x1")
    .replace(",0,2\n", ",2,0\n")
    .replace(",1,2\n", ",2,1\n"),
    "fortran": SPACED.replace("3.25", "0.325D+01")
    .replace("0.25", ".25d0")
    .replace("0.5", "5.0-001"),
}


def numbers_in(path, *flags):
    with open_table(RowReader("log", read_lines(path), read_choices(flags))) as table:
        blocks = list(table.blocks(Reading(range(table.rows))))
    return {
        name: [
            row
            for block in blocks
            for row in getattr(block, name).values[bool(block.first) :].tolist()
        ]
        for name in NUMBERS
    }


@pytest.fixture
def log(tmp_path):
    def write(text, encoding="utf-8"):
        (path := tmp_path / "log.txt").write_bytes(text.encode(encoding))
        return path

    return write


@pytest.mark.filterwarnings("ignore:.*taken for no row")
@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_as_the_clean_table(log, form):
    assert numbers_in(log(FORMS[form])) == NUMBERS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_an_encoding_reads_as_the_clean_table(log, encoding):
    assert numbers_in(log("Résumé\r\n" + CLEAN.replace("\n", "\r\n"), encoding)) == NUMBERS


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("n,energy,h,p1,p2\n" + BODY, ["f=Energy", "delta=h", "x=p"]),
        ("n,energy,h,u,v\n" + BODY, ["f=2", "Delta=h", "x=u,v"]),
        ("step,f,delta,x1,x2\n" + BODY, ["k=step"]),
        ("Delta,f,delta,x1,x2\n" + BODY, ["Delta=delta"]),
        ("A run\n" + BODY.replace(",", " "), ["f=2", "Delta=3", "x=4,5"]),
    ],
)
def test_flags_name_the_columns(log, text, flags):
    assert numbers_in(log(text), *flags) == NUMBERS


UNNUMBERED = "f,delta\n5,1\n3,1\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("Dear diary\n", "neither a trace nor a table"),
        (HEADER, "line 1: no row of numbers"),
        (HEADER + ROWS[0], "only one row"),
        (BODY, "line 1: no header"),
        (CLEAN.replace(",f,", ",energy,"), "line 1: no column for f"),
        (CLEAN.replace("delta", "h"), "line 1: no column for Δ"),
        (CLEAN.replace("x1", "step"), "line 1: 'delta' (column 3) or 'step' (column 4)"),
        (CLEAN.replace("x2", "x3"), "line 1: the columns of x have 'x3' where number 2"),
        (CLEAN.replace(ROWS[1], ""), "line 3: iteration 2 follows iteration 0"),
        (CLEAN.replace(ROWS[2], ROWS[2] * 2), "line 5: iteration 2 follows iteration 2"),
        (CLEAN + CLEAN, "line 7: iteration 0 follows iteration 3"),
        (CLEAN + "k,delta,f,x1,x2\n4,1,3,1,2\n", "line 6: a header with its columns in another"),
        (UNNUMBERED * 2, "line 5: f rises after a break"),
        (UNNUMBERED + "l,0.5\n3,0.25\n", "line 4: 'l' under 'f'"),
        (CLEAN.replace(".", ","), "line 2: 6 cells where 5 are due: if commas are also decimal"),
        (CLEAN.replace("0.5", "0,5"), "line 4: 6 cells where 5 are due"),
        (CLEAN.replace(",0.5", ""), "line 4: 4 cells where 5 are due"),
        (CLEAN.replace(ROWS[2], ROWS[2].replace(",", ";")), "line 4: 1 cell where 5 are due"),
        (SPACED.replace("0.5", "0,5"), "line 4: '0,5' and '5.5' (line 2) differ"),
        ("f;delta\n1,250;2\n1,125;1\n", "line 2: '1,250' may have a decimal comma or group"),
        (CLEAN.replace("0.5", "NaN"), "line 4: 'NaN' under 'delta' is not a finite number"),
        (CLEAN.replace("3.25", "(3.25)"), "line 3: '(3.25)' under 'f'"),
        (CLEAN.replace("0.5", "1e999"), "line 4: '1e999' under 'delta'"),
        (SPACED.replace("0.25", "******"), "line 5: '******' under 'delta'"),
        (CLEAN.replace("0.25", ""), "line 5: '' under 'delta'"),
        (CLEAN.replace("0.5", "-0.5"), "line 4: a step is negative"),
        ("f,delta,alpha1,alpha2\n5,1,1,0.5\n3,0.5,1.25,0.5\n", "line 3: 'delta' is 0.5, but"),
        ("k,f,delta\n0.5,1,1\n1.5,1,1\n", "line 2: '0.5' under 'k'"),
        ("text\n" * 1100 + CLEAN, "line 1000: no table starts within 1,000 lines"),
        ("x," * 40_000 + "\n", "line 1: more than the limit of 10,000 columns"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named_with_its_line(cli, log, text, message):
    done = cli("check", log(text), "--theta=0.5")
    assert (done.code, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize("last", ["2 3.25 1.25e-05", "2 3.25 0.0000125", "2 3.25 1.250000D-05"])
def test_a_last_line_cut_anywhere_raises_no_alarm(cli, log, last):
    start = "k f delta\n0 5.5 2.5e-05\n1 3.25 2.5e-05\n"
    for length in range(1, len(last) + 1):
        done = cli("check", log(start + last[:length]), "--theta=0.5", "--digits=6")
        assert done.code != 1
        assert "3 rows" in done.out or "line 4" in done.err


def test_a_cut_does_not_hide_an_earlier_violation(cli, log):
    done = cli("check", log("f delta\n5 1\n5 0.75\n5 0.375\n5 0.1"), "--theta=0.5", "--json")
    assert (done.code, json.loads(done.out)["claims"]["lemma-1"]["violations"]) == (1, 1)
    assert "line 5" in done.err


SPLINTERS = [
    *',;|\t "\n\r#-+.eD09\0\ufeff{',
    *("nan", "-inf", "1e308", "-1e308", "5e-324", "0", "0e9999", "1e-9999", "9" * 500, "f", "x1"),
]


@pytest.mark.parametrize("seed", range(40))
def test_a_damaged_table_gives_a_result_or_a_clear_error(cli, log, tmp_path, seed):
    rng, (problem, text) = random.Random(seed), random_log(seed)
    (file := tmp_path / "problem.json").write_text(problem.file_text())
    for _ in range(5):
        source, flags = "".join(text.splitlines(True)[:8]), ["--problem", file]
        if rng.random() < 0.4:
            source, flags = rng.choice(list(FORMS.values())), ["--theta=0.5", "--c=1"]
        pieces = re.findall(rng.choice([r"[^,\s]+|.", r"[^,\s]+|.", "."]), source, re.DOTALL)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(pieces))
            pieces[at : at + rng.choice([0, 1, 1, 1, 9])] = [rng.choice(["", *SPLINTERS])]
        done = cli("check", log("".join(pieces)), *flags, *["--json"] * rng.randint(0, 1))
        assert "unexpected" not in done.err
        assert all(line.startswith("boxls: ") for line in done.err.splitlines())
        assert "encountered" not in done.err  # a warning from numpy
        assert done.err if done.code == 2 else done.out
