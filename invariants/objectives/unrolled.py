"""A quadratic in few variables as straight-line Python, which is faster than three calls of numpy.

It also rounds alike on every processor, as numpy's inner products do not.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeAlias

from boxls.spec.arithmetic import N

MOST_VARIABLES = 12  # beyond which numpy is faster
Formula: TypeAlias = Callable[[Sequence[N]], N]


def unrolled(A: Sequence[Sequence[N]], b: Sequence[N], constant: N) -> Formula[N]:
    """x ↦ Σ_i x_i (A_ii x_i / 2 + Σ_{j > i} A_ij x_j + b_i) + constant, for a symmetric A."""
    coefficients: list[N] = []
    for i, row in enumerate(A):
        coefficients.append(row[i] / 2)
        coefficients.extend(row[i + 1 :])
        coefficients.append(b[i])
    formula: Formula[N] = _maker(len(b))(*coefficients, constant)
    return formula


@cache
def _maker(n: int) -> Callable[..., Formula[N]]:
    """From the coefficients in that order to the formula. Its text depends on n alone."""
    names, terms = [], []
    for i in range(n):
        names += [*(f"a{i}_{j}" for j in range(i, n)), f"b{i}"]
        row = " + ".join(f"a{i}_{j} * x{j}" for j in range(i, n))
        terms.append(f"x{i} * ({row} + b{i})")
    source = f"""
def make({", ".join(names)}, constant):
    def formula(x):
        [{", ".join(f"x{i}" for i in range(n))}] = x
        return {" + ".join(terms)} + constant
    return formula
"""
    scope: dict[str, Callable[..., Formula[N]]] = {}
    exec(source, scope)
    return scope["make"]
