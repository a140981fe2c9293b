"""Rewrites the loops of whitelisted source, so that one pass can stand for all of them.

    while test:        fresh = __proof__.enter_loop(locals(), assigned)
        body           each assigned variable that is in `fresh` takes its value from there
                       while __proof__.at_loop_head(locals()) and test:
                           body

    for v in values:   for v in __proof__.sweep(values):
    [e for v in vs]    __proof__.collect([e for v in __proof__.each(vs)])
    []                 __proof__.new_list()

Nothing else changes, and Python itself runs the result.
"""

import ast
from collections.abc import Callable, Generator, Mapping
from copy import deepcopy
from functools import partial
from types import ModuleType
from typing import Any, NoReturn, TypeAlias

from boxls.proofs_check.checks import NotProved
from boxls.proofs_check.code.symbolic import Explorer
from boxls.proofs_check.code.whitelist import is_generator, is_sweep, whitelisted
from boxls.proofs_check.source import assigned_in, functions_of

Steps: TypeAlias = Generator[object, object, object]


class Sealed:
    """Stands for an object of a real run, of which the code may use only what a subclass offers."""

    def __init__(self, name: str, **fields: object) -> None:
        vars(self).update(fields, name=name)

    def __repr__(self) -> str:
        return str(vars(self)["name"])

    def __getattr__(self, field: str) -> NoReturn:
        raise NotProved(f"the code uses {self}.{field}, which it may not there")

    def __setattr__(self, field: str, value: object) -> None:
        raise NotProved(f"the code writes to {self}.{field}, which it may not there")

    def _refuse(self, *_: object) -> NoReturn:
        raise NotProved(f"the code reads or writes {self} in a way that the proof does not cover")

    __bool__ = __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __iter__ = _refuse
    __getitem__: Callable[..., object] = _refuse
    __setitem__: Callable[..., None] = _refuse


class CutSource:
    """The functions of a module, with their loops cut."""

    def __init__(self, module: ModuleType) -> None:
        functions = functions_of(whitelisted(module))
        self._helpers = [name for name, node in functions.items() if not is_generator(node)]
        body = [_Cutter().visit(deepcopy(node)) for node in functions.values()]
        tree = ast.fix_missing_locations(ast.Module(body, []))
        self._code = compile(tree, module.__name__, "exec")

    def start(
        self,
        name: str,
        arguments: tuple[object, ...],
        explorer: Explorer,
        proof: object,
        replaced: Mapping[str, object],
    ) -> Steps:
        """Call a generator. It sees the functions of its module, those `replaced`, and no more."""
        extremes = {"min": partial(explorer.call, min), "max": partial(explorer.call, max)}
        names: dict[str, Any] = {"__builtins__": extremes}
        exec(self._code, names)
        names |= {helper: partial(explorer.call, names[helper]) for helper in self._helpers}
        names |= {"__proof__": proof, "__locals__": locals, **replaced}
        function = names.get(name)
        if name in self._helpers or not callable(function):
            raise NotProved(f"there is no generator {name}")
        steps: Steps = function(*arguments)
        return steps


def _ask_proof(method: str, *arguments: ast.expr) -> ast.Call:
    called = ast.Attribute(ast.Name("__proof__", ast.Load()), method, ast.Load())
    return ast.Call(called, list(arguments), [])


class _Cutter(ast.NodeTransformer):
    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)

    def visit_While(self, node: ast.While) -> list[ast.stmt]:
        assigned = sorted(assigned_in(node))
        self.generic_visit(node)
        lines = [f"__fresh__ = __proof__.enter_loop(__locals__(), {assigned})"]
        lines += [f"if {name!r} in __fresh__: {name} = __fresh__[{name!r}]" for name in assigned]
        head = ast.parse("__proof__.at_loop_head(__locals__())", mode="eval").body
        node.test = ast.BoolOp(ast.And(), [head, node.test])
        return [*ast.parse("\n".join(lines)).body, node]

    def visit_For(self, node: ast.For) -> ast.AST:
        self.generic_visit(node)
        if is_sweep(node):
            node.iter = _ask_proof("sweep", node.iter)
        return node

    def visit_ListComp(self, node: ast.ListComp) -> ast.AST:
        self.generic_visit(node)
        (loop,) = node.generators
        loop.iter = _ask_proof("each", loop.iter)
        return _ask_proof("collect", node)

    def visit_List(self, node: ast.List) -> ast.AST:
        return _ask_proof("new_list")
