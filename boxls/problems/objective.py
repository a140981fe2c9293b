"""The [objective] section of a problem file."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from boxls.invariants.objectives.quadratic import Quadratic
from boxls.problems.fields import Fields, spelled
from boxls.problems.formula import Formula
from boxls.spec.arithmetic import LARGEST, Number, Numbers, show_number, to_float
from boxls.spec.errors import InputError

# The key that names each form, and the keys that may go with it.
FORMS = {"A": ("b", "constant"), "bands": ("b", "constant"), "matrix": ("target",), "formula": ()}
KEYS = ("A", "bands", "b", "constant", "matrix", "target", "formula")

MAX_QUADRATIC_SIZE = 1_000  # A is stored densely
MAX_PRODUCTS = 20_000_000  # rows × columns², the cost of expanding least squares exactly
MAX_DENOMINATOR_DIGITS = 20_000


def read_objective(fields: Fields, size: int) -> Quadratic | Formula:
    form = next((key for key in FORMS if key in fields.entries), None)
    if form is None:
        raise InputError(f"[objective] needs one of {', '.join(FORMS)}")
    for key in fields.entries:
        if key != form and key not in FORMS[form]:
            raise InputError(f"[objective] has both {form} and {key}, which do not go together")
    if form == "formula":
        return Formula(fields.text("formula") or "", size, exact=fields.exact)
    if size > MAX_QUADRATIC_SIZE:
        limit = f"the limit of {MAX_QUADRATIC_SIZE:,} for a quadratic"
        raise InputError(f"x0 has {size:,} variables, above {limit}")
    if form == "matrix":
        return _least_squares(fields, size)
    A = _dense(fields, size) if form == "A" else _banded(fields, size)
    b = _array(fields.vector("b", size) or [0.0] * size, "b")
    return Quadratic(A, b, fields.number("constant") or 0)


def _dense(fields: Fields, size: int) -> Numbers:
    rows = _rows(fields, "A", size)
    if len(rows) != size:
        raise InputError(f"A has {len(rows)} rows, but x0 has length {size}")
    A = _array(rows, "A")
    for i, j in np.argwhere(A != A.T)[:1]:  # most often, only one triangle was typed
        sides = f"A[{i}][{j}] = {show_number(A[i, j])} but A[{j}][{i}] = {show_number(A[j, i])}"
        raise InputError(f"A must be symmetric: {sides}")
    return A


def _banded(fields: Fields, size: int) -> Numbers:
    """bands[k] holds the entries k places from the diagonal, on both sides of it."""
    given = fields.entries["bands"]
    if not isinstance(given, list) or not 1 <= len(given) <= size:
        raise InputError(f"bands must be a list of 1 to {size} diagonals, got {spelled(given)}")
    entries: list[Number] = []
    for k, band in enumerate(given):
        numbers = fields.numbers(band, f"bands[{k}]", size - k)
        if len(numbers) != size - k:
            raise InputError(f"bands[{k}] has length {len(numbers)}, but must have {size - k}")
        entries += numbers
    rest = _array(entries, "bands")
    A = np.zeros((size, size), rest.dtype)
    for k in range(len(given)):
        band, rest = np.split(rest, [size - k])
        i = np.arange(size - k)
        A[i, i + k] = A[i + k, i] = band
    return A


def _least_squares(fields: Fields, size: int) -> Quadratic:
    rows, target = _rows(fields, "matrix", size), fields.entries.get("target")
    if len(rows) * size**2 > MAX_PRODUCTS:
        raise InputError(f"matrix is too large: rows × columns² is limited to {MAX_PRODUCTS:,}")
    if target is None:
        raise InputError("matrix needs a target, with one number for each row")
    matrix = _array(rows, "matrix")
    values = _array(fields.numbers(target, "target", len(rows)), "target")
    if len(values) != len(rows):
        raise InputError(f"target has length {len(values)}, but matrix has {len(rows)} rows")
    try:
        return Quadratic.least_squares(matrix, values)
    except InputError as error:
        raise InputError("the squares of matrix and target exceed the range of floats") from error


def _rows(fields: Fields, key: str, size: int) -> list[list[Number]]:
    rows = fields.entries[key]
    if not isinstance(rows, list) or not rows:
        raise InputError(f"{key} must be a list of rows, got {spelled(rows)}")
    for i, row in enumerate(rows):
        if not isinstance(row, list):
            raise InputError(f"{key}[{i}] must be a row of numbers in brackets, got {spelled(row)}")
        if len(row) != size:
            raise InputError(f"{key}[{i}] has length {len(row)}, but x0 has length {size}")
    return [fields.numbers(row, f"{key}[{i}]", size) for i, row in enumerate(rows)]


def _array(numbers: Sequence[Number | list[Number]], name: str) -> Numbers:
    """In float64 where that loses nothing: a Quadratic is built much faster from it."""
    array = np.array(numbers, object)
    distinct, common = set(array.flat), 1
    for number in distinct:
        if not abs(to_float(number)) <= LARGEST:
            raise InputError(f"{name} must hold finite numbers, got {show_number(number)}")
        common = math.lcm(common, Fraction(number).denominator)
        if common.bit_length() * math.log10(2) > MAX_DENOMINATOR_DIGITS:
            limit = f"the limit of {MAX_DENOMINATOR_DIGITS:,} digits"
            raise InputError(f"the common denominator of {name} is longer than {limit}")
    return array.astype(float) if all(float(number) == number for number in distinct) else array
