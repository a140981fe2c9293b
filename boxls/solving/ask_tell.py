"""The solver for evaluations that happen elsewhere."""

import copy
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Generic, Literal, Self, Unpack, overload

from boxls.invariants.objectives.known import Known
from boxls.reference.arguments import read_setup
from boxls.reference.values import Point, read_value
from boxls.solving.result import Result, Value_co
from boxls.solving.session import Session
from boxls.solving.signatures import (
    AskTellKeywords,
    Bounds,
    Count,
    ExactVector,
    FilePath,
    Flag,
    FloatVector,
    MethodKeywords,
    SearchChoice,
    Vector,
)
from boxls.spec.errors import suggestion


class AskTell(Generic[Value_co]):
    """`while (x := solver.ask()) is not None: solver.tell(f(x))` makes the run of `minimize`.

    The arguments are those of `minimize`; `method` takes initial_step, gamma, delta, theta, c,
    xtol, x_scale and printed_line_13. A copy, or an unpickled one, carries on with the same points.
    With a journal, so does a new AskTell in another process.
    """

    @overload
    def __init__(
        self: "AskTell[float]",
        x0: FloatVector,
        bounds: Bounds | None = None,
        *,
        exact: Literal[False] | None = None,
        **keywords: Unpack[AskTellKeywords],
    ) -> None: ...
    @overload
    def __init__(
        self: "AskTell[Fraction]",
        x0: ExactVector,
        bounds: Bounds | None = None,
        *,
        exact: None = None,
        **keywords: Unpack[AskTellKeywords],
    ) -> None: ...
    @overload
    def __init__(
        self: "AskTell[Fraction]",
        x0: Vector,
        bounds: Bounds | None = None,
        *,
        exact: Literal[True],
        **keywords: Unpack[AskTellKeywords],
    ) -> None: ...
    @overload
    def __init__(
        self,
        x0: Vector,
        bounds: Bounds | None = None,
        *,
        exact: Flag | None = None,
        **keywords: Unpack[AskTellKeywords],
    ) -> None: ...
    def __init__(
        self,
        x0: Vector,
        bounds: Bounds | None = None,
        *,
        exact: Flag | None = None,
        search: SearchChoice | None = None,
        maxiter: Count | None = None,
        maxfev: Count | None = None,
        trace: Flag = False,
        check: Flag | Iterable[str] = False,
        known: Known | None = None,
        journal: FilePath | None = None,
        journal_label: str | None = None,
        cache: Flag = False,
        **method: Unpack[MethodKeywords],
    ) -> None:
        for name in method.keys() - MethodKeywords.__annotations__.keys():
            hint = suggestion(name, ["exact", *AskTellKeywords.__annotations__])
            raise TypeError(f"AskTell takes no argument {name!r}: {hint}")
        setup = read_setup(x0, bounds, exact=exact, **method)
        self._session: Session[Any] = Session(setup, maxiter, maxfev, search)
        self._session.watch_as_asked(trace, check, None, known)
        self._session.keep_values(
            journal, str(journal_label) if journal_label else None, cache=cache
        )
        self._closed = False
        self._advance()

    def ask(self) -> Point | None:
        """The point to evaluate, as a new array, or None once the run is over.

        It stays the same until its value is told.
        """
        point = self._session.run.point
        return None if point is None or self._closed else point.copy()

    def tell(self, value: Vector) -> None:
        """Give f at the point of `ask`. A value that is refused changes nothing."""
        run, point = self._session.run, self.ask()
        if point is None:
            raise RuntimeError("the run is over: no point is waiting for a value")
        number = read_value(value, exact=run.setup.exact)
        if not run.nfev:
            run.require_defined_start(number)
        self._session.evaluations.store(point, number)
        with self._session.attaching_partial_result():
            run.tell(number)
        self._advance()

    @property
    def result(self) -> Result[Value_co]:
        """The result so far."""
        return self._session.result()

    def close(self) -> None:
        """Release the journal. The end of the run does so too."""
        self._closed = True
        self._session.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __copy__(self) -> Self:
        """A shallow copy would share the run, so that a value told to one moved both."""
        return copy.deepcopy(self)

    def _advance(self) -> None:
        with self._session.attaching_partial_result():
            if self._session.evaluations.next_point_to_evaluate() is None:
                self.close()
