"""The problems that a subject is given. spec/vectors.md describes their JSON form."""

import math
from collections.abc import Callable
from itertools import groupby
from typing import Annotated, Literal, TypeAlias

import msgspec

from boxls.conformance.kit.script import ScriptedValues
from boxls.spec.box import Box
from boxls.spec.errors import InputError
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup

Point: TypeAlias = tuple[float, ...]
MAX_SIZE, MAX_ITERATIONS = 128, 2_000
_LEAST_COUNTED = 4  # so many equal entries in a row are shown once, with their count


class Well(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Where every |x_i - centre_i| < radius, f is `value` instead."""

    centre: Point
    radius: float
    value: float | Literal["nan", "inf"]

    def contains(self, x: Point) -> bool:
        return all(abs(a - b) < self.radius for a, b in zip(x, self.centre, strict=True))


class Objective(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """f(x) = constant + linear.d + d.hessian.d / 2, where d = x - centre.

    A row of the hessian may leave out the zeros at its end. With a `script`, the values come from
    a pseudo-random sequence with that seed instead.
    """

    centre: Point
    constant: float
    linear: Point
    hessian: tuple[Point, ...]
    well: Well | None = None
    script: int | None = None

    def formula(self) -> Callable[[Point], float]:
        """f, as a function that skips the zeros of the hessian."""
        terms = [
            (i, slope, [(j, entry / 2) for j, entry in enumerate(row) if entry])
            for i, (slope, row) in enumerate(zip(self.linear, self.hessian, strict=True))
        ]
        well, centre = self.well, self.centre

        def value(x: Point) -> float:
            if well is not None and well.contains(x):
                return float(well.value)
            d = [x_i - middle for x_i, middle in zip(x, centre, strict=True)]
            total = self.constant
            for i, factor, halves in terms:
                for j, half in halves:
                    factor += half * d[j]
                total += factor * d[i]
            return total

        return value

    def value(self, x: Point) -> float:
        return self.formula()(x)

    @property
    def matrix(self) -> list[Point]:
        """The hessian with all its zeros."""
        return [row + (0.0,) * (len(self.centre) - len(row)) for row in self.hessian]

    def gradient(self, x: Point) -> list[float]:
        d = [x_i - middle for x_i, middle in zip(x, self.centre, strict=True)]
        return [
            slope + math.fsum(entry * d_j for entry, d_j in zip(row, d, strict=True))
            for slope, row in zip(self.linear, self.matrix, strict=True)
        ]

    def __str__(self) -> str:
        if self.script is not None:
            return f"scripted values (seed {self.script})"
        d = [
            f"(x[{i}] {'-' if middle > 0 else '+'} {show(abs(middle))})" if middle else f"x[{i}]"
            for i, middle in enumerate(self.centre)
        ]
        terms = [
            (row[i] / 2, f"{d[i]}^2") if i == j else (row[j], f"{d[i]}*{d[j]}")
            for i, row in enumerate(self.matrix)
            for j in range(i, len(d))
        ]
        terms += zip(self.linear, d, strict=True)
        signs = {1.0: "", -1.0: "-"}
        words = [signs.get(factor, f"{show(factor)}*") + term for factor, term in terms if factor]
        if self.constant or not words:
            words.append(show(self.constant))
        formula = " + ".join(words).replace("+ -", "- ")
        if well := self.well:
            place = f"within {show(well.radius)} of {show(well.centre)}"
            formula += f", but {show(float(well.value))} {place}"
        return formula


class Method(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The parameters of rule P3, and the exact number of iterations to run."""

    initial_step: Point
    gamma: float
    delta: float
    theta: float
    c: float
    maxiter: Annotated[int, msgspec.Meta(ge=0, le=MAX_ITERATIONS)]

    @property
    def parameters(self) -> Parameters[float]:
        return Parameters(self.gamma, self.delta, self.theta, self.c)


class KitProblem(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """An objective, a box and a start. A null bound is absent. Outcome cases have no method."""

    objective: Objective
    lower: tuple[float | None, ...]
    upper: tuple[float | None, ...]
    x0: Annotated[Point, msgspec.Meta(min_length=1, max_length=MAX_SIZE)]
    method: Method | None = None
    solution: Point | None = None  # where it is known, for the claims about active bounds

    @property
    def box(self) -> Box[float]:
        return Box(
            tuple(-math.inf if end is None else end for end in self.lower),
            tuple(math.inf if end is None else end for end in self.upper),
        )

    @property
    def maxiter(self) -> int:
        return self.method.maxiter if self.method else 0

    def setup(self) -> Setup[float]:
        """The input of Algorithm 1. With xtol = 0, only maxiter ends the run."""
        assert self.method is not None
        return Setup(self.box, self.x0, self.method.initial_step, self.method.parameters, xtol=0.0)

    def oracle(self) -> Callable[[Point], float]:
        """The objective for one run. A script remembers what it has told."""
        if self.objective.script is None:
            return self.objective.formula()
        assert self.method is not None
        unit = max(self.method.initial_step)
        return ScriptedValues(self.objective.script, self.x0, unit, self.method.gamma)

    def with_maxiter(self, maxiter: int) -> "KitProblem":
        assert self.method is not None
        method = msgspec.structs.replace(self.method, maxiter=maxiter)
        return msgspec.structs.replace(self, method=method)

    def validate(self) -> None:
        f, n = self.objective, len(self.x0)
        vectors = (
            f.centre,
            f.linear,
            f.hessian,
            *f.matrix,
            self.lower,
            self.upper,
            self.solution or self.x0,
        )
        if any(len(vector) != n for vector in (*vectors, f.well.centre if f.well else self.x0)):
            raise InputError(f"every vector must have the length of x0, {n}")
        if f.matrix != list(zip(*f.matrix, strict=True)):
            raise InputError("the hessian must be symmetric")
        if self.method:
            self.setup().validate()
        elif f.script is not None:
            raise InputError("a script needs a method")
        elif not self.box.contains(self.x0):
            raise InputError("x0 must lie in the box")

    def describe(self) -> list[str]:
        sides = _counted([f"[{show(low)}, {show(high)}]" for low, high in self.box.pairs], "^{}")
        lines = [f"f(x) = {self.objective} on {' × '.join(sides)}, x0 = {show(self.x0)}"]
        if self.method:
            given = msgspec.structs.asdict(self.method)
            lines.append(", ".join(f"{key} = {show(value)}" for key, value in given.items()))
        return lines


def bounds_of(ends: Point) -> tuple[float | None, ...]:
    """One side of a box as a problem holds it."""
    return tuple(end if math.isfinite(end) else None for end in ends)


def show(value: float | Point) -> str:
    """A number or a point, with every digit and no needless `.0`."""
    if isinstance(value, tuple):
        return "(" + ", ".join(_counted([show(entry) for entry in value], " {} times")) + ")"
    return repr(float(value) + 0.0).removesuffix(".0")


def _counted(words: list[str], count: str) -> list[str]:
    shown = []
    for word, equal in groupby(words):
        repeats = list(equal)
        shown += repeats if len(repeats) < _LEAST_COUNTED else [word + count.format(len(repeats))]
    return shown
