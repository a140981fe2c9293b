"""The test set of data_profiles.py: CUTEst's bound-constrained problems, in S2MPJ's translation."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from optiprofiler.problem_libs.s2mpj import s2mpj_load, s2mpj_select
from optiprofiler.problem_libs.s2mpj.s2mpj_tools import _import_native_problem

Vector = NDArray[np.float64]

MOST_VARIABLES = 25
# S2MPJ needs about 30, 280 and 690 ms for a value of these, and under 10 ms for any other.
TOO_SLOW = {"MAXLIKA", "FBRAIN2LS", "SPECAN"}


@dataclass(frozen=True)
class Problem:
    """A problem in its free variables, with a feasible start. An undefined value is +∞."""

    name: str
    x0: Vector
    lower: Vector
    upper: Vector
    fun: Callable[[Vector], float]  # fast, and remembers its values
    shipped_fun: Callable[[Vector], float]  # S2MPJ's own evaluation, to check `fun` against


def problem_names() -> list[str]:
    """Every problem with bounds alone and at most MOST_VARIABLES at its default size."""
    options = {"variable_size": "default", "test_feasibility_problems": 0}
    names = s2mpj_select({"ptype": "b", "maxdim": MOST_VARIABLES}, library_options=options)
    return sorted(set(names) - TOO_SLOW)


def load_problem(name: str, seed: int | None) -> Problem:
    """With a seed, each x0_i moves at random by up to a tenth of min(max(1, |x0_i|), width)."""
    shipped = s2mpj_load(name)
    free = shipped.xl < shipped.xu
    start = np.clip(shipped.x0, shipped.xl, shipped.xu)
    x0, lower, upper = start[free], shipped.xl[free], shipped.xu[free]
    if seed is not None:
        reach = 0.1 * np.minimum(np.maximum(1, abs(x0)), upper - lower)
        generator = np.random.default_rng([seed, zlib.crc32(name.encode())])
        x0 = generator.uniform(np.maximum(lower, x0 - reach), np.minimum(upper, x0 + reach))

    def value(objective: Callable[[Vector], float], x: Vector) -> float:
        point = start.copy()
        point[free] = x
        f = objective(point)
        return f if math.isfinite(f) else math.inf

    fast = _fast_objective(getattr(_import_native_problem(name), name)())
    seen: dict[bytes, float] = {}

    def fun(x: Vector) -> float:
        if (key := x.tobytes()) not in seen:
            seen[key] = value(fast, x)
        return seen[key]

    return Problem(name, x0, lower, upper, fun, lambda x: value(shipped.fun, x))


def _fast_objective(native: Any) -> Callable[[Vector], float]:
    """½xᵀHx + Σ g(aᵀx − b + Σ w·e(x))/s, from the problem's own data and functions g and e.

    S2MPJ slices a sparse matrix and calls `eval` for each term, at each point. This looks the
    terms up once, and keeps the order of operations, so the values are the same to the last bit.
    """
    native.getglobs()
    groups = [_group(native, int(index)) for index in getattr(native, "objgrps", ())]
    hessian = getattr(native, "H", None)

    def objective(point: Vector) -> float:
        x = point.reshape(-1, 1)
        total = 0.0 if hessian is None else 0.5 * x.T.dot(hessian.dot(x)).item()
        try:
            for group in groups:
                total += group(x)
        except ArithmeticError:
            return math.nan
        return float(np.asarray(total).item())

    return objective


def _group(native: Any, index: int) -> Callable[[Vector], Any]:
    """One term g(aᵀx − b + Σ w·e(x))/s, any part of which may be absent."""

    def entry(table: str, default: Any) -> Any:
        entries = getattr(native, table, ())
        return entries[index] if index < len(entries) and entries[index] is not None else default

    constant = -np.asarray(entry("gconst", 0.0)).item()
    scale = np.asarray(entry("gscale", 1.0)).item() or 1.0
    kind = entry("grftype", "TRIVIAL")
    outer = None if kind == "TRIVIAL" else getattr(native, kind)
    row = None
    if hasattr(native, "A") and index < native.A.shape[0]:
        row = np.zeros(native.n)
        row[: native.A.shape[1]] = native.A[index, :].toarray().ravel()
    members = entry("grelt", ())
    elements = [
        (weight, getattr(native, native.elftype[e]), np.array(list(native.elvar[e])), e)
        for weight, e in zip(entry("grelw", [1.0] * len(members)), members, strict=True)
    ]

    def group(x: Vector) -> Any:
        inner = constant if row is None else constant + row.dot(x).item()
        for weight, element, variables, e in elements:
            inner += weight * element(native, 1, x.take(variables, axis=0), e)
        return (inner if outer is None else outer(native, 1, inner, index)) / scale

    return group
