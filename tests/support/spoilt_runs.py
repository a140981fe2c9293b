"""A run's evidence in exact arithmetic, beside float copies that are as wrong as they may be."""

from dataclasses import is_dataclass, replace
from fractions import Fraction as F
from functools import cache

import numpy as np

from boxls import Known, Quadratic
from boxls.invariants.engine.evidence import Evidence, RunningTotals
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.stretch import Column
from boxls.invariants.rationals import working_type
from support.small_runs import small_run, stretch_of

ERROR = 2.0**-22  # far above rounding, and so small that its square does not count
PRINTED = ("value", "Delta", "tentative", "x")  # the columns of a log


class WrongGradient(Quadratic):
    """Each entry of the gradient is off by all that it admits to."""

    def __init__(self, fun, rng):
        super().__init__(fun.A, fun.b, fun.constant)
        self.errors, self.rng = ERROR * np.arange(1, len(fun.b) + 1), rng

    def sweep_slopes(self, before, after):
        signs = self.rng.choice([-1, 1], before.shape)
        return super().sweep_slopes(before, after) + signs * self.errors

    def gradient_error(self, reach):
        return super().gradient_error(reach) + self.errors


@cache
def _run(seed):
    """The objective, the float result, its stretch, and the same set-up in Fractions."""
    fun, result = small_run(seed, exact=False)
    return fun, result, stretch_of(result.trace), small_run(seed, maxiter=0)[1].trace.setup


def _stretch(seed, source):
    stretch = _run(seed)[2]
    return replace(stretch, searches=None, trials=None) if source in PRINTED else stretch


def _evidence(seed, stretch, setup, fun, **facts):
    solution = _run(seed)[1].x
    known = Known(gradient_bound=90, f_min=-200, solution=solution, lipschitz=11, **facts)
    model = Model(setup, fun, known, F(1, 4))
    model.f0 = stretch.value.values[0]
    return Evidence(model, stretch, RunningTotals())


def _exactly(part):
    if is_dataclass(part):
        return replace(part, **{name: _exactly(field) for name, field in vars(part).items()})
    if isinstance(part, np.ndarray) and part.dtype == float:
        return np.frompyfunc(working_type(), 1, 1)(part)
    return part


def truth(seed, source):
    """The very numbers of a float run, to be checked without rounding."""
    fun, _, _, exact_setup = _run(seed)
    return _evidence(seed, _exactly(_stretch(seed, source)), exact_setup, fun)


def spoilt(seed, source, rng):
    """`source` is a printed column, "f", "gradient", or "arithmetic" for no error but that."""
    (fun, result, _, _), stretch, facts = _run(seed), _stretch(seed, source), {}

    def moved(values, by=ERROR):
        return values + by * (1 - 1e-6) * rng.choice([-1, 1], values.shape)

    if source in PRINTED:
        values = getattr(stretch, source).values
        doubt = ERROR * (1 + np.arange(values.size).reshape(values.shape) * 3 % 5)
        stretch = replace(stretch, **{source: Column(moved(values, doubt), doubt)})
    elif source == "f":
        facts["value_error"] = ERROR
        stretch = replace(
            stretch,
            value=replace(stretch.value, values=moved(stretch.value.values)),
            searches=replace(stretch.searches, value=moved(stretch.searches.value)),
            trials=replace(stretch.trials, value=moved(stretch.trials.value)),
        )
    elif source == "gradient":
        fun = WrongGradient(fun, rng)
    return _evidence(seed, stretch, result.trace.setup, fun, **facts)
