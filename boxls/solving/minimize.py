"""`minimize`."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any, Literal, SupportsFloat, Unpack, overload

from boxls.invariants.objectives.known import Known
from boxls.reference.arguments import read_setup, read_workers
from boxls.reference.values import read_flag
from boxls.solving.fingerprint import fingerprint
from boxls.solving.result import Result
from boxls.solving.session import Session
from boxls.solving.signatures import (
    Bounds,
    Count,
    ExactVector,
    FilePath,
    Flag,
    FloatVector,
    MinimizeKeywords,
    ObjectiveFunction,
    SearchChoice,
    Vector,
)
from boxls.spec.errors import NotRealError, brief
from boxls.spec.parameters import DEFAULT_PARAMETERS, DEFAULT_XTOL


@overload
def minimize(
    fun: ObjectiveFunction,
    x0: FloatVector,
    bounds: Bounds | None = None,
    *,
    exact: Literal[False] | None = None,
    **keywords: Unpack[MinimizeKeywords],
) -> Result[float]: ...
@overload
def minimize(
    fun: ObjectiveFunction,
    x0: ExactVector,
    bounds: Bounds | None = None,
    *,
    exact: None = None,
    **keywords: Unpack[MinimizeKeywords],
) -> Result[Fraction]: ...
@overload
def minimize(
    fun: ObjectiveFunction,
    x0: Vector,
    bounds: Bounds | None = None,
    *,
    exact: Literal[True],
    **keywords: Unpack[MinimizeKeywords],
) -> Result[Fraction]: ...
@overload
def minimize(
    fun: ObjectiveFunction,
    x0: Vector,
    bounds: Bounds | None = None,
    *,
    exact: Flag | None = None,
    **keywords: Unpack[MinimizeKeywords],
) -> Result[Any]: ...
def minimize(
    fun: ObjectiveFunction,
    x0: Vector,
    bounds: Bounds | None = None,
    *,
    args: object = (),
    initial_step: Vector | None = None,
    gamma: SupportsFloat = DEFAULT_PARAMETERS.gamma,
    delta: SupportsFloat = DEFAULT_PARAMETERS.delta,
    theta: SupportsFloat = DEFAULT_PARAMETERS.theta,
    c: SupportsFloat = DEFAULT_PARAMETERS.c,
    xtol: SupportsFloat = DEFAULT_XTOL,
    search: SearchChoice | None = None,
    maxiter: Count | None = None,
    maxfev: Count | None = None,
    callback: Callable[..., object] | None = None,
    x_scale: Vector | Literal["bounds"] | None = None,
    exact: Flag | None = None,
    printed_line_13: Flag = False,
    trace: Flag = False,
    check: Flag | Iterable[str] = False,
    known: Known | None = None,
    journal: FilePath | None = None,
    journal_label: str | None = None,
    cache: Flag = False,
    executor: Executor | None = None,
    workers: Count | None = None,
    progress: Flag = False,
) -> Result[Any]:
    """Minimise `fun(x, *args)` over a box by the derivative-free line search.

    An exception, Ctrl-C included, propagates with the result so far as its `partial_result`.

    Args:
        fun: Takes a new array each time and returns one real number. NaN or +inf fails a trial.
        x0: The start. If it is outside the box it is projected, with a warning.
        bounds: (low, high) pairs with None or ±inf for no bound, or an object with `lb` and `ub`.
        args: Further arguments for `fun`.
        initial_step: One number, or one per coordinate. By default min(max(1, |x0_i|), half the
            width of the box).
        gamma: A step s must lower f by gamma·s².
        delta: An expansion divides the step by delta.
        theta: An unsuccessful iteration multiplies the steps by theta.
        c: No first trial is shorter than c times the largest step.
        xtol: The run converges when an unsuccessful iteration leaves no step above this.
        search: An extension that tries further points between iterations: "quadratic" for the
            minima of a model, or a function from a SearchState to a point or None.
        maxiter: The most passes over all coordinates. By default maxfev + 100,000.
        maxfev: The most evaluations. By default 20,000·(n + 1).
        callback: Called after each iteration with x, or with a Result if its one parameter is
            named `intermediate_result`. It may raise StopIteration.
        x_scale: The typical size of each variable, or "bounds" for the widths. Each is rounded
            down to a power of two, and `initial_step` and `xtol` are then in those units.
        exact: Compute in Fractions. By default, do so if x0 holds a Fraction.
        printed_line_13: Test expansions as the paper's listing does. Theorem 3 then fails.
        trace: Keep every record of the run, as `result.trace`.
        check: True, or a list of claim ids. Raises ClaimViolated at the first violation, and
            leaves the verdicts in `result.report`.
        known: A gradient and constants for the checks. A Quadratic needs none.
        journal: A file that keeps every evaluation, from which the same call resumes.
        journal_label: Names the objective; a journal with another label is refused.
        cache: Never evaluate a point twice. `nfev` and `maxfev` then count distinct points.
        executor: Evaluates likely trials ahead of time. The iterates do not change.
        workers: How many points to evaluate at once. By default the pool's size, or 4.
        progress: Show a progress line on standard error.
    """
    if not callable(fun):
        raise NotRealError(f"fun must be callable, got {brief(fun)}")
    args = args if isinstance(args, tuple) else (args,)
    round_size = read_workers(executor, workers)
    setup = read_setup(
        x0,
        bounds,
        initial_step=initial_step,
        gamma=gamma,
        delta=delta,
        theta=theta,
        c=c,
        xtol=xtol,
        x_scale=x_scale,
        exact=exact,
        printed_line_13=printed_line_13,
    )
    session = Session(setup, maxiter, maxfev, search)
    session.watch_as_asked(trace, check, fun, known)
    if callback is not None:
        session.call_back(callback)
    shows_progress = read_flag(progress, "progress")
    label = None if journal is None else journal_label or fingerprint(fun, args)
    session.keep_values(journal, None if label is None else str(label), cache=cache)
    if shows_progress:
        session.show_progress()
    return session.solve(fun, args, executor, round_size)
