"""A violation is reported only if it stands under every plausible reading of a log."""

import json
import shlex

import numpy as np
import pytest

# (f, Δ) of a right run with θ = 0.4
RUN = [(9.1, 1), (7.3, 1), (7.3, 0.4), (6.2, 0.4), (6.2, 0.16), (6.2, 0.064), (6.1, 0.064)]


def table(rows, header="f Delta", number="{:.6e}".format):
    lines = [" ".join(c if isinstance(c, str) else number(c) for c in row) for row in rows]
    return "".join(f"{line}\n" for line in [header, *lines])


@pytest.fixture
def check(cli, tmp_path):
    def run(text, *flags, theta="0.4"):
        (log := tmp_path / "log").write_text(text)
        return cli("check", log, "--gamma=1", "--delta=0.5", f"--theta={theta}", "--c=1", *flags)

    return run


def flags_offered(done):
    """The flags for the other reading, and those for the one that was tried first."""
    assert (done.code, done.out) == (2, "")
    other, _, first = done.err.partition(": give ")[2].partition(" if so, or else ")
    return other.split(), first.partition(";")[0].split()


@pytest.mark.parametrize("n", [2, 3, 40])
def test_a_row_per_coordinate_names_its_flag(check, n):
    text = table(row for row in RUN for _ in range(n))
    other, first = flags_offered(check(text))
    assert other == ["--rows-per-iteration", str(n)]
    assert (check(text, *other).code, check(text, *first).code) == (0, 1)
    assert check(text, *other, theta="0.5").code == 1


def test_a_violation_that_no_reading_removes_still_names_the_flag(check):
    done = check(table(row for row in RUN for _ in range(2)), theta="0.5")
    assert done.code == 1
    assert "--rows-per-iteration" in done.out


def test_a_repeated_k_gives_the_rows_per_iteration(check):
    rows = [(str(k), f, Delta) for k, (f, Delta) in enumerate(RUN, 1) for _ in range(3)]
    text = table(rows, "k f Delta")
    done = check(text, "--json")
    assert (done.code, json.loads(done.out)["rows_per_iteration"]) == (0, 3)
    assert "stands in 3 rows" in check(text, "--rows-per-iteration=2").err
    violation = json.loads(check(text, "--json", theta="0.5").out)["claims"]["lemma-1"]["violation"]
    assert (violation["iteration"], violation["replay"][-15:]) == (2, "# lines 5 and 8")


def test_steps_printed_before_their_update(check):
    text = table((f, Delta) for (f, _), (_, Delta) in zip(RUN[1:], RUN, strict=False))
    other, first = flags_offered(check(text))
    assert other == ["--printed-at", "before-update"]
    assert (check(text, *other).code, check(text, *first).code) == (0, 1)


def test_a_replay_keeps_the_reading(cli, check):
    text = table(row for row in RUN for _ in range(2))
    flags = "--rows-per-iteration=2", "--printed-at=end", "--pattern={f} {Delta}", "--json"
    violation = json.loads(check(text, *flags, theta="0.5").out)["claims"]["lemma-1"]["violation"]
    again = cli(*shlex.split(violation["replay"], comments=True)[1:], "--json")
    assert json.loads(again.out)["claims"]["lemma-1"]["violation"] == violation


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        (table([(9, 1), (7, 0), (7, 0), (6, 0.16)], "f alpha"), "may be the step taken"),
        (table([(9, 2, 1), (7, 1, 1), (7, 1, 0.4)], "f step alpha"), "--column Delta=NAME"),
        ("f=9 step=1\ntrial: f=12 step=1\nf=9 step=0.4\nf=9 step=0.16\n", "--pattern"),
        (table([*RUN, RUN[-1]]), "print the last row again"),
    ],
    ids=["zeros", "two steps", "trials", "a last print"],
)
def test_what_may_not_be_a_tentative_step_or_a_row_is_no_violation(check, text, remedy):
    done = check(text, "--digits=17")
    assert (done.code, done.out) == (2, "")
    assert remedy in done.err


@pytest.mark.parametrize("start", [("0", 9.1, 0), ("1", 9.1, 1)], ids=["Δ = 0", "k twice"])
def test_a_print_of_the_start_is_left_out_with_a_warning(check, start):
    done = check(table([start, *((str(k), *row) for k, row in enumerate(RUN, 1))], "k f Delta"))
    assert done.code == 0
    assert "line 2" in done.err


@pytest.mark.parametrize("number", ["{:.9g}".format, "{:.8E}".format, repr, "{:.17g}".format])
def test_single_precision_is_allowed_for_and_said(check, number):
    steps = np.cumprod(np.full(8, 0.4, np.float32)).tolist()
    text = table(((float(np.float32(7.3)), step) for step in steps), number=number)
    done = check(text)
    assert (done.code, "single precision" in done.out) == (0, True)
    assert check(text, theta="0.4001").code == 1


@pytest.mark.parametrize(("digits", "code"), [(9, 0), (5, 2)])
def test_single_precision_may_hide_a_slope(cli, tmp_path, digits, code):
    """No step changes 1000 + x²/2 in single precision, though doubles would see the slope."""
    objective = {"A": [[1]], "b": [0], "constant": 1000}
    (problem := tmp_path / "problem.json").write_text(
        json.dumps({"x0": [0.003], "objective": objective})
    )
    steps = (np.cumprod(np.full(8, 0.4, np.float32)) * np.float32(0.003)).tolist()
    rows = [(1000, step, float(np.float32(0.003))) for step in steps]
    (log := tmp_path / "log").write_text(table(rows, "f Delta x", f"{{:.{digits - 1}e}}".format))
    words = "check", log, "--problem", problem, "--gamma=1e-6", "--delta=.5", "--theta=.4", "--c=1"
    assert cli(*words).code == code
    assert [cli(*words, f"--precision={p}").code for p in ("single", "double")] == [0, 1]


def test_doubles_are_not_taken_for_single_precision(check):
    text = table([(7.3, 0.4**k) for k in range(8)], number=repr)
    assert check(text, theta="0.40000001").code == 1


@pytest.mark.parametrize("flags", [(), ("--digits=4",)])
def test_a_printer_that_gains_a_digit_in_mid_run(check, flags):
    rows = [(-2.71828, 0.1 * 0.4**k / 3) for k in range(8)]
    text = table(rows[:4], number="{:.5g}".format) + table(rows[4:], "", "{:.6g}".format)
    assert check(text, *flags).code == 0
    assert check(text, *flags, theta="0.41").code == 1


def test_a_far_coarser_start_is_ambiguous(check):
    rows = [(7.3, 0.4**k / 3) for k in range(8)]
    text = table(rows[:4], number="{:.3g}".format) + table(rows[4:], "", "{:.9g}".format)
    done = check(text)
    assert (done.code, "--digits" in done.err) == (2, True)
    assert (check(text, "--digits=3").code, check(text, "--digits=9").code) == (0, 1)


@pytest.mark.parametrize(("early", "late"), [(".16g", ".17g"), (".9g", ".3f")])
def test_a_change_of_format_is_no_change_of_f(check, early, late):
    rows = [(1 / 3000 + 0.001, 7 * 0.4**k / 3) for k in range(8)]
    text = table(rows[:4], number=f"{{:{early}}}".format)
    assert check(text + table(rows[4:], "", f"{{:{late}}}".format)).code != 1


def test_one_cell_of_17_digits_speaks_for_the_round_ones(check):
    rows = [(6, 2, 0.1), (1, 2, 2), (1, 1, 2)]
    done = check(table(rows, "f Delta x1", "{:.17g}".format), "--json", theta="0.5")
    assert json.loads(done.out)["claims"]["lemma-1"]["verdict"] == "holds"
    coarse_f = "f Delta\n" + "1000 0.10000000000000001\n" * 3  # %g may hide what these gain
    assert check(coarse_f, "--gamma=1e-6").code != 1


def test_a_rise_of_f_needs_no_parameter(cli, tmp_path):
    (log := tmp_path / "log").write_text(table([(7.3, 1), (7.3, 0.4), (7.4, 0.4)]))
    done = cli("check", log, "--theta=0.4")
    assert done.code == 1
    assert "0 ≤ the gain of an iteration" in done.out


def test_digits_has_a_limit(check):
    assert check(table(RUN), "--digits=30").code == 0
    done = check(table(RUN), f"--digits={'9' * 30}")
    assert (done.code, done.err.startswith("boxls: --digits is at most")) == (2, True)


def test_c_0_states_a_code_with_no_floor(check):
    text = table([(9, 1, 0.1), (7, 1, 0.1), (7, 0.4, 0.04)], "f alpha1 alpha2")
    assert check(text).code == 1
    done = check(text, "--c=0", "--json")
    claims = json.loads(done.out)["claims"]
    assert (done.code, claims["rule-A5"]["checks"], claims["lemma-1"]["checks"]) == (0, 2, 2)
    for claim in ("theorem-3", "proposition-4", "inequality-35"):
        assert claims[claim]["verdict"] == "not applicable"
        assert "c₁ = 0" in claims[claim]["reason"]
    assert "Theorem 3" in check(text, "--c=0").out
    assert check(text, "--c=0", theta="0.5").code == 1
    assert "c must be in" in check(text, "--c=-1").err
