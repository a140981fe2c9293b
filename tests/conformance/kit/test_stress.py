"""Level stress, on boxls itself and on solvers that each have one weakness."""

import json
from xml.etree import ElementTree

import msgspec
import numpy as np
import pytest

import boxls
from boxls.conformance.kit.plan import make_plan
from boxls.conformance.kit.problem import Well
from boxls.conformance.kit.reporting import as_json, as_junit
from boxls.conformance.kit.results import CaseStatus
from boxls.conformance.kit.stress.bowls import BowlVariable, bowl, has_ordinary_scale, is_bowl
from boxls.conformance.kit.stress.judge import STUCK_CHI, judge_stress
from boxls.conformance.kit.subjects.transcript import Transcript
from boxls.spec.errors import InputError
from boxls.testing import conformance_tests
from support.kit import kit, verdicts

CASES = {case.id: case.problems[0] for case in make_plan("stress").cases}


def sound(fun, x0, lower, upper, **options):
    bounds = list(zip(lower, upper, strict=True))
    return boxls.minimize(fun, x0, bounds, maxfev=20_000, **options).x


def quick(fun, x0, lower, upper):
    return sound(fun, x0, lower, upper, xtol=1e-3)


def stress(solve, **options):
    return kit(solve, level="stress", **options)


def failing(report):
    return {result.id for result in report.results if result.status is CaseStatus.FAILED}


test_boxls_passes = conformance_tests(sound, level="stress", examples=40, timeout=60)


def test_what_depends_on_scaling_is_a_note():
    report = stress(sound, case="tiny-f")
    assert report.passed
    assert report.results[0].note.startswith("depends on scaling")


def test_the_named_cases_are_what_they_say():
    assert all(map(is_bowl, CASES.values()))
    scaled = {name for name, problem in CASES.items() if not has_ordinary_scale(problem)}
    assert scaled == {"x-offset", "f-offset", "tiny-x", "huge-x", "tiny-f", "huge-f"}
    problem = CASES["start-with-f-zero"]
    assert problem.objective.value(problem.x0) == 0


def test_standing_still_fails_wherever_there_is_a_way_to_go():
    report = stress(lambda fun, x0, lower, upper: x0)
    excused = {"start-at-solution", "start-at-solution-on-bound", "narrow-box", "all-fixed"}
    assert failing(report) == {name for name in CASES if has_ordinary_scale(CASES[name])} - excused
    assert "has not left its start" in report.findings[0].failure.message


def steps_from_the_start(fun, x0, lower, upper):
    stuck = (x0 != 0) & (abs(x0) < 1e-10)
    return quick(fun, x0, np.where(stuck, x0, lower), np.where(stuck, x0, upper))


def divides_by_f(fun, x0, lower, upper):
    scale = 1 / abs(fun(x0))
    return quick(lambda x: fun(x) * scale / scale, x0, lower, upper)


def widens_the_box(fun, x0, lower, upper):
    fun(np.where((lower < upper) & (upper < lower + 1e-8), lower + 1e-8, x0))
    return quick(fun, x0, lower, upper)


def works_in_the_unit_box(fun, x0, lower, upper):
    with np.errstate(all="ignore"):
        x = quick(fun, x0, lower, upper)
        return np.where(np.isfinite(upper - lower), np.clip(lower + (x - lower), lower, upper), x)


def needs_a_free_variable(fun, x0, lower, upper):
    (upper[lower < upper]).max()
    return quick(fun, x0, lower, upper)


def moves_sixteen_variables(fun, x0, lower, upper):
    lower[16:] = upper[16:] = x0[16:]
    return quick(fun, x0, lower, upper)


def returns_single_precision(fun, x0, lower, upper):
    return np.clip(quick(fun, x0, lower, upper).astype(np.float32), lower, upper)


def always_takes_a_step(fun, x0, lower, upper):
    return np.clip(quick(fun, x0, lower, upper) + 0.003, lower, upper)


@pytest.mark.parametrize(
    ("solve", "case", "verdict"),
    [
        (steps_from_the_start, "start-near-zero", "not-stationary"),
        (divides_by_f, "start-with-f-zero", "exception"),
        (widens_the_box, "narrow-box", "evaluates-outside"),
        (works_in_the_unit_box, "bounds-1e20", "not-stationary"),
        (needs_a_free_variable, "all-fixed", "exception"),
        (moves_sixteen_variables, "20-variables", "not-stationary"),
        (returns_single_precision, "x-offset", "worse-than-start"),
        (always_takes_a_step, "start-at-solution", "worse-than-start"),
    ],
)
def test_each_weakness_fails_its_case(solve, case, verdict):
    assert verdicts(stress(solve, case=case)) == [verdict]
    assert stress(solve, case="start-at-zero").passed
    assert stress(quick, case=case).passed


def test_a_rise_within_a_tolerance_or_within_rounding_is_no_failure():
    def verdicts_at(problem, final):
        return [f.verdict for f in judge_stress(problem, Transcript(final=final))[0]]

    plain = bowl([BowlVariable(0, 0)])
    assert verdicts_at(plain, (1e-5,)) == []
    assert verdicts_at(plain, (1e-3,)) == ["worse-than-start"]
    raised = msgspec.structs.replace(plain.objective, constant=1e12)  # its ulp is 1.2e-4
    offset = msgspec.structs.replace(plain, objective=raised)
    assert verdicts_at(offset, (0.01,)) == []
    assert verdicts_at(offset, (0.02,)) == ["worse-than-start"]
    far = bowl([BowlVariable(1, 0)])
    assert verdicts_at(far, (0.49 * STUCK_CHI,)) == []
    assert verdicts_at(far, (0.51 * STUCK_CHI,)) == ["not-stationary"]


def fails_where_two_things_meet(fun, x0, lower, upper):
    """On no named case."""
    if (lower == upper).any() and (upper == 1e20).any():
        raise KeyError("fixed beside huge")
    if (lower == upper).any() and (x0 == 1e-13).any():
        raise IndexError("fixed beside tiny")
    return quick(fun, x0, lower, upper)


@pytest.fixture(scope="module")
def searched():
    return stress(fails_where_two_things_meet, examples=150, max_n=5)


def test_the_search_finds_each_cause_and_shrinks_it(searched):
    assert failing(searched) == {"search"}
    assert verdicts(searched) == ["exception", "exception"]
    assert all(len(finding.problem.x0) <= 2 for finding in searched.findings)


def test_what_the_search_found_can_be_replayed(searched):
    for finding in as_json(searched, lambda case: case)["findings"]:
        again = stress(fails_where_two_things_meet, case=finding["replay"])
        assert again.findings[0].failure.message == finding["message"]
        assert stress(quick, case=finding["replay"]).passed


def test_junit_shows_every_cause_of_the_search(searched):
    (failure,) = ElementTree.fromstring(as_junit(searched, str)).iter("failure")
    assert "KeyError" in failure.text
    assert "IndexError" in failure.text


def test_expected_failures():
    expected = {"all-fixed": "known", "search": "known", "tiny-x": "mended"}
    report = stress(needs_a_free_variable, expected=expected, examples=40, max_n=2)
    statuses = [result.status for result in report.results if result.id in expected]
    assert statuses == [CaseStatus.EXPECTED, CaseStatus.STALE, CaseStatus.EXPECTED]
    assert not report.findings


@pytest.mark.parametrize("max_n", [1, 2])
def test_max_n(max_n):
    def solve(fun, x0, lower, upper):
        assert len(x0) <= max_n
        return quick(fun, x0, lower, upper)

    assert stress(solve, max_n=max_n, examples=20).passed


def test_a_problem_without_a_sure_minimum_is_refused():
    problem = bowl([BowlVariable(0, 1)])
    for change in ({"hessian": ((0.0,),)}, {"well": Well((3.0,), 1.0, "nan")}):
        objective = msgspec.structs.replace(problem.objective, **change)
        text = json.dumps(
            msgspec.to_builtins(msgspec.structs.replace(problem, objective=objective))
        )
        with pytest.raises(InputError, match="strictly convex"):
            make_plan("stress", case=text)


def test_exceptions_in_a_row_hide_no_case():
    def solve(fun, x0, lower, upper):
        if len(x0) > 1:
            raise ValueError(f"cannot start at {x0}")
        return quick(fun, x0, lower, upper)

    report = stress(solve, examples=30)
    assert CaseStatus.NOT_RUN not in {result.status for result in report.results}
    assert failing(report) == {name for name in CASES if len(CASES[name].x0) > 1} | {"search"}
    assert report.searched == 30
    assert verdicts(report) == ["exception"]  # one place, whatever the message
