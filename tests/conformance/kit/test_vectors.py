"""The shipped vectors stay in step with the reference, and exact where they say so."""

import hashlib
import json
import re
from fractions import Fraction

import jsonschema
import msgspec
import pytest
from hypothesis import given, settings

from boxls.conformance.kit.deviations import DEVIATIONS, HARMLESS, allowed_variants
from boxls.conformance.kit.exact import expected_run, is_exact, run_reference
from boxls.conformance.kit.judge import judge
from boxls.conformance.kit.model import Walk
from boxls.conformance.kit.search import dyadic_problems
from boxls.conformance.kit.vectors import FOLDER, read_case, regenerated, vector_file, vectors_at
from support.paths import ROOT

VECTORS = vector_file().vectors
EXACT = [vector for vector in VECTORS if vector.group == "exact"]


def test_the_files_are_what_the_reference_gives():
    for name, text in regenerated(vector_file()).items():
        assert (FOLDER / name).read_text(encoding="utf-8") == text


def test_a_change_of_the_cases_comes_with_a_new_revision():
    cases = msgspec.json.encode([(v.id, v.problem, v.final) for v in VECTORS])
    assert (vector_file().revision, hashlib.sha256(cases).hexdigest()[:12]) == (1, "8bf1e70be994")


def test_the_schema_accepts_the_file_and_not_a_damaged_one():
    document, schema = (
        json.loads((FOLDER / name).read_bytes()) for name in ("vectors.json", "vectors.schema.json")
    )
    jsonschema.validate(document, schema)
    del document["vectors"][0]["problem"]["x0"]
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document, schema)


def test_ids_are_unique_and_rules_exist():
    method = (ROOT / "spec/method.md").read_text(encoding="utf-8")
    cited = {rule for owner in (*VECTORS, *DEVIATIONS.values()) for rule in owner.rules}
    assert cited <= set(re.findall(r"\*\*([A-Z]\d)\.\*\*", method))
    assert len({vector.id for vector in VECTORS}) == len(VECTORS)
    assert all(vector.catches for vector in VECTORS)


@pytest.mark.parametrize("vector", EXACT, ids=lambda vector: vector.id)
def test_an_exact_vector_is_the_run_in_fractions(vector):
    run, _ = run_reference(vector.problem, Fraction)
    assert run.points == tuple(entry.x for entry in vector.evaluations)
    assert run.final == vector.final
    f = vector.problem.objective
    for entry in vector.evaluations:  # the formula of spec/vectors.md
        d = [Fraction(x) - Fraction(m) for x, m in zip(entry.x, f.centre, strict=True)]
        linear = sum(Fraction(g) * d[i] for i, g in enumerate(f.linear))
        square = sum(
            Fraction(h) * d[i] * d[j] for i, row in enumerate(f.hessian) for j, h in enumerate(row)
        )
        assert entry.f == Fraction(f.constant) + linear + square / 2
    assert all(is_exact(vector.problem, variant) for variant in allowed_variants(HARMLESS))


def test_the_reference_passes_the_rounding_group():
    for vector in vectors_at("steps"):
        assert judge(vector, expected_run(vector.problem), [frozenset()]) == []
        assert is_exact(vector.problem) == (vector.group == "exact")


@pytest.mark.parametrize(
    "change",
    [
        {"delta": 0.75},
        {"gamma": 1e-6},
        {"initial_step": (0.1,)},
        {"initial_step": (1 + 2**-30,)},
        {"maxiter": 60},
        {"gamma": 2.0**-60},
    ],
    ids=str,
)
def test_a_problem_without_spare_bits_is_not_exact(change):
    problem = read_case("line-13", "steps").problem
    method = msgspec.structs.replace(problem.method, **change)
    assert not is_exact(msgspec.structs.replace(problem, method=method))


@settings(max_examples=60)
@given(dyadic_problems().filter(is_exact))
def test_the_model_without_deviations_is_the_reference(problem):
    assert Walk(problem, lambda name: False).transcript() == run_reference(problem)[0]
