import json
import math
import os
import re
import sys
from contextlib import suppress
from fractions import Fraction as F
from importlib.resources import files

import pytest

import boxls
from boxls.spec.formats.trace_file import schema, writing_trace
from boxls.spec.formats.wire import decode_number, encode_number
from support.paths import SAVED
from support.small_runs import PARABOLA, example_trace, small_run


def awkward_traces():
    def fun(x):
        return math.nan if x[0] < -1 else math.inf if x[1] > 3 else x[0] ** 2 - x[1]

    yield boxls.minimize(fun, [-0.0, 0.1], x_scale=[3, 1], maxiter=9, trace=True).trace
    yield boxls.minimize(lambda x: -math.inf if x[0] else 5e-324, [0], trace=True).trace
    yield example_trace(theta=F(1, 3**5000), printed_line_13=True, xtol=0, maxfev=7)
    for exact in (True, False):
        yield small_run(5, exact=exact)[1].trace


def test_a_trace_round_trips_bit_for_bit(tmp_path):
    for trace in awkward_traces():
        trace.save(tmp_path / "a.jsonl")
        loaded = boxls.Trace.load(tmp_path / "a.jsonl")
        assert loaded.setup == trace.setup
        assert loaded.setup.exact == trace.setup.exact
        if trace.setup.exact:
            assert loaded.records == trace.records
        else:
            assert repr(loaded.records) == repr(trace.records)  # tells -0.0 from 0.0, and NaN


@pytest.mark.slow
def test_every_line_fits_the_shipped_schema(tmp_path):
    import jsonschema

    validator = jsonschema.Draft202012Validator(schema())
    assert not validator.is_valid({"type": "start", "value": "a half"})
    for trace in awkward_traces():
        trace.save(tmp_path / "a.jsonl")
        for line in (tmp_path / "a.jsonl").read_text().splitlines():
            validator.validate(json.loads(line, parse_constant=pytest.fail))


def test_the_shipped_schema_is_current():
    assert json.loads(files("boxls.spec").joinpath("trace.schema.json").read_text()) == schema()


@pytest.mark.parametrize(("name", "kind"), [("float", float), ("exact", F)])
def test_version_1_still_opens(name, kind):
    path = SAVED / f"trace-v1-{name}.jsonl"
    assert boxls.Trace.load(path) == example_trace(kind)
    assert boxls.check_trace(path, PARABOLA)["theorem-2"].held == 4


def test_no_record_of_an_evaluation_grows_with_n():
    trace = boxls.minimize(lambda x: x @ x, [1.0] * 50, maxiter=1, trace=True).trace
    assert repr(trace) == "<Trace of 153 records, n = 50>"
    for record in trace.records[:-2]:
        assert all(type(getattr(record, name)) in (int, float) for name in record.__slots__)


def test_an_exact_number_too_long_to_read_back_is_not_written():
    assert len(encode_number(F(10**99_999))) == 100_000
    with pytest.raises(ValueError, match="outgrown the limit"):
        encode_number(F(10**100_000))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            '"version":1',
            '"version":2',
            "line 1: boxls-trace version 2 is unknown for a run without",
        ),
        ('"version":1', '"version":0', "line 1: boxls-trace version 0 is unknown"),
        ("boxls-trace", "boxls-journal", "line 1: not a boxls-trace file"),
        ("boxls-trace", "other", "line 1: not a boxls-trace file"),
        ('{"type":"header"', "{", "line 1: not the header of a boxls-trace"),
        ('"theta":0.5', '"theta":1.5', "line 1: theta must be in (0, 1)"),
        ('"theta":0.5', '"theta":0.5,"eta":1', "unknown field `eta`"),
        ('"value":6.25}', '"value":6.25,"x":1}', "line 2: Object contains unknown field `x`"),
        ('"i":0', '"i":1', "line 3: i = 1 is out of range: coordinates run from 0 to 0"),
        ('"i":0', '"i":2', "line 3: i = 2 is out of range"),
        ('"i":0', '"i":-1', "line 3: "),
        ('"position":1.0', '"position":"nan"', "line 3: "),
        ('"tentative":[2.0]', '"tentative":[2.0,2.0]', "line 7: a vector has length 2"),
        ('"tentative":[2.0]', '"tentative":[]', "line 7: a vector has length 0"),
        ('{"type":"start","value":6.25}', "", "line 3: the start record must come once"),
        ('{"type":"end"', '{"type":"start","value":1}\n{"type":"end"', "must come once"),
        ('"x":[2.5],"value":0.0}', '"x":[2.5],"val', "line 21: "),
        ('[2.5],"value":0.0}', '[2.5],"value":0.0}\n{"type":"start","value":1}', "follows the end"),
    ],
)
def test_a_damaged_trace_is_refused_with_its_line(tmp_path, old, new, message):
    text = (SAVED / "trace-v1-float.jsonl").read_text()
    assert old in text
    (path := tmp_path / "a.jsonl").write_text(text.replace(old, new, 1))
    with pytest.raises(ValueError, match=re.escape(message)):
        boxls.Trace.load(path)


def test_a_trace_without_its_end_or_with_two_runs_is_refused(tmp_path):
    lines, path = (SAVED / "trace-v1-float.jsonl").read_text().splitlines(), tmp_path / "a.jsonl"
    for kept, message in ((lines[:-1], "line 20: .* cut short"), (lines[:1] * 2, "second header")):
        path.write_text("\n".join(kept) + "\n")
        with pytest.raises(ValueError, match=message):
            boxls.Trace.load(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: not the header"),
        ('{"format": "boxls-trace"}', "version 0 is unknown"),
        ('{"format": NaN}', "strings"),
        ('{"format": 3, "NaN": NaN}', "Expected `str`"),
        ('{"format": }', "malformed"),
    ],
)
def test_a_bad_header_is_explained(tmp_path, text, message):
    (path := tmp_path / "a.jsonl").write_text(text)
    with pytest.raises(ValueError, match=message):
        boxls.Trace.load(path)


def test_json_numbers_are_read_in_the_arithmetic_of_the_run(tmp_path):
    assert type(decode_number(0.5, exact=True)) is F
    top = sys.float_info.max
    trace = boxls.minimize(lambda x: 0.0, [top], maxiter=0, trace=True).trace
    trace.save(tmp_path / "a.jsonl")
    assert boxls.Trace.load(tmp_path / "a.jsonl") == trace


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_names_the_file_even_to_the_code_that_writes():
    trace, named = example_trace(), []
    with suppress(OSError), writing_trace("/dev/full", trace.setup) as write:
        try:
            for _ in range(10_000):
                write(trace.records[1])
        except OSError as error:
            named.append(error.filename)
    assert named == ["/dev/full"]
