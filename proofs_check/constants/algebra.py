"""The steps of a derivation, each justified exactly by sympy.

Every symbol here stands for a positive number, with δ, θ and c below 1. The obligations of
mathematics/ cover the ends of those ranges.
"""

from collections.abc import Sequence

from sympy import Dummy, Max, Min, Poly, cancel, fraction, sympify

from boxls.proofs_check import symbols as v
from boxls.proofs_check.checks import NotProved
from boxls.proofs_check.symbols import Formula, Term

_BELOW_ONE = {symbol: symbol / (1 + symbol) for symbol in (v.delta, v.theta, v.c)}


def never_negative(term: Term) -> bool:
    """A certificate: with t/(1 + t) for each parameter below 1, all coefficients have one sign."""
    top, bottom = fraction(cancel(sympify(term).xreplace(_BELOW_ONE)))
    product = top * bottom
    unknowns = sorted(product.free_symbols, key=str) or [Dummy()]
    if not product.is_polynomial(*unknowns):
        return False
    return all(coefficient >= 0 for coefficient in Poly(product, *unknowns).coeffs())


def _certify(term: Term, why: str) -> None:
    if not never_negative(term):
        raise NotProved(f"{why} needs {term} ≥ 0, which has no certificate")


def _threshold(inequality: Formula, unknown: Term, side: int) -> Term:
    slack = (inequality.gts - inequality.lts).expand()
    rate = slack.diff(unknown)
    if rate == 0 or rate.has(unknown):
        raise NotProved(f"{inequality} is not linear in {unknown}")
    _certify(-side * rate, f"solving {inequality} for {unknown}")
    return cancel(-slack.subs(unknown, 0) / rate)


def ceiling_on(unknown: Term, inequality: Formula) -> Term:
    """The upper bound that a linear inequality puts on the unknown."""
    return _threshold(inequality, unknown, +1)


def floor_on(unknown: Term, inequality: Formula) -> Term:
    """The lower bound that a linear inequality puts on the unknown."""
    return _threshold(inequality, unknown, -1)


def rising(term: Term, *ends: tuple[Term, Term]) -> Term:
    """A term at the end of each variable's range in turn, once it is shown to rise with it."""
    for variable, end in ends:
        _certify(term.diff(variable), f"putting {end} for {variable}")
        term = term.subs(variable, end)
    return term


def dropping(term: Term, variable: Term) -> Term:
    """An upper bound on a term that falls with the variable: its value at 0."""
    return -rising(-term, (variable, 0))


def _undominated(cases: Sequence[Term], side: int) -> list[Term]:
    kept: list[Term] = []
    for case in cases:
        if not any(never_negative(side * (other - case)) for other in kept):
            kept = [other for other in kept if not never_negative(side * (case - other))] + [case]
    return kept


def greatest(*cases: Term) -> Term:
    return Max(*_undominated([cancel(case) for case in cases], +1))


def least(*cases: Term) -> Term:
    return Min(*_undominated([cancel(case) for case in cases], -1))


def _branches(term: Term) -> tuple[int, list[Term]]:
    """A term as the greatest (+1) or the least (−1) of plain terms, or else as itself (0)."""
    extremes = term.atoms(Max, Min)
    if len(extremes) != 1:
        return 0, [term]
    (extreme,), hole = extremes, Dummy()
    outer = term.xreplace({extreme: hole})
    for trend in (+1, -1):
        if never_negative(trend * outer.diff(hole)):
            side = trend if isinstance(extreme, Max) else -trend
            cases = _undominated([outer.subs(hole, case) for case in extreme.args], side)
            return side * (len(cases) > 1), cases
    return 0, [term]


def identical(first: Term, second: Term) -> bool:
    """Whether the two are shown to be the same function, branch by branch."""
    (side, ours), (other_side, theirs) = _branches(sympify(first)), _branches(sympify(second))
    return (side, len(ours)) == (other_side, len(theirs)) and all(
        any(cancel(one - other) == 0 for other in theirs) for one in ours
    )
