"""Reading a module that is to be proved: its source must be all that there is to it.

The proofs run its functions on symbols. That says something of a run on numbers only if the
functions cannot tell the two apart and keep nothing between calls. So each of the two modules has
a whitelist for its function bodies, and this file has the one for what stands outside them.
"""

import ast
import builtins
import inspect
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType, ModuleType

from boxls.proofs_check.checks import NotProved

_LIBRARIES = {"collections.abc", "dataclasses", "fractions", "functools", "numpy", "typing"}
_CALLED = ("TypeVar", "dataclass", "property")  # all that an import of the module may call
_DECLARATIONS = (
    *(ast.Module, ast.Import, ast.ImportFrom, ast.alias, ast.ClassDef, ast.FunctionDef),
    *(ast.arguments, ast.arg, ast.Assign, ast.AnnAssign, ast.Expr, ast.Call, ast.keyword),
    *(ast.Name, ast.Constant, ast.Subscript, ast.Tuple, ast.List, ast.BinOp, ast.BitOr),
    *(ast.Load, ast.Store),
)


class OutsideWhitelist(NotProved):
    def __init__(self, node: ast.AST, why: str = "") -> None:
        text = ast.unparse(node).splitlines()[0]
        reason = f": {why}" if why else ""
        line = getattr(node, "lineno", "?")
        super().__init__(f"line {line}, `{text}`, is outside the whitelist{reason}")


def read_module(module: ModuleType, outside_names: Mapping[str, object]) -> ast.Module:
    """The source of a module that only declares things, and that is running as it is written.

    `outside_names` says what the names that its functions may take from elsewhere must mean.
    """
    source = inspect.getsource(module)
    tree = ast.parse(source)
    for node, parent in _outside_bodies(tree):
        _require_declaration(node, parent)
    for node in ast.walk(tree):
        if any(
            "__" in (getattr(node, field, None) or "") for field in ("id", "name", "attr", "arg")
        ):
            raise OutsideWhitelist(node, "Python or the proof may give such a name a meaning")

    names = vars(builtins) | vars(module)
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    for name, meaning in outside_names.items():
        if name in used and names.get(name) is not meaning:
            raise NotProved(f"{name} is not the usual {name} in {module.__name__}")
    compiled = compile(source, module.__name__, "exec", dont_inherit=True).co_consts
    written = {code.co_name: code for code in compiled if isinstance(code, CodeType)}
    for name in functions_of(tree):
        running = names[name]
        if not (
            isinstance(running, FunctionType)
            and running.__code__ == written[name]
            and running.__globals__ is vars(module)
        ):
            raise NotProved(f"the {name} that runs is not the one in the source")
    return tree


def functions_of(tree: ast.Module) -> dict[str, ast.FunctionDef]:
    return {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}


def inside(function: ast.FunctionDef) -> Iterator[tuple[ast.AST, ast.AST]]:
    """Each node that a call can run, with its parent: the body, less docstring and annotations."""
    statements = function.body[1:] if ast.get_docstring(function) else function.body
    pending: list[tuple[ast.AST, ast.AST]] = [(node, function) for node in statements]
    while pending:
        node, parent = pending.pop(0)
        yield node, parent
        unused = node.annotation if isinstance(node, ast.AnnAssign) and node.simple else None
        pending += [(child, node) for child in ast.iter_child_nodes(node) if child is not unused]


def assigned_in(node: ast.AST) -> set[str]:
    """The parameters and variables that get a value there."""
    parts = list(ast.walk(node))
    variables = {n.id for n in parts if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    return variables | {part.arg for part in parts if isinstance(part, ast.arg)}


def _outside_bodies(parent: ast.AST) -> Iterator[tuple[ast.AST, ast.AST]]:
    """Each node that runs when the module is imported, with its parent."""
    body = parent.body if isinstance(parent, ast.FunctionDef) else []
    for node in ast.iter_child_nodes(parent):
        if node not in body:
            yield node, parent
            yield from _outside_bodies(node)


def _require_declaration(node: ast.AST, parent: ast.AST) -> None:
    match node:
        case ast.Import(names=[ast.alias(name=library)]) | ast.ImportFrom(module=str(library)):
            allowed = library in _LIBRARIES or library.startswith(("boxls.spec", "boxls.reference"))
        case ast.Import() | ast.ImportFrom():
            allowed = False
        case ast.alias(name=name, asname=alias):
            allowed = name != "*" and (alias is None or name == "numpy")
        case ast.Call(func=called):
            allowed = ast.unparse(called) in _CALLED
        case ast.Name(id=name, ctx=ast.Store()) | ast.FunctionDef(name=name) if name in _CALLED:
            allowed = False
        case ast.FunctionDef(decorator_list=decorators):
            permitted = {"property"} if isinstance(parent, ast.ClassDef) else set()
            allowed = {ast.unparse(each) for each in decorators} <= permitted
        case ast.ClassDef(decorator_list=decorators, keywords=keywords):
            allowed = not keywords and all(isinstance(each, ast.Call) for each in decorators)
        case ast.Subscript(ctx=ast.Store()):
            allowed = False
        case _:
            allowed = isinstance(node, _DECLARATIONS)
    if not allowed:
        shown = node if hasattr(node, "lineno") else parent
        raise OutsideWhitelist(shown, "outside its functions, the module may only declare")
