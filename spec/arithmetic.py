"""The two arithmetics, binary64 and rational: conversion, lossless text, and square roots."""

import math
import sys
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Literal, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from boxls.spec.errors import NotRealError, brief

N = TypeVar("N", float, Fraction)
Number: TypeAlias = float | Fraction

# An exact run keeps its rationals in arrays of dtype object, whose operations numpy leaves untyped.
# They are the same as for floats, so array code is written once, and type-checked as for floats.
Numbers: TypeAlias = NDArray[np.float64]
Values: TypeAlias = float | Numbers  # an array, or one number that stands for each of its entries
Mask: TypeAlias = NDArray[np.bool_]
Integers: TypeAlias = NDArray[np.intp]

EPSILON = sys.float_info.epsilon
LARGEST = sys.float_info.max
MAX_DIGITS = 100_000
ROOT_BITS = 96


def is_finite(value: Number) -> bool:
    """Unlike `math.isfinite`, this takes Fractions beyond the range of floats."""
    return -math.inf < value < math.inf


def to_float(value: Number) -> float:
    """The nearest float, or an infinity where there is none."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


@overload
def to_number(value: object, name: str, *, exact: Literal[False]) -> float: ...
@overload
def to_number(value: object, name: str, *, exact: bool) -> Number: ...
def to_number(value: object, name: str, *, exact: bool) -> Number:
    """A real number in the chosen arithmetic. Infinities and NaN stay floats in both."""
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
        return value if exact else to_float(value)  # spares the slow tests of abstract classes
    is_array = hasattr(value, "__array__") and not isinstance(value, Real | type)
    if is_array and (array := np.asarray(value)).ndim == 0:  # of numpy, JAX or the like
        value = array.item()
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise NotRealError(f"{name} must be a real number, got {brief(value)}")
    number: Number
    if isinstance(value, Rational):
        number = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, Decimal) and value.is_finite():
        number = Fraction(value)
    else:
        number = float(value)
    return Fraction(number) if exact and is_finite(number) else to_float(number)


def format_number(value: Number) -> str:
    """Text from which `parse_number` recovers the value: `0.1`, `-inf`, `3`, `22/7`."""
    if isinstance(value, float):
        return repr(float(value))
    # Decimal is exempt from Python's 4,300-digit limit on converting integers.
    numerator = str(Decimal(value.numerator))
    return numerator if value.denominator == 1 else f"{numerator}/{Decimal(value.denominator)}"


def show_number(value: Number) -> str:
    """A number for people: exact where that is short, else ten digits after a `~`."""
    text = format_number(value)
    if isinstance(value, float) or len(text) <= 24:
        return text
    return f"~{Decimal(value.numerator) / Decimal(value.denominator):.10g}"


def root_bounds(square: Fraction | int) -> tuple[Fraction, Fraction]:
    """Rationals around √square, within 2^-ROOT_BITS of it in ratio; equal if it is rational."""
    numerator, denominator = square.numerator, square.denominator
    kind = Fraction if isinstance(square, int) else type(square)  # keeps any other rational type
    top, bottom = math.isqrt(numerator), math.isqrt(denominator)
    if top * top == numerator and bottom * bottom == denominator:
        return kind(top, bottom), kind(top, bottom)
    shift = max(0, ROOT_BITS + 2 + bottom.bit_length() - top.bit_length())
    scaled = math.isqrt((numerator << 2 * shift) // denominator)
    return kind(scaled, 1 << shift), kind(scaled + 1, 1 << shift)
