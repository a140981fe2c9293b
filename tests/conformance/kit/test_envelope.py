"""Level steps rejects a cap, a tolerance or a cut-off of any size within its envelope."""

import json
import re
import shlex

import pytest

from boxls.conformance.kit.follower.records import Ending
from boxls.conformance.kit.plan import make_plan
from boxls.conformance.kit.steps.envelope import LARGEST, SMALLEST, envelope
from boxls.conformance.kit.steps.exact import is_exact, own_run
from support.kit import first_failing_case, kit, named, verdicts
from support.thresholds import KINDS, with_threshold
from support.variants import code
from support.wrong_solvers import solver, source_of

CASES = {case.id: case for case in envelope(128)}


def runs(*names):
    return [own_run(p, exact=is_exact(p)) for name in names for p in CASES[name].problems]


def test_every_case_is_judged_to_its_end():
    assert {run.ending for run in runs(*CASES)} == {Ending.COMPLETE}


def test_the_cases_reach_what_the_docs_say():
    def longest(run, letter):
        word = "".join("fs"[a.x != b.x] for a, b in zip(run.sweeps, run.sweeps[1:], strict=False))
        return max(map(len, re.findall(f"{letter}+", word)), default=0)

    assert max(len(run.x) for run in runs("many-variables")) == 100
    assert (
        max(sum(t.k == 0 and t.alpha > 0 for t in r.trials) for r in runs("many-expansions")) >= 300
    )
    assert max(longest(run, "f") for run in runs("many-failures")) >= 1000
    assert max(longest(run, "s") for run in runs("many-successes")) >= 200
    assert any(len(run.trials) > 5000 and len(run.sweeps) > 1100 for run in runs("long-run"))
    steps = [trial.step for run in runs("small-x", "large-x") for trial in run.trials]
    assert SMALLEST <= min(steps) < 10 * SMALLEST < LARGEST / 10 < max(steps) <= LARGEST


@pytest.mark.parametrize("kind", KINDS)
def test_the_subtlest_of_each_kind_is_rejected(kind):
    assert first_failing_case(with_threshold(kind, KINDS[kind][0][-1])) is not None


@pytest.mark.parametrize(
    ("kind", "threshold", "variables", "trials"),
    [("Delta-of-the-first", 10, 11, 60), ("most-expansions", 20, 1, 60), ("snaps", 1e-22, 1, 5)],
)
def test_a_failure_shrinks_to_what_the_fault_needs(kind, threshold, variables, trials):
    (finding,) = kit(with_threshold(kind, threshold), revision=2).findings
    assert len(finding.problem.x0) == variables
    assert len(own_run(finding.problem).trials) <= trials
    assert len(finding.problem.describe()[0]) < 160


def test_a_shrunk_problem_replays(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.py").write_text(source_of().replace("a / delta", "a * round(1 / delta)"))
    run = cli("conform", "--json", "--case", "ordinary-parameters", "s.py:solve")
    (finding,) = json.loads(run.out)["findings"]
    again = cli(*shlex.split(finding["replay"])[1:])
    assert (again.code, finding["rule"]) == (1, "L3")
    assert finding["message"] in again.out


def test_accepting_nan_is_blamed_on_its_rule():
    report = kit(with_threshold("accepts-nan-at-first", 0), revision=2, case="undefined-values")
    assert report.findings[0].failure.rule == "F4"


def test_an_earlier_revision_has_the_earlier_cases():
    assert len(make_plan(revision=1).ids) == 49
    assert first_failing_case(with_threshold("most-iterations", 100), revision=1) is None


@pytest.mark.parametrize("max_n", [1, 2, 10])
def test_fixed_arrays_are_respected(max_n):
    def solve(fun, x0, *box, **options):
        assert len(x0) <= max_n
        return solver()(fun, x0, *box, **options)

    assert kit(solve, revision=2, max_n=max_n, examples=10).passed


def test_an_early_stop_is_blamed_on_stopping_and_can_be_allowed():
    stops = code("own-stop", tol=1e-6).with_keywords
    report = kit(stops, revision=2)
    assert (verdicts(report), named(report)) == (["differs"], {"own-stop"})
    assert report.findings[0].failure.rule == "S2"
    assert kit(stops, revision=2, allow=["own-stop"], examples=20).passed


@pytest.mark.parametrize(
    ("kind", "threshold"),
    [("most-iterations", 1000), ("most-expansions", 199), ("stops-at-small-steps", 0.1)],
)
def test_a_stop_with_long_steps_is_never_allowed(kind, threshold):
    assert first_failing_case(with_threshold(kind, threshold), allow=["own-stop"]) is not None


@pytest.mark.parametrize("order", [(), ("plus-first",)])
def test_both_directions_can_be_allowed(order):
    both = code("both-directions", *order).with_keywords
    assert named(kit(both)) == {"both-directions", *order}
    assert kit(both, revision=2, allow=["both-directions"], examples=20).passed
    wrong = code("both-directions", "printed-line-13", *order).with_keywords
    assert named(kit(wrong, allow=["both-directions"])) == {"printed-line-13"}
    assert not kit(solver("plus-first"), allow=["both-directions"]).passed
