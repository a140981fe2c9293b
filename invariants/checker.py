"""Runs the checkers over a run as it arrives, in memory that does not grow with its length."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import fields
from typing import Any, TypeAlias

import numpy as np

from boxls.invariants.claims.identification import last_miss
from boxls.invariants.claims.registry import INEQUALITIES, NEED_A_FLOOR, RULES, SEARCH_INEQUALITIES
from boxls.invariants.claims.rules import RuleChecker
from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.collector import Collector
from boxls.invariants.engine.evidence import Evidence, RunningTotals
from boxls.invariants.engine.inequality import judge
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.stretch import Stretch
from boxls.invariants.engine.verdicts import ClaimViolated, Missing, Need, Report, Violation
from boxls.invariants.rationals import plain
from boxls.spec.arithmetic import Number, is_finite
from boxls.spec.claims import LOST_TO_SEARCH, SEARCH_CLAIMS, SOUND, select, with_search_claims
from boxls.spec.errors import InputError, brief
from boxls.spec.records import End, Evaluation, Iteration, Proposal, Record, Search, Start

STRETCH_SIZE = 1 << 14  # records to gather before checking them together
SCREENED_SIZE = 150  # from which arrays get through the rules sooner than records do
Replay: TypeAlias = Callable[[str, int], str]  # from a claim and an iteration, how to see it again


def _replay_from_trace(claim: str, iteration: int) -> str:
    return f"boxls.check_trace(<the same arguments>, claims=[{claim!r}])"


class StretchChecker:
    """Checks consecutive stretches. A log needs no more than this; a trace needs `TraceChecker`."""

    _rules_need: Need | None = Need.TRACE

    def __init__(
        self,
        model: Model,
        claims: Iterable[str] = SOUND,
        *,
        replay: Replay = _replay_from_trace,
        by_case: bool = False,
    ) -> None:
        has_search = model.setup.search_allowance > 0
        self.model = model
        self.report = Report(with_search_claims(claims) if has_search else select(claims))
        self._replay, self._by_case = replay, by_case
        self._totals = RunningTotals()
        checkers = INEQUALITIES | SEARCH_INEQUALITIES
        self._open = {claim: checkers[claim] for claim in self.report if claim in checkers}
        self._last_miss = -1
        for claim in self.report.keys() & RULES.keys():
            self.report[claim].missing = self._rules_need
        for claim in self._open.keys() & NEED_A_FLOOR if model.p.c == 0 else ():
            self.report[claim].missing = Need.FLOOR
            del self._open[claim]
        for claim in self.report.keys() & set(LOST_TO_SEARCH if has_search else SEARCH_CLAIMS):
            self.report[claim].missing = Need.NO_SEARCH if has_search else Need.SEARCH
            self._open.pop(claim, None)

    def check(self, stretch: Stretch) -> None:
        if self._totals.Delta_0 is None:  # the first stretch
            self.model.f0 = stretch.value.values[0]
        with np.errstate(all="ignore"):
            evidence = Evidence(self.model, stretch, self._totals)
            allowance = Allowance(evidence)
            for claim in list(self._open):
                try:
                    self._check_claim(claim, evidence, allowance)
                except Missing as missing:
                    self.report[claim].missing = missing.need
                    del self._open[claim]
            with suppress(Missing):
                self._note_identification(evidence)

    def _check_claim(self, claim: str, evidence: Evidence, allowance: Allowance) -> None:
        tally = self.report[claim]
        for check in self._open[claim](evidence, allowance):
            if breach := judge(check, tally, exact=self.model.exact, by_case=self._by_case):
                k = evidence.stretch.first + breach.iteration
                sides = breach.left, check.relation, breach.right
                self._keep(claim, k, breach.coordinate, check.statement, *sides)

    def _keep(
        self,
        claim: str,
        k: int,
        i: int | None,
        text: str,
        left: Number,
        relation: str,
        right: Number,
    ) -> None:
        """Keep the claim's earliest violation."""
        tally = self.report[claim]
        if tally.violation is None or k < tally.violation.iteration:
            replay = self._replay(claim, k)
            advice = self.model.advice if claim == "assumptions" else ""
            tally.violation = Violation(claim, k, i, text, left, relation, right, replay, advice)

    def _note_identification(self, evidence: Evidence) -> None:
        if self.model.setup.search_allowance:  # a later proposal may leave the bounds again
            return
        if (miss := last_miss(evidence)) is not None:
            self.report.has_strict_bounds = True
            self._last_miss = max(self._last_miss, miss)
            settled = self._last_miss < evidence.iterations_done[-1]
            self.report.identified_at = self._last_miss + 1 if settled else None


class TraceChecker(StretchChecker):
    """Checks the records of a run. If `live`, it raises ClaimViolated at the first violation."""

    _rules_need = None

    def __init__(
        self,
        model: Model,
        claims: Iterable[str] = SOUND,
        *,
        replay: Replay = _replay_from_trace,
        by_case: bool = False,
        live: bool = False,
    ) -> None:
        super().__init__(model, claims, replay=replay, by_case=by_case)
        self._live = live
        self._rules = RuleChecker(model.setup, self._complain)
        self._collector = Collector(model.setup)
        self._ruled = 0  # of the collector's records, those that the rules have seen

    def observe(self, record: Record[Any]) -> None:
        self.read((record,))

    def read(self, records: Iterable[Record[Any]]) -> None:
        collector, gathered = self._collector, self._collector.records
        for record in records:
            if type(record) is Evaluation or type(record) is Search:
                gathered.append(record)
                if self._live:
                    self._apply_rules()
            elif type(record) is Iteration:
                collector.end_iteration(record)
                if self._live or collector.size >= STRETCH_SIZE:
                    self._check_collected()
            else:
                self._pass_milestone(record)

    def _pass_milestone(self, record: Record[Any]) -> None:
        collector = self._collector
        if type(record) is Proposal:
            # A stretch ends here, so that each iteration is judged from the point where it starts.
            self._check_collected()
            self._totals.evaluations += 1
            collector.add_proposal(record)
            self._rules.proposal(record)
        elif type(record) is Start:
            self.model.f0 = self.model.array([record.value]).item()
            collector.start(record)
            self._rules.start(record)
        elif type(record) is End:
            self._rules.foresee(record.status)
            self._check_collected()
            self._rules.end(record)
        else:
            self.observe(_plain_record(record))

    def finish(self) -> Report:
        """Check what is still gathered, and give the report so far."""
        self._check_collected()
        for claim, tally in self.report.items():
            tally.held += self._rules.held[claim]
            tally.undecided += self._rules.undecided[claim]
            self._rules.held[claim] = self._rules.undecided[claim] = 0
        return self.report

    def _check_collected(self) -> None:
        size = self._collector.size
        if not (size and self.model.n and is_finite(self.model.f0)):
            self._apply_rules()
            return
        worth_screening = size >= SCREENED_SIZE and not (self._ruled or self.model.exact)
        unread = self._collector.records[self._ruled :]
        stretch = self._collector.take()
        if worth_screening and self._rules.pass_over(stretch):
            del unread[:size]
        self._ruled = len(self._collector.records)
        self._rules.read(unread)
        self.check(stretch)
        self._raise_if_live()

    def _apply_rules(self) -> None:
        unread = self._collector.records[self._ruled :]
        self._ruled += len(unread)
        self._rules.read(unread)

    def _complain(
        self,
        claim: str,
        k: int,
        i: int | None,
        text: str,
        left: Number,
        relation: str,
        right: Number,
    ) -> None:
        if claim in self.report:
            self.report[claim].violated += 1
            self._keep(claim, k, i, text, plain(left), relation, plain(right))
            self._raise_if_live()

    def _raise_if_live(self) -> None:
        if self._live and (violations := self.report.violations):
            self._live = False
            raise ClaimViolated(violations[0])


def _plain_record(record: Record[Any]) -> Record[Any]:
    """For speed, records are told apart by their exact class. This is for one of a subclass."""
    for kind in (Start, Evaluation, Search, Iteration, Proposal, End):
        if isinstance(record, kind):
            return kind(**{field.name: getattr(record, field.name) for field in fields(kind)})
    raise InputError(f"the trace holds {brief(record)}, which is not a record")


def check_records(checker: TraceChecker, records: Iterable[Record[Any]]) -> Report:
    checker.read(records)
    return checker.finish()
