"""Rules E1 to E3 of spec/search.md, through every way to solve."""

import copy
import json
import math
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction as F
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize

import boxls
from boxls import AskTell, Status, Trace, minimize
from boxls.spec.records import Iteration, Proposal
from support.paths import SAVED
from support.searches import Erratic, rosenbrock, tireless
from support.small_runs import Spy

VALLEY = {"x0": [-1.2, 1.0, 0.3], "bounds": [(-2, 0.7), (-2, 2), (None, None)]}


def proposals(result):
    return [record for record in result.trace.records if isinstance(record, Proposal)]


def evaluated(**options):
    spy = Spy(rosenbrock)
    result = minimize(spy, **VALLEY, **options)
    assert result.nfev == len(spy.points)
    return spy.points


def test_a_search_that_proposes_nothing_changes_nothing():
    assert evaluated(search=lambda state: None, maxfev=300) == evaluated(maxfev=300)


@pytest.mark.parametrize(
    "nonsense",
    [[math.nan, 0, 0], [0, 0], 1.0, np.zeros((3, 3)), "abc", [None] * 3, [1j] * 3, {}, count()],
    ids=repr,
)
def test_nonsense_is_never_evaluated_and_gets_one_warning(nonsense):
    with pytest.warns(RuntimeWarning, match="proposal .* is ignored") as caught:
        points = evaluated(search=lambda state: nonsense, maxfev=100)
    assert len(caught) == 1
    assert points == evaluated(maxfev=100)


@pytest.mark.parametrize(
    "useless", [lambda s: [0, 0, math.inf], lambda s: s.x, lambda s: [10**400] * 3]
)
def test_an_infinite_point_or_the_current_one_is_not_evaluated(useless):
    assert evaluated(search=useless, maxfev=100) == evaluated(maxfev=100)


def test_a_search_cannot_reach_the_run_through_its_state():
    def vandal(state):
        for array in state.x, state.lower, state.upper, state.points, state.values:
            array[...] = math.nan

    assert evaluated(search=vandal, maxfev=100) == evaluated(maxfev=100)


@pytest.mark.parametrize("scale", [None, [2**-9, 64]])
@pytest.mark.parametrize("kind", [float, F])
def test_a_point_outside_the_box_is_projected_exactly(kind, scale):
    bounds = [(kind(F(1, 10)), 9), (0, kind(F(1, 3)))]
    options = {
        "initial_step": 2**-20,
        "delta": 0.999,
        "gamma": 10**9,
        "x_scale": scale,
        "maxiter": 2,
    }
    result = minimize(
        lambda x: x[0] - x[1], [kind(5), 0], bounds, search=lambda s: [-7, math.inf], **options
    )
    assert result.x.tolist() == [bounds[0][0], bounds[1][1]]
    assert type(result.fun) is kind


def test_the_state_is_in_the_callers_variables():
    spy, seen = Spy(rosenbrock), []

    def search(state):
        assert state.points.tolist() == spy.points
        assert state.values.tolist() == [rosenbrock(x) for x in state.points]
        assert (state.fun, state.upper.tolist()) == (rosenbrock(state.x), [0.7, 2, math.inf])
        seen.append((state.nit, state.proposed))
        return state.x - 0.5 if state.proposed < 2 else None

    minimize(spy, **VALLEY, x_scale=[4, 1 / 8, 1], search=search, maxiter=3)
    assert seen == [(1, 0), (1, 1), (1, 2), (2, 0), (2, 1), (2, 2)]


def test_the_state_does_not_grow_with_the_run():
    sizes = []
    options = {"xtol": 0, "maxfev": 1500, "search": lambda state: sizes.append(len(state.points))}
    minimize(rosenbrock, [-1.2] * 20, **options)
    assert sizes[-1] == sizes[-2] == 1000


@pytest.mark.parametrize("cache", [False, True])
def test_a_search_that_never_gains_gets_4n_plus_8_proposals_an_iteration(cache):
    bounds = [(0, None), (0, None), (1, 1)]
    result = minimize(sum, [0, 0, 1], bounds, search=tireless, maxiter=4, trace=True, cache=cache)
    assert len(proposals(result)) == 3 * (4 * 2 + 8)


@pytest.mark.parametrize(("gain", "count"), [(F(1, 4), 88), (F(1, 4) - F(1, 10**9), 12)])
def test_a_proposal_that_gains_gamma_delta_squared_is_free(gain, count):
    """f falls only at the proposals, and the first iteration leaves Δ = 1/2."""

    def stairs(x):
        return -gain * (x[0] // 100) if x[0] % 100 == 0 else 1

    def next_stair(state):
        return state.x + 100 if state.proposed < 88 else None

    options = {"gamma": 1, "maxiter": 2, "trace": True, "check": True}
    result = minimize(stairs, [F(0)], [(0, None)], search=next_stair, **options)
    assert (len(proposals(result)), result.x[0]) == (count, 100 * count)


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf])
def test_a_proposal_whose_value_is_not_finite(value):
    def fun(x):
        return value if x[0] == 77 else x[0] ** 2

    result = minimize(fun, [1.0], search=lambda state: [77], check=True)
    ending = (Status.UNBOUNDED, 77) if value < 0 else (Status.CONVERGED, 0)
    assert (result.status, result.x[0]) == ending


@pytest.mark.parametrize("maxfev", range(10, 40, 3))
def test_a_budget_may_end_the_run_within_a_search_step(maxfev):
    result = minimize(rosenbrock, **VALLEY, search="quadratic", maxfev=maxfev, check=True)
    assert (result.status, result.nfev) == (Status.MAXFEV, maxfev)
    assert result.fun == rosenbrock(result.x)


def test_a_converged_run_ends_on_a_failed_iteration_so_that_its_bound_on_chi_holds():
    result = minimize(rosenbrock, **VALLEY, search="quadratic", trace=True)
    assert isinstance(result.trace.records[-2], Iteration)
    assert result.criticality_bound(lipschitz=2000, gradient_bound=100) < 0.1


def test_an_error_in_the_search_keeps_the_result_so_far():
    with pytest.raises(ZeroDivisionError) as caught:
        minimize(rosenbrock, **VALLEY, search=lambda state: 1 / 0, check=True)
    assert caught.value.partial_result.fun == minimize(rosenbrock, **VALLEY, maxiter=1).fun


@pytest.mark.parametrize("search", ["cubic", True, False, 3])
def test_an_unknown_search_is_refused(search):
    with pytest.raises(ValueError, match='search must be None, "quadratic" or a function'):
        minimize(rosenbrock, **VALLEY, search=search)


@pytest.mark.parametrize("copied", [copy.copy, lambda solver: pickle.loads(pickle.dumps(solver))])
def test_ask_tell_makes_the_same_run_even_if_it_is_copied_at_every_step(copied):
    solver, points = AskTell(**VALLEY, search="quadratic", maxfev=70, check=True), []
    while (x := solver.ask()) is not None:
        points.append(x.tolist())
        solver = copied(solver)
        solver.tell(rosenbrock(x))
    assert points == evaluated(search="quadratic", maxfev=70)


def test_scipy_passes_it_on():
    options = {"search": "quadratic"}
    found = optimize.minimize(rosenbrock, **VALLEY, method=boxls.scipy_method, options=options)
    assert found.nfev == len(evaluated(search="quadratic"))


def test_an_executor_changes_no_record():
    options = VALLEY | {"search": "quadratic", "maxiter": 8, "trace": True}
    with ThreadPoolExecutor(4) as pool:
        parallel = minimize(rosenbrock, executor=pool, **options)
    assert parallel.trace == minimize(rosenbrock, **options).trace


@pytest.mark.parametrize("stop", range(8, 90, 9))
def test_a_journal_resumes_the_same_run(stop, tmp_path):
    options = {"search": "quadratic", "journal": tmp_path / "journal", "journal_label": "valley"}
    first, rest = Spy(rosenbrock), Spy(rosenbrock)
    minimize(first, **VALLEY, maxfev=stop, **options)
    minimize(rest, **VALLEY, maxfev=100, **options)
    assert first.points + rest.points == evaluated(search="quadratic", maxfev=100)


@pytest.mark.parametrize("mode", ["plain", "cache", "exact", "scaled", "executor"])
def test_a_journal_loses_nothing_when_the_proposals_differ(mode, tmp_path):
    options = VALLEY | {"journal": tmp_path / "journal", "journal_label": "bowl", "trace": True}
    spy = Spy(lambda x: sum((x - F(1, 3)) ** 2))
    with ThreadPoolExecutor(3) as pool:
        options |= {"cache": mode == "cache", "exact": mode == "exact"}
        options |= {"scaled": {"x_scale": 8}, "executor": {"executor": pool}}.get(mode, {})
        first = minimize(spy, search=Erratic(1), maxfev=80, **options)
        spy.points.clear()
        resumed = minimize(spy, search=Erratic(2), maxfev=120, **options)
    assert len(spy.points) == 40
    assert resumed.trace.records[: len(first.trace.records) - 1] == first.trace.records[:-1]


def test_a_journal_loses_nothing_when_the_algebra_rounds_otherwise(tmp_path, monkeypatch):
    options = VALLEY | {
        "search": "quadratic",
        "journal": tmp_path / "journal",
        "journal_label": "f",
    }
    minimize(rosenbrock, maxfev=80, **options)
    here, solve = evaluated(search="quadratic", maxfev=80), np.linalg.solve
    monkeypatch.setattr(np.linalg, "solve", lambda A, b: np.nextafter(solve(A, b), math.inf))
    assert evaluated(search="quadratic", maxfev=80) != here
    spy = Spy(rosenbrock)
    assert minimize(spy, maxfev=90, **options).nfev == 90
    assert len(spy.points) == 10


@pytest.mark.parametrize("searches", [(None, "quadratic"), ("quadratic", None)])
def test_a_journal_is_of_a_run_with_a_search_or_of_one_without(searches, tmp_path):
    minimize(rosenbrock, **VALLEY, search=searches[0], maxfev=30, journal=tmp_path / "j")
    with pytest.raises(ValueError, match="another search_allowance"):
        minimize(rosenbrock, **VALLEY, search=searches[1], journal=tmp_path / "j")


@pytest.mark.parametrize(("search", "version"), [(None, 1), ("quadratic", 2)])
@pytest.mark.parametrize("exact", [False, True])
def test_only_a_search_raises_the_version_of_a_file(search, version, exact, tmp_path):
    options = {"search": search, "exact": exact, "maxfev": 40, "journal": tmp_path / "journal"}
    trace = minimize(boxls.Quadratic(np.eye(3), [1, 2, 3]), **VALLEY, trace=True, **options).trace
    trace.save(tmp_path / "trace")
    assert Trace.load(tmp_path / "trace") == trace
    for name in "trace", "journal":
        header = json.loads((tmp_path / name).read_text().splitlines()[0])
        assert (header["version"], "search_allowance" in header["setup"]) == (version, version == 2)


@pytest.mark.parametrize(
    ("search", "plot"), [("quadratic", ["--plot", "run.svg"]), ("halving.py:propose", [])]
)
def test_the_commands_solve_check_and_plot(cli, search, plot, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("halving.py").write_text("def propose(state): return state.x / 2")
    Path("p.toml").write_text("version = 1\nx0 = [3, 1]\n[objective]\nA = [[4, 3], [3, 3]]\n")
    words = "--search", search, "--check", "--trace", "trace", "--xtol", 0.01
    assert cli("solve", "p.toml", *words).code == 0
    assert any(isinstance(record, Proposal) for record in Trace.load("trace").records)
    done = cli("check", "trace", "--problem", "p.toml", "--json", *plot)
    claims = json.loads(done.out)["claims"]
    assert (done.code, claims["theorem-7-search"]["verdict"]) == (0, "holds")
    assert claims["corollary-1"]["verdict"] == "not applicable"
    assert "takes quadratic or MODULE:NAME" in cli("solve", "p.toml", "--search", "cubic").err


def test_saved_files_of_version_2_still_open(tmp_path):
    """The journal is of the same run, and holds all of it."""
    trace = Trace.load(SAVED / "trace-v2-search.jsonl")
    assert boxls.check_trace(trace)["rule-E2"].verdict is boxls.Verdict.HOLDS
    journal = shutil.copy(SAVED / "journal-v2-search.jsonl", tmp_path)
    label = json.loads(Path(journal).read_text().splitlines()[0])["objective"]
    options = {"xtol": 1e-3, "journal": journal, "journal_label": label, "trace": True}
    solver = AskTell([-1.7, -2], [(-2, 2)] * 2, search=lambda state: None, **options)
    assert solver.ask() is None
    assert solver.result.trace == trace
