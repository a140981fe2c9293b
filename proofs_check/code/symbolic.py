"""Numbers that are z3 terms, real or binary64, and a walk through every outcome of comparing them.

No solver is asked on the way, and so no path is dropped: one that cannot occur has conditions
that contradict each other, and anything holds on it.
"""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import TypeAlias, TypeVar

import z3

from boxls.proofs_check.checks import NotProved
from boxls.proofs_check.smt import Z3, Prover

T = TypeVar("T")
Operation: TypeAlias = Callable[[Z3, Z3], Z3]
MOST_PATHS, MOST_DECISIONS = 1000, 50  # in one walk, and on one path; the solver needs far fewer
_SIGNS = {operator.add: "+", operator.sub: "−", operator.mul: "×", operator.truediv: "÷"}


@dataclass
class _Path:
    """One way through the code. It repeats the outcomes in `replay`, and then takes True."""

    replay: list[bool]
    decided: dict[int, bool] = field(default_factory=dict)  # by the id of the formula
    conditions: list[Z3] = field(default_factory=list)


class Explorer:
    """Runs code on finite real numbers. Against the floats ±inf they behave as all such do."""

    def __init__(self) -> None:
        # nlsat decides a path at once, where z3's general procedure may run away in huge numbers.
        self.prover = Prover(nlsat_first=True)
        self.divisions: list[tuple[Z3, Z3]] = []  # what is known, and that the divisor is not 0
        self._paths: list[_Path] = []  # the path being run, and those of the walks around it
        self._built: dict[tuple[object, ...], tuple[object, Z3]] = {}
        self._whole_number = cache(self._constant)

    # Terms.

    def symbol(self, name: str) -> "Symbolic":
        return Symbolic(self.prover.variable(name), self)

    def _constant(self, number: float) -> Z3:
        if not isinstance(number, int):
            raise NotProved(f"the code produced {number} where a real number belongs")
        return self.prover.number(int(number))

    def term(self, number: object) -> Z3:
        if isinstance(number, Symbolic):
            return number.term
        # A finite float would turn an exact run into a rounded one, and a huge integer may round.
        if _is_infinite(number) or (isinstance(number, int) and abs(number) <= 2**53):
            return self._whole_number(number)
        raise NotProved(f"the code computes with {number!r}, which is no number of the run")

    def _once(self, build: Callable[..., Z3], *terms: Z3) -> Z3:
        """Paths share most of their terms, and z3's Python layer is slow to build one."""
        key = build, *(term.get_id() for term in terms)
        if key not in self._built:
            self._built[key] = terms, build(*terms)  # kept alive, so no id is used twice
        return self._built[key][1]

    def calculate(self, operation: Operation, left: object, right: object) -> "Symbolic | float":
        if operation in (operator.add, operator.sub) and any(map(_is_infinite, (left, right))):
            return float(operation(*(side if _is_infinite(side) else 0 for side in (left, right))))
        self._note_divisor(operation, right)
        build = _quotient if operation is operator.truediv else operation
        return Symbolic(self._once(build, self.term(left), self.term(right)), self)

    def _note_divisor(self, operation: Operation, divisor: object) -> None:
        if operation is operator.truediv:
            nonzero = self.formula(lambda: not self.compare(operator.eq, divisor, 0))
            self.divisions.append((self.known, nonzero))

    def compare(self, relation: Operation, left: object, right: object) -> bool:
        if any(map(_is_infinite, (left, right))):
            return bool(relation(*(side if _is_infinite(side) else 0 for side in (left, right))))
        return self.decide(self._once(relation, self.term(left), self.term(right)))

    # Paths.

    @property
    def known(self) -> Z3:
        return self.prover.all_of([fact for path in self._paths for fact in path.conditions])

    @property
    def is_replaying(self) -> bool:
        """Whether an earlier path has come just this way."""
        return len(self._paths[-1].decided) < len(self._paths[-1].replay)

    def assume(self, condition: Callable[[], bool]) -> None:
        self._paths[-1].conditions.append(self.formula(condition))

    def decide(self, formula: Z3) -> bool:
        key, path = formula.get_id(), self._paths[-1]
        for other in self._paths:
            if key in other.decided:
                return other.decided[key]
        if len(path.decided) == MOST_DECISIONS:
            raise NotProved(f"a path has more than {MOST_DECISIONS} branches")
        outcome = path.replay[len(path.decided)] if self.is_replaying else True
        path.decided[key] = outcome
        path.conditions.append(formula if outcome else self._once(z3.Not, formula))
        return outcome

    def explore(self, program: Callable[[], T]) -> list[tuple[Z3, T]]:
        """Run the program on each path. Gives the condition of the path, and the result."""
        pending: list[list[bool]] = [[]]
        found: list[tuple[Z3, T]] = []
        while pending:
            if len(found) == MOST_PATHS:
                raise NotProved(f"the code has more than {MOST_PATHS} paths")
            self._paths.append(path := _Path(pending.pop()))
            try:
                result = program()
            finally:
                self._paths.pop()
            outcomes = list(path.decided.values())
            pending += [[*outcomes[:j], False] for j in range(len(path.replay), len(outcomes))]
            found.append((self.prover.all_of(path.conditions), result))
        return found

    def formula(self, condition: Callable[[], bool]) -> Z3:
        """When a Python function of symbolic numbers returns True."""
        return self.prover.any_of([path for path, holds in self.explore(condition) if holds])

    def call(self, helper: Callable[..., object], *arguments: object) -> object:
        """Call a helper. One that is given only numbers can change nothing, so its paths merge."""
        if all(isinstance(argument, Symbolic | int | float) for argument in arguments):
            paths = self.explore(lambda: helper(*arguments))
            if len(paths) > 1 and all(isinstance(result, bool) for _, result in paths):
                return self.decide(self.prover.any_of([path for path, holds in paths if holds]))
            if len(paths) > 1 and all(isinstance(result, Symbolic) for _, result in paths):
                merged = self.term(paths[0][1])
                for path, result in paths[1:]:
                    merged = self._once(z3.If, path, self.term(result), merged)
                return Symbolic(merged, self)
        return helper(*arguments)


class Binary64Explorer(Explorer):
    """Runs code on IEEE 754 binary64 numbers, NaN and the infinities included."""

    def symbol(self, name: str) -> "Symbolic":
        return Symbolic(z3.FP(name, z3.Float64(self.prover.context)), self)

    def _constant(self, number: float) -> Z3:
        context = self.prover.context
        if math.isinf(number):
            return z3.fpInfinity(z3.Float64(context), number < 0)
        return z3.FPVal(int(number), None, z3.Float64(context), context)

    def calculate(self, operation: Operation, left: object, right: object) -> "Symbolic":
        self._note_divisor(operation, right)
        return Symbolic(self._rounded(operation, self.term(left), self.term(right)), self)

    def _rounded(self, operation: Operation, left: Z3, right: Z3) -> Z3:
        build = {"+": z3.fpAdd, "−": z3.fpSub, "×": z3.fpMul, "÷": z3.fpDiv}[_SIGNS[operation]]
        context = self.prover.context
        return build(z3.RNE(context), left, right, context)

    def compare(self, relation: Operation, left: object, right: object) -> bool:
        build = _equal_floats if relation is operator.eq else relation
        return self.decide(self._once(build, self.term(left), self.term(right)))


class UnknownRounding(Binary64Explorer):
    """The same, with an unknown binary64 number for the result of each distinct operation.

    z3 takes minutes over a path with a few products in it. This way it is told of a result only
    what rounding.py states. That is less than is true, so no proof can be false for it.
    """

    def __init__(self) -> None:
        super().__init__()
        self._results: dict[tuple[object, ...], tuple[object, Z3]] = {}

    def _rounded(self, operation: Operation, left: Z3, right: Z3) -> Z3:
        operands = [left.get_id(), right.get_id()]
        commutes = operation in (operator.add, operator.mul)
        key = operation, *(sorted(operands) if commutes else operands)
        if key not in self._results:
            name = f"rounded{_SIGNS[operation]}{len(self._results)}"
            self._results[key] = (left, right), self.symbol(name).term
        return self._results[key][1]


def _is_infinite(number: object) -> bool:
    return isinstance(number, float) and math.isinf(number)


def _quotient(top: Z3, bottom: Z3) -> Z3:
    return top * (1 / bottom)  # as smt.py writes one


def _equal_floats(left: Z3, right: Z3) -> Z3:
    return z3.fpEQ(left, right, left.ctx)


def _arithmetic(operation: Operation) -> tuple[Callable[["Symbolic", object], object], ...]:
    return (
        lambda self, other: self.explorer.calculate(operation, self, other),
        lambda self, other: self.explorer.calculate(operation, other, self),
    )


def _comparison(relation: Operation) -> Callable[["Symbolic", object], bool]:
    return lambda self, other: self.explorer.compare(relation, self, other)


@dataclass(frozen=True, eq=False)
class Symbolic:
    """A number of the run. To compare it, or to ask for its truth, forks the path."""

    term: Z3
    explorer: Explorer = field(repr=False)

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    def __eq__(self, other: object) -> bool:
        return self.explorer.compare(operator.eq, self, other)

    def __bool__(self) -> bool:
        return self != 0

    def __neg__(self) -> "Symbolic":
        negated = z3.fpNeg(self.term, self.term.ctx) if z3.is_fp(self.term) else -self.term
        return Symbolic(negated, self.explorer)
