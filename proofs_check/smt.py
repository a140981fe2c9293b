"""sympy formulas translated for z3, its decisions, and its questions as SMT-LIB.

The effort is limited by z3's own count of steps, so a busy machine gets the same answers as an
idle one. The clock only ends an attempt that has run away.
"""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import TypeAlias

import sympy
import z3

from boxls.proofs_check import symbols as v
from boxls.proofs_check.checks import NotProved
from boxls.proofs_check.symbols import Formula

Z3: TypeAlias = z3.ExprRef  # a term or a formula

# Each attempt is a procedure, a seed and a limit on steps. The first answer counts.
ATTEMPTS = tuple(
    (procedure, seed, steps)
    for seed, steps in enumerate((20_000, 100_000, 500_000, 2_500_000))
    for procedure in ("smt", "qfnra-nlsat", "lira")
)
BITS = (("bits", 0, 100_000_000),)  # for binary64
_TO_BITS = (
    *("simplify", "propagate-values", "fpa2bv"),
    *("simplify", "propagate-values", "bit-blast", "aig", "sat"),
)
_BACKSTOP_MS = 60_000  # z3 can run away in huge numbers, where it counts few steps
# Models are sought at these parameters first, where they are quick to find and easy to read.
_PINNED = {
    v.gamma: Fraction(1),
    v.delta: Fraction(1, 2),
    v.theta: Fraction(1, 2),
    v.c: Fraction(1, 2),
}

_OPERATIONS: dict[type, Callable[..., Z3]] = {
    sympy.Add: lambda *terms: reduce(operator.add, terms),
    sympy.Mul: lambda *terms: reduce(operator.mul, terms),
    sympy.Max: lambda *terms: reduce(lambda a, b: z3.If(a >= b, a, b), terms),
    sympy.Min: lambda *terms: reduce(lambda a, b: z3.If(a <= b, a, b), terms),
    sympy.Abs: lambda term: z3.If(term >= 0, term, -term),
    sympy.floor: lambda term: z3.ToReal(z3.ToInt(term)),
    v.If: z3.If,
    sympy.Eq: operator.eq,
    sympy.Ne: operator.ne,
    sympy.Le: operator.le,
    sympy.Lt: operator.lt,
    sympy.Ge: operator.ge,
    sympy.Gt: operator.gt,
    sympy.And: z3.And,
    sympy.Or: z3.Or,
    sympy.Not: z3.Not,
    sympy.Implies: z3.Implies,
    sympy.Equivalent: lambda first, *rest: z3.And(*(first == other for other in rest)),
}


class Undecided(NotProved):
    """z3 answered `unknown` in every attempt."""


class Prover:
    """A z3 context of its own, so that no answer depends on what ran before."""

    def __init__(self, *, nlsat_first: bool = False) -> None:
        self.context = z3.Context()
        self._attempts = list(ATTEMPTS)
        if nlsat_first:
            self._attempts.sort(key=lambda attempt: attempt[0] != "qfnra-nlsat")
        self._translated: dict[sympy.Basic, Z3] = {}
        self._pins = [(self.translate(key), self.number(value)) for key, value in _PINNED.items()]

    def number(self, value: int | Fraction) -> Z3:
        return z3.RealVal(str(value), self.context)

    def variable(self, name: str) -> Z3:
        return z3.Real(name, self.context)

    def translate(self, formula: Formula) -> Z3:
        """A sympy term or formula for z3. Floats and anything else unforeseen are refused."""
        if formula not in self._translated:
            self._translated[formula] = self._translate(formula)
        return self._translated[formula]

    def _translate(self, node: sympy.Basic) -> Z3:
        if node is sympy.true or node is sympy.false:
            return z3.BoolVal(bool(node), self.context)
        if node.is_Symbol and node.is_integer:
            return z3.ToReal(z3.Int(node.name, self.context))
        if node.is_Symbol:
            return self.variable(node.name)
        if node.is_Rational:
            return self.number(Fraction(node.p, node.q))
        if node.is_Pow and node.exp.is_Integer:
            base = self.translate(node.base)
            return reduce(operator.mul, [base if node.exp > 0 else 1 / base] * abs(int(node.exp)))
        if node.func not in _OPERATIONS:
            raise NotProved(f"{node} is outside exact real arithmetic")
        return _OPERATIONS[node.func](*map(self.translate, node.args))

    # These are z3.And, z3.Or and z3.substitute without coercions, which cost more than z3 does.

    def all_of(self, formulas: Sequence[Z3]) -> Z3:
        return self._joined(z3.Z3_mk_and, formulas, if_none=True)

    def any_of(self, formulas: Sequence[Z3]) -> Z3:
        return self._joined(z3.Z3_mk_or, formulas, if_none=False)

    def _joined(self, join: Callable[..., object], formulas: Sequence[Z3], if_none: bool) -> Z3:
        if len(formulas) < 2:  # which SMT-LIB does not allow
            return formulas[0] if formulas else z3.BoolVal(if_none, self.context)
        made = join(self.context.ref(), len(formulas), _as_array(formulas))
        return z3.BoolRef(made, self.context)

    def substitute(self, term: Z3, old: Sequence[Z3], new: Sequence[Z3]) -> Z3:
        made = z3.Z3_substitute(
            self.context.ref(), term.ast, len(old), _as_array(old), _as_array(new)
        )
        return type(term)(made, self.context)

    def any_fails(self, cases: Sequence[tuple[Z3, Z3]]) -> Z3:
        """That in one of the cases, what is known holds and the goal does not."""
        open_cases = [case for case in cases if not z3.is_true(case[1])]
        return self.any_of([self.all_of([known, z3.Not(goal)]) for known, goal in open_cases])

    def smtlib(self, cases: Sequence[tuple[Z3, Z3]]) -> str:
        """A script for any solver, which answers `unsat` if each goal follows."""
        failing = self.any_fails(cases)
        text = z3.Z3_benchmark_to_smtlib_string(
            self.context.ref(), "", "ALL", "unknown", "", 0, _as_array([]), failing.ast
        )
        # A solver chooses its procedures by the logic, so name the narrowest that fits.
        if "FloatingPoint" in text:
            logic = "QF_FP"
        else:
            logic = "QF_NIRA" if "(to_int " in text or "(to_real " in text else "QF_NRA"
        return str(text).removeprefix("; \n").replace("(set-logic ALL)", f"(set-logic {logic})")

    def solve(self, formula: Z3, attempts: Sequence[tuple[str, int, int]] = ()) -> Z3 | None:
        """A model, or None if there is provably none."""
        for procedure, seed, steps in attempts or self._attempts:
            if procedure == "smt":
                solver = z3.SimpleSolver(self.context)
                solver.set("random_seed", seed)
            elif procedure == "bits":
                solver = z3.Then(*_TO_BITS, ctx=self.context).solver()
            elif procedure == "lira":  # linear, with integers
                solver = z3.Tactic(procedure, self.context).solver()
            else:
                options = {"seed": seed, "shuffle_vars": seed > 1}
                solver = z3.With(z3.Tactic(procedure, self.context), **options).solver()
            solver.set("rlimit", steps, "timeout", _BACKSTOP_MS, "ctrl_c", False)
            solver.add(formula)
            answer = solver.check()
            if answer != z3.unknown:
                return solver.model() if answer == z3.sat else None
        raise Undecided("z3 answered unknown")

    def example(self, formula: Z3) -> Z3 | None:
        """`solve`, for a formula that is expected to have a model."""
        pins = [key == value for key, value in self._pins]
        try:
            model = self.solve(self.all_of([z3.substitute(formula, *self._pins), *pins]))
        except Undecided:
            model = None
        return self.solve(formula) if model is None else model

    def counterexample(self, known: Z3, goal: Z3) -> Z3 | None:
        """A model of `known` in which the goal is false, or None if the goal follows."""
        failing = z3.And(known, z3.Not(goal))
        try:
            return self.solve(failing, self._attempts[:6])
        except Undecided:
            return self.example(failing)

    def require(self, known: Z3, goal: Z3, what: object) -> None:
        """Raise `NotProved` unless the goal follows."""
        try:
            model = self.counterexample(known, goal)
        except Undecided:
            raise Undecided(f"z3 could not decide {what}") from None
        if model is not None:
            raise NotProved(f"{what} fails at {describe(model)}")


def _as_array(terms: Sequence[Z3]) -> object:
    return (z3.Ast * len(terms))(*(term.ast for term in terms))


def describe(model: Z3) -> str:
    values = {name.name(): model[name] for name in model.decls() if name.arity() == 0}
    return ", ".join(f"{name} = {values[name]}" for name in sorted(values) if "!" not in name)
