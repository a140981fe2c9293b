"""Whatever a problem file holds, it gives a usable problem or one line that says why not."""

import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from boxls import Quadratic
from boxls.problems.problem_file import read_problem
from boxls.spec.errors import InputError
from support.paths import SAVED

SAMPLES = [(SAVED / f"problem-v1.{suffix}").read_bytes() for suffix in ("toml", "json")]
OBJECTIVES = [
    {"A": [[2, 1], [1, 2]], "b": [1, 1], "constant": 1},
    {"bands": [[2, 2], -1], "b": 1},
    {"matrix": [[1, 2], [3, 4]], "target": [1, 2]},
    {"formula": "x[0]^2 / x[1]"},
]
EXTREMES = ["1e400", "-1e400", "1e-400", "1/3", "inf", "nan", "-0", "9" * 400, f"1/{'9' * 400}"]
numbers = st.floats() | st.integers() | st.sampled_from(EXTREMES)
junk = st.recursive(
    st.none() | st.booleans() | numbers | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=5,
)
pytestmark = pytest.mark.filterwarnings("ignore:x0 is outside", "ignore:some bytes of name")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("problems") / "problem"


def refusal_of(path, exact):
    try:
        problem = read_problem(path, exact=exact)
    except InputError as error:
        return str(error)
    problem.setup.validate()
    if problem.objective is not None:
        with np.errstate(all="ignore"), suppress(InputError):
            problem.objective(np.array(problem.setup.x0))
    return None


def assert_read_or_refused(path, content, exact):
    path.write_bytes(content)
    if (refusal := refusal_of(path, exact)) is not None:
        assert refusal.startswith(str(path))
        assert len(refusal.splitlines()) == 1


def places_in(value):
    keys = value if isinstance(value, dict) else range(len(value) if isinstance(value, list) else 0)
    return [place for key in keys for place in [(value, key), *places_in(value[key])]]


@settings(max_examples=400)
@given(st.data(), st.sampled_from(OBJECTIVES), numbers | junk, st.booleans())
def test_any_value_in_any_field(path, data, objective, value, exact):
    document = json.loads(SAMPLES[1]) | {"objective": json.loads(json.dumps(objective))}
    places = places_in(document)
    parent, key = places[data.draw(st.integers(0, len(places) - 1))]
    parent[key] = value
    assert_read_or_refused(path, json.dumps(document).encode(), exact)


@settings(max_examples=300)
@given(
    st.sampled_from(SAMPLES),
    st.integers(0, 600),
    st.integers(0, 12),
    st.binary(max_size=4) | st.text("[]{}\"'=,.:#\\\n-e019", max_size=4).map(str.encode),
    st.booleans(),
)
def test_any_damage_to_the_bytes(path, sample, start, length, patch, exact):
    assert_read_or_refused(path, sample[:start] + patch + sample[start + length :], exact)


@settings(max_examples=50)
@given(st.lists(st.fractions(-(10**6), 10**6), min_size=4, max_size=4))
def test_exact_numbers_arrive_unchanged_in_both_syntaxes(path, values):
    x, a, b, constant = (f'"{value}"' for value in values)
    for text in (
        f"x0 = [{x}]\n[objective]\nA = [[{a}]]\nb = [{b}]\nconstant = {constant}",
        f'{{"x0": [{x}], "objective": {{"A": [[{a}]], "b": [{b}], "constant": {constant}}}}}',
    ):
        path.write_text(text)
        problem = read_problem(path, exact=True)
        assert problem.setup.x0 == (values[0],)
        assert problem.objective == Quadratic([[values[1]]], [values[2]], values[3])
