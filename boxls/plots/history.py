"""A run, iterate by iterate, as the arrays that its figure is drawn from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from boxls.invariants.checker import STRETCH_SIZE
from boxls.invariants.claims.descent import theorem_3
from boxls.invariants.claims.stationarity import theorem_2
from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.collector import Collector
from boxls.invariants.engine.evidence import Evidence, RunningTotals
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.stretch import Stretch
from boxls.invariants.objectives.quadratic import Quadratic
from boxls.spec.arithmetic import Integers, N, Number, Numbers, is_finite, to_float
from boxls.spec.definitions import potential
from boxls.spec.records import End, Iteration, Proposal, Search, Start
from boxls.spec.trace import Trace

Plottable: TypeAlias = Number | Numbers | Integers | Sequence["Plottable"]


@dataclass(frozen=True)
class History:
    """The first group has a row for each iterate; the second has one for each iteration."""

    k: Numbers | Integers
    value: Numbers
    Delta: Numbers
    x: Numbers | None = None  # in the caller's variables, as are `bounds` and `end`
    side: Numbers | None = None  # -1 on the lower bound, +1 on the upper, 0 inside or fixed
    eta: Numbers | None = None  # one number, as an array of no dimensions

    fall: Numbers | None = None  # Φ_k − Φ_{k+1}
    least_fall: Numbers | None = None  # c₁Δ²_{k+1}
    chi: Numbers | None = None
    chi_bound: Numbers | None = None  # Theorem 2
    chi_rounding: Numbers | None = None  # how far past it rounding may put a correct float run

    bounds: Numbers | None = None  # the lower and the upper, as two rows
    end: Numbers | None = None  # a budget can end a run between two iterates
    scaled: bool = False
    has_search: bool = False  # then x_k is where the search step left the run
    quadratic: Quadratic | None = None

    @property
    def settled_at(self) -> Integers:
        """For each coordinate, the first row from which its `side` no longer changes."""
        side = present(self.side)
        differs = (side != side[-1])[::-1]
        return np.where(differs.any(axis=0), len(side) - differs.argmax(axis=0), 0)


def present(column: Numbers | None) -> Numbers:
    """A column that only some histories have, where the caller knows that this one does."""
    if column is None:
        raise ValueError("the history lacks a column that is asked for")
    return column


def floats(numbers: Plottable) -> Numbers:
    """The nearest floats, with infinities where Fractions are too large."""
    array = np.asarray(numbers)
    if array.dtype != object:
        return array.astype(float)
    return np.array([to_float(number) for number in array.flat]).reshape(array.shape)


def history_of_trace(trace: Trace[N], objective: object = None) -> History:
    """The sides of Theorems 2 and 3 are the checkers' own. Only a Quadratic objective is used."""
    setup, quadratic = trace.setup, objective if isinstance(objective, Quadratic) else None
    model = Model(setup, quadratic)
    start, last = (trace.records[0], trace.records[-1]) if trace.records else (None, None)
    model.f0 = model.array([start.value if isinstance(start, Start) else np.nan])[0]
    parts = {
        "value": [model.array([model.f0])],
        "Delta": [model.array([max(setup.first_tentative)])],
        "x": [model.array(setup.x0)[None]],
    }
    totals = RunningTotals()
    with np.errstate(all="ignore"):  # what overflows is left out of the figure
        for stretch in _stretches(trace) if model.n and is_finite(model.f0) else ():
            evidence = Evidence(model, stretch, totals)
            if "fall" in parts:  # a search step may have moved the iterate between two stretches
                parts["fall"][-1][-1] += parts["value"][-1][-1] - evidence.f[0]
                parts["value"][-1][-1], parts["x"][-1][-1] = (
                    evidence.f[0],
                    evidence.points.values[0],
                )
            for name, column in _columns(evidence):
                parts.setdefault(name, []).append(column)
        columns = {name: np.concatenate(pieces) for name, pieces in parts.items()}
        x, scale = columns.pop("x"), floats(setup.scale or 1)
        side = (x == model.upper).astype(np.int8) - (x == model.lower)
        return History(
            np.arange(len(x)),
            x=floats(x) * scale,
            side=side,
            eta=np.asarray(model.eta),
            bounds=floats([model.lower, model.upper]) * scale,
            end=floats(last.x) * scale if isinstance(last, End) else None,
            scaled=setup.scale is not None,
            has_search=setup.search_allowance > 0,
            quadratic=quadratic,
            **columns,
        )


def _stretches(trace: Trace[N]) -> Iterator[Stretch]:
    collector = Collector(trace.setup)
    for record in trace.records:
        if isinstance(record, Search):  # the trials are not needed
            collector.records.append(record)
        elif isinstance(record, Iteration):
            collector.end_iteration(record)
            if collector.size >= STRETCH_SIZE:
                yield collector.take()
        elif isinstance(record, Proposal):
            if collector.size:
                yield collector.take()
            collector.add_proposal(record)
        elif isinstance(record, Start):
            collector.start(record)
    if collector.size:
        yield collector.take()


def _columns(evidence: Evidence) -> Iterator[tuple[str, Numbers]]:
    yield from (
        ("value", evidence.f_next),
        ("Delta", evidence.Delta_next),
        ("x", evidence.points.values[1:]),
    )
    allowance = Allowance(evidence)
    descent = next(theorem_3(evidence, allowance))
    yield from (("least_fall", np.asarray(descent.left)), ("fall", np.asarray(descent.right)))
    if evidence.model.has_gradient:
        criticality = next(theorem_2(evidence, allowance))
        yield from (
            ("chi", np.asarray(criticality.left)),
            ("chi_bound", np.asarray(criticality.right)),
        )
        if not evidence.model.exact:
            yield "chi_rounding", allowance.chi + allowance.chi_excuse


def history_of_rows(
    k: Plottable,
    value: Plottable,
    Delta: Plottable,
    x: Plottable | None = None,
    eta: Plottable | None = None,
) -> History:
    """The rows of a log, in floats. A log names neither its box nor c₁."""
    k, value, Delta = floats(k), floats(value), floats(Delta)
    eta = None if eta is None else floats(eta)
    fall = None
    if eta is not None:
        with np.errstate(all="ignore"):
            fall = potential(-np.diff(value), Delta[:-1], eta) - eta * Delta[1:] ** 2
    x = None if x is None else floats(x).reshape(len(k), -1)
    return History(k, value, Delta, x=x, eta=eta, fall=fall)
