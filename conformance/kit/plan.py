"""What to run, and which cases are expected to fail."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from boxls.conformance.kit.deviations import allowed_variants
from boxls.conformance.kit.judge import Variants
from boxls.conformance.kit.vectors import Vector, read_case, vectors_at
from boxls.reference.values import read_count
from boxls.spec.errors import InputError, brief, suggestion

SEARCH = "search"  # the id of the search, which counts as one case
DEFAULT_EXAMPLES = 300


@dataclass(frozen=True)
class KitPlan:
    level: str
    vectors: list[Vector]
    variants: Variants
    examples: int
    seed: int
    expected: Mapping[str, str]  # the reason for each case that should fail

    @property
    def ids(self) -> list[str]:
        return [vector.id for vector in self.vectors] + [SEARCH] * (self.examples > 0)


def make_plan(
    level: str = "steps",
    *,
    allow: Iterable[str] = (),
    examples: int = DEFAULT_EXAMPLES,
    seed: int = 0,
    expected: Mapping[str, str] | None = None,
    case: str | None = None,
) -> KitPlan:
    vectors = vectors_at(level)
    known = [vector.id for vector in vectors] + [SEARCH] * (level == "steps")
    if not isinstance(expected, Mapping | None):
        raise InputError(f"expected failures map ids to reasons, got {brief(expected)}")
    for name, reason in (expected or {}).items():
        if name not in known:
            advice = suggestion(str(name), known)
            raise InputError(
                f"expected failure {brief(name)} is no case of level {level}: {advice}"
            )
        if not isinstance(reason, str) or not reason.strip():
            raise InputError(f"expected failure {brief(name)} needs a reason, got {brief(reason)}")
    variants = allowed_variants(allow)
    if level != "steps" and len(variants) > 1:
        raise InputError("deviations can be allowed only at level steps")
    examples, seed = read_count(examples, "examples", least=0), read_count(seed, "seed", least=0)
    if case is not None:
        vectors = [read_case(case, level)]
    if case is not None or level != "steps":
        examples = 0
    return KitPlan(level, vectors, variants, examples, seed, dict(expected or {}))
