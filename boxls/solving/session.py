"""A run together with all that watches it or gives it values. Every way to solve uses one."""

import inspect
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager, suppress
from typing import Generic

from boxls.invariants.checker import TraceChecker
from boxls.invariants.engine.model import Model
from boxls.invariants.objectives.known import Known
from boxls.reference.arguments import read_budgets
from boxls.reference.run import Run, drive
from boxls.reference.values import read_flag, read_value
from boxls.solving.evaluations import Evaluations
from boxls.solving.executors import submitter
from boxls.solving.forecast import Forecast
from boxls.solving.lookahead import Lookahead
from boxls.solving.result import Result, result_of
from boxls.solving.search.run import RunWithSearch, run_with_search
from boxls.spec.arithmetic import N, to_float
from boxls.spec.claims import SOUND
from boxls.spec.errors import InputError, brief
from boxls.spec.records import Observer, Record, Search, Status
from boxls.spec.setup import Setup
from boxls.spec.trace import Trace
from boxls.support.progress import progress_bar

DEFAULT_WORKERS = 4


class Session(Generic[N]):
    """Configure it with the methods down to `keep_values`; then `solve`, or use `evaluations`.

    What an AskTell configures holds no closure, so that it can be copied and pickled.
    """

    def __init__(
        self, setup: Setup[N], maxiter: object = None, maxfev: object = None, search: object = None
    ) -> None:
        most_iterations, most_evaluations = read_budgets(len(setup.x0), maxiter, maxfev)
        self.run: Run[N] = (
            Run(setup, most_iterations)
            if search is None
            else run_with_search(setup, most_iterations, search)
        )
        self.evaluations: Evaluations[N] = Evaluations(self.run, most_evaluations)
        self.resources = ExitStack()  # closed when the run ends
        self._observers: list[Observer[N]] = []
        self._trace: Trace[N] | None = None
        self._checker: TraceChecker | None = None

    def watch(self, observer: Observer[N]) -> None:
        self._observers.append(observer)
        self.run.observe = self._report

    def keep_trace(self) -> None:
        self._trace = Trace(self.run.setup)
        self.run.observe = self._report

    def check_with(self, checker: TraceChecker) -> None:
        self._checker = checker
        self.watch(checker.observe)

    def watch_as_asked(
        self, trace: object, check: object, fun: object, known: Known | None
    ) -> None:
        """The arguments `trace`, `check` and `known` of the Python interface."""
        if read_flag(trace, "trace", hint="; to write a file, call result.trace.save(path)"):
            self.keep_trace()
        if isinstance(check, Iterable) or read_flag(check, "check"):
            claims = check if isinstance(check, Iterable) else SOUND
            model = Model(self.run.setup, fun, known)
            self.check_with(TraceChecker(model, claims, replay=_replay_the_call, live=True))
        elif known is not None:
            raise InputError("known is used only by the checks: pass check=True as well")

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

        def refresh(record: Record[N]) -> None:
            if not isinstance(record, Search):
                update(run.nfev, f"iteration {run.nit}, f = {to_float(run.state.value):.10g}")

        self.watch(refresh)

    def keep_values(self, journal: object, objective: str | None, *, cache: object) -> None:
        """`objective` names what is evaluated; a journal of anything else is refused."""
        if read_flag(cache, "cache"):
            self.evaluations.cache = {}
        if journal is not None:
            from boxls.solving.journal import Journal  # deferred: `import boxls` loads numpy alone

            if not isinstance(journal, str | os.PathLike):
                raise InputError(f"journal must be a path, got {brief(journal)}")
            self.evaluations.journal = Journal(journal, self.run.setup, objective)
            if isinstance(self.run, RunWithSearch):
                self.run.journal = self.evaluations.journal

    def solve(
        self,
        fun: Callable[..., object],
        args: tuple[object, ...] = (),
        executor: Executor | None = None,
        workers: int | None = None,
    ) -> Result[N]:
        run, evaluations = self.run, self.evaluations
        with self.attaching_partial_result():
            if executor is not None:
                workers = workers or getattr(executor, "_max_workers", None) or DEFAULT_WORKERS
                forecast = Forecast(run)
                self.watch(forecast.observe)
                Lookahead(evaluations, forecast, submitter(executor, fun, args), workers).drive()
            elif evaluations.journal is None and evaluations.cache is None:
                drive(run, (lambda x: fun(x, *args)) if args else fun, evaluations.maxfev)
            else:
                while (point := evaluations.next_point_to_evaluate()) is not None:
                    value = read_value(fun(point.copy(), *args), exact=run.setup.exact)
                    evaluations.store(point, value)
                    run.tell(value)
            self.close()
            return self.result()

    def result(self) -> Result[N]:
        report = None if self._checker is None else self._checker.finish()
        return result_of(self.run, self._trace, report)

    def close(self) -> None:
        with self.resources:
            if self.evaluations.journal is not None:
                self.evaluations.journal.close()

    @contextmanager
    def attaching_partial_result(self) -> Iterator[None]:
        """An exception ends the run, and goes on with the result so far as `partial_result`."""
        try:
            yield
        except BaseException as error:
            # Nothing here may hide the first error.
            with suppress(Exception):
                if self.run.status is Status.UNFINISHED:
                    self.run.stop(Status.UNFINISHED, f"interrupted by {type(error).__name__}")
            partial = result_of(self.run, self._trace, None)
            with suppress(Exception):
                partial = self.result()
            with suppress(Exception):
                self.close()
            vars(error)["partial_result"] = partial
            raise

    def _report(self, record: Record[N]) -> None:
        if self._trace is not None:
            self._trace.records.append(record)
        for observer in self._observers:
            observer(record)


def _replay_the_call(claim: str, k: int) -> str:
    return f"the same call with maxiter={k + 1} and check=[{claim!r}]"


def takes_intermediate_result(callback: Callable[..., object]) -> bool:
    try:
        return set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except (TypeError, ValueError):  # some builtins have no signature
        return False
