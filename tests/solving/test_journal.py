import errno
import fcntl
import itertools
import math
import multiprocessing
import random
import resource
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import make_dataclass
from fractions import Fraction as F

import numpy as np
import pytest

import boxls
from boxls import minimize
from support.paths import SAVED
from support.small_runs import PAPER, PARABOLA, Spy

PROBLEM = {"x0": [0.7, -1.3], "bounds": [(0.1, 2), (None, None)], "maxfev": 30, "trace": True}


def valley(x, shift=0):
    return math.nan if x[1] < -2 else (x[0] - x[1]) ** 2 + 0.1 * (x[1] - shift) ** 2


@pytest.fixture
def journal(tmp_path):
    return tmp_path / "run.jsonl"


def assert_same_run(found, expected):
    assert repr(found.trace.records) == repr(expected.trace.records)
    assert (found.nfev, found.status) == (expected.nfev, expected.status)


@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt])
@pytest.mark.parametrize("options", [{}, {"cache": True}, {"x_scale": 3}])
def test_a_run_resumes_bit_for_bit_and_pays_for_nothing_twice(journal, error, options):
    def failing(x):
        if len(first.points) == 5:
            raise error
        return valley(x)

    first, second, whole = Spy(failing), Spy(valley), Spy(valley)
    with pytest.raises(error):
        minimize(first, **PROBLEM, **options, journal=journal)
    resumed = minimize(second, **PROBLEM, **options, journal=journal)
    assert_same_run(resumed, minimize(whole, **PROBLEM, **options))
    assert first.points[:4] + second.points == whole.points
    assert_same_run(minimize(pytest.fail, **PROBLEM, **options, journal=journal), resumed)


def test_a_write_cut_at_any_byte_loses_that_evaluation_at_most(journal):
    problem = PROBLEM | {"maxfev": 3}
    expected = minimize(valley, **problem, journal=journal)
    content = journal.read_bytes()
    for size in [*range(0, 200, 17), *range(200, len(content))]:
        journal.write_bytes(content[:size])
        spy = Spy(valley)
        assert_same_run(minimize(spy, **problem, journal=journal), expected)
        assert len(spy.points) == 3 - max(0, content[: size + 1].count(b"\n") - 1)
        assert journal.read_bytes() == content


@pytest.mark.slow
def test_a_run_resumes_after_kill_9(journal):
    script = (
        "import boxls, os, sys\n"
        "calls = []\n"
        "def f(x):\n"
        "    calls.append(x)\n"
        "    if len(calls) == 8: os.kill(os.getpid(), 9)\n"
        "    return x @ x\n"
        "boxls.minimize(f, [0.3, 0.9], journal=sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", script, journal]).returncode == -signal.SIGKILL
    spy = Spy(lambda x: x @ x)
    assert minimize(spy, [0.3, 0.9], journal=journal).nfev == len(spy.points) + 7


def test_a_noisy_objective_replays_each_visit_to_a_point(journal):
    noise = itertools.count()
    first = minimize(
        lambda x: x @ x + next(noise) / 1e3, [0.0], journal=journal, trace=True, theta=0.5
    )
    assert_same_run(minimize(pytest.fail, [0.0], journal=journal, trace=True), first)


def test_a_larger_budget_or_a_smaller_xtol_carries_on(journal):
    minimize(valley, **PROBLEM, journal=journal)
    longer, spy = PROBLEM | {"maxfev": 50, "xtol": 1e-12}, Spy(valley)
    assert_same_run(minimize(spy, **longer, journal=journal), minimize(valley, **longer))
    assert len(spy.points) == 20
    assert minimize(pytest.fail, **PROBLEM, journal=journal).nfev == 30


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"x0": [0.7, -1.2], "initial_step": [0.95, 1.3]}, "x0"),
        ({"bounds": [(0.1, 2), (None, 5)]}, "upper"),
        ({"gamma": 1e-3}, "gamma"),
        ({"theta": 0.25, "c": 0.5}, "theta, c"),
        ({"printed_line_13": True}, "printed_line_13"),
        ({"exact": True}, "arithmetic"),
        ({"args": (np.float64(2),)}, "objective"),
        ({"args": ()}, "objective"),
        ({"journal_label": "mesh 2"}, "objective"),
    ],
)
def test_a_journal_of_another_run_is_refused_and_left_untouched(journal, changes, named):
    minimize(valley, **PROBLEM, args=(1.0,), journal=journal)
    journal.write_bytes(before := journal.read_bytes()[:-5])
    with pytest.raises(ValueError, match=f"line 1: it belongs to a run with another {named}"):
        minimize(pytest.fail, **PROBLEM | {"args": (1.0,)} | changes, journal=journal)
    assert journal.read_bytes() == before


def test_data_in_args_is_told_apart_and_anything_else_gets_a_warning(journal):
    Settings = make_dataclass("Settings", ["shift", "tags"])
    minimize(lambda x, _: 0, [0.0], args=Settings(1.0, {"a"}), journal=journal, maxfev=2)
    for other in (Settings(4.0, {"a"}), Settings(1.0, {"b"})):
        with pytest.raises(ValueError, match="another objective"):
            minimize(pytest.fail, [0.0], args=other, journal=journal)
    journal.unlink()
    with pytest.warns(UserWarning, match="cannot tell if the object in args has changed"):
        minimize(lambda x, _: 0, [0.0], args=object(), journal=journal, maxfev=2)


def test_another_quadratic_is_another_problem(journal):
    minimize(PARABOLA, [0.0], journal=journal)
    with pytest.raises(ValueError, match="another objective"):
        minimize(boxls.Quadratic([[2]], [-4]), [0.0], journal=journal)


@pytest.mark.parametrize("content", [b"my notes", b"my notes\n", b"\x89PNG\0\0", b'{"a": 1}'])
def test_any_other_file_is_refused_and_left_untouched(journal, content):
    journal.write_bytes(content)
    with pytest.raises(ValueError, match="line 1"):
        minimize(pytest.fail, **PROBLEM, journal=journal)
    assert journal.read_bytes() == content


def test_a_place_that_cannot_be_written_is_refused_at_once(tmp_path):
    with pytest.raises(ValueError, match=r"journal .*No such file"):
        minimize(pytest.fail, **PROBLEM, journal=tmp_path / "none" / "run.jsonl")


def test_an_undefined_start_is_not_kept(journal):
    with pytest.raises(ValueError, match="x0"):
        minimize(lambda x: math.nan, **PROBLEM, journal=journal)
    assert minimize(valley, **PROBLEM, journal=journal).nfev == 30


def test_a_value_that_met_a_full_disk_can_be_told_again(journal):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with boxls.AskTell(**PROBLEM, journal=journal) as solver:
        resource.setrlimit(resource.RLIMIT_FSIZE, (journal.stat().st_size + 9, limits[1]))
        try:
            with pytest.raises(OSError, match=r"run\.jsonl"):
                solver.tell(1.5)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        solver.tell(1.5)
    assert minimize(pytest.fail, **PROBLEM | {"maxfev": 1}, journal=journal).fun == 1.5


def test_one_run_at_a_time(journal):
    with boxls.AskTell([0.0], journal=journal), pytest.raises(ValueError, match="in use"):
        minimize(pytest.fail, [0.0], journal=journal)
    assert minimize(lambda x: x @ x, [0.0], journal=journal).success


def test_the_lock_is_the_one_that_the_first_release_takes(journal):
    minimize(valley, **PROBLEM, journal=journal)
    before = journal.read_bytes()
    with journal.open("a+b") as theirs:
        with (
            boxls.AskTell(**PROBLEM | {"maxfev": 31}, journal=journal),
            pytest.raises(BlockingIOError),
        ):
            fcntl.flock(theirs, fcntl.LOCK_EX | fcntl.LOCK_NB)
        fcntl.flock(theirs, fcntl.LOCK_EX | fcntl.LOCK_NB)
        with pytest.raises(ValueError, match="in use"):
            minimize(pytest.fail, **PROBLEM, journal=journal)
    assert journal.read_bytes() == before
    assert list(journal.parent.iterdir()) == [journal]


@pytest.fixture(params=["flock", "no locks"])
def system(request, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    if request.param == "no locks":
        monkeypatch.setattr(fcntl, "flock", unsupported)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.usefixtures("system")
def test_a_forked_worker_neither_keeps_the_lock_nor_ends_it(journal):
    fork = multiprocessing.get_context("fork")
    with boxls.AskTell([0.0], journal=journal):
        with fork.Pool(1) as gone:
            gone.apply(int)
        with pytest.raises(ValueError, match="in use"):
            minimize(pytest.fail, [0.0], journal=journal)
        pool = fork.Pool(1)
        pool.apply(int)
    with pool:
        assert minimize(sum, [0.0], journal=journal, maxfev=2).nfev == 2
    assert list(journal.parent.iterdir()) == [journal]


@pytest.mark.slow
def test_without_fcntl_there_is_still_a_lock_and_it_ends_with_its_process(journal):
    script = (
        "import os, sys; sys.modules['fcntl'] = None; import boxls\n"
        "first = boxls.AskTell([0.0], journal=sys.argv[1])\n"
        "try: boxls.AskTell([0.0], journal=sys.argv[1])\n"
        "except ValueError as error: print(error, flush=True)\n"
        "os.kill(os.getpid(), 9)"
    )
    for _ in range(2):
        done = subprocess.run([sys.executable, "-c", script, journal], capture_output=True)
        assert b"in use by another run" in done.stdout, done.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_journal_saved_again_by_an_editor_carries_on(journal, encoding):
    minimize(valley, **PROBLEM | {"maxfev": 9}, journal=journal)
    journal.write_text(journal.read_text()[:-4], encoding=encoding, newline="\r\n")
    spy = Spy(valley)
    expected = minimize(spy, **PROBLEM, journal=journal)
    assert len(spy.points) == 22
    assert_same_run(minimize(pytest.fail, **PROBLEM, journal=journal), expected)


def test_a_parallel_run_resumes_with_its_unused_evaluations(journal):
    with ThreadPoolExecutor(4) as pool:
        first = minimize(valley, **PROBLEM, journal=journal, executor=pool)
        assert_same_run(minimize(pytest.fail, **PROBLEM, journal=journal, executor=pool), first)


@pytest.mark.parametrize(("name", "kind"), [("float", float), ("exact", F)])
def test_version_1_still_opens(journal, name, kind):
    shutil.copy(SAVED / f"journal-v1-{name}.jsonl", journal)
    options = PAPER | {"initial_step": 1, "maxiter": 4, "journal_label": "parabola"}
    result = minimize(pytest.fail, [kind(0)], [(0, 4.75)], **options, journal=journal)
    assert (result.x[0], result.nfev) == (2.5, 11)


def test_a_journal_with_a_fingerprint_of_version_1_is_still_recognised(journal):
    shutil.copy(SAVED / "journal-v1-fingerprint.jsonl", journal)
    before = journal.read_bytes()
    assert minimize(PARABOLA, [0.0], maxfev=3, journal=journal).nfev == 3
    assert journal.read_bytes() == before


def test_a_damaged_journal_gives_a_result_or_a_clear_error(journal):
    minimize(valley, **PROBLEM | {"maxfev": 6}, journal=journal)
    content, rng, refusals = journal.read_bytes(), random.Random(0), []
    scraps = [
        b"",
        b"\n",
        b"\0",
        b"\xff",
        b"[" * 5000,
        b'"nan"',
        b"1e999",
        b'"1/0"',
        b",",
        b"9" * 400,
    ]
    for _ in range(300):
        at = rng.randrange(len(content))
        damaged = content[:at] + rng.choice(scraps) + content[at + rng.randrange(9) :]
        journal.write_bytes(damaged)
        try:
            assert minimize(valley, **PROBLEM | {"maxfev": 6}, journal=journal).nfev == 6
        except ValueError as error:
            refusals.append(str(error))
            assert journal.read_bytes() == damaged
    assert len(refusals) > 100
    assert all(str(journal) in text and "\n" not in text for text in refusals)
