"""A run's verdicts on the terminal."""

import textwrap
from collections import defaultdict

from boxls.cli.terminal import ALL_HOLDS, VIOLATED, print_table
from boxls.invariants.engine.verdicts import COUNTS, Report, Verdict, counts
from boxls.support.printable import one_line


def print_verdicts(report: Report) -> None:
    """A row for each claim that was checked, then why the others were not."""
    rows, skipped = [], defaultdict(list)
    for claim, tally in report.items():
        if tally.reason is None:
            rows.append([claim, tally.verdict.value, *counts(tally)])
        else:
            skipped[tally.reason].append(claim)
    if rows:
        print_table(["claim", "verdict", *COUNTS], rows, "<<>>>>")
    for reason, claims in skipped.items():
        line = f"{Verdict.NOT_APPLICABLE} ({reason}): {', '.join(claims)}"
        print(textwrap.fill(line, 100, subsequent_indent="  ", break_on_hyphens=False))


def print_report(report: Report) -> None:
    """The verdicts, and then each violation."""
    print_verdicts(report)
    if report.identified_at is not None:
        print(f"the strictly active bounds are right from iterate {report.identified_at} on")
    for violation in report.violations:
        print(f"\n{violation}\n  replay: {one_line(violation.replay)}")


def exit_code(report: Report) -> int:
    return VIOLATED if report.violations else ALL_HOLDS
