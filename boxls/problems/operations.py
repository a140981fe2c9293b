"""What a formula can compute, and the stack machine that computes it."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from boxls.spec.arithmetic import Number
from boxls.spec.errors import InputError

MAX_EXACT_DIGITS = 20_000
_MAX_BITS = math.ceil(MAX_EXACT_DIGITS * math.log2(10))

# ("number", value), ("x", index), or an operation and how many operands it takes.
Instruction: TypeAlias = tuple[str, Number]


def _power(base: Number, exponent: Number) -> Number:
    if isinstance(base, Fraction):
        _require_short((_bits(base) - 1) * abs(int(exponent)))
        return base ** int(exponent)
    try:
        return math.pow(base, exponent)
    except OverflowError:
        return -math.inf if base < 0 and exponent % 2 == 1 else math.inf


def _overflowing(function: Callable[[float], float], *, odd: bool) -> Callable[[float], float]:
    """Overflow gives an infinity, as it does in a product, so that 1/(1 + exp(1000)) is 0."""

    def extended(value: float) -> float:
        try:
            return function(value)
        except OverflowError:
            return math.copysign(math.inf, value) if odd else math.inf

    return extended


CONSTANTS = {"pi": math.pi, "e": math.e}
RATIONAL_FUNCTIONS: dict[str, Callable[..., Number]] = {"abs": abs, "min": min, "max": max}
FUNCTIONS: dict[str, Callable[..., Number]] = {
    **RATIONAL_FUNCTIONS,
    **{name: getattr(math, name) for name in ("sqrt", "log", "log10", "tanh")},
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan")},
    "exp": _overflowing(math.exp, odd=False),
    "sinh": _overflowing(math.sinh, odd=True),
    "cosh": _overflowing(math.cosh, odd=False),
}
_OPERATIONS: dict[str, Callable[..., Number]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": _power,
    "negate": operator.neg,
    **FUNCTIONS,
}


def evaluate(code: Sequence[Instruction], x: Mapping[int, Number]) -> Number:
    """Run postfix code. If any part is undefined the whole is NaN, which fails the trial (F4)."""
    stack: list[Number] = []
    for name, operand in code:
        if name == "number":
            stack.append(operand)
        elif name == "x":
            stack.append(x[int(operand)])
        else:
            count = int(operand)
            try:
                value = _OPERATIONS[name](*stack[-count:])
            except InputError:
                raise
            except (ValueError, ZeroDivisionError):
                return math.nan
            if isinstance(value, Fraction):
                _require_short(_bits(value))
            elif value != value:
                return math.nan
            stack[-count:] = [value]
    return stack[0]


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _require_short(bits: int) -> None:
    if bits > _MAX_BITS:
        limit = f"the limit of {MAX_EXACT_DIGITS:,} digits"
        raise InputError(f"formula: an exact value is longer than {limit}")
