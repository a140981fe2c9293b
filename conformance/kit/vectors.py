"""The fixed cases, which live in vectors.json. spec/vectors.md describes the file.

After editing a problem there, run this module to rewrite the expected runs and the schema.
"""

import json
import re
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Annotated, Literal

import msgspec

from boxls.conformance.kit.cases import Case, Demand
from boxls.conformance.kit.problem import KitProblem, Point
from boxls.reference.run import Run, drive
from boxls.spec.formats.wire import json_schema
from boxls.spec.records import Evaluation, Record, Search

_DEMANDS = {"exact": Demand.STEPS, "rounding": Demand.ROUNDING, "outcome": Demand.OUTCOME}
FOLDER = Path(__file__).parent


class Evaluated(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A point that the reference evaluates, its value, and the rule that calls for it."""

    x: Point
    f: float
    rule: Annotated[str, msgspec.Meta(pattern="^(A1|L1|L3)$")]


class Vector(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A named case. A null coordinate of `final` may be anything."""

    id: Annotated[str, msgspec.Meta(pattern="^[a-z0-9-]+$")]
    group: Literal["exact", "rounding", "outcome"]
    catches: str
    rules: tuple[str, ...]
    problem: KitProblem
    evaluations: tuple[Evaluated, ...] = ()
    final: tuple[float | None, ...] = ()

    def as_case(self) -> Case:
        demand = _DEMANDS[self.group]
        return Case(self.id, demand, (self.problem,), self.rules, self.final, is_minimal=True)


class VectorFile(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Conformance vectors for boxls. `version` is that of the format, `revision` of the cases."""

    format: Literal["boxls-vectors"]
    version: Literal[1]
    revision: int
    vectors: tuple[Vector, ...]


@cache
def vector_file() -> VectorFile:
    return msgspec.json.decode((FOLDER / "vectors.json").read_bytes(), type=VectorFile)


def run_reference(problem: KitProblem) -> tuple[tuple[Evaluated, ...], Point]:
    """What the reference evaluates, with the rule that calls for each point, and where it ends."""
    points: list[Point] = []
    rules, f = ["A1"], problem.oracle()
    searching: list[int] = []  # the directions tried so far in this line search

    def observe(record: Record[float]) -> None:
        if isinstance(record, Evaluation):
            rules.append("L3" if record.sign in searching else "L1")
            searching.append(record.sign)
        elif isinstance(record, Search):
            searching.clear()

    def fun(x: Iterable[float]) -> float:
        points.append(tuple(map(float, x)))
        return f(points[-1])

    run = Run(problem.setup(), problem.maxiter, observe)
    drive(run, fun, sys.maxsize)
    return tuple(map(Evaluated, points, map(f, points), rules)), tuple(run.x.tolist())


def regenerated(file: VectorFile) -> dict[str, str]:
    """The text that each shipped file should have, with the reference's runs filled in."""

    def with_run(vector: Vector) -> Vector:
        if vector.group != "exact":
            return vector
        evaluations, final = run_reference(vector.problem)
        return msgspec.structs.replace(vector, evaluations=evaluations, final=final)

    filled = msgspec.structs.replace(file, vectors=tuple(map(with_run, file.vectors)))
    return {
        "vectors.json": _layout(msgspec.to_builtins(filled)),
        "vectors.schema.json": _layout(json_schema(VectorFile, {KitProblem: "Problem"})),
    }


def _layout(document: object) -> str:
    """Indented JSON, but with each list of numbers and each evaluation on one line."""
    text = json.dumps(document, indent=1, ensure_ascii=False)
    for small in (r"\[[-+0-9.enul,\s\[\]]*\]", r'\{\s*"x": \[[^}]*\}'):
        text = re.sub(small, lambda match: json.dumps(json.loads(match[0])), text)
    return text + "\n"


if __name__ == "__main__":
    for name, content in regenerated(vector_file()).items():
        (FOLDER / name).write_text(content, encoding="utf-8")
