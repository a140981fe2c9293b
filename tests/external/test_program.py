import math
import os
import re
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from boxls.external.black_box import EvaluationFailed
from boxls.external.program import Program, read_output
from boxls.spec.errors import InputError

POINT = np.array([0.1, -1e-300])


def run(script, timeout=None, point=POINT):
    return Program(["sh", "-c", script], timeout)(point)


def test_the_point_arrives_on_one_line_with_all_its_digits():
    assert run("read a b; echo $a", point=np.array([0.1 + 0.2, 1])) == 0.1 + 0.2
    assert run("read a b; echo $b") == -1e-300
    assert run("wc -l") == 1


def test_the_value_is_the_last_line_that_is_not_blank(capfd):
    assert run(r"echo step 1; echo 7; echo note >&2; printf ' 2.5\r\n\n \n'") == 2.5
    assert capfd.readouterr() == ("", "note\n")


def test_a_program_may_print_much_and_read_nothing():
    assert run("seq 30000", 60, point=np.zeros(50_000)) == 30_000


def test_arguments_reach_the_program_without_a_shell():
    assert Program(["sh", "-c", 'echo "${#1}"', "sh", "$HOME; *"])(POINT) == 8


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo 1; exit 3", "exited with code 3"),
        ("echo 1; kill -KILL $$", "was killed by signal 9"),
        ("true", "it printed nothing"),
        ("echo 1; echo done", "got 'done'"),
        ("echo 1 2", "got '1 2'"),
        ("echo 1,5", "got '1,5'"),
        (r"printf '\377\n'", "gave no value"),
        ("head -c 200000 /dev/zero", "printed a line of more than 65,536 bytes"),
    ],
)
def test_failed_calls(script, cause):
    with pytest.raises(EvaluationFailed, match=re.escape(cause)):
        run(script)


@pytest.mark.parametrize("script", ["echo 1; sleep 600", "yes 1", "echo 1; exec >&-; sleep 600"])
def test_a_time_out_is_a_failure_whatever_was_printed(script):
    with pytest.raises(EvaluationFailed, match=r"time-out of 0\.2 s"):
        run(script, timeout=0.2)


def test_a_time_out_leaves_no_process(tmp_path):
    with pytest.raises(EvaluationFailed, match="time-out"):
        run(f"sleep 600 & echo $$ $! > '{tmp_path}/ids'; wait", timeout=1.5)
    program, child = map(int, (tmp_path / "ids").read_text().split())
    for process in (program, child):
        with pytest.raises(ProcessLookupError):
            os.kill(process, 0)


def test_a_background_job_neither_delays_the_value_nor_survives():
    with pytest.raises(ProcessLookupError):
        os.kill(int(run("sleep 600 & echo $!")), 0)


def test_a_program_that_cannot_start_is_not_a_failed_trial(tmp_path):
    with pytest.raises(InputError, match="not found, or not executable"):
        Program([str(tmp_path / "absent")])
    script = tmp_path / "script"
    script.write_text(f"#!{tmp_path}/absent\n")
    script.chmod(0o755)
    with pytest.raises(InputError, match="cannot run") as refusal:
        Program([str(script)])(POINT)
    assert not isinstance(refusal.value, EvaluationFailed)


@pytest.mark.parametrize("timeout", [0, -1, math.nan, math.inf])
def test_a_time_out_must_be_positive_and_finite(timeout):
    with pytest.raises(InputError, match="timeout must be in"):
        Program(["true"], timeout)


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("  0.15D+01", "1.5"),
        ("\ufeff+2E0\r", "2.0"),
        ("50%\r100%\r3", "3.0"),
        ("1e999", "inf"),
        ("-Infinity", "-inf"),
        ("-nan", "nan"),
        ("-nan(ind)", "nan"),
    ],
)
def test_spellings_of_a_value(line, value):
    assert repr(read_output(line)) == value


@given(st.floats(allow_nan=False).filter(bool), st.sampled_from(["%r", "%.17g", "%25.16E"]))
def test_a_value_printed_in_full_is_read_bit_for_bit(value, form):
    assert struct.pack("d", read_output(form % value)) == struct.pack("d", value)


@given(st.text() | st.text("0123456789+-./eEdD infa(\r", max_size=12))
def test_any_output_gives_a_float_or_one_line(line):
    try:
        outcome = read_output(line)
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, float) or len(outcome.splitlines()) == 1
