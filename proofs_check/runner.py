"""Run checks in order. Only one that ran, on foundations that held, counts as holding."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from importlib.util import find_spec

from boxls.proofs_check.checks import Check, Depth, NotProved, Workspace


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


def run(checks: Iterable[Check], depth: Depth) -> Iterator[Outcome]:
    workspace, have_z3 = Workspace(depth), find_spec("z3") is not None
    results: dict[str, CheckResult] = {}
    for check in checks:
        if check.kind.needs_z3 and not have_z3:
            outcome = Outcome(check, CheckResult.NOT_RUN)
        elif broken := [name for name in check.after if results[name] is not CheckResult.HOLDS]:
            outcome = Outcome(check, CheckResult.UNSUPPORTED, f"it rests on {broken[0]}")
        else:
            outcome = _attempt(check, workspace)
        results[check.name] = outcome.result
        yield outcome


def _attempt(check: Check, workspace: Workspace) -> Outcome:
    try:
        return Outcome(check, CheckResult.HOLDS, check.run(workspace))
    except NotProved as failure:
        return Outcome(check, CheckResult.FAILED, str(failure))
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        # A broken solver or constant may crash instead of giving a wrong answer.
        return Outcome(check, CheckResult.FAILED, f"it raised {type(error).__name__}: {error}")
