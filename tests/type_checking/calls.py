"""For mypy, and never run. An ignored error must occur: mypy reports an ignore that is unused."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import assert_type

import numpy as np
from numpy.typing import ArrayLike, NDArray

import boxls
from boxls import AskTell, Result, minimize

Floats = NDArray[np.float64]


def cost(x: Floats) -> float:
    return float(x @ x)


def shifted(x: Floats, shift: float, power: int = 2) -> np.float64:
    return np.float64(np.sum((x - shift) ** power))


def of_a_sequence(x: Sequence[float]) -> float:
    return sum(x)


def of_anything(x: ArrayLike) -> Floats:
    return np.asarray(x, np.float64)[:1]


def exact_cost(x: NDArray[np.object_]) -> Fraction:
    return Fraction(x[0]) ** 2


class LikeScipyBounds:
    lb: Floats
    ub: Floats


def the_type_of_the_value() -> None:
    assert_type(minimize(cost, [0.5, 1]).fun, float)
    assert_type(minimize(cost, (1, 2), exact=False).fun, float)
    assert_type(minimize(cost, np.zeros(2)).fun, float)
    assert_type(minimize(lambda x: x[0] ** 2, 3.0).fun, float)
    assert_type(minimize(exact_cost, [Fraction(1, 2)]).fun, Fraction)
    assert_type(minimize(exact_cost, [0.5], exact=True).fun, Fraction)
    assert_type(AskTell([0.5]).result.fun, float)
    assert_type(AskTell([Fraction(1)]).result.fun, Fraction)
    with AskTell([1], exact=True) as solver:
        assert_type(solver.result.fun, Fraction)


def where_the_arithmetic_is_not_known_statically(result: Result, solver: AskTell) -> None:
    value: float = result.fun
    value = solver.result.fun
    value = minimize(cost, np.array([0.5, 1])).fun
    value = minimize(cost, [0.5], exact=bool(value)).fun
    ratio: Fraction = minimize(exact_cost, np.array([Fraction(1)])).fun
    ratio = minimize(exact_cost, [Fraction(1), 0]).fun
    result = minimize(cost, [0.5])
    result = minimize(exact_cost, [ratio])


def calls_that_work(lower: Floats, upper: Floats, pairs: list[tuple[float, float]]) -> None:
    minimize(cost, lower, pairs)
    minimize(cost, range(2), [(0, None), (None, 1.5)])
    minimize(cost, [np.float32(1), Decimal(2)], ((0, 1), [0, np.inf]))
    minimize(cost, np.arange(2), np.column_stack([lower, upper]))
    minimize(cost, {"a": 1.0}.values(), zip(lower, upper, strict=True))
    minimize(cost, lower, list(zip(lower, upper, strict=True)))
    minimize(cost, lower, LikeScipyBounds())
    minimize(cost, lower, SimpleNamespace(lb=0, ub=1))
    minimize(exact_cost, [Fraction(1)], [(0, Fraction(19, 4))], gamma=Fraction(1), xtol=0)
    minimize(shifted, lower, args=(1.0, 4))
    minimize(shifted, lower, args=1.0)
    minimize(partial(shifted, shift=1.0), lower)
    minimize(of_a_sequence, lower)
    minimize(of_anything, lower)
    minimize(np.linalg.norm, lower)
    minimize(sum, lower)
    minimize(boxls.Quadratic([[2]]), [1], check=["lemma-1"], known=boxls.Known(f_min=0))
    minimize(cost, lower, check=True, known=boxls.Known(solution=upper, gradient_error=[0, 1e-6]))
    minimize(cost, lower, initial_step=upper, x_scale="bounds", maxfev=1e4, maxiter=np.int64(3))
    minimize(cost, lower, x_scale=[1, 1e3], theta=np.float32(0.5), journal=Path("run.jsonl"))
    minimize(cost, lower, callback=print, executor=ThreadPoolExecutor(), workers=2)
    solver = AskTell(lower, pairs, gamma=1e-3, initial_step=[1, 2], cache=True, journal="run.jsonl")
    while (x := solver.ask()) is not None:
        solver.tell(shifted(x, 1.0))


def calls_that_are_wrong(solver: AskTell[float]) -> None:
    def of_text(x: str) -> float:
        return float(x)

    def of_nothing() -> float:
        return 0

    def gives_text(x: Floats) -> str:
        return str(x)

    def gives_nothing(x: Floats) -> None:
        pass

    minimize([0.5], cost)  # type: ignore[call-overload]
    minimize(of_text, [0.5])  # type: ignore[arg-type]
    minimize(of_nothing, [0.5])  # type: ignore[arg-type]
    minimize(gives_text, [0.5])  # type: ignore[arg-type]
    minimize(gives_nothing, [0.5])  # type: ignore[arg-type]
    minimize(cost, "0.5")  # type: ignore[arg-type]
    minimize(cost, None)  # type: ignore[call-overload]
    minimize(cost, {0.5, 1.5})  # type: ignore[call-overload]
    minimize(cost, [1j])  # type: ignore[list-item]
    minimize(cost, [0.5], 3)  # type: ignore[call-overload]
    minimize(cost, [0.5], (0, 1))  # type: ignore[arg-type]
    minimize(cost, [0.5], [("0", "1")])  # type: ignore[list-item]
    minimize(cost, [0.5], gama=1)  # type: ignore[call-overload]
    minimize(cost, [0.5], gamma="1")  # type: ignore[call-overload]
    minimize(cost, [0.5], x_scale="jac")  # type: ignore[arg-type]
    minimize(cost, [0.5], trace="run.jsonl")  # type: ignore[call-overload]
    minimize(cost, [0.5]).fun.upper()  # type: ignore[attr-defined]
    AskTell("0.5")  # type: ignore[arg-type]
    AskTell([0.5], gama=1)  # type: ignore[call-overload]
    AskTell([0.5], theta="half")  # type: ignore[call-overload]
    AskTell([0.5], cache="no")  # type: ignore[call-overload]
    AskTell([0.5], workers=2)  # type: ignore[call-overload]
    solver.tell("1.5")  # type: ignore[arg-type]
    solver.tell(None)  # type: ignore[arg-type]
