"""Arbitrary numbers, parameters and bounds, in one of the arithmetics."""

import math
from collections.abc import Callable
from typing import Any

import z3

from boxls.proofs_check.code import rounding
from boxls.proofs_check.code.cut import Sealed
from boxls.proofs_check.code.moments import Arithmetic, Quantity
from boxls.proofs_check.code.order import FloatOrder
from boxls.proofs_check.code.symbolic import Explorer, UnknownRounding
from boxls.spec.parameters import Parameters

LINE_13 = "line 13 as printed"


class _ReadOnlyParameters(Sealed):
    @property
    def printed_line_13(self) -> bool:
        inputs: Inputs = vars(self)["inputs"]
        return inputs.either(LINE_13)


class Inputs:
    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.explorer = Explorer() if arithmetic is Arithmetic.EXACT else UnknownRounding()
        self.order = FloatOrder(self.explorer.prover)  # for binary64

    def number(self, name: str) -> Quantity:
        symbol: Any = self.explorer.symbol(name)
        number: Quantity = symbol
        return number

    def either(self, name: str) -> bool:
        """True on one path, and False on another."""
        return self.explorer.decide(z3.Bool(name, self.explorer.prover.context))

    def bound(self, name: str, infinity: float) -> Quantity:
        """An absent bound is the float ±inf in an exact run. A binary64 symbol may be that too."""
        absent = self.arithmetic is Arithmetic.EXACT and self.either(f"{name} is absent")
        return infinity if absent else self.number(name)

    def parameters(self) -> Parameters[Quantity]:
        """Any in the ranges of rule P3."""
        gamma, delta, theta, c = map(self.number, "γδθc")
        self.explorer.assume(
            lambda: 0 < gamma < math.inf and 0 < delta < 1 and 0 < theta < 1 and 0 < c <= 1
        )
        fields = {"gamma": gamma, "delta": delta, "theta": theta, "c": c}
        sealed: Any = _ReadOnlyParameters("p", inputs=self, **fields)
        p: Parameters[Quantity] = sealed
        return p

    def knows(self, fact: Callable[..., bool], *numbers: Quantity) -> None:
        """Use a fact of rounding.py about these numbers, if the arithmetic has it."""
        available = {
            Arithmetic.EXACT: (),
            Arithmetic.BINARY64: rounding.LEMMAS,
            Arithmetic.MONOTONE: (*rounding.LEMMAS, *rounding.ASSUMPTIONS),
        }
        if fact in available[self.arithmetic]:
            self.explorer.assume(lambda: fact(*numbers))
