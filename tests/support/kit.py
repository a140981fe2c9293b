"""Running the kit from tests."""

import os
import shutil
import subprocess
import sys

import pytest

from boxls.conformance.kit.plan import make_plan
from boxls.conformance.kit.probes.inspection import inspect_subject
from boxls.conformance.kit.probes.whole_runs import probe_whole_runs
from boxls.conformance.kit.referee import Referee
from boxls.conformance.kit.session import run_kit
from boxls.conformance.kit.subjects.subject import Subject


def subject(solver, timeout=60):
    if callable(solver):
        return Subject.of_function(lambda: solver, timeout)
    return Subject.of_command(solver, timeout)


def kit(solver, timeout=60, examples=0, revision=1, **options):
    """The report on a function or a command; by default from the fixed vectors alone."""
    return run_kit(
        subject(solver, timeout), make_plan(examples=examples, revision=revision, **options)
    )


def inspection(solver, whole_runs=True):
    with subject(solver) as started:
        bench, notes = inspect_subject(started)
        if whole_runs:
            probe_whole_runs(bench, notes)
    return notes


def verdicts(report):
    return [finding.failure.verdict for finding in report.findings]


def named(report):
    return {name for finding in report.findings for name in finding.deviations}


def tool(name):
    """A compiler or interpreter. Without it the test is skipped, but fails in CI."""
    if found := shutil.which(name):
        return found
    return (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is missing")


def replayed(command):
    """Run a replay command in a shell where `boxls` is this interpreter's."""
    script = f'boxls() {{ "$0" -m boxls "$@"; }}; {command}'
    return subprocess.run(["bash", "-c", script, sys.executable], capture_output=True, text=True)


def first_failing_case(solver, timeout=60, **options):
    """At level steps, with no search and no diagnosis. None if all the fixed cases pass."""
    plan = make_plan(**options)
    with subject(solver, timeout) as started:
        referee = Referee(started, plan.allowed, lambda: None)
        return next((case.id for case in plan.cases if referee.run_case(case).failures), None)
