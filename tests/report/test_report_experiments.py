"""The experiments behind the report: their constants, their counts and their fits."""

import math
from dataclasses import replace
from fractions import Fraction
from random import Random

import numpy as np
import pytest

import boxls
from boxls.report import errata, sample_runs
from boxls.report.families import FAMILIES
from boxls.report.scaling import Sweep, scaling_sections, slopes_table
from boxls.report.work import GAMMA, INITIAL_STEP, Count, Job, count_work, fit
from boxls.spec.definitions import criticality, rooms
from support.paths import ROOT


@pytest.mark.parametrize("n", [1, 2, 9, 64])
@pytest.mark.parametrize("name", FAMILIES)
def test_each_family_has_the_gradient_and_the_constants_that_it_states(name, n):
    fun, generator = FAMILIES[name](n, Random(n)), np.random.default_rng(n)
    stated, h, f0 = fun.constants, 1e-6, fun(np.zeros(n))
    assert 0 < f0 <= stated["value_gap"]
    for reach in 0, 1e-3, 0.1, 1:
        x = reach * min(fun.upper, 5) * generator.random(n)
        slopes = [(fun(x + step) - fun(x - step)) / (2 * h) for step in h * np.eye(n)]
        assert fun.gradient(x) == pytest.approx(slopes, abs=1e-6)
        hessian = np.array([fun.gradient(x + step) - fun.gradient(x) for step in h * np.eye(n)]) / h
        assert np.linalg.norm(hessian, 2) <= stated["lipschitz"]
        assert np.abs(hessian.diagonal()).max() <= stated["max_coordinate_lipschitz"]
        assert fun(x) >= 0
        assert fun(x) > f0 or np.linalg.norm(fun.gradient(x)) <= stated["gradient_bound"]


@pytest.mark.parametrize("name", FAMILIES)
def test_the_counts_are_those_of_runs_cut_short(name):
    epsilon, n = 1 / 16, 5
    counts = {c.measure: c.count for c in count_work(Job(1, name, n, 0, (epsilon,)))}
    fun = FAMILIES[name](n, Random(f"1/{name}/{n}/0"))

    def after(iterations):
        options = {"gamma": GAMMA, "initial_step": INITIAL_STEP, "maxiter": iterations}
        result = boxls.minimize(fun, np.zeros(n), [(0, fun.upper)] * n, **options)
        chi = criticality(fun.gradient(result.x), rooms(result.x, 0, fun.upper))
        return float(chi), result.nfev

    first = counts["iterations"]
    assert after(first - 1)[0] >= epsilon > after(first)[0]
    assert after(first)[1] == counts["evaluations"]
    assert counts["critical_iterations"] >= first


def test_the_tail_comes_near_the_order_of_theorem_6():
    counts = count_work(Job(0, "tail", 2, 0, (1 / 8, 1 / 16, 1 / 32)))
    own = [count for count in counts if count.measure == "iterations"]
    inverse = [1 / count.epsilon for count in own]
    assert fit(inverse, [count.count for count in own]).slope == pytest.approx(17 / 9, abs=0.1)
    assert fit(inverse, [count.bound for count in own]).slope == pytest.approx(2)


def test_the_seed_changes_the_problems():
    assert count_work(Job(0, "chain", 6, 0, (1 / 64,))) != count_work(
        Job(1, "chain", 6, 0, (1 / 64,))
    )
    assert sample_runs.planted_run(0)[1] != sample_runs.planted_run(1)[1]


def test_a_fit_uses_the_upper_half_and_declines_a_count_of_zero():
    line = fit([1, 2, 4, 8, 16], [0, 999, 3 * 4**2, 3 * 8**2, 3 * 16**2])
    assert (line.slope, line.intercept, line.first) == pytest.approx((2, math.log10(3), 4))
    assert fit([1, 2, 4], [1, 0, 1]) is None


def test_slopes_come_from_medians_and_a_count_above_its_bound_is_a_fault():
    sweep = Sweep((2, 4), (0.5,), 3)
    counts = [
        Count("bowl", n, 0.5, instance, measure, count, 100 * n)
        for measure in ("critical_iterations", "iterations", "evaluations")
        for n in sweep.sizes
        for instance, count in enumerate([1, n**3, 200])
    ]
    assert slopes_table({sweep: counts}).rows[0] == ("theorem-5", "n", "bowl", "3.00", "1.00")
    counts[-1] = replace(counts[-1], count=401)
    assert [len(section.faults) for section in scaling_sections({sweep: counts})] == [0, 0, 1]


@pytest.mark.parametrize("seed", range(3))
def test_the_planted_run_ends_on_the_bounds_of_its_solution(seed):
    run, sides = sample_runs.planted_run(seed)
    assert run.side[-1].tolist() == sides


def test_the_plane_run_solves_the_problem_that_the_page_states():
    run = sample_runs.plane_run()
    x, y = run.x.T
    assert run.value.astype(float) == pytest.approx(2 * (x - y - 1) ** 2 + (y - 3) ** 2 / 2)
    assert run.x[-1] == pytest.approx([2, 7 / 5], abs=1e-3)


def test_a_run_that_breaks_a_theorem_is_a_fault(monkeypatch):
    run = sample_runs.plane_run()
    monkeypatch.setattr(sample_runs, "plane_run", lambda: replace(run, chi=10 * run.chi))
    assert sample_runs.plane_section().faults == [
        "theorem-2 is violated in the run in two variables"
    ]


def test_a_witness_that_refutes_nothing_is_a_fault(monkeypatch):
    claim = "theorem-1-printed"
    harmless = replace(errata.WITNESSES[claim], linear=Fraction(1))
    monkeypatch.setattr(errata, "WITNESSES", {claim: harmless})
    (section,) = errata.errata_sections()
    assert section.faults == [f"{claim} is not violated by its witness"]


def test_the_figure_in_the_readme_is_of_the_plane_run():
    """Its bytes depend on the version of matplotlib, but its labels do not."""
    svg = (ROOT / "docs/figures/run.svg").read_text(encoding="utf-8")
    assert f"<!-- from {sample_runs.plane_run().settled_at[0]} -->" in svg
