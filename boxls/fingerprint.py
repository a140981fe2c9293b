"""Names an objective by its content, so that a journal can tell when it has another one."""

import hashlib
from decimal import Decimal
from fractions import Fraction

import numpy as np

from .invariants.quadratic import Quadratic
from .spec.arithmetic import format_number

_DEPTH = 8  # deeper data, which may be cyclic, counts as opaque


def fingerprint(fun: object, args: tuple[object, ...]) -> str | None:
    """A digest of a Quadratic's coefficients and of the plain data in `args`.

    Code is left out on purpose: mending the bug that crashed a run must not orphan its journal.
    """
    content = (fun.A, fun.b, fun.constant) if isinstance(fun, Quadratic) else None
    if content is None and not args:
        return None
    return "sha256:" + hashlib.sha256(_spelled((content, args), _DEPTH).encode()).hexdigest()


def _spelled(value: object, depth: int) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Fraction):
        return format_number(value)
    if value is None or isinstance(value, str | bytes | int | float | complex | Decimal):
        return repr(value)
    if depth and isinstance(value, dict):
        return "{" + ",".join(sorted(_spelled(item, depth - 1) for item in value.items())) + "}"
    if depth and isinstance(value, list | tuple):
        return "[" + ",".join(_spelled(entry, depth - 1) for entry in value) + "]"
    return "?"
