"""A short cut for formulas that only compare floats: z3 is slow to find a ≤ b ≤ c bit by bit.

Each float becomes a flag for NaN and a real number, with ±2¹⁰²⁴ for the infinities. Any floats that
satisfy a formula give such reals that satisfy its image. So if the image has no model, neither has
the formula. `--export` writes the formula itself, so a second opinion does not rest on this.
"""

import operator
from fractions import Fraction

import z3

from boxls.proofs_check.checks import NotProved
from boxls.proofs_check.smt import ATTEMPTS, Z3, Prover

_INFINITY = 2**1024
_RELATIONS = {
    z3.Z3_OP_FPA_LT: operator.lt,
    z3.Z3_OP_FPA_LE: operator.le,
    z3.Z3_OP_FPA_GT: operator.gt,
    z3.Z3_OP_FPA_GE: operator.ge,
    z3.Z3_OP_FPA_EQ: operator.eq,
}


class FloatOrder:
    def __init__(self, prover: Prover) -> None:
        self._prover = prover
        self._ranges: dict[str, Z3] = {}
        self._images: dict[int, tuple[Z3, Z3]] = {}  # by id, with the formula to keep it alive

    def rules_out(self, formula: Z3) -> bool:
        image = self._image(formula)
        in_range = self._prover.all_of([image, *self._ranges.values()])
        return self._prover.solve(in_range, ATTEMPTS) is None

    def _image(self, formula: Z3) -> Z3:
        key, kind = formula.get_id(), formula.decl().kind()
        if key not in self._images:
            parts = formula.children()
            if kind in _RELATIONS:
                (left_nan, left), (right_nan, right) = map(self._float, parts)
                compared = [z3.Not(left_nan), z3.Not(right_nan), _RELATIONS[kind](left, right)]
                image = self._prover.all_of(compared)
            else:  # a connective, or a Boolean constant
                image = formula.decl()(*map(self._image, parts))
            self._images[key] = formula, image
        return self._images[key][1]

    def _float(self, term: Z3) -> tuple[Z3, Z3]:
        """Whether it is NaN, and its value otherwise."""
        prover, kind, parts = self._prover, term.decl().kind(), term.children()
        if kind == z3.Z3_OP_UNINTERPRETED:
            name = term.decl().name()
            value, most = prover.variable(f"{name} as a real"), prover.number(_INFINITY)
            self._ranges.setdefault(name, z3.And(-most <= value, value <= most))
            return z3.Bool(f"{name} is NaN", prover.context), value
        if kind == z3.Z3_OP_ITE:
            condition, branches = self._image(parts[0]), map(self._float, parts[1:])
            nan, value = (z3.If(condition, *pair) for pair in zip(*branches, strict=True))
            return nan, value
        if kind == z3.Z3_OP_FPA_NEG:
            nan, value = self._float(parts[0])
            return nan, -value
        if z3.is_fp_value(term) and not term.isNaN():
            if term.isInf():
                number = Fraction(-_INFINITY if term.isNegative() else _INFINITY)
            else:
                number = z3.simplify(z3.fpToReal(term, prover.context)).as_fraction()
            return z3.BoolVal(False, prover.context), prover.number(number)
        raise NotProved(f"{term} does more than compare floats")
