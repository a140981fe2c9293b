import math
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import is_dataclass
from fractions import Fraction as F
from importlib import import_module
from pkgutil import iter_modules
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import boxls
from boxls.reference.arguments import read_budgets, read_setup, read_workers
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup

INF, NAN, TOP = math.inf, math.nan, sys.float_info.max


class Foreign:
    """Like an array of JAX: it has `__array__`, and its items are arrays without dimensions."""

    def __init__(self, values):
        self.values = np.array(values)

    def __array__(self, dtype=None, copy=None):
        return self.values

    def __iter__(self):
        return map(Foreign, self.values)


REFUSED = [
    ({"fun": 3}, "fun must be callable"),
    ({"x0": []}, "x0 is empty"),
    ({"x0": [1, NAN]}, "x0[1] must be finite"),
    ({"x0": [-INF, 1]}, "x0[0] must be finite"),
    ({"x0": [1, 10**400]}, "x0[1] must be finite"),
    ({"x0": [[1, 2], [3, 4]]}, "x0[0] must be a real number"),
    ({"x0": "12"}, "x0[0] must be a real number"),
    ({"x0": [1, 2j]}, "x0[1] must be a real number"),
    ({"x0": [True, 1]}, "x0[0] must be a real number"),
    ({"x0": {1, 2}}, "x0[0] must be a real number"),
    ({"bounds": [(0, 3), (3, 1)]}, "bounds[1] = (3.0, 1.0) is crossed"),
    ({"bounds": [(NAN, 3), (0, 3)]}, "bounds[0] = (nan, 3.0) holds NaN"),
    ({"bounds": [(0, 3), (0, NAN)]}, "bounds[1] = (0.0, nan) holds NaN"),
    ({"bounds": [(INF, INF), (0, 3)]}, "bounds[0] = (inf, inf) holds no finite point"),
    ({"bounds": [(0, 3), (None, -INF)]}, "bounds[1] = (-inf, -inf) holds no finite point"),
    ({"bounds": []}, "bounds has length 0, but x0 has length 2"),
    ({"x0": pd.DataFrame([[-1.2, 3.3]])}, "x0[0] must be a real number, got [-1.2, 3.3]"),
    ({"x0": np.ma.array([1, 2], mask=[0, 1])}, "x0[1] must be a real number"),
    ({"bounds": [(0, 3)] * 3}, "bounds has length 3, but x0 has length 2"),
    ({"bounds": (0, 3)}, "bounds[0] must be a (low, high) pair"),
    ({"bounds": [(0, 3), (0, 1, 2)]}, "bounds[1] must be a (low, high) pair"),
    ({"bounds": [(0, 3), (0,)]}, "bounds[1] must be a (low, high) pair"),
    ({"bounds": [(0, 3), ("0", 3)]}, "bounds[1] must be a real number"),
    ({"bounds": 5}, "bounds must be a sequence"),
    ({"bounds": SimpleNamespace(lb=0)}, "bounds must be a sequence"),
    ({"bounds": SimpleNamespace(lb=[0, 0, 0], ub=3)}, "bounds.lb has length 3"),
    ({"initial_step": [1]}, "initial_step has length 1, but x0 has length 2"),
    ({"initial_step": [1, 1, 1]}, "initial_step has length 3"),
    ({"initial_step": [1, 0]}, "initial_step[1] must be positive and finite"),
    ({"initial_step": -1}, "initial_step[0] must be positive and finite"),
    ({"initial_step": INF}, "initial_step[0] must be positive and finite"),
    *(({"gamma": v}, "gamma must be positive and finite") for v in (0, -1, INF, NAN)),
    *(({k: v}, f"{k} must be in (0, 1)") for k in ("delta", "theta") for v in (0, 1, -1, 2, NAN)),
    *(({"c": v}, "c must be in (0, 1]") for v in (0, -1, 1.5, NAN)),
    ({"gamma": "1"}, "gamma must be a real number"),
    *(({"xtol": v}, "xtol must be finite and at least 0") for v in (-0.5, INF, NAN)),
    *(({"maxfev": v}, "maxfev must be a whole number") for v in (0, 1.5, True, "9", -INF, NAN)),
    ({"maxiter": -1}, "maxiter must be a whole number of at least 0"),
    *(({"x_scale": v}, 'x_scale must be numbers or "bounds"') for v in ("jac", "auto")),
    *(({"x_scale": [1, v]}, "x_scale[1] must be positive") for v in (0, -2, INF, NAN)),
    ({"x_scale": [1]}, "x_scale has length 1"),
    ({"x_scale": 1e-307, "x0": [1, 99]}, "x_scale[1] takes x0[1] out of the range"),
    ({"x_scale": 1e308, "bounds": [(1e-300, 3)] * 2}, "x_scale[0] takes bounds[0] out"),
    ({"callback": 3}, "callback must be callable"),
    ({"check": ["theorem3"]}, "unknown claim 'theorem3': did you mean 'theorem-3'?"),
    ({"check": [3]}, "unknown claim 3: choose from feasibility, rule-A1"),
    ({"check": []}, "the list of claims is empty"),
    ({"executor": 4}, "executor must be a concurrent.futures.Executor"),
    ({"workers": 4}, "workers needs an executor"),
    ({"trace": "run.jsonl"}, "trace must be True or False, got 'run.jsonl'; to write a file"),
    *(({k: "no"}, f"{k} must be True or False") for k in ("exact", "cache", "printed_line_13")),
    ({"known": boxls.Known()}, "known is used only by the checks"),
    ({"journal": 4}, "journal must be a path"),
]


@pytest.mark.parametrize(("arguments", "message"), REFUSED)
def test_a_bad_argument_is_refused_by_name_before_any_evaluation(arguments, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        boxls.minimize(**{"fun": pytest.fail, "x0": [1, 2]} | arguments)


@pytest.mark.parametrize(
    "bounds",
    [
        [(0, None), (0, 5)],
        ((0, INF), [0, 5]),
        np.array([[0, INF], [0, 5]]),
        zip([0, 0], [None, 5], strict=True),
        SimpleNamespace(lb=0, ub=[INF, 5]),
        SimpleNamespace(lb=np.array([0]), ub=np.array([INF, 5])),
        Box((0.0, 0.0), (INF, 5.0)),
        pd.DataFrame({"low": [0, 0], "high": [INF, 5]}),
        Foreign([[0, INF], [0, 5]]),
        [Foreign([0, INF]), (Foreign(0), Foreign(5))],
        SimpleNamespace(lb=Foreign(0), ub=Foreign([INF, 5])),
    ],
)
def test_bounds_come_in_many_forms(bounds):
    assert read_setup([1, 2], bounds).box == Box((0, 0), (INF, 5))


@pytest.mark.parametrize(
    "vector", [Foreign([1.5, 2]), list(Foreign([1.5, 2])), pd.Series([1.5, 2], index=[7, 0])]
)
def test_so_do_vectors(vector):
    found = read_setup(vector, initial_step=vector, x_scale=vector, gamma=Foreign(0.5))
    assert found == read_setup([1.5, 2], initial_step=[1.5, 2], x_scale=[1.5, 2], gamma=0.5)


def test_scipys_conventions():
    assert read_setup([1, 2, 3], [(0, None)]).box == Box((0,) * 3, (INF,) * 3)
    for budgets in ({"maxiter": INF}, {"maxfev": np.inf}, {"maxiter": INF, "maxfev": INF}):
        assert boxls.minimize(lambda x: x @ x, [1.0], **budgets).success


def test_the_defaults():
    parameters = Parameters(1e-6, 0.5, 0.5, 1.0)
    assert read_setup(np.array(3.0)) == Setup(Box((-INF,), (INF,)), (3,), (3,), parameters, 1e-8)
    assert boxls.minimize(sum, 3, maxiter=0, trace=True).trace.setup == read_setup(3)
    assert read_budgets(4, None, None) == (200_000, 100_000)
    assert read_budgets(4, 0, 1e3) == (0, 1000)
    bounds = [(None, None), (-9, 9), (-9, 3), (0, 5e-324), (2, 2)]
    assert read_setup([0.25, -4, -8, 0, 2], bounds).initial_step == (1, 4, 6, 5e-324, 1)
    assert read_setup([TOP], initial_step=TOP, xtol=0).x0 == (TOP,)


def test_a_fraction_in_x0_makes_the_run_exact_unless_told_otherwise():
    setup = read_setup([F(1, 3), 0.1], [(0, None)] * 2, gamma=0.1, x_scale=1)
    assert setup.exact
    assert setup.x0 == (F(1, 3), F(0.1))
    assert {type(v) for v in (*setup.x0, *setup.initial_step, *setup.scale, setup.xtol)} == {F}
    assert read_setup([1], exact=True).exact
    assert read_setup([F(1, 3)], exact=False).x0 == (1 / 3,)


def test_scales_are_rounded_down_to_powers_of_two():
    setup = read_setup([6, 1, 1], [(2, 9), (0, None), (1, 1)], x_scale="bounds")
    assert (setup.scale, setup.x0) == ((4, 1, 1), (1.5, 1, 1))
    assert setup.box == Box((0.5, 0, 1), (2.25, INF, 1))
    assert read_setup([0, 0, 0], x_scale=[0.3, 8, TOP]).scale == (0.25, 8, 2.0**1023)
    assert read_setup([0], x_scale=F(2**60 - 1)).scale == (2.0**60,)  # rounded to a float first
    assert read_setup([0, 0], [(0, 0.5), (0, TOP)], x_scale="bounds").scale == (0.5, 2.0**1023)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"x0": (2.0,)}, "x0[0] = 2.0 is not a finite point of the box"),
        ({"x0": (-1.0,)}, "x0[0] = -1.0 is not a finite point of the box"),
        ({"x0": (INF,), "box": Box((0.0,), (INF,))}, "x0[0] = inf is not a finite point"),
        ({"x0": (0.0, 0.0)}, "bounds has length 1, but x0 has length 2"),
        ({"scale": (1.0, 1.0)}, "x_scale has length 2"),
        ({"scale": (0.0,)}, "x_scale[0] must be positive"),
        ({"box": Box((0.0,), (1.0, 1.0))}, "bounds has 1 lower and 2 upper ends"),
        ({"box": Box((0.0,), ())}, "bounds has 1 lower and 0 upper ends"),
    ],
)
def test_a_stored_setup_is_validated(changes, message):
    fields = vars(read_setup([0], [(0, 1)])) | changes
    with pytest.raises(ValueError, match=re.escape(message)):
        Setup(**fields).validate()


def test_the_box_contains_its_faces():
    box = Box((0, 0), (1, INF))
    assert [box.contains(x) for x in ([0, 0], [1, 9], [0.5, -1], [2, 0])] == [1, 1, 0, 0]


@pytest.mark.parametrize("part", ["spec", "invariants"])
def test_shared_values_are_frozen_and_records_are_compact(part):
    mutable = {"Trace", "Tally", "Inequality"}
    package = import_module(f"boxls.{part}")
    for found in iter_modules(package.__path__):
        module = import_module(f"{package.__name__}.{found.name}")
        for name, kind in vars(module).items():
            if is_dataclass(kind) and kind.__module__ == module.__name__:
                if found.name == "records":
                    assert "__slots__" in vars(kind), name
                else:
                    assert kind.__dataclass_params__.frozen == (name not in mutable), name


def test_a_client_in_place_of_its_executor_is_told_how_to_get_one():
    class Client:
        def get_executor(self): ...

    for executor, hinted in ((Client(), True), (object(), False)):
        with pytest.raises(ValueError, match="must be a concurrent") as caught:
            boxls.minimize(pytest.fail, [0.0], executor=executor)
        assert ("client.get_executor()" in str(caught.value)) == hinted


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("pair", [(2, 1), (INF, INF), (-INF, -INF)])
def test_an_empty_box_is_refused_before_the_start_is_moved_into_it(pair):
    with pytest.raises(ValueError, match="bounds"):
        read_setup([0.0], [pair])


def test_a_rational_bound_beyond_the_floats_may_face_an_infinite_one():
    assert read_setup([F(0)], [(-F(10**400), None)]).initial_step == (1,)


def test_one_worker_is_enough():
    with ThreadPoolExecutor(1) as executor:
        assert read_workers(executor, 1) == 1
