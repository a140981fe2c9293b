"""The fixed cases, which live in vectors.json. spec/vectors.md describes the file.

After editing a problem there, run this module to rewrite the expected runs and the schema.
"""

import json
import re
from functools import cache
from pathlib import Path
from typing import Annotated, Literal

import msgspec

from boxls.conformance.kit.exact import is_exact, run_reference
from boxls.conformance.kit.problem import KitProblem, Point
from boxls.spec.errors import InputError, brief, suggestion
from boxls.spec.formats.wire import json_schema

LEVELS = ("steps", "outcome")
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

    @property
    def level(self) -> str:
        return "outcome" if self.group == "outcome" else "steps"


class VectorFile(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Conformance vectors for boxls. `version` is that of the format, `revision` of the cases."""

    format: Literal["boxls-vectors"]
    version: Literal[1]
    revision: int
    vectors: tuple[Vector, ...]


@cache
def vector_file() -> VectorFile:
    return msgspec.json.decode((FOLDER / "vectors.json").read_bytes(), type=VectorFile)


def vectors_at(level: str) -> list[Vector]:
    if level not in LEVELS:
        raise InputError(f"unknown level {brief(level)}: {suggestion(str(level), LEVELS)}")
    return [vector for vector in vector_file().vectors if vector.level == level]


def read_case(text: str, level: str) -> Vector:
    """The vector with this id, or an exact problem in JSON, as a replay command gives it."""
    known = {vector.id: vector for vector in vectors_at(level)}
    if text in known:
        return known[text]
    if not text.lstrip().startswith("{") or level != "steps":
        raise InputError(f"no case {brief(text)} at level {level}: {suggestion(text, known)}")
    try:
        problem = msgspec.json.decode(text, type=KitProblem)
        problem.validate()
    except (msgspec.MsgspecError, InputError, UnicodeError) as error:
        raise InputError(f"the problem given as a case is unusable: {error}") from error
    if not is_exact(problem):
        raise InputError(
            "the problem given as a case needs a method, and must be exact in binary64"
        )
    return exact_case("given", problem)


def exact_case(name: str, problem: KitProblem) -> Vector:
    return Vector(name, "exact", "", (), problem)


def regenerated(file: VectorFile) -> dict[str, str]:
    """The text that each shipped file should have, with the reference's runs filled in."""

    def with_run(vector: Vector) -> Vector:
        if vector.group != "exact":
            return vector
        run, rules = run_reference(vector.problem)
        values = map(vector.problem.objective.value, run.points)
        evaluations = tuple(map(Evaluated, run.points, values, rules))
        return msgspec.structs.replace(vector, evaluations=evaluations, final=run.final)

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
