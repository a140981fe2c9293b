"""A function of few variables as straight-line Python, which is faster than three calls of numpy.

Its sums also round alike on every processor, as numpy's inner products do not.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import TypeAlias

from boxls.spec.arithmetic import N

MOST_VARIABLES = 12  # beyond which numpy is faster
Formula: TypeAlias = Callable[[Sequence[N]], N]


def unrolled(n: int, expression: str, named: Mapping[str, object]) -> Formula[N]:
    """The function of x0, x1, … that this expression is. Numbers are named, never written in it."""
    formula: Formula[N] = _maker(n, expression, ", ".join(named))(*named.values())
    return formula


def quadratic_formula(A: Sequence[Sequence[N]], b: Sequence[N], constant: N) -> Formula[N]:
    """x ↦ Σ_i x_i (A_ii x_i / 2 + Σ_{j > i} A_ij x_j + b_i) + constant, for a symmetric A."""
    n, named, terms = len(b), {"constant": constant}, []
    for i, row in enumerate(A):
        named |= {f"a{i}_{j}": row[j] for j in range(i + 1, n)}
        named |= {f"a{i}_{i}": row[i] / 2, f"b{i}": b[i]}
        products = " + ".join(f"a{i}_{j} * x{j}" for j in range(i, n))
        terms.append(f"x{i} * ({products} + b{i})")
    return unrolled(n, f"{' + '.join(terms)} + constant", named)


@cache
def _maker(n: int, expression: str, names: str) -> Callable[..., Formula[N]]:
    source = f"""
def make({names}):
    def formula(x):
        [{", ".join(f"x{i}" for i in range(n))}] = x
        return {expression}
    return formula
"""
    scope: dict[str, Callable[..., Formula[N]]] = {}
    exec(source, scope)
    return scope["make"]
