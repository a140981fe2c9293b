"""spec/constants.py computes for numbers and arrays what it computes for sympy's symbols.

A constant is straight-line arithmetic, so it cannot tell them apart. Only `smallest` and `largest`
can. They may pick a value but not compute one, so trying every order of the values covers them.
"""

import ast
import functools
from fractions import Fraction
from itertools import product

import numpy as np
import sympy

from boxls.proofs_check.checks import Check, Kind, NotProved, Workspace
from boxls.proofs_check.source import (
    OutsideWhitelist,
    assigned_in,
    functions_of,
    inside,
    read_module,
)
from boxls.spec import constants

_PICKERS = {"smallest", "largest", "_extreme"}
_PICKERS_USE = {
    **{"min": min, "max": max, "any": any, "isinstance": isinstance, "hasattr": hasattr},
    **{"reduce": functools.reduce, "np": np},
}
_STRAIGHT = (ast.Return, ast.Assign, ast.AnnAssign, ast.keyword, ast.Load, ast.Store)
_ARITHMETIC = (
    *(ast.BinOp, ast.Add, ast.Sub, ast.Mult, ast.Div, ast.FloorDiv, ast.Pow),
    *(ast.UnaryOp, ast.USub),
)
_CHOICES = (ast.If, ast.IfExp, ast.Call, ast.GeneratorExp, ast.comprehension, ast.alias)


def _fits_a_constant(node: ast.AST, parent: ast.AST, own: set[str], functions: set[str]) -> bool:
    match node:
        case ast.Name(id=name) if isinstance(parent, ast.Call) and node is parent.func:
            return name in functions - {"_extreme"}
        case ast.Name(id=name):
            return name in own
        case ast.Call(func=called):
            return isinstance(called, ast.Name)
        case ast.Attribute(attr=name, ctx=ast.Load()):
            return name in ("gamma", "delta", "theta", "c")
        case ast.Constant(value=value):
            return type(value) is int
    return isinstance(node, _STRAIGHT + _ARITHMETIC)


def _fits_a_picker(node: ast.AST, own: set[str]) -> bool:
    match node:
        case ast.Name(id=name):
            return name in {*own, *_PICKERS, *_PICKERS_USE, "sympy"}
        case ast.Attribute(ctx=ast.Load()):
            return ast.unparse(node) in (
                *("np.ndarray", "np.minimum", "np.maximum", "sympy.Min", "sympy.Max"),
            )
        case ast.Constant(value=value):
            return isinstance(value, bool) or value == "free_symbols"
        case ast.Import():
            return ast.unparse(node) == "import sympy"
    return isinstance(node, _STRAIGHT + _CHOICES)


def _whitelist(_: Workspace) -> str:
    functions = functions_of(read_module(constants, _PICKERS_USE))
    for name, function in functions.items():
        if function.args.defaults or any(function.args.kw_defaults):
            raise OutsideWhitelist(function, "no argument may have a default")
        own = assigned_in(function)
        for node, parent in inside(function):
            if name in _PICKERS:
                fits = _fits_a_picker(node, own)
            else:
                fits = _fits_a_constant(node, parent, own, set(functions))
            if not fits:
                raise OutsideWhitelist(node if hasattr(node, "lineno") else parent)
    return f"{len(functions)} functions"


def _extremes(_: Workspace) -> str:
    # With three values on each side of 0 and 1, the only numbers that a picker can write.
    levels = [Fraction(quarters, 4) for quarters in (-3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7)]
    for name, plain, symbolic in (("smallest", min, sympy.Min), ("largest", max, sympy.Max)):
        pick = getattr(constants, name)
        for size, kind in product((2, 3), (float, Fraction)):
            rows = list(product(map(kind, levels), repeat=size))
            first, *rest = np.array(rows).T
            half, symbols = kind(Fraction(1, 2)), sympy.symbols(f"x:{size}")
            with_half = [plain(half, *row[1:]) for row in rows]
            for given, found, expected in (
                ("numbers", [pick(*row) for row in rows], [*map(plain, rows)]),
                ("arrays", list(pick(first, *rest)), [*map(plain, rows)]),
                ("a number and arrays", list(pick(half, *rest)), with_half),
                ("arrays and a number", list(pick(*rest, half)), with_half),
                ("symbols", pick(*symbols), symbolic(*symbols)),
                ("a number and symbols", pick(1, *symbols), symbolic(1, *symbols)),
            ):
                if found != expected:
                    raise NotProved(f"{name} does not give the {name} of {given}")
    return "numbers, arrays and symbols"


_WHITELIST = Check(
    "constants-whitelist",
    Kind.SOURCE,
    "Each function of spec/constants.py is straight-line arithmetic, or only picks a value.",
    (),
    _whitelist,
)
EXTREMES = Check(
    "constants-extremes",
    Kind.SOURCE,
    "smallest and largest are right for numbers, arrays and symbols, in every order.",
    (),
    _extremes,
    (_WHITELIST.name,),
)
CHECKS = (_WHITELIST, EXTREMES)
