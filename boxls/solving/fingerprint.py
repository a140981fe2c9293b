"""Names an objective by its content, so that a journal can tell when it has another one."""

import hashlib
import warnings
from dataclasses import fields, is_dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import PurePath

import numpy as np

from boxls.invariants.objectives.quadratic import Quadratic
from boxls.spec.arithmetic import format_number

_DEPTH = 8  # deeper data, which may be cyclic, counts as opaque


def fingerprint(fun: object, args: tuple[object, ...]) -> str | None:
    """A digest of a Quadratic's coefficients and of the plain data in `args`.

    Code is left out on purpose: mending the bug that crashed a run must not orphan its journal.
    """
    content = (fun.A, fun.b, fun.constant) if isinstance(fun, Quadratic) else None
    if content is None and not args:
        return None
    opaque: set[str] = set()
    text = _spelled((content, args), _DEPTH, opaque)
    if opaque:
        warnings.warn(
            f"the journal cannot tell if the {', '.join(sorted(opaque))} in args has changed: "
            "name the problem with journal_label",
            stacklevel=3,
        )
    return "sha256:" + hashlib.sha256(text.encode()).hexdigest()


def _spelled(value: object, depth: int, opaque: set[str]) -> str:
    if hasattr(value, "__array__") and not isinstance(value, type):
        value = np.asarray(value).tolist()
    elif is_dataclass(value) and not isinstance(value, type):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Fraction):
        return format_number(value)
    if value is None or isinstance(value, str | bytes | int | float | complex | Decimal | PurePath):
        return repr(value)
    if depth and isinstance(value, dict | set | frozenset):
        items = value.items() if isinstance(value, dict) else value
        return "{" + ",".join(sorted(_spelled(item, depth - 1, opaque) for item in items)) + "}"
    if depth and isinstance(value, list | tuple):
        return "[" + ",".join(_spelled(entry, depth - 1, opaque) for entry in value) + "]"
    opaque.add(type(value).__name__)
    return "?"
