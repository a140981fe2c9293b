"""A run together with all that watches it or pays for it. Every way to solve goes through here."""

import inspect
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from boxls.invariants.checker import TraceChecker
from boxls.invariants.engine.model import Model
from boxls.invariants.objectives.known import Known
from boxls.reference.arguments import read_budgets, read_flag, read_value
from boxls.reference.run import Run, drive
from boxls.solving.budget import Ledger
from boxls.solving.forecast import Forecast
from boxls.solving.lookahead import Lookahead
from boxls.solving.result import Result, result_of
from boxls.spec.arithmetic import to_float
from boxls.spec.claims import SOUND
from boxls.spec.errors import InputError, brief
from boxls.spec.records import Observer, Record, Search, Status
from boxls.spec.setup import Setup
from boxls.spec.trace import Trace
from boxls.support.progress import progress_bar

DEFAULT_WORKERS = 4


class Session:
    """Configure it with the methods down to `keep_values`; then `solve`, or use `ledger`."""

    def __init__(self, setup: Setup[Any], maxiter: object = None, maxfev: object = None) -> None:
        iterations, self._maxfev = read_budgets(len(setup.x0), maxiter, maxfev)
        self.run = Run(setup, iterations)
        self.resources = ExitStack()  # closed when the run ends
        self._trace: Trace[Any] | None = None
        self._checker: TraceChecker | None = None
        self._ledger: Ledger | None = None

    def watch(self, observer: Observer[Any]) -> None:
        earlier = self.run.observe

        def both(record: Record[Any]) -> None:
            earlier(record)  # type: ignore[misc]
            observer(record)

        self.run.observe = observer if earlier is None else both

    def keep_trace(self) -> None:
        self._trace = Trace(self.run.setup)
        self.watch(self._trace.records.append)

    def check_with(self, checker: TraceChecker) -> None:
        self._checker = checker
        self.watch(checker.observe)

    def watch_as_asked(
        self, trace: bool, check: bool | Iterable[str], fun: object, known: Known | None
    ) -> None:
        """The arguments `trace`, `check` and `known` of the Python interface."""
        if read_flag(trace, "trace", hint="; to write a file, call result.trace.save(path)"):
            self.keep_trace()
        if isinstance(check, Iterable) or read_flag(check, "check"):
            self._check_live(check, fun, known)
        elif known is not None:
            raise InputError("known is used only by the checks: pass check=True as well")

    def _check_live(self, check: bool | Iterable[str], fun: object, known: Known | None) -> None:
        def replay(claim: str, k: int) -> str:
            return f"the same call with maxiter={k + 1} and check=[{claim!r}]"

        claims = check if isinstance(check, Iterable) else SOUND
        model = Model(self.run.setup, fun, known)
        self.check_with(TraceChecker(model, claims, replay=replay, live=True))

    def call_back(self, callback: Callable[..., object]) -> None:
        """After each iteration, in either of SciPy's two conventions."""
        if not callable(callback):
            raise InputError(f"callback must be callable, got {brief(callback)}")
        wants_result = takes_intermediate_result(callback)

        def notify() -> None:
            if wants_result:
                callback(intermediate_result=result_of(self.run, self._trace, None))
            else:
                callback(self.run.x)

        self.run.after_iteration = notify

    def show_progress(self, *, shown: bool | None = True) -> None:
        run = self.run
        update = self.resources.enter_context(progress_bar("evaluations", shown=shown))

        def refresh(record: Record[Any]) -> None:
            if not isinstance(record, Search):
                update(run.nfev, f"iteration {run.nit}, f = {to_float(run.state.value):.10g}")

        self.watch(refresh)

    def keep_values(
        self, journal: str | os.PathLike[str] | None, objective: str | None, *, cache: bool
    ) -> None:
        """`objective` names what is evaluated; a journal of anything else is refused."""
        opened = None
        if journal is not None:
            from boxls.solving.journal import Journal  # deferred: `import boxls` loads numpy alone

            if not isinstance(journal, str | os.PathLike):
                raise InputError(f"journal must be a path, got {brief(journal)}")
            opened = Journal(journal, self.run.setup, objective)
            self.resources.callback(opened.close)
        self._ledger = Ledger(self.run, self._maxfev, opened, cache)

    @property
    def ledger(self) -> Ledger:
        if self._ledger is None:
            self._ledger = Ledger(self.run, self._maxfev, None, cache=False)
        return self._ledger

    def solve(
        self,
        fun: Callable[..., object],
        args: tuple[object, ...] = (),
        executor: Executor | None = None,
        workers: int | None = None,
    ) -> Result:
        with self.resources, self.keeping_work():
            if executor is not None:
                workers = workers or getattr(executor, "_max_workers", None) or DEFAULT_WORKERS
                forecast = Forecast(self.run)
                self.watch(forecast.observe)
                Lookahead(self.ledger, forecast, executor, workers).drive(fun, args)
            elif (ledger := self._ledger) is None:
                drive(self.run, (lambda x: fun(x, *args)) if args else fun, self._maxfev)
            else:
                while (point := ledger.next_to_pay()) is not None:
                    value = read_value(fun(point.copy(), *args), exact=self.run.setup.exact)
                    ledger.paid(point, value)
                    ledger.tell(value)
            return self.result()

    def result(self) -> Result:
        report = None if self._checker is None else self._checker.finish()
        return result_of(self.run, self._trace, report)

    @contextmanager
    def keeping_work(self) -> Iterator[None]:
        """Let any exception through, with the result so far as its `partial_result`."""
        try:
            yield
        except BaseException as error:
            partial = result_of(self.run, self._trace, None)
            with self.resources, suppress(Exception):  # nothing here may hide the first error
                if self.run.status is Status.UNFINISHED:
                    self.run.stop(Status.UNFINISHED, f"interrupted by {type(error).__name__}")
                partial = self.result()
            with suppress(AttributeError):
                error.partial_result = partial  # type: ignore[attr-defined]
            raise


def takes_intermediate_result(callback: Callable[..., object]) -> bool:
    try:
        return set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except (TypeError, ValueError):  # some builtins have no signature
        return False
