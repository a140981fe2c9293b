"""The result of `boxls solve`, for people and as JSON."""

from boxls.cli.terminal import print_json, print_table
from boxls.cli.verdicts import print_report
from boxls.problems.problem_file import ProblemFile
from boxls.solving.result import Result
from boxls.spec.arithmetic import Number, show_number
from boxls.spec.formats.wire import encode_number, encode_numbers
from boxls.support.printable import one_line

MAX_ROWS = 20


def print_solution(problem: ProblemFile, result: Result, failed_trials: int) -> None:
    if problem.name:
        print(one_line(problem.name))
    print(result.message)
    failures = f", {_counted(failed_trials, 'failed trial')}" if failed_trials else ""
    cost = f"{_counted(result.nit, 'iteration')} and {_counted(result.nfev, 'evaluation')}"
    print(f"f = {_shown(result.fun)} after {cost}{failures}\n")
    bounds = _bounds(problem, result)
    rows = [[i, _shown(x_i), bounds[i]] for i, x_i in enumerate(result.x[:MAX_ROWS])]
    print_table(["i", "x", "bound"], rows, ">><")
    if len(bounds) > MAX_ROWS:
        print(f"and {len(bounds) - MAX_ROWS:,} more, which --json lists")
    kinds = [kind for kind in ("lower", "upper", "fixed") if kind in bounds]
    active = "; ".join(f"{kind} at {_ranges(bounds, kind)}" for kind in kinds)
    print(f"active bounds: {active or 'none'}")
    if result.report is not None:
        print()
        print_report(result.report)


def print_solution_json(problem: ProblemFile, result: Result, failed_trials: int) -> None:
    content: dict[str, object] = {
        "name": problem.name,
        "exact": problem.setup.exact,
        "success": result.success,
        "status": result.status.name.lower(),
        "message": result.message,
        "x": encode_numbers(result.x.tolist()),
        "fun": encode_number(result.fun),
        "active_mask": result.active_mask.tolist(),
        "nit": result.nit,
        "nfev": result.nfev,
        "failed_trials": failed_trials,
        "report": None if result.report is None else result.report.as_json(),
    }
    print_json("solve", content)


def _shown(value: Number) -> str:
    return f"{value:.10g}" if isinstance(value, float) else show_number(value)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def _bounds(problem: ProblemFile, result: Result) -> list[str]:
    sides = zip(result.active_mask.tolist(), problem.setup.box.pairs, strict=True)
    words = {-1: "lower", 0: "", 1: "upper"}
    return ["fixed" if low == high else words[side] for side, (low, high) in sides]


def _ranges(bounds: list[str], kind: str) -> str:
    """The coordinates on this kind of bound, as in `0, 3-7`."""
    runs: list[list[int]] = []
    for i in (i for i, bound in enumerate(bounds) if bound == kind):
        if runs and runs[-1][-1] == i - 1:
            runs[-1][1:] = [i]
        else:
            runs.append([i])
    return ", ".join("-".join(map(str, run)) for run in runs)
