"""The problems that a subject is given. spec/vectors.md describes their JSON form."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

import msgspec

from boxls.spec.box import Box
from boxls.spec.errors import InputError
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup

Point: TypeAlias = tuple[float, ...]
# `float` or `Fraction`: the arithmetic in which to read a problem.
Arithmetic: TypeAlias = Callable[[float], Any]
MAX_SIZE, MAX_ITERATIONS = 16, 200


class Well(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Where every |x_i - centre_i| < radius, f is `value` instead."""

    centre: Point
    radius: float
    value: float


class Objective(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """f(x) = constant + linear.d + d.hessian.d / 2, where d = x - centre."""

    centre: Point
    constant: float
    linear: Point
    hessian: tuple[Point, ...]
    well: Well | None = None

    def value(self, x: Sequence[Any], number: Arithmetic = float) -> Any:
        well = self.well
        if well and all(abs(a - b) < well.radius for a, b in zip(x, well.centre, strict=True)):
            return number(well.value)
        d = [x_i - number(m) for x_i, m in zip(x, self.centre, strict=True)]
        total = number(self.constant)
        for d_i, slope, row in zip(d, self.linear, self.hessian, strict=True):
            factor = number(slope)
            for d_j, entry in zip(d, row, strict=True):
                if entry:
                    factor += number(entry / 2) * d_j
            total += factor * d_i
        return total

    def gradient(self, x: Point) -> list[float]:
        d = [x_i - m for x_i, m in zip(x, self.centre, strict=True)]
        return [
            slope + math.fsum(entry * d_j for entry, d_j in zip(row, d, strict=True))
            for slope, row in zip(self.linear, self.hessian, strict=True)
        ]

    def __str__(self) -> str:
        d = [
            f"(x[{i}] {'-' if m > 0 else '+'} {show(abs(m))})" if m else f"x[{i}]"
            for i, m in enumerate(self.centre)
        ]
        terms = [
            (row[i] / 2, f"{d[i]}^2") if i == j else (row[j], f"{d[i]}*{d[j]}")
            for i, row in enumerate(self.hessian)
            for j in range(i, len(d))
        ]
        terms += zip(self.linear, d, strict=True)
        words = [{1: "", -1: "-"}.get(k, f"{show(k)}*") + term for k, term in terms if k]  # type: ignore[call-overload]
        if self.constant or not words:
            words.append(show(self.constant))
        formula = " + ".join(words).replace("+ -", "- ")
        if well := self.well:
            formula += f", but {show(well.value)} within {show(well.radius)} of {show(well.centre)}"
        return formula


class Method(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The parameters of rule P3, and the exact number of iterations to run."""

    initial_step: Point
    gamma: float
    delta: float
    theta: float
    c: float
    maxiter: Annotated[int, msgspec.Meta(ge=0, le=MAX_ITERATIONS)]


class KitProblem(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """An objective, a box and a start. A null bound is absent. Outcome cases have no method."""

    objective: Objective
    lower: tuple[float | None, ...]
    upper: tuple[float | None, ...]
    x0: Annotated[Point, msgspec.Meta(min_length=1, max_length=MAX_SIZE)]
    method: Method | None = None

    @property
    def box(self) -> Box[float]:
        return Box(
            tuple(-math.inf if end is None else end for end in self.lower),
            tuple(math.inf if end is None else end for end in self.upper),
        )

    def setup(self, number: Arithmetic = float) -> Setup[Any]:
        """The input of Algorithm 1. With xtol = 0, only maxiter ends the run."""

        def read(values: Point) -> tuple[Any, ...]:
            return tuple(number(v) if math.isfinite(v) else v for v in values)

        m, box = self.method, self.box
        assert m is not None
        return Setup(
            Box(read(box.lower), read(box.upper)),
            read(self.x0),
            read(m.initial_step),
            Parameters(*read((m.gamma, m.delta, m.theta, m.c))),
            xtol=number(0),
        )

    @property
    def maxiter(self) -> int:
        return self.method.maxiter if self.method else 0

    def validate(self) -> None:
        f = self.objective
        vectors = (f.centre, f.linear, f.hessian, *f.hessian, self.lower, self.upper)
        if any(len(v) != len(self.x0) for v in (*vectors, f.well.centre if f.well else self.x0)):
            raise InputError(f"every vector must have the length of x0, {len(self.x0)}")
        if f.hessian != tuple(zip(*f.hessian, strict=True)):
            raise InputError("the hessian must be symmetric")
        if self.method:
            self.setup().validate()

    def describe(self) -> list[str]:
        sides = " × ".join(f"[{show(low)}, {show(high)}]" for low, high in self.box.pairs)
        lines = [f"f(x) = {self.objective} on {sides}, x0 = {show(self.x0)}"]
        if self.method:
            given = msgspec.structs.asdict(self.method)
            lines.append(", ".join(f"{key} = {show(value)}" for key, value in given.items()))
        return lines


@dataclass(frozen=True)
class Transcript:
    """The points that a solver evaluated, in order, and the one that it returned."""

    points: tuple[Point, ...]
    final: Point

    @property
    def new_points(self) -> list[Point]:
        """Each point once, where it first came: all that a cache leaves unchanged (rule F5)."""
        return list(dict.fromkeys(self.points))


def show(value: float | Point) -> str:
    """A number or a point, with every digit and no needless `.0`."""
    if isinstance(value, tuple):
        return "(" + ", ".join(map(show, value)) + ")"
    return repr(float(value) + 0.0).removesuffix(".0")
