"""The shipped vectors stay in step with the reference, and exact where they say so."""

import hashlib
import json
import re
from fractions import Fraction
from functools import partial

import jsonschema
import msgspec
import pytest
from hypothesis import given, settings

import boxls
from boxls.conformance.kit.deviations import DEVIATIONS, HARMLESS
from boxls.conformance.kit.steps.drawn_problems import choose_steps_problem
from boxls.conformance.kit.steps.exact import is_exact, own_run
from boxls.conformance.kit.steps.judge import StepsJudge
from boxls.conformance.kit.subjects.transcript import Transcript
from boxls.conformance.kit.vectors import FOLDER, regenerated, run_reference, vector_file
from boxls.conformance.strategies.choices import chosen
from support.paths import ROOT

VECTORS = vector_file().vectors
EXACT = [vector for vector in VECTORS if vector.group == "exact"]


def in_any_msgspec(node):
    """Its versions differ in the order of alternatives, and in the indent of descriptions."""
    if "anyOf" in node:
        node["anyOf"].sort(key=str)
    if "description" in node:
        node["description"] = node["description"].split()
    return node


def test_the_files_are_what_the_reference_gives():
    for name, text in regenerated(vector_file()).items():
        both = (FOLDER / name).read_text(encoding="utf-8"), text
        shipped, due = (json.loads(one, object_hook=in_any_msgspec) for one in both)
        assert shipped == due
        assert name == "vectors.schema.json" or both[0] == both[1]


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
    problem, f, points = vector.problem, vector.problem.objective, []

    def formula(x):  # of spec/vectors.md
        points.append(tuple(x))
        d = [x_i - Fraction(m) for x_i, m in zip(x, f.centre, strict=True)]
        linear = sum(Fraction(g) * d[i] for i, g in enumerate(f.linear))
        square = sum(
            Fraction(h) * d[i] * d[j] for i, row in enumerate(f.hessian) for j, h in enumerate(row)
        )
        return Fraction(f.constant) + linear + square / 2

    options = msgspec.structs.asdict(problem.method)
    result = boxls.minimize(formula, problem.x0, problem.box.pairs, xtol=0, exact=True, **options)
    assert points == [entry.x for entry in vector.evaluations]
    assert tuple(result.x) == vector.final
    assert all(entry.f == formula(list(map(Fraction, entry.x))) for entry in vector.evaluations)
    assert all(is_exact(problem, variant) for variant in StepsJudge(frozenset(HARMLESS)).variants)


def test_the_reference_passes_the_rounding_group():
    for vector in (vector for vector in VECTORS if vector.group == "rounding"):
        evaluations, final = run_reference(vector.problem)
        run = Transcript([e.x for e in evaluations], [e.f for e in evaluations], final=final)
        assert StepsJudge().rounding(vector.as_case(), run) == []
        assert not is_exact(vector.problem)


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
    problem = next(vector.problem for vector in VECTORS if vector.id == "line-13")
    method = msgspec.structs.replace(problem.method, **change)
    assert not is_exact(msgspec.structs.replace(problem, method=method))


@settings(max_examples=60)
@given(chosen(partial(choose_steps_problem, 2, 4, StepsJudge().variants)))
def test_the_follower_without_deviations_is_the_reference(problem):
    run, (evaluations, _) = own_run(problem, exact=is_exact(problem)), run_reference(problem)
    ours, theirs = [trial.point for trial in run.trials], [entry.x for entry in evaluations[1:]]
    remaining = iter(theirs)  # where a step all but equals the room, the follower tries the bound
    if is_exact(problem):
        assert ours == theirs
    elif not any(trial.step == trial.room and not trial.clipped for trial in run.trials):
        assert ours == [next(remaining) for _ in ours]
