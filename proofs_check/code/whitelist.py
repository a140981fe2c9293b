"""What the functions of reference/algorithm.py may be written with. All else is not proved.

With these, a function can reach only its arguments, compute only with + − × ÷, and learn about a
number only by comparing it. It can catch no exception, and keep nothing between calls.
"""

import ast
from types import ModuleType

from boxls.proofs_check.checks import NotProved
from boxls.proofs_check.source import (
    OutsideWhitelist,
    assigned_in,
    functions_of,
    inside,
    read_module,
)
from boxls.spec.records import Search

_OUTSIDE_NAMES = {"min": min, "max": max, "enumerate": enumerate, "zip": zip, "Search": Search}
_FIELDS = {
    *("x", "value", "tentative", "lower", "upper"),
    *("gamma", "delta", "theta", "c", "printed_line_13"),
}
_STATE = ["x", "value", "tentative"]
_ALWAYS = (
    *(ast.Assign, ast.AnnAssign, ast.AugAssign, ast.If, ast.Expr, ast.Return),
    *(ast.Break, ast.Continue, ast.Pass, ast.Yield, ast.IfExp, ast.Tuple, ast.Subscript),
    *(ast.BinOp, ast.Add, ast.Sub, ast.Mult, ast.Div, ast.UnaryOp, ast.UAdd, ast.USub),
    *(ast.BoolOp, ast.And, ast.Or, ast.Not, ast.Load, ast.Store),
    *(ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq, ast.Is, ast.IsNot),
)


def whitelisted(module: ModuleType) -> ast.Module:
    """The source of the module, if all of it is within the whitelist."""
    tree = read_module(module, _OUTSIDE_NAMES)
    functions = functions_of(tree)
    generators = {name for name, function in functions.items() if is_generator(function)}
    for statement in tree.body:
        if isinstance(statement, ast.ClassDef):
            _require_plain_state(statement)
    if "State" in assigned_in(tree):
        raise NotProved("State is not the class in the source")
    for function in functions.values():
        _require_plain_signature(function)
        if hidden := assigned_in(function) & {*functions, *_OUTSIDE_NAMES}:
            raise OutsideWhitelist(function, f"a variable hides the function {min(hidden)}")
        for node, parent in inside(function):
            if fault := _fault(node, parent, function, set(functions), generators):
                raise OutsideWhitelist(node if hasattr(node, "lineno") else parent, fault)
    return tree


def is_generator(function: ast.FunctionDef) -> bool:
    return any(isinstance(node, ast.Yield | ast.YieldFrom) for node, _ in inside(function))


def is_sweep(loop: ast.For) -> bool:
    """A `for` runs over a tuple that is written out, or else over the coordinates."""
    return not isinstance(loop.iter, ast.Tuple)


def _require_plain_state(declared: ast.ClassDef) -> None:
    """The proofs put an object of their own in its place, so it must do nothing but hold."""
    statements = declared.body[1:] if ast.get_docstring(declared) else declared.body
    fields = [
        ast.unparse(node.target) if isinstance(node, ast.AnnAssign) and not node.value else None
        for node in statements
    ]
    heading = [ast.unparse(node) for node in (*declared.decorator_list, *declared.bases)]
    plain = heading == ["dataclass(slots=True)", "Generic[N]"]
    if not (plain and declared.name == "State" and fields == _STATE):
        raise OutsideWhitelist(declared, f"the one class is State, a plain dataclass of {_STATE}")


def _require_plain_signature(function: ast.FunctionDef) -> None:
    signature = function.args
    if signature.vararg or signature.kwarg or signature.kwonlyargs:
        raise OutsideWhitelist(function, "arguments go by position")
    if any(ast.unparse(default) != "None" for default in signature.defaults):
        raise OutsideWhitelist(function, "the only default is None")


def _fault(
    node: ast.AST,
    parent: ast.AST,
    function: ast.FunctionDef,
    functions: set[str],
    generators: set[str],
) -> str | None:
    """Why the node is refused, if it is."""
    is_called = isinstance(parent, ast.Call) and node is parent.func
    match node:
        case ast.Name(id=name) if is_called:
            allowed = name in {*functions, *_OUTSIDE_NAMES, "observe"}
            why = "it is not one of the functions that may be called"
        case ast.Name(id=name):
            allowed, why = name in assigned_in(function), "only local variables may be used"
        case ast.Attribute(attr=name):
            allowed = name == "append" if is_called else name in _FIELDS
            why = "it is no field of the state, the box or the parameters"
        case ast.Call(func=ast.Name(id="enumerate" | "zip")):
            allowed = isinstance(parent, ast.For | ast.comprehension) and node is parent.iter
            why = "an iterator must go straight into its loop"
        case ast.Call(func=ast.Name(id=name)):
            allowed = (name in generators) == isinstance(parent, ast.YieldFrom)
            why = "`yield from` goes with the call of a generator, and only with that"
        case ast.Call(func=called):
            allowed, why = isinstance(called, ast.Attribute), "a function is called by its name"
        case ast.YieldFrom(value=value):
            allowed = isinstance(value, ast.Call) and isinstance(value.func, ast.Name)
            why = "`yield from` goes with the call of a generator"
        case ast.keyword(arg=name):
            allowed, why = name == "strict", "arguments go by position"
        case ast.Constant(value=value):
            allowed, why = value is None or isinstance(value, int), "constants are whole numbers"
        case ast.Compare(ops=relations, comparators=others):
            allowed = all(
                ast.unparse(other) == "None"
                for relation, other in zip(relations, others, strict=True)
                if isinstance(relation, ast.Is | ast.IsNot)
            )
            why = "`is` compares only with None"
        case ast.List(elts=entries):
            allowed, why = not entries, "a list starts empty"
        case ast.ListComp(generators=loops):
            allowed, why = len(loops) == 1, "a comprehension has one loop"
        case ast.comprehension(target=target, ifs=filters):
            allowed = not filters and all(
                isinstance(part, ast.Name | ast.Tuple | ast.Store) for part in ast.walk(target)
            )
            why = "a comprehension gives every coordinate an entry, and assigns only its variables"
        case ast.While():
            allowed, why = is_generator(function), "a `while` loop must make trials"
        case ast.For():
            allowed = not (is_sweep(node) and _shares_variables(node, function))
            why = "a loop over the coordinates must keep the variables that it assigns to itself"
        case _:
            allowed, why = isinstance(node, _ALWAYS), f"it uses {type(node).__name__}"
    return None if allowed else why


def _shares_variables(loop: ast.For, function: ast.FunctionDef) -> bool:
    """Whether a value could enter a pass, or leave the last one, in a variable of the loop.

    If not, those variables are unbound as the first pass begins. So to read what an earlier pass
    has left in one is an error in the pass that the proof runs.
    """
    within = {node for part in (loop.target, *loop.body) for node in ast.walk(part)}
    own = assigned_in(loop)
    for comprehension in ast.walk(function):
        if isinstance(comprehension, ast.ListComp):  # its variables are its own
            target = comprehension.generators[0].target
            within |= {
                node
                for node in (*ast.walk(comprehension.elt), *ast.walk(target))
                if isinstance(node, ast.Name) and node.id in assigned_in(target)
            }
    outside = (node for node in ast.walk(function) if node not in within)
    return any(
        (isinstance(node, ast.Name) and node.id in own)
        or (isinstance(node, ast.arg) and node.arg in own)
        for node in outside
    )
