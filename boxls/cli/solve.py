"""`boxls solve`."""

import math
import shlex
import sys
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from boxls.cli.solution import print_solution, print_solution_json
from boxls.cli.terminal import ALL_HOLDS, VIOLATED, JsonFlag
from boxls.cli.verdicts import exit_code
from boxls.external.black_box import (
    NamedFunction,
    Objective,
    OnFailure,
    WithPolicy,
    printing_to_stderr,
)
from boxls.external.interrupts import Interrupts
from boxls.external.program import Program
from boxls.external.targets import load_function
from boxls.external.worker_pool import WorkerPool, evaluate_in_worker
from boxls.invariants.checker import Replay, TraceChecker
from boxls.invariants.engine.model import Model
from boxls.problems.fields import read_number
from boxls.problems.formula import Formula
from boxls.problems.problem_file import ProblemFile, read_problem
from boxls.solving.fingerprint import fingerprint
from boxls.solving.result import Result
from boxls.solving.search.state import SearchState
from boxls.solving.session import Session
from boxls.spec.arithmetic import N, to_number
from boxls.spec.claims import AS_PRINTED
from boxls.spec.errors import InputError, brief, naming_file
from boxls.spec.formats.trace_file import writing_trace
from boxls.spec.records import Evaluation, Observer, Proposal, Record
from boxls.support.outputs import command_inputs, require_safe_outputs
from boxls.support.printable import one_line

MAX_WORKERS = 256


def _file_option(purpose: str) -> object:
    return Option(metavar="FILE", help=purpose, readable=False)


def solve(
    context: typer.Context,
    file: Annotated[str, Argument(metavar="PROBLEM", help="A problem file, in TOML or JSON.")],
    command: Annotated[
        list[str] | None,
        Argument(metavar="-- PROGRAM", help="A program that reads x and prints f(x)."),
    ] = None,
    function: Annotated[
        str | None, Option(metavar="MODULE:NAME", help="A Python function as the objective.")
    ] = None,
    exact: Annotated[bool, Option("--exact", help="Compute in fractions.")] = False,
    check: Annotated[bool, Option("--check", help="Check the claims on this run.")] = False,
    as_printed: Annotated[
        bool, Option("--as-printed", help="Check the paper's own wording instead.")
    ] = False,
    search: Annotated[
        str | None,
        Option(metavar="quadratic|MODULE:NAME", help="Try further points between iterations."),
    ] = None,
    maxfev: Annotated[int | None, Option(min=1, help="The most evaluations.")] = None,
    maxiter: Annotated[int | None, Option(min=0, help="The most iterations.")] = None,
    xtol: Annotated[str | None, Option(metavar="NUMBER", help="The step to stop at.")] = None,
    trace: Annotated[Path | None, _file_option("Write every step of the run.")] = None,
    journal: Annotated[Path | None, _file_option("Keep each evaluation, and resume.")] = None,
    plot: Annotated[Path | None, _file_option("Draw the run, as SVG, PNG or PDF.")] = None,
    cache: Annotated[bool, Option("--cache", help="Never evaluate a point twice.")] = False,
    workers: Annotated[
        int, Option(min=1, max=MAX_WORKERS, help="How many points to evaluate at once.")
    ] = 1,
    timeout: Annotated[
        float | None, Option(metavar="SECONDS", help="The time allowed for a call of the program.")
    ] = None,
    on_failure: Annotated[
        OnFailure, Option(help="After a failed call: stop the run, or skip that trial.")
    ] = OnFailure.STOP,
    as_json: JsonFlag = False,
) -> int:
    """Minimise the objective of a problem file, a Python function or a program over a box."""
    problem = _with_overrides(read_problem(file, exact=exact or None), maxiter, maxfev, xtol)
    inputs = command_inputs(command or [])
    inputs |= {function.rpartition(":")[0]: "the function's file"} if function else {}
    outputs = {"--journal": journal, "--trace": trace, "--plot": plot}
    require_safe_outputs(outputs, inputs | {file: "the problem file"})
    if plot is not None:
        from boxls.plots import run_figure

        run_figure.require_plottable(plot)
    # The user's function may change the working directory.
    journal, trace, plot = (path and path.absolute() for path in outputs.values())

    with printing_to_stderr():
        objective, label = _objective(problem, function, command, timeout, on_failure)
        interrupts, failures = Interrupts(), _FailedTrials()
        proposer = _proposer(search)
        session = Session(problem.setup, problem.maxiter, problem.maxfev, proposer)
        session.watch(interrupts.hold)
        session.watch(failures.observe)
        if trace is not None:
            session.watch(_trace_writer(session, trace))
        if check or as_printed:
            model = Model(session.run.setup, problem.objective, problem.known, problem.eta_share)
            claims = AS_PRINTED if as_printed else problem.claims
            session.check_with(TraceChecker(model, claims, replay=_replay(context)))
        if plot is not None:
            session.keep_trace()
        if journal is not None or cache:
            label = None if journal is None else label or _digest(objective)
            session.keep_values(journal, label, cache=cache)
        if sys.stderr.isatty():
            session.show_progress(shown=None)
        result, error = _run(session, objective, workers, interrupts)

    if result is not None:
        (print_solution_json if as_json else print_solution)(problem, result, failures.count)
        if plot is not None and result.trace is not None:
            title = one_line(problem.name or Path(file).name)
            with naming_file(plot):
                run_figure.plot_trace(result.trace, plot, objective=problem.objective, title=title)
    if isinstance(error, KeyboardInterrupt) and interrupts.received is not None:
        return 128 + interrupts.received
    if error is not None:
        raise error
    assert result is not None
    verdict = ALL_HOLDS if result.report is None else exit_code(result.report)
    return verdict if result.success else VIOLATED


def _with_overrides(
    problem: ProblemFile, maxiter: int | None, maxfev: int | None, xtol: str | None
) -> ProblemFile:
    setup = problem.setup
    if xtol is not None:
        number = read_number(xtol, "--xtol", exact=setup.exact)
        setup = replace(setup, xtol=to_number(number, "--xtol", exact=setup.exact))
        setup.validate()
    maxiter = problem.maxiter if maxiter is None else maxiter
    return replace(problem, setup=setup, maxiter=maxiter, maxfev=maxfev or problem.maxfev)


def _objective(
    problem: ProblemFile,
    function: str | None,
    command: list[str] | None,
    timeout: float | None,
    on_failure: OnFailure,
) -> tuple[Objective, str | None]:
    """What to minimise, and its name in a journal if the command line gives it."""
    sources = {
        "[objective] in the file": problem.objective,
        "--function": function,
        "a program after --": command or None,
    }
    given = [name for name, source in sources.items() if source is not None]
    if not given:
        raise InputError(f"there is no objective: give {', or '.join(sources)}")
    if len(given) > 1:
        raise InputError(f"there is more than one objective: {' and '.join(given)}")
    exact = problem.setup.exact
    if command:
        if exact:  # most programs would silently read 1/4 as 1
            raise InputError(
                "an exact run needs a quadratic, a formula or a function, not a program"
            )
        return WithPolicy(Program(command, timeout), on_failure), f"program {shlex.join(command)}"
    if timeout is not None:
        raise InputError("--timeout applies only to a program after --")
    if function is not None:
        return WithPolicy(NamedFunction(function, exact), on_failure), f"function {function}"
    assert problem.objective is not None
    return problem.objective, None


def _proposer(search: str | None) -> object:
    """The argument `search` of a Session."""
    if search is None or search == "quadratic":
        return search
    if ":" not in search:
        raise InputError(f"--search takes quadratic or MODULE:NAME, got {brief(search)}")
    function = load_function(search)

    def propose(state: SearchState) -> object:
        try:
            return function(state)
        except (Exception, SystemExit) as error:
            raise InputError(f"--search {search} raised {type(error).__name__}: {error}") from error

    return propose


def _digest(objective: Objective) -> str | None:
    """A journal's name for the file's objective. Spacing and spelling do not count."""
    return fingerprint(objective, objective.code if isinstance(objective, Formula) else ())


@dataclass
class _FailedTrials:
    count: int = 0

    def observe(self, record: Record[N]) -> None:
        if isinstance(record, Evaluation | Proposal) and not record.value < math.inf:
            self.count += 1


def _trace_writer(session: Session[N], path: Path) -> Observer[N]:
    """Opens the file at the first record, so a run that cannot start leaves an old trace alone."""
    write: Observer[N] | None = None

    def observe(record: Record[N]) -> None:
        nonlocal write
        write = write or session.resources.enter_context(writing_trace(path, session.run.setup))
        write(record)

    return observe


def _replay(context: typer.Context) -> Replay:
    """The command that repeats the run up to a violation, without overwriting its outputs."""
    given = context.params
    file = given["file"]
    words = ["boxls", "solve", f"./{file}" if file.startswith("-") else file]
    for name in ("exact", "check", "as_printed", "cache"):
        if given[name]:
            words.append(f"--{name.replace('_', '-')}")
    for name in ("function", "search", "maxfev", "xtol", "journal", "timeout"):
        if given[name] is not None:
            words += [f"--{name}", str(given[name])]
    if given["on_failure"] == OnFailure.SKIP:
        words += ["--on-failure", "skip"]
    program = ["--", *given["command"]] if given["command"] else []
    return lambda claim, k: shlex.join([*words, "--maxiter", str(k + 1), *program])


def _run(
    session: Session[N], objective: Objective, workers: int, interrupts: Interrupts
) -> tuple[Result | None, BaseException | None]:
    """The result, unless not even f(x₀) is known; and whatever cut the run short."""
    try:
        with interrupts.handling():
            if workers == 1:
                return session.solve(interrupts.released_during(objective)), None
            with WorkerPool(objective, workers, interrupts) as pool:
                return session.solve(evaluate_in_worker, (), pool, workers), None
    except (Exception, KeyboardInterrupt) as error:
        partial: Result | None = getattr(error, "partial_result", None)
        if partial is not None and not partial.fun < math.inf:
            partial = None
        if isinstance(error, BrokenExecutor):
            return partial, InputError("a worker process died during an evaluation")
        return partial, error
