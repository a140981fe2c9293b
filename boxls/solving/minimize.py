"""`minimize`."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Any

from boxls.invariants.objectives.known import Known
from boxls.reference.arguments import read_flag, read_setup, read_workers
from boxls.solving.fingerprint import fingerprint
from boxls.solving.result import Result
from boxls.solving.session import Session
from boxls.spec.arithmetic import Number
from boxls.spec.errors import NotRealError, brief


def minimize(
    fun: Callable[..., Any],
    x0: Any,
    bounds: Any = None,
    *,
    args: Any = (),
    initial_step: Any = None,
    gamma: Number = 1e-6,
    delta: Number = 0.5,
    theta: Number = 0.5,
    c: Number = 1.0,
    xtol: Number = 1e-8,
    maxiter: int | None = None,
    maxfev: int | None = None,
    callback: Callable[..., object] | None = None,
    x_scale: Any = None,
    exact: bool | None = None,
    printed_line_13: bool = False,
    trace: bool = False,
    check: bool | Iterable[str] = False,
    known: Known | None = None,
    journal: str | os.PathLike[str] | None = None,
    journal_label: str | None = None,
    cache: bool = False,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> Result:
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
    workers = read_workers(executor, workers)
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
    session = Session(setup, maxiter, maxfev)
    session.watch_as_asked(trace, check, fun, known)
    if callback is not None:
        session.call_back(callback)
    if read_flag(cache, "cache") or journal is not None:
        name = None if journal is None else journal_label or fingerprint(fun, args)
        session.keep_values(journal, name and str(name), cache=bool(cache))
    if read_flag(progress, "progress"):
        session.show_progress()
    return session.solve(fun, args, executor, workers)
