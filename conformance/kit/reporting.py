"""A run of the conformance kit as text, as JSON and as JUnit XML."""

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from typing import TypeAlias
from xml.etree import ElementTree

import msgspec

from boxls.conformance.kit.cases import GIVEN, Failure
from boxls.conformance.kit.deviations import DEVIATIONS
from boxls.conformance.kit.probes.summary import parameters_as_json
from boxls.conformance.kit.problem import KitProblem
from boxls.conformance.kit.results import CaseResult, CaseStatus, Finding, KitReport
from boxls.support.printable import one_line

# The command that repeats one case, given what `--case` takes, or with None the whole run.
Replay: TypeAlias = Callable[[str | None], str]
STALE = "it is listed as an expected failure, but passes"
_LONGEST_ARGUMENT = 4_000


def _case_argument(report: KitReport, case: str, problem: KitProblem) -> str | None:
    """The case's id where that leads straight to this problem, and else the problem in JSON."""
    fixed = next((known for known in report.plan.cases if known.id == case), None)
    text = msgspec.json.encode(problem).decode()
    if fixed is not None and fixed.problems == (problem,) and case != GIVEN:
        return case
    if len(text) <= _LONGEST_ARGUMENT:
        return text
    return None if fixed is None else case


def _replay_of(report: KitReport, finding: Finding, replay: Replay) -> str:
    return replay(
        _case_argument(report, finding.case, finding.problem) if finding.repeats else None
    )


def as_text(report: KitReport, replay: Replay) -> str:
    lines = []
    for finding in report.findings:
        lines += _failure_lines(finding.failure, finding.case, finding.problem)
        lines += _cause_lines(finding, report)
        if others := [name for name in finding.cases if name != finding.case]:
            more = f" and {len(others) - 3} more" if len(others) > 3 else ""
            lines.append(f"  also failing: {', '.join(others[:3])}{more}")
        lines += [f"  replay: {_replay_of(report, finding, replay)}", ""]
    for result in report.results:
        if result.status is CaseStatus.STALE:
            lines.append(f"STALE {result.id}: {STALE} ({result.note})")
        elif result.note and result.status in (CaseStatus.EXPECTED, CaseStatus.PASSED):
            label = "expected failure" if result.status is CaseStatus.EXPECTED else "note"
            lines.append(f"{label} {result.id}: {result.note}")
    if halted := [result for result in report.results if result.status is CaseStatus.NOT_RUN]:
        lines.append(f"not run: {halted[0].note}")
    return "\n".join(map(one_line, [*lines, _summary(report)]))


def case_text(report: KitReport, result: CaseResult, replay: Replay) -> str:
    """Why one case does not pass, for a test runner that shows each on its own."""
    if result.problem is None:
        return one_line(
            f"{STALE} ({result.note})" if result.status is CaseStatus.STALE else result.note
        )
    findings = [finding for finding in report.findings if result.id in finding.cases]
    shown = next((finding for finding in findings if finding.case == result.id), None)
    problem, lines = shown.problem if shown else result.problem, []
    for failure in [shown.failure] if shown and problem != result.problem else result.failures:
        lines += _failure_lines(failure, result.id, problem)
    for finding in findings:
        lines += _cause_lines(finding, report)
    repeats = all(finding.repeats for finding in findings)
    lines.append(
        f"  replay: {replay(_case_argument(report, result.id, problem) if repeats else None)}"
    )
    for other in findings:  # a search can find several causes, each on a problem of its own
        if other.case == result.id and other.problem != problem:
            lines += _failure_lines(other.failure, other.case, other.problem)
            lines.append(f"  replay: {_replay_of(report, other, replay)}")
    return "\n".join(map(one_line, lines))


def as_json(report: KitReport, replay: Replay) -> dict[str, object]:
    plan = report.plan
    content: dict[str, object] = {
        "passed": report.passed,
        "level": plan.level,
        "vectors_revision": plan.revision,
        "allowed": sorted(plan.allowed),
        "seed": plan.seed,
        "searched": report.searched,
        "cases": [
            {
                "id": result.id,
                "status": result.status.value,
                "note": result.note,
                "failures": [asdict(failure) for failure in result.failures],
            }
            for result in report.results
        ],
        "findings": [
            {
                **asdict(finding.failure),
                "case": finding.case,
                "problem": msgspec.to_builtins(finding.problem),
                "cases": finding.cases,
                "deviations": [
                    {"name": known.name, "summary": known.summary, "theorems": known.theorems}
                    for known in map(DEVIATIONS.__getitem__, finding.deviations)
                ],
                "observed": finding.observed,
                "repeats": finding.repeats,
                "replay": _replay_of(report, finding, replay),
            }
            for finding in report.findings
        ],
    }
    if report.claims is not None and report.inspection is not None:
        content["claims"] = {
            claim: {
                "verdict": tally.verdict.value,
                "reason": tally.reason,
                **tally.counts_as_json(),
            }
            for claim, tally in report.claims.items()
        }
        content["parameters"] = parameters_as_json(report.inspection)
        content["deviations"] = report.inspection.deviations
        content["iterations"] = report.iterations
    return content


def as_junit(report: KitReport, replay: Replay) -> bytes:
    name = f"boxls.conform.{report.plan.level}"
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", name=name, errors="0")
    for result in report.results:
        case = ElementTree.SubElement(suite, "testcase", classname=name, name=result.id)
        if result.status in (CaseStatus.FAILED, CaseStatus.STALE):
            text = case_text(report, result, replay)
            ElementTree.SubElement(case, "failure", message=text.splitlines()[0]).text = text
        elif result.status is not CaseStatus.PASSED:
            message = one_line(f"{result.status}: {result.note}")
            ElementTree.SubElement(case, "skipped", message=message)
        elif result.note:
            ElementTree.SubElement(case, "system-out").text = one_line(result.note)
    for key, tag in (("tests", "testcase"), ("failures", "*/failure"), ("skipped", "*/skipped")):
        suite.set(key, str(len(suite.findall(tag))))
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return document + b"\n"


def _failure_lines(failure: Failure, case: str, problem: KitProblem) -> list[str]:
    lines = [f"FAILED {case} [{failure.verdict}]: {failure.message}"]
    if failure.rule:
        lines.append(f"  rule {failure.rule}: {failure.explanation}")
    elif failure.explanation:
        lines.append(f"  lost: {failure.explanation}")
    formula, *parameters = problem.describe()
    return [*lines, f"  problem: {formula}", *(f"  with: {line}" for line in parameters)]


def _cause_lines(finding: Finding, report: KitReport) -> list[str]:
    lines = []
    for known in map(DEVIATIONS.__getitem__, finding.deviations):
        lines.append(f"  known deviation {known.name}: {known.summary}")
        if report.plan.level == "steps":
            lines.append(f"    do the theorems survive it? {known.theorems}")
    lines += [f"  also observed, rule {text}" for text in finding.observed]
    if harmless := [name for name in finding.deviations if DEVIATIONS[name].harmless]:
        lines.append(f"  to accept what is harmless: --allow {' --allow '.join(harmless)}")
    if not finding.repeats:
        lines.append("  not repeated in a fresh process: the subject keeps state, or is random")
    return lines


def _summary(report: KitReport) -> str:
    counts = Counter(result.status for result in report.results)
    parts = [f"{counts[status]} {status}" for status in CaseStatus if counts[status]]
    plan = report.plan
    line = f"{'PASS' if report.passed else 'FAIL'} at level {plan.level}: {', '.join(parts)}"
    if report.searched and plan.given is None:
        problems = "1 problem" if report.searched == 1 else f"{report.searched} problems"
        line += f"; the search ran {problems} with seed {plan.seed}"
    if plan.allowed:
        line += f"; allowing {' and '.join(sorted(plan.allowed))}"
    return line
