import math
import re
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from boxls.problems.formula import MAX_DEPTH, MAX_LENGTH, Formula
from boxls.problems.operations import FUNCTIONS
from boxls.spec.errors import InputError


def value_of(text, *, exact=False):
    return Formula(text, 2, exact=exact)([2, -3])


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2*3", 7),
        ("8 - 2 - 1", 5),
        ("8/2/4", 1),
        ("2^3^2", 512),
        ("-x[0]^2", -4),
        ("x[0]**-2 * 8", 2),
        ("--x[1]", -3),
        ("x[1]^3 + 0^0", -26),
        (".5 + 2. + 25E-2", 2.75),
        ("abs(x[1]) + min(1, x[0], 0) * max(x[0], x[1])", 3),
        ("x [ 0 ]\n\t− 2 × 3", -4),
    ],
)
def test_precedence_and_spelling(text, value, exact):
    found = value_of(text, exact=exact)
    assert found == value
    assert type(found) is (F if exact else float)


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - {"abs", "min", "max"}))
def test_a_function_is_the_one_of_that_name(name):
    assert value_of(f"{name}(pi/e/x[0])") == getattr(math, name)(math.pi / math.e / 2)


def test_an_exact_formula_has_no_rounding():
    assert value_of("0.1 + 0.2 + x[0]/x[1]", exact=True) == F(3, 10) - F(2, 3)


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(x[1])",
        "log(0)",
        "1/(x[0] - 2)",
        "0^-1",
        "x[1]^0.5",
        "asin(x[0])",
        "sin(exp(1000))",
        "min(0, exp(1000) - exp(1000))",
        "(0 * exp(1000))^0",
    ],
)
def test_an_undefined_part_makes_the_whole_nan(text):
    assert math.isnan(value_of(text))


def test_exact_division_by_zero_is_nan():
    assert math.isnan(value_of("1/(x[0] - 2)", exact=True))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("9^9^9^9", math.inf),
        ("x[1]^1001", -math.inf),
        ("x[1]^1000", math.inf),
        ("sinh(-1000)", -math.inf),
        ("cosh(-1000)", math.inf),
        ("1/(1 + exp(1000))", 0),
    ],
)
def test_overflow_gives_an_infinity_of_the_right_sign(text, value):
    assert value_of(text) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "character 1: expected a number, a variable or '(', found the end"),
        ("2x[0]", "character 2: expected an operator such as + or *, found 'x'"),
        ("(1", "expected ')', found the end"),
        ("1,5", "found ','"),
        ("x[0]²", "found '²'"),
        ("x1", "the variables are x[0] to x[1]"),
        ("x[-1]", "expected an index from 0 to 1"),
        ("x[0.5]", "expected an index from 0 to 1"),
        ("x[" + "9" * 5000 + "]", "expected an index from 0 to 1"),
        ("sqr(2)", "did you mean 'sqrt'?"),
        ("sin(1, 2)", "sin takes one argument, got 2"),
        ("min(1)", "min takes two or more arguments, got 1"),
        ("1e999", "beyond the range of floats"),
        ("__import__('os')", "unknown name '__import__'"),
        ("x[0].real", "found '.'"),
        ("(" * 10_000, "nested deeper than the limit"),
        ("-" * 10_000, "nested deeper than the limit"),
        ("2^" * 10_000, "nested deeper than the limit"),
        ("abs(" * 10_000, "nested deeper than the limit"),
        ("1" + "+1" * MAX_LENGTH, "longer than the limit"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        Formula(text, 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 + sin(x[0])", "character 5: sin is not rational"),
        ("pi", "pi is not rational"),
        ("x[0]^0.5", "an exponent must be a constant whole number"),
        ("2^x[0]", "an exponent must be a constant whole number"),
        ("2^(1/0)", "an exponent must be a constant whole number"),
        ("9^9^9^9", "limit of 20,000 digits"),
        ("((x[0]^999)^999)^999", "limit of 20,000 digits"),
        ("1e9999 * 1e9999 * 1e9999", "limit of 20,000 digits"),
    ],
)
def test_refusals_in_an_exact_run(text, cause):
    with pytest.raises(InputError, match=cause):
        value_of(text, exact=True)


def test_formulas_at_the_limits_are_evaluated():
    assert value_of("abs(" * MAX_DEPTH + "x[1]" + ")" * MAX_DEPTH) == 3
    assert value_of("+1" * (MAX_LENGTH // 2)) == MAX_LENGTH // 2


expressions = st.recursive(
    st.sampled_from(["x[0]", "x[1]", "0", "7", "0.1"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from("+-*/"), inner).map(" ".join),
        st.builds(str.format, st.sampled_from(["-{}", "({})", "abs({})", "({})**-2"]), inner),
        st.builds("max({}, {})".format, inner, inner),
    ),
    max_leaves=8,
)


@settings(max_examples=150)
@given(expressions, st.booleans())
def test_a_formula_means_what_python_means(text, exact):
    number = F if exact else float
    source = re.sub(r"(?<![\[\d.])[\d.]+", r"number('\g<0>')", text)
    try:
        expected = eval(source, {"x": [number(2), number(-3)], "number": number})
    except ZeroDivisionError:
        assert math.isnan(value_of(text, exact=exact))
    else:
        assert value_of(text, exact=exact) == expected


WORDS = [*"+-*/^(),[]x.e09 ", "x[0]", "x[1]", "9^", "1e308", "1e-400", "exp(", "log(", "min(", "pi"]


def outcome_of(text, exact):
    try:
        return value_of(text, exact=exact)
    except InputError as error:
        return str(error)


@settings(max_examples=400)
@given(st.lists(st.sampled_from(WORDS) | st.characters(), max_size=12).map("".join), st.booleans())
def test_any_text_gives_a_number_or_one_line(text, exact):
    outcome = outcome_of(text, exact)
    if isinstance(outcome, str):
        assert re.fullmatch("formula[,:] .+", outcome)
    else:
        assert isinstance(outcome, float | F)
