"""Running the kit from tests."""

from boxls.conformance.kit.plan import make_plan
from boxls.conformance.kit.session import run_kit
from boxls.conformance.kit.subject import Subject


def kit(solver, timeout=60, examples=0, **options):
    """The report on a function or a command; by default from the fixed vectors alone."""
    if callable(solver):
        subject = Subject.of_function(lambda: solver, timeout)
    else:
        subject = Subject.of_command(solver, timeout)
    return run_kit(subject, make_plan(examples=examples, **options))


def verdicts(report):
    return [finding.failure.verdict for finding in report.findings]


def named(report):
    return {known.name for finding in report.findings for known in finding.deviations}
