"""The conformance kit as pytest cases.

from boxls.testing import conformance_tests
from my_package import solve

test_conformance = conformance_tests(solve)
"""

import json
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from hashlib import sha256
from typing import TypeAlias

import pytest
from filelock import FileLock

from boxls.conformance.kit.plan import KitPlan, make_plan
from boxls.conformance.kit.reporting import case_text
from boxls.conformance.kit.results import CaseStatus
from boxls.conformance.kit.session import run_kit
from boxls.conformance.kit.subjects.subject import DEFAULT_TIMEOUT, Subject
from boxls.spec.errors import InputError, brief
from boxls.support.printable import shell_command

__all__ = ["conformance_tests"]

_Ending: TypeAlias = tuple[CaseStatus, str]  # how a case ended, and what pytest should say of it
_REPLAY = "<the command that runs this test>"  # only the test itself knows its full name


def conformance_tests(
    solver: Callable[..., object] | Sequence[str | os.PathLike[str]],
    *,
    level: str = "steps",
    allow: Iterable[str] = (),
    expected_failures: Mapping[str, str] | None = None,
    examples: int | None = None,
    seed: int = 0,
    timeout: float = DEFAULT_TIMEOUT,
    revision: int | None = None,
    max_n: int | None = None,
    chatter: bool = False,
) -> Callable[..., None]:
    """A test with one case for each of the kit's, to be assigned to a name that starts with `test`.

    `solver` is a function, or the words of a command that speaks the line protocol. It runs in a
    child process. `expected_failures` maps case ids to reasons; a listed case that passes fails.
    The other arguments are the options of `boxls conform`.
    """
    plan = make_plan(
        level,
        allow=allow,
        examples=examples,
        seed=seed,
        expected=expected_failures,
        revision=revision,
        max_n=max_n,
    )
    quiet = level == "theorems"
    if callable(solver):
        subject = Subject.of_function(lambda: solver, timeout, quiet=quiet)
    elif isinstance(solver, list | tuple):
        words = [os.fspath(word) for word in solver]
        subject = Subject.of_command(words, timeout, chatter=chatter, quiet=quiet)
    else:
        raise InputError(f"solver must be a function or a list of words, got {brief(solver)}")

    # One run serves all cases: a diagnosis needs them all, and a hang is waited for once.
    endings: dict[str, _Ending] = {}

    # Inside a class, pytest takes the first argument for `self`. Outside, it must be a fixture.
    @pytest.mark.parametrize("case", plan.ids)
    def test_conformance(pytestconfig: object, case: str, request: pytest.FixtureRequest) -> None:
        if not endings:
            endings.update(_once_for_all_workers(request, lambda: _run(subject, plan)))
        status, text = endings[case]
        if status is CaseStatus.EXPECTED:
            pytest.xfail(text)
        if status is CaseStatus.NOT_APPLICABLE:
            pytest.skip(f"not applicable: {text}")
        if status is not CaseStatus.PASSED:
            path = os.path.relpath(request.path, request.config.invocation_params.dir)
            node = f"{path}::{request.node.nodeid.partition('::')[2]}"
            pytest.fail(text.replace(_REPLAY, shell_command(["pytest", node])), pytrace=False)

    return test_conformance


def _run(subject: Subject, plan: KitPlan) -> dict[str, _Ending]:
    try:
        report = run_kit(subject, plan)
    except InputError as error:
        return dict.fromkeys(plan.ids, (CaseStatus.FAILED, str(error)))
    endings = {}
    for case, result in zip(plan.ids, report.results, strict=True):
        fails = result.status in (CaseStatus.FAILED, CaseStatus.STALE, CaseStatus.NOT_RUN)
        text = case_text(report, result, lambda _: _REPLAY) if fails else result.note
        endings[case] = result.status, text
    return endings


def _once_for_all_workers(
    request: pytest.FixtureRequest, run: Callable[[], dict[str, _Ending]]
) -> dict[str, _Ending]:
    """Under pytest-xdist, the first worker to come runs the kit, and the others read its file."""
    worker = getattr(request.config, "workerinput", None)
    if worker is None or not request.config.pluginmanager.has_plugin("tmpdir"):
        return run()
    folders: pytest.TempPathFactory = request.getfixturevalue("tmp_path_factory")
    test = (request.node.parent.nodeid, request.node.originalname)
    key = sha256(ascii((worker["testrunuid"], sys.executable, test)).encode()).hexdigest()
    shared = folders.getbasetemp().parent / f"boxls-{key}.json"
    with FileLock(shared.with_suffix(".lock")):
        if not shared.exists():
            shared.write_text(json.dumps(run()))
        stored = json.loads(shared.read_text())
    return {case: (CaseStatus(status), text) for case, (status, text) in stored.items()}
