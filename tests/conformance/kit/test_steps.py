"""The steps level rejects every wrong implementation, and accepts every right one."""

import pytest

from boxls.conformance.kit.steps.exact import own_run
from support.kit import kit, named, verdicts
from support.right_solvers import RIGHT
from support.wrong_solvers import KNOWN, WRONG, solver


@pytest.mark.parametrize("name", WRONG)
def test_the_vectors_alone_reject_with_one_finding_and_the_right_rule(name):
    report = kit(solver(name))
    assert not report.passed
    (finding,) = report.findings
    assert finding.failure.rule in WRONG[name][0].split()
    assert named(report) == {name} & KNOWN.keys()
    assert finding.repeats


# Vectors, each with a wrong implementation of the kind that it is meant to catch.
AIMS = """
direction-order:plus-first first-accepted-wins:plus-first no-direction-memory:last-sign-first
first-trial-tie:strict-first-trial first-trial-just-short:tolerant-first-test
first-trial-short-step:gamma-squared first-trial-short-step:linear-first-trial
expansion-tie:strict-expansion expansion-tie:expansion-whole-step
expansion-just-short:tolerant-expansion-test expansion-short-step:linear-expansion
line-13:printed-line-13 expansion-factor:expands-by-theta expansion-factor:expansion-margin-alpha
long-expansion:capped-expansion step-equals-lower-room:strict-fit
step-equals-upper-room:bound-never-accepted step-exceeds-lower-room:clipped-first-step
step-exceeds-upper-room:ignores-bounds-at-first step-just-exceeds-room:tolerant-fit
nothing-fits:one-iteration-less expansion-to-lower-bound:expansion-margin-unclipped
expansion-to-upper-bound:unclipped-expansion expansion-equals-room:bound-never-tried
bound-rejected:bound-taken-untested leaves-a-bound:frozen-on-bound shrink-factor:shrinks-by-delta
step-after-success:keeps-nu step-after-success:keeps-next-omega coordinate-order:reverse-order
coordinate-order:searches-from-x-k coordinate-order:stops-at-first-success
value-carried-over:stale-value idle-coordinate:shrink-each-coordinate
idle-coordinate:success-by-last idle-first-coordinate:success-needs-all step-floor:no-floor
step-floor:c-ignored floor-fixed-in-iteration:floor-follows-steps
margin-of-floored-step:margin-from-tentative margin-of-floored-step:margin-from-largest
floor-from-current-steps:floor-from-start tiny-steps:own-stop tiny-steps:least-step
past-lower-bound:never-clamps past-upper-bound:never-clamps first-step-past-bound:never-clamps
short-of-lower-bound:bound-by-addition short-of-upper-bound:bound-by-addition
corner:single-precision corner:bound-by-addition plateau:test-as-in-the-paper
"""


def test_vectors_catch_what_they_say():
    pairs = (aim.split(":") for aim in AIMS.split())
    assert [(case, name) for case, name in pairs if kit(solver(name), case=case).passed] == []


@pytest.mark.parametrize("name", RIGHT)
def test_right_implementations_pass_the_envelope_and_a_search(name):
    report = kit(RIGHT[name], revision=2, examples=25, seed=len(name))
    assert report.passed
    assert report.searched >= 20


@pytest.mark.parametrize(
    "names",
    [
        ("printed-line-13", "plus-first"),
        ("expansion-whole-step", "linear-expansion"),
        ("strict-first-trial", "strict-expansion", "strict-fit"),
        ("last-sign-first", "clipped-first-step", "shrink-each-coordinate", "no-floor"),
        ("printed-line-13", "expansion-whole-step", "clipped-first-step", "plus-first", "no-floor"),
    ],
    ids="+".join,
)
def test_combinations_are_named_in_one_finding(names):
    report = kit(solver(*names))
    assert verdicts(report) == ["differs"]
    assert named(report) == set(names)


@pytest.mark.parametrize(
    ("other", "seen"),
    [
        ("always-halves", "P3: given 0.125 for θ, it acts as if it were 0.5"),
        ("capped-expansion", "L3: a search ends after 5 expansions"),
        ("tolerant-first-test", "L2: a step of 0.5 must gain"),
    ],
)
def test_an_unknown_quirk_is_described_and_hides_no_known_deviation(other, seen):
    report = kit(solver("printed-line-13", other))
    assert verdicts(report) == ["differs"]
    assert named(report) == {"printed-line-13"}
    assert any(text.startswith(seen) for text in report.findings[0].observed)


def test_a_fault_in_rounding_is_a_cause_of_its_own():
    report = kit(solver("printed-line-13", "bound-by-addition"))
    assert verdicts(report) == ["differs", "misses-bound"]
    assert named(report) == {"printed-line-13"}


def test_the_search_finds_and_shrinks_what_the_vectors_miss():
    right, wrong = solver(), solver("always-doubles")

    def solve(*args, **options):
        return (wrong if options["delta"] == 0.125 else right)(*args, **options)

    assert kit(solve).passed
    (finding,) = kit(solve, examples=100).findings
    assert finding.cases == ["search"]
    assert len(finding.problem.x0) == 1
    assert len(own_run(finding.problem).trials) <= 7


def test_a_failure_gives_the_evaluation_and_the_numbers_of_the_rule():
    (finding,) = kit(solver("printed-line-13"), case="line-13").findings
    assert finding.failure.message == (
        "at evaluation 5 the subject asked for (4.75), but the method ends at (2)"
    )
    assert "(4) gains 0.25 − 2.25 = -2 < γ(ω − α)² = 1·2² = 4" in finding.failure.explanation


def test_the_right_answer_without_the_evaluations_fails():
    (finding,) = kit(lambda fun, x0, *_, **__: (fun(x0), [2.0])[1], case="line-13").findings
    assert "but the method evaluates (1)" in finding.failure.message


def test_an_extra_new_point_fails():
    def solve(fun, *args, **options):
        x = solver()(fun, *args, **options)
        fun([x[0] + 0.125])
        return x

    assert verdicts(kit(solve, case="line-13")) == ["differs"]


def test_only_what_is_allowed_is_accepted():
    both = ["plus-first", "last-sign-first"]
    assert kit(solver("plus-first"), allow=["plus-first"], examples=20).passed
    assert kit(solver("last-sign-first"), allow=both, examples=20).passed
    assert kit(solver(), allow=both).passed
    assert named(kit(solver("last-sign-first"), allow=["plus-first"])) == {"last-sign-first"}
    report = kit(solver("plus-first", "no-floor"), allow=both)
    assert named(report) == {"no-floor"}
    assert report.findings[0].failure.rule == "A3"


def test_state_between_cases_is_pointed_out():
    cache = {}

    def solve(fun, *args, **options):
        return solver()(lambda x: cache.setdefault(tuple(x), fun(x)), *args, **options)

    assert not kit(solve).findings[0].repeats
