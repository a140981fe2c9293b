"""Runs `iteration` on one arbitrary coordinate, which stands for each of any number of them.

A list with an entry for each coordinate holds only the entry of that one. It has no length and no
indexing, so the code can but map it, zip it and take its maximum. A pass over the coordinates hands
nothing on to the next, or to the code after it, except its own entry of such a list. So whatever
holds of this coordinate on every path holds of every coordinate.

The line search is replaced by any that returns α = 0 or α ≥ ν. The point, the value of f and the
bounds are sealed: the iteration can pass them on, but neither look at them nor write them.
"""

import math
from collections.abc import Generator, Iterator
from typing import Any

from boxls.proofs_check.checks import NotProved
from boxls.proofs_check.code import rounding
from boxls.proofs_check.code.cut import CutSource, Sealed
from boxls.proofs_check.code.inputs import Inputs
from boxls.proofs_check.code.moments import Arithmetic, Quantity, SweepMoment
from boxls.proofs_check.code.symbolic import Symbolic
from boxls.proofs_check.smt import Z3


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise NotProved(f"the iteration {fault}")


class _Entries(Sealed):
    """A list with an entry for each coordinate. `entries` is empty until the sweep appends."""

    def __init__(self, *entries: object, **methods: object) -> None:
        super().__init__("a list over the coordinates", entries=list(entries), **methods)


def _entry(values: object) -> object:
    _require(isinstance(values, _Entries), f"uses {values!r} as a list over the coordinates")
    entries = vars(values)["entries"]
    _require(len(entries) == 1, "uses a list that has not one entry for each coordinate")
    return entries[0]


def _zipped(*lists: object, strict: bool = False) -> _Entries:
    return _Entries(tuple(map(_entry, lists)))


class _AtIndex(Sealed):
    """`state.x` or a side of the box, of which the iteration may read entry i."""

    def __getitem__(self, index: object) -> object:
        _require(index is vars(self)["index"], f"reads {self}[{index}]")
        return vars(self)["entry"]


class _SweepState(Sealed):
    def __setattr__(self, field: str, value: object) -> None:
        if field != "tentative" or not vars(self)["swept"]():
            super().__setattr__(field, value)
        vars(self)[field] = value


class SweepRun:
    """One path through an iteration."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.explorer, self.p = inputs, inputs.explorer, inputs.parameters()
        numbers = map(inputs.number, ("α̃", "Δ", "α", "max α"))
        self.tentative, self.Delta, self.alpha, self.max_alpha = numbers
        self.explorer.assume(lambda: 0 <= self.tentative <= self.Delta)
        if inputs.arithmetic is Arithmetic.EXACT:
            self.explorer.assume(lambda: self.tentative > 0)
        inputs.knows(rounding.products_in_order, self.p.c, self.Delta, self.Delta)

        self.i, self.sign = Sealed("i"), Sealed("the sign")
        self.x, self.lower, self.upper = (
            _AtIndex(name, index=self.i, entry=Sealed(f"{name}[i]"))
            for name in ("state.x", "box.lower", "box.upper")
        )
        self.loop: str | None = None  # "sweep" or "comprehension", while in one
        self.swept = False
        self.first_steps = _Entries(self.tentative)
        fields = {"x": self.x, "value": Sealed("state.value"), "tentative": self.first_steps}
        self.state = _SweepState("state", swept=lambda: self.swept and not self.loop, **fields)
        self.nu: Quantity | None = None  # once the search has run
        self.records: list[tuple[object, ...]] = []
        self.expected_record: tuple[object, ...] = ()

    def run(self, source: CutSource) -> tuple[Z3, SweepMoment]:
        observed = self.inputs.either("there is an observer")
        box = Sealed("box", lower=self.lower, upper=self.upper)
        arguments = self.state, box, self.p, _Observer("observe", run=self) if observed else None
        hooks = {name: getattr(self, name) for name in ("sweep", "each", "collect", "new_list")}
        replaced = {
            "line_search": self.line_search,
            "enumerate": self.enumerated,
            "zip": _zipped,
            "max": self.maximum,
            "Search": lambda *fields: Sealed("a record", fields=fields),
        }
        proof = Sealed("the iteration", **hooks)
        try:
            next(source.start("iteration", arguments, self.explorer, proof, replaced))
        except StopIteration as finished:
            return self._moment(finished.value, observed)
        raise NotProved("the iteration makes a trial outside its line searches")

    def _moment(self, successful: object, observed: bool) -> tuple[Z3, SweepMoment]:
        _require(self.swept and not self.loop, "does not go through all the coordinates")
        _require(len(self.records) == int(observed), "does not report each search once")
        _require(isinstance(successful, bool), "does not return True or False")
        step: Any = _entry(self.state.tentative)
        _require(isinstance(step, Symbolic), f"leaves {step!r} as a tentative step")
        assert self.nu is not None
        for small, large in ((self.nu, self.Delta), (self.Delta, self.nu)):
            self.inputs.knows(rounding.products_in_order, self.p.theta, small, large)
        steps = self.tentative, self.Delta, self.nu, self.alpha, self.max_alpha, step
        return self.explorer.known, SweepMoment(self.p, *steps, bool(successful))

    # In place of the loops and lists.

    def sweep(self, values: object) -> Iterator[object]:
        _require(not self.swept, "has a second `for` over the coordinates")
        self._forget_value()  # the searches of earlier coordinates have changed it
        yield from self._one_pass("sweep", values)
        self._forget_value()  # and so have those of later ones
        _require(self.nu is not None, "leaves out the search of a coordinate")
        self.swept = True

    def _forget_value(self) -> None:
        vars(self.state)["value"] = Sealed("state.value")

    def each(self, values: object) -> Iterator[object]:
        return self._one_pass("comprehension", values)

    def _one_pass(self, loop: str, values: object) -> Iterator[object]:
        _require(not self.loop, "nests loops over the coordinates, or leaves one early")
        self.loop = loop
        yield _entry(values)
        self.loop = None

    def collect(self, entries: list[object]) -> object:
        return _Entries(*entries)

    def new_list(self) -> object:
        _require(not self.loop, "makes a list inside a loop over the coordinates")

        def append(entry: object) -> None:
            _require(self.loop == "sweep", "appends to a list outside the sweep")
            vars(made)["entries"].append(entry)

        made = _Entries(append=append)
        return made

    # In place of the functions.

    def enumerated(self, values: object) -> object:
        return _Entries((self.i, _entry(values)))

    def maximum(self, *arguments: object) -> object:
        """The maximum of a list depends on the other coordinates, so it must be a known one."""
        if len(arguments) != 1:
            return self.explorer.call(max, *arguments)
        if arguments[0] is self.first_steps:
            return self.Delta
        of_alphas = self.swept and not self.loop and _entry(arguments[0]) is self.alpha
        _require(of_alphas, "takes a maximum other than that of the α̃ or, after the sweep, the α")
        return self.max_alpha

    def line_search(self, *arguments: Any) -> Generator[object, object, tuple[object, Quantity]]:
        _require(self.loop == "sweep" and self.nu is None, "does not search once in each pass")
        state, i, lower, upper, nu, p = arguments
        expected = self.state, self.i, self.lower[self.i], self.upper[self.i], self.p
        as_expected = _identical((state, i, lower, upper, p), expected)
        _require(as_expected and isinstance(nu, Symbolic), "gives a search the wrong arguments")
        self.nu, alpha = nu, self.alpha
        self.explorer.assume(
            lambda: (
                self.Delta == math.inf  # once a step has overflowed, an α may be NaN
                or ((alpha == 0 or alpha >= nu) and alpha <= self.max_alpha)
            )
        )
        position = vars(self.x)["entry"] = Sealed("state.x[i]")
        self._forget_value()
        self.expected_record = i, nu, self.sign, alpha, position, self.state.value
        yield from ()
        return self.sign, alpha

    def observe(self, record: object) -> None:
        fields = vars(record).get("fields", ()) if isinstance(record, Sealed) else ()
        after_search = self.loop == "sweep" and self.nu is not None
        _require(after_search and _identical(fields, self.expected_record), "misreports a search")
        self.records.append(fields)


class _Observer(Sealed):
    def __call__(self, record: object) -> None:
        vars(self)["run"].observe(record)


def _identical(found: tuple[object, ...], expected: tuple[object, ...]) -> bool:
    return [*map(id, found)] == [*map(id, expected)]
