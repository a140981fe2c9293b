"""What a campaign has found so far."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from hashlib import blake2b

from boxls.conformance.campaign.examination import Exercise, Experiment
from boxls.conformance.strategies.choices import Recipe
from boxls.invariants.engine.verdicts import Report, Violation
from boxls.spec.records import Status


@dataclass(frozen=True)
class Counterexample:
    experiment: Experiment
    violation: Violation
    recipe: Recipe | None = None  # of a generated problem, before it was shrunk
    problems_needed: int = 0  # to find it, itself included

    @staticmethod
    def cut_down(experiment: Experiment, violation: Violation) -> "Counterexample":
        """With the one claim, and the iterations that it needs."""
        needed = min(experiment.maxiter, violation.iteration + 1)
        short = replace(experiment, claims=(violation.claim,), maxiter=needed)
        return Counterexample(short, violation)


class Findings:
    """Tallies by arithmetic, and the first counterexample to each claim."""

    def __init__(self, claims: Iterable[str]) -> None:
        self.claims = tuple(claims)
        self.reports = {"exact": Report(self.claims), "float": Report(self.claims)}
        self.handed_in: dict[str, Counterexample] = {}  # among the witnesses of the errata
        self.found: dict[str, Counterexample] = {}  # among the generated problems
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

    def examine_witness(self, experiments: Iterable[Experiment]) -> None:
        for experiment in experiments:
            report = experiment.perform()[1]
            _add_report(self.reports["exact"], report)
            for violation in report.violations:
                witness = Counterexample.cut_down(experiment, violation)
                self.handed_in.setdefault(violation.claim, witness)

    def examine(self, exercise: Exercise, recipe: Recipe) -> list[Report]:
        """Perform and count the experiments on a problem. Returns the reports of the exact ones."""
        digest = blake2b(repr(exercise).encode(), digest_size=12).digest()
        self.examples += 1
        self.distinct.add(digest)
        exact_reports = []
        for experiment in exercise.experiments(self.claims):
            status, report = experiment.perform()
            _add_report(self.reports["exact" if experiment.setup.exact else "float"], report)
            for violation in report.violations:
                found = Counterexample.cut_down(experiment, violation)
                found = replace(found, recipe=recipe, problems_needed=self.examples)
                self.found.setdefault(violation.claim, found)
            if experiment.setup.exact:
                exact_reports.append(report)
            elif not experiment.setup.parameters.printed_line_13:
                if status in (Status.CONVERGED, Status.STALLED):
                    self.finished.add(digest)
                self.planted += report.has_strict_bounds
                if report.identified_at is not None:
                    self.identified_at.append(report.identified_at)
        return exact_reports

    def add(self, later: "Findings") -> None:
        for arithmetic, report in later.reports.items():
            _add_report(self.reports[arithmetic], report)
        for claim, found in later.found.items():
            needed = self.examples + found.problems_needed
            self.found.setdefault(claim, replace(found, problems_needed=needed))
        self.examples += later.examples
        self.distinct |= later.distinct
        self.finished |= later.finished
        self.planted += later.planted
        self.identified_at += later.identified_at


def _add_report(total: Report, part: Report) -> None:
    for claim, tally in part.items():
        total[claim].add(tally)
