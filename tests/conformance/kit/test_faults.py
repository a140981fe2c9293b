"""A subject that misbehaves gets its own verdict, once, and leaves no process behind."""

import itertools
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from boxls.conformance.kit.results import CaseStatus
from boxls.spec.errors import InputError
from support.kit import kit, verdicts
from support.wrong_solvers import solver

SHORT = 1.0  # seconds, for the subjects that never answer
GREET = "read greeting; echo ready 1; read case; "


def shell(script):
    return ["sh", "-c", script]


def is_alive(process):
    try:
        os.kill(int(process), 0)
    except ProcessLookupError:
        return False
    return True


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize(
    ("script", "verdict", "words"),
    [
        ("exit 3", "crash", "exited with code 3 before it answered the greeting"),
        (GREET + "echo eval 0; read value; kill -KILL $$", "crash", "signal 9"),
        ("echo Welcome; cat", "junk", "'Welcome' in place of 'ready 1'"),
        (GREET + "echo eval 0,5; cat", "junk", "'eval 0,5'"),
        (GREET + "echo eval 1_0; cat", "junk", "'eval 1_0'"),
        (GREET + r"printf '\377\033[2J\n'; cat", "junk", r"\x1b[2J"),
        (GREET + r"yes | tr -d '\n'", "junk", "longer than 65,536 bytes"),
        (GREET + "echo eval -nan; cat", "not-finite", "asked for '-nan'"),
        (GREET + "echo done 1e999; cat", "not-finite", "returned '1e999'"),
        (GREET + "echo eval 0 0; cat", "wrong-dimension", "2 numbers, but n = 1"),
        (GREET + "while echo eval 0; do read value; done", "endless", "5,000 evaluations"),
    ],
)
def test_a_command_that_breaks_the_protocol(script, verdict, words):
    report = kit(shell(script), examples=5)
    assert verdicts(report) == [verdict]
    assert words in report.findings[0].failure.message
    assert [result.status for result in report.results[3:]] == [CaseStatus.NOT_RUN] * len(
        report.results[3:]
    )


@pytest.mark.parametrize(
    ("script", "verdict"),
    [
        ("sleep 600", "timeout"),
        (GREET + "sleep 600", "timeout"),
        (GREET + "printf 'eval 0'; sleep 600", "unflushed"),
        ("sed 's/boxls/ready/'", "unflushed"),
    ],
)
def test_a_silent_command_is_waited_for_once(script, verdict, tmp_path):
    starts = tmp_path / "starts"
    report = kit([*shell(f'echo $$ >> "$0"; {script}'), str(starts)], timeout=SHORT, examples=5)
    assert verdicts(report) == [verdict]
    (process,) = starts.read_text().split()
    assert not is_alive(process)


def test_a_command_that_never_reads_cannot_block_the_kit():
    report = kit(shell(GREET + "yes eval 0.123456789"), timeout=SHORT, level="outcome")
    assert verdicts(report) in (["timeout"], ["endless"])  # a slow machine may not fill the pipe


def test_other_ways_to_write_a_line_are_read():
    lines = r"\r\n  eval\t0.0D+00\r\neval -1E0\neval +1.\ndone -.0\n"
    assert kit(shell(f"{GREET} printf '{lines}'; cat >&2"), case="direction-order").passed


def test_another_version_of_the_protocol_is_refused():
    with pytest.raises(InputError, match="speaks version '2'"):
        kit(shell("echo ready 2; cat"))


def swallows(fun, x0):
    while True:
        try:
            fun(x0)
        except BaseException:
            continue


def spins(fun, x0):
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    for _ in itertools.count():
        pass


@pytest.mark.parametrize(
    ("body", "verdict", "words"),
    [
        (lambda fun, x0: 1 / 0, "exception", "ZeroDivisionError: division by zero ("),
        (lambda fun, x0: sys.exit(0), "exception", "SystemExit: 0"),
        (lambda fun, x0: os._exit(4), "crash", "exited with code 4"),
        (lambda fun, x0: None, "junk", "returned None"),
        (lambda fun, x0: (x0, fun(x0)), "junk", "which is not a point"),
        (lambda fun, x0: fun("0"), "junk", "called fun with '0'"),
        (lambda fun, x0: fun([0, 0]), "wrong-dimension", "2 numbers, but n = 1"),
        (lambda fun, x0: fun([float("nan")]), "not-finite", "asked for 'nan'"),
        (swallows, "endless", "5,000 evaluations"),
        (spins, "timeout", "time limit of 1 s"),
    ],
)
def test_a_function_that_misbehaves(body, verdict, words):
    timeout = SHORT if verdict == "timeout" else 60
    report = kit(lambda fun, x0, *_, **__: body(fun, x0), timeout, case="line-13")
    assert verdicts(report) == [verdict]
    assert words in report.findings[0].failure.message


def test_a_hang_in_the_search_is_not_shrunk(tmp_path):
    def solve(*args, **options):
        if options["delta"] == 0.125:
            with open(tmp_path / "hangs", "a") as hangs:
                hangs.write("hang\n")
            time.sleep(600)
        return solver()(*args, **options)

    assert verdicts(kit(solve, timeout=2 * SHORT, examples=50)) == ["timeout"]
    assert (tmp_path / "hangs").read_text() == "hang\n"


def test_a_function_may_evaluate_from_threads():
    def solve(fun, *args, **options):
        with ThreadPoolExecutor(4) as pool:
            return solver()(lambda x: max(pool.map(fun, [x] * 4)), *args, **options)

    assert kit(solve, case="coupled-pair").passed


@pytest.mark.parametrize("ending", ["returns", "crashes", "hangs"])
def test_children_do_not_outlive_the_run(ending, tmp_path):
    def solve(*args, **options):
        sessions = {False, sys.platform == "linux"}
        children = [subprocess.Popen(["sleep", "600"], start_new_session=own) for own in sessions]
        (tmp_path / "ids").write_text(" ".join(str(child.pid) for child in children))
        if ending == "crashes":
            os._exit(1)
        time.sleep(600 * (ending == "hangs"))
        return solver()(*args, **options)

    report = kit(solve, timeout=2 * SHORT if ending == "hangs" else 60, case="line-13")
    assert verdicts(report) == {"returns": [], "crashes": ["crash"], "hangs": ["timeout"]}[ending]
    assert not any(map(is_alive, (tmp_path / "ids").read_text().split()))


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_the_subject_does_not_outlive_the_kit(stop, tmp_path):
    record = tmp_path / "id"
    subject = [*shell('echo $$ > "$0"; exec sleep 600'), str(record)]
    command = [sys.executable, "-m", "boxls", "conform", "--timeout", "100", "--", *subject]
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as run:
        wait_until(lambda: record.exists() and record.read_text())
        run.send_signal(stop)
    assert run.returncode == (130 if stop == signal.SIGINT else -stop)
    wait_until(lambda: not is_alive(record.read_text()))
