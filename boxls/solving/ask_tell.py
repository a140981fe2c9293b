"""The solver for evaluations that happen elsewhere."""

import os
from collections.abc import Iterable
from typing import Any, Self

from boxls.invariants.objectives.known import Known
from boxls.reference.arguments import read_setup, read_value
from boxls.reference.run import Point
from boxls.solving.result import Result
from boxls.solving.session import Session
from boxls.spec.errors import suggestion

_METHOD = tuple(read_setup.__kwdefaults__ or ())


class AskTell:
    """`while (x := solver.ask()) is not None: solver.tell(f(x))` makes the run of `minimize`.

    The arguments are those of `minimize`; `method` takes initial_step, gamma, delta, theta, c,
    xtol, x_scale, exact and printed_line_13. With a journal, a new AskTell in another process
    carries on from the last value told.
    """

    def __init__(
        self,
        x0: Any,
        bounds: Any = None,
        *,
        maxiter: int | None = None,
        maxfev: int | None = None,
        trace: bool = False,
        check: bool | Iterable[str] = False,
        known: Known | None = None,
        journal: str | os.PathLike[str] | None = None,
        journal_label: str | None = None,
        cache: bool = False,
        **method: Any,
    ) -> None:
        for name in method.keys() - set(_METHOD):
            hint = suggestion(name, _METHOD)
            raise TypeError(f"AskTell takes no argument {name!r}: {hint}")
        self._session = session = Session(read_setup(x0, bounds, **method), maxiter, maxfev)
        session.watch_as_asked(trace, check, None, known)
        session.keep_values(journal, str(journal_label) if journal_label else None, cache=cache)
        self._closed = False
        self._advance()

    def ask(self) -> Point | None:
        """The point to evaluate, as a new array, or None once the run is over.

        It stays the same until its value is told.
        """
        point = self._session.ledger.point
        return None if point is None or self._closed else point.copy()

    def tell(self, value: Any) -> None:
        """Give f at the point of `ask`. A value that is refused changes nothing."""
        ledger, point = self._session.ledger, self.ask()
        if point is None:
            raise RuntimeError("the run is over: no point is waiting for a value")
        number = read_value(value, exact=ledger.run.setup.exact)
        if not ledger.run.nfev:
            ledger.run.require_defined_start(number)
        ledger.paid(point, number)
        with self._session.keeping_work():
            ledger.tell(number)
        self._advance()

    @property
    def result(self) -> Result:
        """The result so far."""
        return self._session.result()

    def close(self) -> None:
        """Release the journal. The end of the run does so too."""
        self._closed = True
        self._session.resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _advance(self) -> None:
        with self._session.keeping_work():
            if self._session.ledger.next_to_pay() is None:
                self.close()
