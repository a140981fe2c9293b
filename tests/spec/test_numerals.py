import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from boxls.external.program import read_output
from boxls.logs.cells import read_number
from boxls.spec.arithmetic import to_float
from boxls.spec.errors import InputError
from boxls.spec.formats.numerals import parse_float, parse_number

SPELLINGS = {
    "1.0-103": 1e-103,
    "-0.25+101": -2.5e100,
    "1.0D-03": 1e-3,
    "1.q2": 100.0,
    "\N{MINUS SIGN}.5": -0.5,
    "-nan(ind)": math.nan,
    "NaN": math.nan,
    "-Infinity": -math.inf,
    "1e999": math.inf,
    "1/4": 0.25,
}


@pytest.mark.parametrize(("text", "value"), SPELLINGS.items())
def test_a_spelling_reads_the_same_everywhere(text, value):
    readings = parse_float(text), to_float(parse_number(text, "v")), read_output(text)
    assert set(map(repr, readings)) == {repr(value)}
    if math.isfinite(value) and "/" not in text:
        assert read_number(text).value == value


@pytest.mark.parametrize("text", ["", ".", "12-345", "1.0-10", "1_0", "٣", "1,5", "1/0", "e5"])
def test_what_is_no_number(text):
    assert parse_float(text) is None


@given(st.text("0123456789+-./eEdD_ infa(", max_size=6) | st.floats().map(repr))
def test_the_quick_reading_is_the_exact_one_rounded(text):
    quick = parse_float(text)
    try:
        exact = to_float(parse_number(text, "v"))
    except InputError:
        assert quick is None
    else:
        assert quick == exact or (math.isnan(quick) and math.isnan(exact))
