"""Quick proofs about paths, remembered: the paths of one program share most of their terms.

Both shortcuts here only weaken what is known, so they can miss a proof but never make a false one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import z3

from boxls.proofs_check.smt import Z3, Prover, as_array
from boxls.proofs_check.symbols import ALWAYS_FIXED, Formula, Term

VALUE_MARK = "f@"  # begins the name of a value of f
_PARAMETERS = {symbol.name for symbol in ALWAYS_FIXED}


@dataclass(frozen=True)
class Condition:
    formula: Z3
    key: int
    linear: Z3  # with an unknown of its own in place of each product
    symbols: frozenset[str]  # those that it mentions, apart from the parameters
    values: frozenset[str]  # the values of f among them


class Memory:
    def __init__(self) -> None:
        self.prover = Prover()
        self.number = cache(self.prover.number)
        self.variable = cache(self.prover.variable)
        self.reader = cache(self._reader)
        self.statement_of = cache(lambda fact: fact.statement)
        self._linear = z3.SimpleSolver(self.prover.context)
        self._linear.set("ctrl_c", False)  # or z3 would swallow it
        # Ids are the keys. Each entry keeps its terms alive, so no id is used twice.
        self._built: dict[tuple[object, ...], tuple[object, Z3]] = {}
        self._conditions: dict[int, Condition] = {}
        self._parts: dict[int, tuple[Z3, dict[int, Z3], frozenset[str]]] = {}
        self._unknowns: dict[int, tuple[Z3, Z3]] = {}
        self._refuted: dict[tuple[str, frozenset[int]], bool] = {}

    def apply(self, operation: Callable[..., Z3], *terms: Z3) -> Z3:
        """`operation(*terms)`, built once: every path replays the start of another."""
        key = operation, *map(id, terms)
        if key not in self._built:
            self._built[key] = terms, operation(*terms)
        return self._built[key][1]

    def _reader(self, formula: Formula) -> tuple[list[Term], Callable[..., Z3]]:
        """The symbols of a formula, and a function from their values to its instance."""
        symbols, translate = sorted(formula.free_symbols, key=str), self.prover.translate
        general, places = translate(formula), [translate(symbol) for symbol in symbols]
        return symbols, lambda *terms: self.prover.substitute(general, places, terms)

    def condition(self, formula: Z3) -> Condition:
        key = formula.get_id()
        if key not in self._conditions:
            expanded = z3.simplify(formula, som=True)
            products, names = self._parts_of(expanded)
            terms = list(products.values())
            linear = self.prover.substitute(expanded, terms, [*map(self._unknown, terms)])
            values = frozenset(name for name in names if name.startswith(VALUE_MARK))
            self._conditions[key] = Condition(formula, key, linear, names - _PARAMETERS, values)
        return self._conditions[key]

    def _name_product(self, product: Z3) -> Z3:
        """The unknown for a product, which it shares with its multiples."""
        first, *rest = product.children()
        if z3.is_mul(product) and z3.is_rational_value(first):
            return first * self._unknown(z3.simplify(z3.Product(rest), som=True))
        return z3.FreshReal("product", self.prover.context)

    def _unknown(self, product: Z3) -> Z3:
        key = product.get_id()
        if key not in self._unknowns:
            self._unknowns[key] = product, self._name_product(product)
        return self._unknowns[key][1]

    def _parts_of(self, term: Z3) -> tuple[dict[int, Z3], frozenset[str]]:
        """The outermost products and quotients of unknowns in a term, and its symbols."""
        key = term.get_id()
        if key not in self._parts:
            children = term.children()
            parts = [self._parts_of(child) for child in children]
            products = {number: found for inner, _ in parts for number, found in inner.items()}
            names = frozenset().union(*(inner for _, inner in parts))
            kind = term.decl().kind()
            if kind == z3.Z3_OP_UNINTERPRETED:
                names = frozenset({term.decl().name()})
            elif kind == z3.Z3_OP_DIV or (
                kind == z3.Z3_OP_MUL and len(children) > 1 + z3.is_rational_value(children[0])
            ):
                products = {key: term}
            self._parts[key] = term, products, names
        return self._parts[key][1:]

    def refutes_linearly(self, known: list[Condition], formula: Z3) -> bool:
        """Whether linear reasoning rules the formula out, whatever the other values of f are."""
        claim = self.condition(formula)
        facts = [*(fact for fact in known if fact.values <= claim.values), claim]
        key = "linear", frozenset(fact.key for fact in facts)
        if key not in self._refuted:
            context, linear = self.prover.context.ref(), as_array([fact.linear for fact in facts])
            answer = z3.Z3_solver_check_assumptions(
                context, self._linear.solver, len(facts), linear
            )
            self._refuted[key] = answer == z3.Z3_L_FALSE
        return self._refuted[key]

    def refutes_locally(self, known: list[Condition], formula: Z3, *nearby: Z3) -> bool:
        """Whether it is ruled out by what is known of its own symbols, and of those nearby."""
        claim = self.condition(formula)
        symbols = claim.symbols.union(*(self.condition(other).symbols for other in nearby))
        facts = [*(fact for fact in known if fact.symbols <= symbols), claim]
        key = "local", frozenset(fact.key for fact in facts)
        if key not in self._refuted:
            together = self.prover.all_of([fact.formula for fact in facts])
            self._refuted[key] = self.prover.refutes(together)
        return self._refuted[key]
