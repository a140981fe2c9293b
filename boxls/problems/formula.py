"""Formulas. They are parsed here into arithmetic on a stack, and never reach Python's compiler."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

from boxls.problems.operations import (
    CONSTANTS,
    FUNCTIONS,
    RATIONAL_FUNCTIONS,
    Instruction,
    evaluate,
)
from boxls.reference.values import Point
from boxls.spec.arithmetic import Number, is_finite, to_float
from boxls.spec.errors import InputError, brief, suggestion
from boxls.spec.formats.numerals import parse_number

MAX_LENGTH = 100_000
MAX_DEPTH = 50

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z_][A-Za-z_0-9]*)"
    r"|(?P<symbol>\*\*|\S)"
)
_TYPESET = str.maketrans("−–×·", "--**")


class Formula:
    """A function of x[0], …, x[size − 1], in floats or in Fractions. NaN where it is undefined."""

    def __init__(self, text: str, size: int, *, exact: bool = False) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"formula is longer than the limit of {MAX_LENGTH:,} characters")
        self.text, self.exact = text, exact
        self.code = _Parser(text, size, exact).whole()
        self._variables = {int(operand) for name, operand in self.code if name == "x"}

    def __call__(self, x: Point) -> Number:
        kind = Fraction if self.exact else float
        return evaluate(self.code, {i: kind(x[i]) for i in self._variables})

    def __repr__(self) -> str:
        return f"<Formula {brief(self.text)}>"


class _Token(NamedTuple):
    kind: str | None
    word: str
    at: int


class _Parser:
    """Recursive descent, with one method for each rule of the grammar in docs/problem-files.md."""

    def __init__(self, text: str, size: int, exact: bool) -> None:
        self._size, self._exact, self._depth = size, exact, 0
        matches = _TOKEN.finditer(text.translate(_TYPESET))
        tokens = [_Token(match.lastgroup, match[0], match.start()) for match in matches]
        self._unread = [_Token("end", "", len(text)), *reversed(tokens)]
        self._code: list[Instruction] = []

    def whole(self) -> tuple[Instruction, ...]:
        self._sum()
        if self._next.kind != "end":
            raise self._expected("an operator such as + or *")
        return tuple(self._code)

    def _sum(self) -> None:
        self._product()
        while sign := self._accept("+", "-"):
            self._product()
            self._code.append((sign, 2))

    def _product(self) -> None:
        self._signed()
        while sign := self._accept("*", "/"):
            self._signed()
            self._code.append((sign, 2))

    def _signed(self) -> None:
        if sign := self._accept("+", "-"):
            with self._nested():
                self._signed()
            if sign == "-":
                self._code.append(("negate", 1))
        else:
            self._power()

    def _power(self) -> None:
        self._atom()
        if self._accept("^", "**"):
            first, start = self._next, len(self._code)
            with self._nested():
                self._signed()
            if self._exact:
                self._code[start:] = [("number", self._whole_exponent(self._code[start:], first))]
            self._code.append(("^", 2))

    def _atom(self) -> None:
        if self._accept("("):
            with self._nested():
                self._sum()
            self._require(")")
        elif self._accept("x"):
            self._variable()
        elif self._next.kind == "number":
            self._number(self._unread.pop())
        elif self._next.kind == "name":
            self._named(self._unread.pop())
        else:
            raise self._expected("a number, a variable or '('")

    def _variable(self) -> None:
        self._require("[")
        index = self._next
        if not (index.kind == "number" and index.word.isdigit() and float(index.word) < self._size):
            raise self._expected(f"an index from 0 to {self._size - 1}")
        self._code.append(("x", int(float(self._unread.pop().word))))
        self._require("]")

    def _number(self, token: _Token) -> None:
        value = parse_number(token.word, f"formula, character {token.at + 1}: the number")
        if not self._exact and not is_finite(value := to_float(value)):
            raise _fault(token, f"{brief(token.word)} is beyond the range of floats")
        self._code.append(("number", value))

    def _named(self, token: _Token) -> None:
        name = token.word
        if name not in FUNCTIONS and name not in CONSTANTS:
            advice = f"the variables are x[0] to x[{self._size - 1}]"
            if not re.fullmatch(r"[A-Za-z]_?[0-9]*", name):
                advice = suggestion(name[:100], [*FUNCTIONS, *CONSTANTS])
            raise _fault(token, f"unknown name {brief(name)}: {advice}")
        if self._exact and name not in RATIONAL_FUNCTIONS:
            raise _fault(token, f"{name} is not rational, so the run cannot be exact")
        if name in CONSTANTS:
            self._code.append(("number", CONSTANTS[name]))
            return
        count = 0
        self._require("(")
        with self._nested():
            while count == 0 or self._accept(","):
                self._sum()
                count += 1
        self._require(")")
        takes_many = name in ("min", "max")
        if takes_many != (count > 1):
            wanted = "two or more arguments" if takes_many else "one argument"
            raise _fault(token, f"{name} takes {wanted}, got {count}")
        self._code.append((name, count))

    def _whole_exponent(self, code: list[Instruction], first: _Token) -> Fraction:
        if all(name != "x" for name, _ in code):
            value = evaluate(code, {})
            if isinstance(value, Fraction) and value.denominator == 1:
                return value
        raise _fault(first, "in an exact run an exponent must be a constant whole number")

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise _fault(self._next, f"nested deeper than the limit of {MAX_DEPTH} levels")
        yield
        self._depth -= 1

    @property
    def _next(self) -> _Token:
        return self._unread[-1]

    def _accept(self, *words: str) -> str | None:
        return self._unread.pop().word if self._next.word in words else None

    def _require(self, word: str) -> None:
        if not self._accept(word):
            raise self._expected(repr(word))

    def _expected(self, wanted: str) -> InputError:
        found = "the end" if self._next.kind == "end" else brief(self._next.word)
        return _fault(self._next, f"expected {wanted}, found {found}")


def _fault(token: _Token, cause: str) -> InputError:
    return InputError(f"formula, character {token.at + 1}: {cause}")
