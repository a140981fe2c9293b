"""Running the kit from tests."""

from boxls.conformance.kit.plan import make_plan
from boxls.conformance.kit.probes.inspection import inspect_subject
from boxls.conformance.kit.probes.whole_runs import probe_whole_runs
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
