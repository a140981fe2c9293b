"""The conformance kit as pytest cases.

from boxls.testing import conformance_tests
from my_package import solve

test_conformance = conformance_tests(solve)
"""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache

import pytest

from boxls.conformance.kit.plan import make_plan
from boxls.conformance.kit.reporting import case_text
from boxls.conformance.kit.results import CaseStatus, KitReport
from boxls.conformance.kit.session import run_kit
from boxls.conformance.kit.subjects.subject import DEFAULT_TIMEOUT, Subject
from boxls.spec.errors import InputError, brief
from boxls.support.printable import shell_command

__all__ = ["conformance_tests"]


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
    if callable(solver):
        subject = Subject.of_function(lambda: solver, timeout, quiet=level == "theorems")
    elif isinstance(solver, list | tuple):
        subject = Subject.of_command([os.fspath(word) for word in solver], timeout)
    else:
        raise InputError(f"solver must be a function or a list of words, got {brief(solver)}")

    @cache
    def whole_run() -> KitReport | InputError:
        """One run serves all cases: a diagnosis needs them all, and a hang is waited for once."""
        try:
            return run_kit(subject, plan)
        except InputError as error:
            return error

    @pytest.mark.parametrize("case", plan.ids)
    def test_conformance(case: str, request: pytest.FixtureRequest) -> None:
        report = whole_run()
        if isinstance(report, InputError):
            pytest.fail(str(report), pytrace=False)
        result = report.results[plan.ids.index(case)]
        if result.status is CaseStatus.EXPECTED:
            pytest.xfail(result.note)
        if result.status is CaseStatus.NOT_APPLICABLE:
            pytest.skip(f"not applicable: {result.note}")
        if result.status is not CaseStatus.PASSED:
            path = os.path.relpath(request.path, request.config.invocation_params.dir)
            node = f"{path}::{request.node.nodeid.partition('::')[2]}"
            text = case_text(report, result, lambda _: shell_command(["pytest", node]))
            pytest.fail(text, pytrace=False)

    return test_conformance
