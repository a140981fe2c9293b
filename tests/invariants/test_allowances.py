"""Floats raise no false alarm, and no allowance changes unnoticed."""

import json
import math
import sys
from contextlib import contextmanager
from fractions import Fraction as F
from functools import cache

import numpy as np
import pytest

import boxls
from boxls import Known, Quadratic
from boxls.invariants.claims.identification import (
    landing_margin,
    settling_margins,
    squared_distances,
    strict_slopes,
)
from boxls.invariants.claims.registry import INEQUALITIES
from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.stretch import Column, stretch_of_rows
from boxls.invariants.engine.verdicts import Missing
from boxls.invariants.objectives.families import LogSumExp, RippledQuadratic
from boxls.invariants.objectives.spectrum import spectrum_bounds
from support.paths import SAVED
from support.small_runs import evidence_of, small_run, stretch_of

PINNED = SAVED / "allowances.json"


@pytest.mark.parametrize(
    ("fun", "x0", "bounds"),
    [
        (Quadratic([[2]], [-0.6], 1e9), [1.0], [(0, 1)]),  # f swallows every small gain
        (Quadratic([[2]], [-2e8 - 0.6]), [1e8], [(None, None)]),  # x swallows every small step
        (Quadratic([[2, 1], [1, 2]]), [1.0, 0.3], None),  # steps and values underflow
        (Quadratic([[1e-300]], [1e-300]), [0.3], [(-1, 1)]),
        (Quadratic([[1e300]], [1e300]), [0.3], [(-1, 1)]),
        (Quadratic([[0]], [1], 1e6), [0.3], [(0.3 - 0.25 - 1e-14, 1)]),  # a last sliver of room
    ],
)
def test_rounding_raises_no_false_alarm(fun, x0, bounds):
    options = {"xtol": 0, "theta": 0.05, "initial_step": 0.125, "maxfev": 1500, "trace": True}
    report = boxls.check_trace(boxls.minimize(fun, x0, bounds, **options).trace, fun)
    assert report.violations == []
    assert any(tally.undecided for tally in report.values())


@pytest.mark.parametrize(
    "tiny", [{"delta": 1e-156}, {"gamma": 1e-300, "delta": 1e-9}, {"c": 1e-200}]
)
def test_constants_that_underflow_raise_no_false_alarm(tiny):
    options = {"theta": 0.99, "initial_step": 1e20, "maxiter": 2, "check": True}
    report = boxls.minimize(Quadratic([[0]]), [0.0], **options, **tiny).report
    assert report["theorem-3"].undecided == 2


@pytest.mark.parametrize(
    ("fun", "gradient", "lipschitz"),
    [
        (lambda x: 1 - math.cos(x[0]), np.sin, 1),
        (lambda x: math.log(math.cosh(x[0])), np.tanh, 1),
        (lambda x: math.exp(x[0]) - 1 - x[0], np.expm1, math.e),
    ],
)
def test_the_default_error_model_covers_cancellation(fun, gradient, lipschitz):
    trace = boxls.minimize(fun, [1e-3], [(-1, 1)], xtol=1e-15, trace=True).trace
    report = boxls.check_trace(trace, known=Known(gradient=gradient, lipschitz=lipschitz))
    assert report.violations == []
    assert report["theorem-1-sharp"].held > 20


def test_a_noisier_objective_states_its_error():
    trace = boxls.minimize(lambda x: round((x[0] - 0.3) ** 2, 6), [1.0], trace=True).trace
    facts = {"gradient": lambda x: 2 * (x - 0.3), "lipschitz": 2}
    assert boxls.check_trace(trace, known=Known(**facts)).violations[0].claim == "assumptions"
    assert not boxls.check_trace(trace, known=Known(**facts, value_error=1e-6)).violations


def as_log(stretch, coarseness=1):
    """The same iterations, as if each number had been printed with a doubt of its own."""

    def printed(column, size):
        varied = 1 + np.arange(column.values.size).reshape(column.values.shape) % 5
        return Column(column.values, coarseness * size * varied)

    columns = stretch.value, stretch.Delta, stretch.tentative, stretch.x
    return stretch_of_rows(0, *map(printed, columns, (1e-3, 3e-4, 4e-4, 7e-4)))


def digest(values, where=True):
    values, where = np.broadcast_arrays(np.asarray(values, float), where)
    weights = np.arange(1, values.size + 1).reshape(values.shape)
    finite = where & np.isfinite(values)
    return [int(where.sum()), int(finite.sum()), float((weights * values)[finite].sum())]


def claim_allowances(evidence, allowance):
    for claim, checker in INEQUALITIES.items():
        try:
            for number, check in enumerate(checker(evidence, allowance)):
                where = np.broadcast_arrays(check.where, check.left, check.right)[0]
                parts = [check.left, check.right, check.rounding, float(check.scaled)]
                parts += [part() if part else 0 for part in (check.noise, check.excuse)]
                yield f"{claim} {number}", [v for part in parts for v in digest(part, where)]
                for name, case in (check.cases() if check.cases else {}).items():
                    yield f"{claim} {name}", digest(1.0, where & case)
        except Missing:
            continue


def quantities(evidence, allowance):
    """What goes into the hypotheses of the checks, where no sum over checks would show it."""
    yield "at the points", digest(evidence.room) + digest(allowance.chi_excuse)
    yield "lowest value", digest(allowance.lowest_value)
    yield "settling", [v for part in settling_margins(evidence, allowance) for v in digest(part)]
    yield (
        "distances",
        digest(squared_distances(evidence, allowance)) + digest(strict_slopes(evidence.model)),
    )
    yield "shortest step", digest(allowance.shortest_step(evidence.room_next))
    if evidence.stretch.trials is not None:
        yield (
            "slopes",
            digest(allowance.certain_slope) + digest(landing_margin(evidence, allowance)),
        )


@contextmanager
def coarse_arithmetic():
    """Pretend that floats have few bits, so that the smallest terms of an allowance show."""
    with pytest.MonkeyPatch.context() as patch:
        for name, module in list(sys.modules.items()):
            for constant, size in (("EPSILON", 2.0**-13), ("UNDERFLOW", 2.0**-19)):
                if name.startswith("boxls.invariants.") and hasattr(module, constant):
                    patch.setattr(module, constant, size)
        yield


def variants(seed):
    fun, result = small_run(seed, exact=False)
    facts = {"gradient_bound": 90, "f_min": -200, "solution": result.x, "lipschitz": 11}
    trace, known, share = result.trace, Known(**facts), F(1, 4)
    yield "trace", evidence_of(trace, fun, known, share)
    yield "noisy", evidence_of(trace, fun, Known(**facts, value_error=1 / 64), share)
    yield "own", evidence_of(trace, fun, Known(**facts, gradient=fun.gradient), share)
    yield "log", evidence_of(trace, fun, known, share, as_log(stretch_of(trace)))
    with coarse_arithmetic():
        yield "coarse", evidence_of(trace, fun, known, share)
        yield "coarse log", evidence_of(trace, fun, known, share, as_log(stretch_of(trace), 40))


@cache
def allowances():
    found = {}
    for seed in (3, 7, 10, 17, 22):
        for name, evidence in variants(seed):
            allowance = Allowance(evidence)
            with np.errstate(all="ignore"):
                for key, numbers in (
                    *claim_allowances(evidence, allowance),
                    *quantities(evidence, allowance),
                ):
                    found[f"{name} {key}"] = np.add(found.get(f"{name} {key}", 0), numbers).tolist()
    quadratic, reach = Quadratic([[2, -1], [-1, 3]], [-5, 7], -11), np.array([[2, 3], [0.5, 9]])
    soft = LogSumExp([[1, -2], [-3, 5], [0, 1]], [-7, 2, 1])
    for f in (quadratic, soft, RippledQuadratic(quadratic, [-2, 3], [5, -7])):
        found[type(f).__name__] = digest(f.value_error(reach)) + digest(f.gradient_error(reach))
    return found


def test_no_allowance_has_changed():
    """An allowance changes only with a reason. Then run this file to pin the new ones."""
    pinned = json.loads(PINNED.read_text())
    assert allowances().keys() == pinned.keys()
    for key, numbers in allowances().items():
        assert numbers == pytest.approx(pinned[key], rel=1e-9, abs=0), key


def test_the_spectrum_is_widened_by_the_derived_slack():
    """Here the eigensolver makes no error, so all that is left is the bound on rounding."""
    lower, upper = spectrum_bounds(np.diag([2.0, 6.0, 4.0]))
    slack = 2 * (3 + 3) * 3 * F(2) ** -52
    assert (upper - 6) / slack == pytest.approx(6 + 14, rel=0.01)
    assert (2 - lower) / slack == pytest.approx(2 + 14, rel=0.01)


def test_the_spectrum_allows_for_a_poor_eigensolver_and_for_subnormals(monkeypatch):
    tiny = F(math.ulp(0.0))
    assert spectrum_bounds(np.eye(2) * float(8 * tiny))[1] / tiny == pytest.approx(8 + 2)
    monkeypatch.setattr(np.linalg, "eigh", lambda matrix: (np.array([0.5]), np.array([[1.125]])))
    skew, residual = 2 * (1.125**2 - 1), 2 * (0.5 * 1.125**2 - 0.5)
    expected = 0, (1 + skew) * 0.5 + residual
    assert spectrum_bounds(np.array([[0.5]])) == pytest.approx(expected)


if __name__ == "__main__":
    rows = (f"{json.dumps(key)}: {json.dumps(row)}" for key, row in allowances().items())
    PINNED.write_text("{\n" + ",\n".join(rows) + "\n}\n")
