"""Numbers that are z3 terms, and a search through every outcome of their comparisons."""

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any

import z3

from boxls.proofs_check.checks import NotProved
from boxls.proofs_check.code.memory import VALUE_MARK, Condition, Memory
from boxls.proofs_check.smt import Z3
from boxls.proofs_check.symbols import Formula, Term

# What the symbols of symbols.py stand for at one place on a path.
View = dict[Term, Any]


@dataclass
class Path:
    """One way through the code. It replays the given `choices`, and then makes its own."""

    memory: Memory
    choices: list[bool]
    conditions: list[Condition] = field(default_factory=list)
    views: dict[str, list[View]] = field(default_factory=dict)
    forks: list[list[bool]] = field(default_factory=list)  # the choices not taken
    _decided: dict[int, bool] = field(default_factory=dict)

    @property
    def known(self) -> Z3:
        return self.memory.prover.all_of([condition.formula for condition in self.conditions])

    def symbol(self, name: object) -> Any:
        return Symbolic(self.memory.variable(str(name)), self)

    def value(self, *place: int) -> Any:
        """An unknown value of f."""
        return self.symbol(f"{VALUE_MARK}{'.'.join(map(str, place))}")

    def term(self, number: Any) -> Z3:
        if isinstance(number, Symbolic):
            return number.term
        if isinstance(number, z3.ExprRef):
            return number
        if isinstance(number, float) and not math.isfinite(number):
            raise NotProved(f"the code produced {number} where a real number belongs")
        return self.memory.number(number if isinstance(number, int) else Fraction(number))

    def read(self, formula: Formula, view: View) -> Z3:
        """A formula or a term of mathematics/, about this place."""
        memory = self.memory
        symbols, instance = memory.reader(formula)
        terms = (self.term(view[s]) if s in view else memory.variable(s.name) for s in symbols)
        return memory.apply(instance, *terms)

    def assume(self, formula: Formula, view: View | None = None) -> None:
        self.conditions.append(self.memory.condition(self.read(formula, view or {})))

    def show(self, place: str, view: View) -> None:
        self.views.setdefault(place, []).append(view)

    def decide(self, formula: Z3) -> bool:
        """The outcome of a comparison on this path. Only a proof rules the other outcome out."""
        key, opposite = self.memory.condition(formula).key, self.memory.apply(z3.Not, formula)
        if key not in self._decided:
            if len(self._decided) == len(self.choices):
                impossible = partial(self.memory.refutes_linearly, self.conditions)
                can_hold = not impossible(formula)
                if can_hold and not impossible(opposite):
                    self.forks.append([*self.choices, False])
                self.choices.append(can_hold)
            outcome = self._decided[key] = self.choices[len(self._decided)]
            self.conditions.append(self.memory.condition(formula if outcome else opposite))
        return self._decided[key]

    def quotient(self, top: Z3, bottom: Z3) -> Z3:
        """A symbol defined as top / bottom. It keeps degrees low, however often ν is expanded."""
        if not Symbolic(bottom, self):
            raise NotProved(f"the code divides by {bottom}, which can be zero")
        memory = self.memory
        name, definition, positive = memory.apply(_named_quotient, top, bottom)
        self.conditions.append(memory.condition(definition))
        if memory.refutes_locally(self.conditions, memory.apply(z3.Not, positive), definition):
            self.conditions.append(memory.condition(positive))
        return name

    def settle(self, term: Z3) -> Z3:
        """The branch of a conditional term, where this path has already decided which it is."""
        while parts := self.memory.apply(_conditional, term):
            condition, opposite, then, otherwise = parts
            if self.memory.refutes_linearly(self.conditions, condition):
                term = otherwise
            elif self.memory.refutes_linearly(self.conditions, opposite):
                term = then
            else:
                break
        return term

    def require(self, goal: Z3) -> None:
        """Raise `NotProved` unless the goal holds on this path."""
        memory, failing = self.memory, self.memory.apply(z3.Not, goal)
        shortcuts = memory.refutes_linearly, memory.refutes_locally
        if not any(refutes(self.conditions, failing) for refutes in shortcuts):
            memory.prover.require(self.known, goal, "a path of the code")


def _named_quotient(top: Z3, bottom: Z3) -> tuple[Z3, Z3, Z3]:
    """A new symbol, its definition (a quotient as smt.py writes it), and that it is positive."""
    name = z3.FreshReal("quotient", top.ctx)
    return name, name == top * (1 / bottom), name > 0


def _conditional(term: Z3) -> tuple[Z3, ...]:
    if not z3.is_app_of(term, z3.Z3_OP_ITE):
        return ()
    condition, then, otherwise = term.children()
    return condition, z3.Not(condition), then, otherwise


def explore(program: Callable[[Path], None], memory: Memory) -> Iterator[Path]:
    """Run the program once for each possible sequence of outcomes of its comparisons."""
    pending: list[list[bool]] = [[]]
    while pending:
        path = Path(memory, pending.pop())
        program(path)
        pending += path.forks
        yield path


def _is_infinite(number: object) -> bool:
    return isinstance(number, float) and math.isinf(number)


def _arithmetic(operation: Callable[[Any, Any], Any], *, swapped: bool = False) -> Any:
    def method(self: "Symbolic", other: Any) -> Any:
        if _is_infinite(other) and operation in (operator.add, operator.sub):
            return operation(other, 0) if swapped else operation(0, other)
        operands = self.term, self.path.term(other)
        left, right = operands[::-1] if swapped else operands
        if operation is operator.truediv:
            return Symbolic(self.path.quotient(left, right), self.path)
        return Symbolic(self.path.memory.apply(operation, left, right), self.path)

    return method


def _comparison(operation: Callable[[Any, Any], Any]) -> Any:
    def method(self: "Symbolic", other: Any) -> bool:
        if _is_infinite(other):
            return bool(operation(0, other))
        return self.path.decide(self.path.memory.apply(operation, self.term, self.path.term(other)))

    return method


@dataclass(eq=False)
class Symbolic:
    """A finite real number. Against the floats ±inf it behaves as every such number does."""

    term: Z3
    path: Path = field(repr=False)

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add, swapped=True)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, swapped=True)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul, swapped=True)
    __truediv__ = _arithmetic(operator.truediv)
    __rtruediv__ = _arithmetic(operator.truediv, swapped=True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)

    def __neg__(self) -> "Symbolic":
        return Symbolic(self.path.memory.apply(operator.neg, self.term), self.path)

    def __abs__(self) -> "Symbolic":
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return bool(self != 0)
