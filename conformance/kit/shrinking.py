"""Makes a failing problem small enough to read, whether it was drawn or is a fixed case."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from msgspec.structs import replace

from boxls.conformance.kit.problem import KitProblem, Method, Point, bounds_of
from boxls.conformance.kit.units import in_units, shifted
from boxls.spec.errors import InputError

T = TypeVar("T")
Change = Callable[[KitProblem], KitProblem]


def shrunk(problem: KitProblem, fails: Callable[[KitProblem], bool], attempts: int) -> KitProblem:
    """Keep each simplification that still fails, until none does or the attempts are used up."""
    tried, before = {problem}, None

    def current() -> KitProblem:
        return problem

    while problem != before:
        before = problem
        for change in _changes(current):
            candidate = change(problem)
            if replace(candidate, method=problem.method) != problem:
                candidate = replace(candidate, solution=None)
            if candidate not in tried and len(tried) <= attempts and _is_valid(candidate):
                tried.add(candidate)
                if fails(candidate):
                    problem = candidate
    return problem


def _is_valid(problem: KitProblem) -> bool:
    if not problem.x0:
        return False
    try:
        problem.validate()
    except InputError:
        return False
    return problem.oracle()(problem.x0) < math.inf


def _changes(current: Callable[[], KitProblem]) -> Iterator[Change]:
    """From the boldest to the finest. Each is made to the problem as it then stands."""
    for length in _halvings(current().maxiter):
        while current().maxiter > length:
            before = current()
            yield partial(KitProblem.with_maxiter, maxiter=before.maxiter - length)
            if current() is before:
                break
    for length in _halvings(len(current().x0)):
        for start in reversed(range(0, len(current().x0), length)):
            yield partial(_without, range(start, start + length))
    yield lambda p: shifted(p, tuple(-x_i for x_i in p.x0))
    yield _in_plain_units
    yield lambda p: replace(p, objective=replace(p.objective, constant=0.0))
    yield lambda p: replace(p, objective=replace(p.objective, well=None))
    yield _uncoupled
    for length in _halvings(2 * len(current().x0)):
        for start in range(0, len(current().x0), length):
            for simplify in (_flat, _straight, _no_lower, _no_upper, _equal_steps):
                yield partial(simplify, range(start, start + length))
    if current().method is not None:
        for name, plain in (("gamma", 1.0), ("delta", 0.5), ("theta", 0.5), ("c", 1.0)):
            yield partial(_with_parameter, name, plain)
    for digits in (1, 2, 4):
        yield partial(_rounded, _PARTS, digits)
        for part in _PARTS:
            yield partial(_rounded, (part,), digits)


def _halvings(size: int) -> Iterator[int]:
    while size := size // 2:
        yield size


def _without(dropped: range, p: KitProblem) -> KitProblem:
    def kept(entries: Sequence[T]) -> tuple[T, ...]:
        return tuple(entry for i, entry in enumerate(entries) if i not in dropped)

    f = p.objective
    well = f.well and replace(f.well, centre=kept(f.well.centre))
    hessian = tuple(kept(row) for row in kept(f.hessian))
    objective = replace(f, centre=kept(f.centre), linear=kept(f.linear), hessian=hessian, well=well)
    method = p.method and replace(p.method, initial_step=kept(p.method.initial_step))
    return KitProblem(objective, kept(p.lower), kept(p.upper), kept(p.x0), method)


def _in_plain_units(p: KitProblem) -> KitProblem:
    """With the longest step near 1, and then γ too."""
    if p.method is None:
        return p
    length = 2.0 ** -round(math.log2(max(p.method.initial_step)))
    return in_units(p, length, 2.0 ** -round(math.log2(p.method.gamma / length / length)))


def _set(entries: Sequence[T], places: range, value: T) -> tuple[T, ...]:
    return tuple(value if i in places else entry for i, entry in enumerate(entries))


def _with_hessian(p: KitProblem, keeps: Callable[[int, int], bool]) -> KitProblem:
    rows = [
        [h if keeps(i, j) else 0.0 for j, h in enumerate(row)]
        for i, row in enumerate(p.objective.hessian)
    ]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    return replace(p, objective=replace(p.objective, hessian=tuple(map(tuple, rows))))


def _uncoupled(p: KitProblem) -> KitProblem:
    return _with_hessian(p, lambda i, j: i == j)


def _straight(places: range, p: KitProblem) -> KitProblem:
    return _with_hessian(p, lambda i, j: i not in places and j not in places)


def _flat(places: range, p: KitProblem) -> KitProblem:
    return replace(p, objective=replace(p.objective, linear=_set(p.objective.linear, places, 0.0)))


def _no_lower(places: range, p: KitProblem) -> KitProblem:
    return replace(p, lower=_set(p.lower, places, None))


def _no_upper(places: range, p: KitProblem) -> KitProblem:
    return replace(p, upper=_set(p.upper, places, None))


def _equal_steps(places: range, p: KitProblem) -> KitProblem:
    if p.method is None:
        return p
    steps = _set(p.method.initial_step, places, p.method.initial_step[0])
    return replace(p, method=replace(p.method, initial_step=steps))


def _with_parameter(name: str, value: float, p: KitProblem) -> KitProblem:
    return replace(p, method=p.method and replace(p.method, **{name: value}))


_PARTS = ("x0", "lower", "upper", "linear", "hessian", "initial_step", "parameters")


def _rounded(parts: Sequence[str], digits: int, p: KitProblem) -> KitProblem:
    def short(part: str, number: float) -> float:
        return float(f"{number:.{digits}g}") if part in parts else number

    def vector(part: str, numbers: Point) -> Point:
        return tuple(short(part, number) for number in numbers)

    f, m = p.objective, p.method
    hessian = tuple(vector("hessian", row) for row in f.hessian)
    objective = replace(
        f, centre=vector("x0", f.centre), linear=vector("linear", f.linear), hessian=hessian
    )
    if m is not None:
        gamma, delta, theta, c = vector("parameters", (m.gamma, m.delta, m.theta, m.c))
        m = Method(vector("initial_step", m.initial_step), gamma, delta, theta, c, m.maxiter)
    lower, upper = bounds_of(vector("lower", p.box.lower)), bounds_of(vector("upper", p.box.upper))
    return KitProblem(objective, lower, upper, vector("x0", p.x0), m)
