import math
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest

from boxls.spec.arithmetic import (
    format_number,
    is_finite,
    root_bounds,
    show_number,
    to_float,
    to_number,
)
from boxls.spec.errors import brief, naming_file, suggestion
from boxls.spec.formats.numerals import parse_number
from boxls.spec.formats.text import MAX_LINE_LENGTH, read_lines


@pytest.mark.parametrize("value", [F(0), F(-22, 7), F(3), F(1, 3**10000), 0.1, -math.inf, 5e-324])
def test_text_loses_nothing(value):
    assert type(value)(parse_number(format_number(value), "v")) == value


def test_numbers_are_written_plainly():
    values = F(3), F(-1, 2), np.float64(0.1), math.nan
    assert list(map(format_number, values)) == ["3", "-1/2", "0.1", "nan"]
    assert show_number(F(10**21, 3)) == f"{10**21}/3"
    assert show_number(F(10**22, 3)) == "~3.333333333e+21"
    assert show_number(-1.2345678901234567e-100) == "-1.2345678901234567e-100"


@pytest.mark.parametrize(
    ("text", "value"),
    [(" +3 / 4 ", F(3, 4)), ("0.1", F(1, 10)), ("-.5E+1", -5), ("2.", 2), ("-Infinity", -math.inf)],
)
def test_decimals_and_ratios_are_read_exactly(text, value):
    assert parse_number(text, "v") == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1/0", "divides by zero"),
        ("1e10001", "exponent beyond"),
        ("1e-" + "9" * 500, "exponent beyond"),
        ("1" * 100_001, "longer than the limit"),
        *((word, "must be a number") for word in ("", "1,5", "1_0", "0x1", "1/2/3", "٣")),
    ],
    ids=lambda text: text[:12],
)
def test_other_text_is_refused(text, cause):
    with pytest.raises(ValueError, match=f"^v .*{cause}"):
        parse_number(text, "v")


def test_the_limits_themselves_are_allowed():
    assert parse_number("1e-10000", "v") == F(1, 10**10000)
    assert parse_number("0" * 100_000, "v") == 0


def test_conversions():
    assert (to_float(F(10**400)), to_float(F(-(10**400)))) == (math.inf, -math.inf)
    assert to_number(Decimal("0.1"), "v", exact=True) == F(1, 10)
    assert to_number(Decimal("-inf"), "v", exact=True) == -math.inf
    assert to_number(np.int8(3), "v", exact=True) * 100 == 300
    assert list(map(is_finite, (F(10**400), math.inf, -math.inf, math.nan))) == [1, 0, 0, 0]
    with pytest.raises(TypeError, match="v must be a real number"):
        to_number(np.array([1.0]), "v", exact=False)


@pytest.mark.parametrize("square", [2, F(1, 3), F(4, 3), F(3, 4), F(7, 10**99), F(10**99)])
def test_root_bounds_enclose_tightly(square):
    low, high = root_bounds(square)
    assert low * low < square < high * high
    assert high - low < high / 2**96


def test_root_bounds_are_neighbours_at_98_bits():
    assert root_bounds(2) == (F(math.isqrt(2 << 196), 2**98), F(math.isqrt(2 << 196) + 1, 2**98))
    assert root_bounds(2 << 300) == (math.isqrt(2 << 300), math.isqrt(2 << 300) + 1)


def test_a_rational_root_is_exact():
    assert root_bounds(F(9, 49)) == (F(3, 7), F(3, 7))
    assert root_bounds(0) == (0, 0)


def test_messages_quote_values_on_one_short_line():
    assert brief(np.eye(2)) == "array([[1., 0.], [0., 1.]])"
    assert brief("a" * 58) == repr("a" * 58)
    assert brief("a" * 59) == "'" + "a" * 56 + "..."
    assert suggestion("GAMA", ["theta", "gamma", "gammas"]) == "did you mean 'gamma'?"
    assert suggestion("zzz", ["a", "b"]) == "choose from a, b"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "mark"),
    [(e, m) for e in ("utf-8", "utf-16-le", "utf-16-be") for m in ("", "\ufeff")]
    + [("utf-32-le", "\ufeff"), ("utf-32-be", "\ufeff")],
)
def test_text_reads_the_same_however_it_was_saved(tmp_path, encoding, mark, newline):
    (path := tmp_path / "f").write_bytes(f"{mark}k Δ{newline}1".encode(encoding))
    assert list(read_lines(path)) == ["k Δ\n", "1"]


def test_unreadable_text_is_refused_with_its_place(tmp_path):
    path = tmp_path / "f"
    with pytest.raises(ValueError, match="f: No such file"):
        list(read_lines(path))
    path.write_bytes(b"caf\xe9\nab\0\n")
    assert next(read_lines(path)) == "caf\ufffd\n"
    with pytest.raises(ValueError, match="line 2: binary data"):
        list(read_lines(path))
    path.write_bytes(b"a" * MAX_LINE_LENGTH)
    assert len(next(read_lines(path))) == 16_777_216
    path.write_bytes(b"a" * (MAX_LINE_LENGTH + 1))
    with pytest.raises(ValueError, match="line 1: longer than the limit"):
        list(read_lines(path))


@pytest.mark.parametrize(("given", "named"), [(None, "ours"), ("theirs", "theirs")])
def test_a_failed_write_names_its_file(given, named):
    with pytest.raises(OSError, match="full") as caught, naming_file("ours"):
        raise OSError(28, "full", given)
    assert caught.value.filename == named
