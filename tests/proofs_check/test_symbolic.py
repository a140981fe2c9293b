"""Symbols behave as the numbers that they stand for, and the facts about rounding are true."""

import inspect
import math
import operator
from fractions import Fraction
from itertools import permutations, product

import pytest
import z3
from hypothesis import given
from hypothesis import strategies as st

from boxls import Quadratic, check_trace
from boxls.proofs_check.checks import NotProved, Workspace
from boxls.proofs_check.code import deviating, rounding, verify
from boxls.proofs_check.code.order import FloatOrder
from boxls.proofs_check.code.symbolic import Binary64Explorer, Explorer
from boxls.reference import algorithm
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters
from boxls.spec.records import Evaluation, Iteration, Search, Start
from boxls.spec.setup import Setup
from boxls.spec.trace import Trace

AWKWARD = (math.nan, -math.inf, -1.5, -0.0, 0.0, 5e-324, 0.1, 1e308, math.inf)
RELATIONS = [getattr(operator, name) for name in ("lt", "le", "gt", "ge", "eq", "ne")]


def test_every_ordering_is_on_some_path():
    explorer = Explorer()
    numbers = {name: explorer.symbol(name) for name in "abc"}
    paths = explorer.explore(lambda: tuple(sorted(numbers, key=numbers.get)))
    assert {order for _, order in paths} == set(permutations("abc"))
    prover = explorer.prover
    assert prover.solve(z3.Not(prover.any_of([condition for condition, _ in paths]))) is None


@pytest.mark.parametrize("infinity", [math.inf, -math.inf])
def test_a_real_symbol_meets_infinity_as_a_fraction_does(infinity):
    x = Explorer().symbol("x")
    for operation in (operator.add, operator.sub, *RELATIONS):
        assert operation(x, infinity) == operation(Fraction(3), infinity)
        assert operation(infinity, x) == operation(infinity, Fraction(3))


@pytest.mark.parametrize(
    "condition",
    [
        *RELATIONS,
        lambda a, b: bool(a) and -a < b,
        lambda a, b: min(a, b) == a,
        lambda a, b: max(a, b) == b,
        lambda a, b: a - b >= a * b + 1,
        lambda a, b: b != 0 and a / b < math.inf,
    ],
)
def test_a_binary64_symbol_behaves_as_a_float(condition):
    explorer = Binary64Explorer()
    sort = z3.Float64(explorer.prover.context)
    symbols = [explorer.symbol(name) for name in "ab"]
    formula = explorer.formula(lambda: explorer.call(condition, *symbols))
    for pair in product(AWKWARD, repeat=2):
        values = [z3.FPVal(x, None, sort, sort.ctx) for x in pair]
        found = explorer.prover.substitute(formula, [s.term for s in symbols], values)
        assert z3.is_true(z3.simplify(found)) == condition(*pair), pair


@pytest.mark.parametrize(
    "condition",
    [
        *(lambda a, b, relation=relation: relation(a, b) for relation in RELATIONS),
        lambda a, b: -a < b or b >= 1,
        lambda a, b: a < math.inf and b >= -math.inf,
        lambda a, b: a.explorer.call(min, a, b) <= 0,
    ],
)
def test_the_short_cut_rules_out_just_what_is_false_of_floats(condition):
    explorer = Binary64Explorer()
    prover, order = explorer.prover, FloatOrder(explorer.prover)
    sort, symbols = z3.Float64(prover.context), [explorer.symbol(name) for name in "ab"]
    formula = explorer.formula(lambda: condition(*symbols))
    for pair in product((math.nan, -math.inf, -0.0, 0.0, 1.5, math.inf), repeat=2):
        terms = [symbol.term for symbol in symbols]
        values = [z3.FPVal(x, None, sort, sort.ctx) for x in pair]
        pinned = [
            z3.Not(term <= term) if math.isnan(x) else z3.fpEQ(term, value, sort.ctx)
            for x, term, value in zip(pair, terms, values, strict=True)
        ]
        is_false = z3.is_false(z3.simplify(prover.substitute(formula, terms, values)))
        assert order.rules_out(prover.all_of([formula, *pinned])) == is_false, pair


@pytest.mark.parametrize("fact", [*rounding.LEMMAS, *rounding.ASSUMPTIONS])
@given(numbers=st.lists(st.floats() | st.floats(0, 1), min_size=3, max_size=3))
def test_a_fact_about_rounding_holds_of_floats(fact, numbers):
    for some in permutations(numbers, len(inspect.signature(fact).parameters)):
        assert fact(*some)


@pytest.mark.parametrize("assumption", rounding.ASSUMPTIONS)
def test_an_assumption_about_rounding_is_provable_in_a_short_format(assumption, monkeypatch):
    monkeypatch.setattr(z3, "Float64", lambda context: z3.FPSort(4, 5, context))
    assert verify.lemma(assumption, Workspace())


def test_a_false_lemma_is_refused():
    with pytest.raises(NotProved, match="fails at"):
        verify.lemma(lambda y, step: not 0 < step < y < math.inf or y - step < y, Workspace())


def test_in_binary64_a_failure_need_not_shrink_the_step():
    p = Parameters(1.0, 0.5, 0.9, 1.0)
    steps = [1.0]
    for _ in range(8000):
        _, steps = algorithm.next_tentative(steps, [0.0], p)
    assert steps == [2.5e-323]


def test_rejecting_a_tie_in_a_first_trial_needs_curvature_for_theorem_8():
    """f = x from 1 in [0, 1]: the step to the bound gains exactly γν², and L_i = 0."""
    one, half = Fraction(1), Fraction(1, 2)
    setup = Setup(
        Box((0 * one,), (one,)), (one,), (one,), Parameters(one, half, half, one), 0 * one
    )
    state = algorithm.State([one], one, [one])
    search = deviating.line_search(state, 0, 0 * one, one, one, setup.parameters, -1, 0, 1)
    trial = next(search)
    with pytest.raises(StopIteration) as ended:
        search.send(0 * one)
    records = [
        Start(one),
        Evaluation(*trial, 0 * one),
        Search(0, one, *ended.value.value, one, one),
    ]
    trace = Trace(setup, [*records, Iteration(0, False, (half,))])
    report = check_trace(trace, Quadratic([[0]], [1]), claims=["theorem-8-landing"])
    assert report["theorem-8-landing"].violated
