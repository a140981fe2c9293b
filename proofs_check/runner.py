"""Run checks in order. Only one that ran, on foundations that held, counts as holding."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from importlib.util import find_spec

from boxls.proofs_check.checks import Check, NotProved, Workspace


class CheckResult(StrEnum):
    FAILED = "failed"
    UNSUPPORTED = "unsupported"  # it rests on a check that failed
    NOT_RUN = "not run"  # z3 is not installed
    HOLDS = "holds"


@dataclass(frozen=True)
class Outcome:
    check: Check
    result: CheckResult
    detail: str = ""
    smtlib: str | None = None  # what z3 was asked, if that was wanted


def run(checks: Iterable[Check], *, export: bool = False) -> Iterator[Outcome]:
    workspace, have_z3 = Workspace(), find_spec("z3") is not None
    results: dict[str, CheckResult] = {}
    broken = (CheckResult.FAILED, CheckResult.UNSUPPORTED)
    for check in checks:
        if check.kind.needs_z3 and not have_z3:
            outcome = Outcome(check, CheckResult.NOT_RUN)
        elif missing := [name for name in check.after if results[name] in broken]:
            outcome = Outcome(check, CheckResult.UNSUPPORTED, f"it rests on {missing[0]}")
        else:
            asked: list[str] = []
            own = replace(workspace, save_smtlib=asked.append if export else None)
            outcome = Outcome(check, *_attempt(check, own), smtlib=next(iter(asked), None))
        results[check.name] = outcome.result
        yield outcome


def _attempt(check: Check, workspace: Workspace) -> tuple[CheckResult, str]:
    try:
        return CheckResult.HOLDS, check.run(workspace)
    except NotProved as failure:
        return CheckResult.FAILED, f"not proved: {failure}"
    except Exception as error:  # a broken solver or constant may crash instead of being wrong
        return CheckResult.FAILED, f"not proved: it raised {type(error).__name__}: {error}"
