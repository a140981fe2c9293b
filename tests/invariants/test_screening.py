"""Screening a stretch in arrays gives the report that reading its records gives."""

import math
import random
from dataclasses import fields, replace
from functools import cache

import numpy as np
import pytest

import boxls
from boxls.invariants import checker
from boxls.invariants.claims import rules
from boxls.invariants.claims.registry import RULES
from boxls.invariants.claims.screening import screen
from boxls.reference import algorithm
from boxls.spec.records import End, Evaluation, Iteration, Search, Status
from support.small_runs import small_problem, stretch_of

CLAIMS = [*RULES, "feasibility", "rule-A4", "rule-A5"]


@cache
def trace_of(seed):
    """Ends by each rule, and meets ties, bounds, undefined values and line 13 as printed."""
    fun, x0, bounds, options = small_problem(seed)
    size = 1e-9 if seed % 7 == 3 else 1

    def patchy(x):
        return math.nan if seed % 4 == 1 and x[0] > x0[0] + 1 else size * fun(x)

    options = options | {"xtol": 1e-3, "maxfev": 25 + seed, "printed_line_13": seed % 3 == 2}
    return boxls.minimize(patchy, x0, bounds, exact=False, trace=True, **options).trace


def report(monkeypatch, trace, screened_size, stretch_size=1000):
    monkeypatch.setattr(checker, "SCREENED_SIZE", screened_size)
    monkeypatch.setattr(checker, "STRETCH_SIZE", stretch_size)
    return repr(boxls.check_trace(trace, claims=CLAIMS).as_json())


def assert_same(monkeypatch, trace, stretch_size=1000):
    screened, read = (report(monkeypatch, trace, size, stretch_size) for size in (0, math.inf))
    assert screened == read


@pytest.mark.parametrize("seed", range(60))
def test_a_right_run_is_passed_over_with_the_same_counts(monkeypatch, seed):
    trace = trace_of(seed)
    assert screen(trace.setup, stretch_of(trace)) is not None
    for stretch_size in (1, 20, 1000):
        assert_same(monkeypatch, trace, stretch_size)


def test_the_records_of_a_long_right_run_are_not_read(monkeypatch):
    trace = boxls.minimize(lambda x: x @ x, [0.3, 0.7], trace=True).trace
    monkeypatch.setattr(rules.RuleChecker, "search", None)
    assert boxls.check_trace(trace)["rule-L5"].held > 50


def other_values(name, value, n, rng):
    if name == "i":
        return [(value + 1) % n]
    if isinstance(value, bool):
        return [not value]
    if name in ("k", "sign"):
        return [-value, value + 1, 0]
    if name == "tentative":
        i = rng.randrange(n)
        return [(*value[:i], step, *value[i + 1 :]) for step in (value[i] / 2, 0.0, 1e-4)]
    nudged = [math.nextafter(value, side) for side in (-math.inf, math.inf)]
    return [*nudged, value / 2, 2 * value, -value, value - 1, value + 1, math.nan, -math.inf]


def spoilt(records, n, rng):
    """One field changed, or a record left out, doubled or swapped with the next."""
    records, at = list(records), rng.randrange(1, len(records) - 2)
    record, luck = records[at], rng.random()
    if luck < 0.7:
        name = rng.choice(fields(record)).name
        value = rng.choice(other_values(name, getattr(record, name), n, rng))
        records[at] = replace(record, **{name: value})
    else:
        after = records[at + 1]
        records[at : at + 2] = rng.choice([[after], [record, record, after], [after, record]])
    return records


@pytest.mark.parametrize("seed", range(30))
def test_a_spoilt_run_gets_the_same_report(monkeypatch, seed):
    trace, rng = trace_of(seed), random.Random(seed)
    for _ in range(30):
        records = spoilt(trace.records, len(trace.setup.x0), rng)
        assert_same(monkeypatch, replace(trace, records=records), rng.choice([25, 1000]))


WRONG_PARTS = {
    "decreases_enough": lambda old, new, step, gamma: old - new > gamma * step * step,
    "trial_position": lambda y, sign, step, bound, room: y + sign * step * (1 - 1e-9),
    "first_steps": lambda steps, p: list(steps),
}


@pytest.mark.parametrize("part", WRONG_PARTS)
def test_a_run_that_is_wrong_in_a_consistent_way_gets_the_same_report(monkeypatch, part):
    monkeypatch.setattr(algorithm, part, WRONG_PARTS[part])
    traces = [trace_of.__wrapped__(seed) for seed in range(25)]
    assert any(boxls.check_trace(trace, claims=CLAIMS).violations for trace in traces)
    for trace in traces:
        assert_same(monkeypatch, trace)


@pytest.mark.parametrize("xtol", [0.25, 0.1, 0.01])
def test_a_run_that_goes_on_too_long_gets_the_same_report(monkeypatch, xtol):
    for seed in range(8):
        trace = trace_of(seed)
        for stretch_size in (15, 1000):
            late = replace(trace, setup=replace(trace.setup, xtol=xtol))
            assert_same(monkeypatch, late, stretch_size)


def test_what_the_trials_taught_is_kept_for_a_run_that_stalls(monkeypatch):
    trace = boxls.minimize(lambda x: 1e-20 * (x[0] - 3) ** 2, [0.0], trace=True).trace
    assert trace.records[-1].status is Status.STALLED
    assert_same(monkeypatch, trace, 20)
    *records, end = trace.records
    boast = replace(trace, records=[*records, End(Status.CONVERGED, end.x, end.value)])
    monkeypatch.setattr(checker, "SCREENED_SIZE", 0)
    assert boxls.check_trace(boast)["rule-S4"].violated


def test_a_search_that_is_left_out_whole_is_noticed(monkeypatch):
    trace = boxls.minimize(lambda x: np.sum(x**2), [0.0, 0.0], maxiter=2, trace=True).trace
    kinds = [type(record) for record in trace.records[1:8]]
    assert kinds == [Evaluation, Evaluation, Search] * 2 + [Iteration]
    del trace.records[4:6]
    assert_same(monkeypatch, trace)
    assert screen(trace.setup, stretch_of(trace)) is None


def test_a_stretch_that_lacks_a_part_is_not_screened():
    trace = trace_of(0)
    for part in ("searches", "trials", "x", "tentative"):
        assert screen(trace.setup, replace(stretch_of(trace), **{part: None})) is None


@pytest.mark.parametrize("screened_size", [0, math.inf])
def test_records_of_a_subclass_or_with_numpy_scalars_count_as_any(monkeypatch, screened_size):
    def own(record):
        parts = {field.name: getattr(record, field.name) for field in fields(record)}
        if isinstance(record, Iteration):
            parts["successful"] = np.bool_(record.successful)
        return type("Own", (type(record),), {})(**parts)

    trace = trace_of(2)
    theirs = replace(trace, records=list(map(own, trace.records)))
    assert report(monkeypatch, theirs, screened_size) == report(monkeypatch, trace, screened_size)


def test_what_is_no_record_is_refused():
    trace = trace_of(2)
    with pytest.raises(ValueError, match="the trace holds 'end', which is not a record"):
        boxls.check_trace(replace(trace, records=[*trace.records[:-1], "end"]))
