"""What a campaign has found so far."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from hashlib import blake2b

from boxls.conformance.campaign.examination import Experiment
from boxls.invariants.engine.verdicts import Report, Violation
from boxls.spec.arithmetic import format_number
from boxls.spec.records import Status


@dataclass(frozen=True)
class Counterexample:
    experiment: Experiment  # cut down to the one claim and the iterations that it needs
    violation: Violation

    @property
    def size(self) -> tuple[int, int]:
        """The number of variables, and then the length of all the numbers as text."""
        experiment = self.experiment
        setup = experiment.setup
        numbers = (*setup.x0, *setup.box.lower, *setup.box.upper, *setup.initial_step)
        return len(setup.x0), len(repr(experiment.fun) + "".join(map(format_number, numbers)))


class Findings:
    """Tallies by arithmetic, and the smallest counterexample to each claim."""

    def __init__(self, claims: Iterable[str]) -> None:
        self.claims = tuple(claims)
        self.reports = {"exact": Report(self.claims), "float": Report(self.claims)}
        self.counterexamples: dict[str, Counterexample] = {}
        self.examples = 0
        self.distinct: set[bytes] = set()  # a digest of each generated problem
        self.finished: set[bytes] = set()  # of those whose float run reached the final step
        self.planted = 0  # float runs of a problem with a known solution and a strict bound
        self.identified_at: list[int] = []  # for those of them that ended on all such bounds

    @property
    def report(self) -> Report:
        """Both arithmetics together."""
        total = Report(self.claims)
        for report in self.reports.values():
            _add_report(total, report)
        return total

    def examine(self, experiments: Iterable[Experiment], problem: object = None) -> list[Report]:
        """Perform and count the experiments on one generated `problem`, or on a witness."""
        digest = blake2b(repr(problem).encode(), digest_size=12).digest()
        if problem is not None:
            self.examples += 1
            self.distinct.add(digest)
        reports = []
        for experiment in experiments:
            run, report = experiment.perform()
            reports.append(report)
            _add_report(self.reports["exact" if run.setup.exact else "float"], report)
            for violation in report.violations:
                needed = min(experiment.maxiter, violation.iteration + 1)
                short = replace(experiment, claims=(violation.claim,), maxiter=needed)
                self.keep(Counterexample(short, violation))
            if not run.setup.exact and not run.setup.parameters.printed_line_13:
                if run.status in (Status.CONVERGED, Status.STALLED):
                    self.finished.add(digest)
                self.planted += report.has_strict_bounds
                if report.identified_at is not None:
                    self.identified_at.append(report.identified_at)
        return reports

    def keep(self, found: Counterexample) -> None:
        best = self.counterexamples.get(found.violation.claim)
        if best is None or found.size < best.size:
            self.counterexamples[found.violation.claim] = found

    def add(self, other: "Findings") -> None:
        for arithmetic, report in other.reports.items():
            _add_report(self.reports[arithmetic], report)
        for found in other.counterexamples.values():
            self.keep(found)
        self.examples += other.examples
        self.distinct |= other.distinct
        self.finished |= other.finished
        self.planted += other.planted
        self.identified_at += other.identified_at


def _add_report(total: Report, part: Report) -> None:
    for claim, tally in part.items():
        total[claim].add(tally)
