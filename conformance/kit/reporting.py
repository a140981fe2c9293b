"""A run of the conformance kit as text, as JSON and as JUnit XML."""

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from typing import TypeAlias
from xml.etree import ElementTree

import msgspec

from boxls.conformance.kit.judge import Failure
from boxls.conformance.kit.session import CaseResult, CaseStatus, Finding, KitReport
from boxls.conformance.kit.vectors import Vector, vector_file
from boxls.support.printable import one_line

# The command that repeats one case or, given None, the whole run.
Replay: TypeAlias = Callable[[Vector | None], str]
STALE = "it is listed as an expected failure, but passes"


def case_argument(vector: Vector) -> str:
    """What `--case` takes to run this vector: its id if it is a fixed one, else its problem."""
    if vector in vector_file().vectors:
        return vector.id
    return msgspec.json.encode(vector.problem).decode()


def as_text(report: KitReport, replay: Replay) -> str:
    lines = []
    for finding in report.findings:
        lines += [*_finding_lines(finding, replay), ""]
    for result in report.results:
        if result.status is CaseStatus.STALE:
            lines.append(f"STALE {result.id}: {STALE} ({result.note})")
        elif result.note and result.status is not CaseStatus.NOT_RUN:
            label = "expected failure" if result.status is CaseStatus.EXPECTED else "note"
            lines.append(f"{label} {result.id}: {result.note}")
    if halted := [result for result in report.results if result.status is CaseStatus.NOT_RUN]:
        lines.append(f"not run: {halted[0].note}")
    return "\n".join(map(one_line, [*lines, _summary(report)]))


def case_text(report: KitReport, result: CaseResult, replay: Replay) -> str:
    """Why one case does not pass, for a test runner that shows each on its own."""
    if result.vector is None or not result.failures:
        return one_line(
            f"{STALE} ({result.note})" if result.status is CaseStatus.STALE else result.note
        )
    lines, repeats = [], True
    for failure in result.failures:
        lines += _failure_lines(failure, result.vector)
    for finding in report.findings:
        if result.id in finding.cases:
            lines += _cause_lines(finding)
            repeats &= finding.repeats
    lines.append(f"  replay: {replay(result.vector if repeats else None)}")
    return "\n".join(map(one_line, lines))


def as_json(report: KitReport, replay: Replay) -> dict[str, object]:
    plan = report.plan
    return {
        "passed": report.passed,
        "level": plan.level,
        "vectors_revision": vector_file().revision,
        "allowed": sorted(plan.variants[-1]),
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
                "case": finding.vector.id,
                "problem": msgspec.to_builtins(finding.vector.problem),
                "cases": finding.cases,
                "deviations": [
                    {"name": known.name, "summary": known.summary, "theorems": known.theorems}
                    for known in finding.deviations
                ],
                "repeats": finding.repeats,
                "replay": replay(finding.vector if finding.repeats else None),
            }
            for finding in report.findings
        ],
    }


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


def _failure_lines(failure: Failure, vector: Vector) -> list[str]:
    lines = [f"FAILED {vector.id} [{failure.verdict}]: {failure.message}"]
    if failure.rule:
        lines.append(f"  rule {failure.rule}: {failure.explanation}")
    problem, *parameters = vector.problem.describe()
    return [*lines, f"  problem: {problem}", *(f"  with: {line}" for line in parameters)]


def _cause_lines(finding: Finding) -> list[str]:
    lines = []
    for known in finding.deviations:
        lines.append(f"  known deviation {known.name}: {known.summary}")
        lines.append(f"    do the theorems survive it? {known.theorems}")
        if known.harmless:
            lines.append(f"    to accept it: --allow {known.name}")
    if not finding.repeats:
        lines.append("  not repeated in a fresh process: the subject keeps state, or is random")
    return lines


def _finding_lines(finding: Finding, replay: Replay) -> list[str]:
    lines = _failure_lines(finding.failure, finding.vector) + _cause_lines(finding)
    if others := [name for name in finding.cases if name != finding.vector.id]:
        more = f" and {len(others) - 3} more" if len(others) > 3 else ""
        lines.append(f"  also failing: {', '.join(others[:3])}{more}")
    return [*lines, f"  replay: {replay(finding.vector if finding.repeats else None)}"]


def _summary(report: KitReport) -> str:
    counts = Counter(result.status for result in report.results)
    parts = [f"{counts[status]} {status}" for status in CaseStatus if counts[status]]
    plan = report.plan
    line = f"{'PASS' if report.passed else 'FAIL'} at level {plan.level}: {', '.join(parts)}"
    if report.searched:
        problems = f"{report.searched} problem{'s' * (report.searched != 1)}"
        line += f"; the search ran {problems} with seed {plan.seed}"
    if allowed := sorted(plan.variants[-1]):
        line += f"; allowing {' and '.join(allowed)}"
    return line
