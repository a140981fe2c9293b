"""`boxls inspect` names what is there, measures the constants, and never names what is not."""

import json
import runpy
from contextlib import suppress

import numpy as np
import pytest

import boxls
from boxls.conformance.kit.deviations import DEVIATIONS
from boxls.conformance.kit.probes.inspection import OtherFamily
from support.kit import inspection
from support.paths import EXAMPLES
from support.right_solvers import RIGHT
from support.variants import GROUPS, ODD, QUIRKS, code, random_code
from support.wrong_solvers import KNOWN, UNKNOWN, solver, source_of

NAMES = [name for group in GROUPS for name in group]
# These lie in rounding, or in how the run starts and ends, which level steps tests.
BEYOND_THE_PROBES = [
    "one-iteration-less",
    "returns-previous-iterate",
    "bound-by-addition",
    "never-clamps",
    "test-as-in-the-paper",
    "single-precision",
    "skips-the-start",
]


def test_every_deviation_has_an_independent_implementation():
    assert {*NAMES, *KNOWN} == DEVIATIONS.keys()


@pytest.mark.parametrize("constants", [{}, ODD], ids=["usual", "odd"])
@pytest.mark.parametrize("name", NAMES)
def test_a_deviation_is_named_alone_and_explains_whole_runs(name, constants):
    names = {name, "no-floor"} if name == "skips-small-steps" else {name}
    notes = inspection(code(*names, **constants).fixed)
    assert (set(notes.deviations), notes.uncatalogued) == (names, [])


@pytest.mark.parametrize("quirk", [None, "caches", "asks-again"])
def test_the_constants_are_measured_to_the_bit(quirk):
    notes = inspection(code(quirk, **ODD).fixed)
    assert {name: getattr(notes, name) for name in ODD} == ODD
    assert {observation.state for observation in notes.observations} == {"as specified"}


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_implementation_has_no_deviation(name):
    assert not inspection(RIGHT[name]).differs_at_all


@pytest.mark.parametrize("quirk", sorted(set(QUIRKS) - {"caches", "asks-again"}))
def test_a_quirk_is_described_and_not_named(quirk):
    notes = inspection(code(quirk).fixed)
    assert notes.uncatalogued
    assert notes.deviations == []


@pytest.mark.parametrize("name", sorted(set(UNKNOWN) - set(BEYOND_THE_PROBES)))
def test_an_unknown_mistake_differs_and_gets_no_name(name):
    notes = inspection(solver(name))
    assert notes.uncatalogued
    assert notes.deviations == []


@pytest.mark.slow
def test_on_200_random_codes_nearly_every_deviation_is_named_and_none_falsely():
    present = named = 0
    for seed in range(200):
        subject, names = random_code(seed)
        found = set(inspection(subject.fixed, whole_runs=False).deviations)
        assert found <= names, seed
        present, named = present + len(names), named + len(found)
    assert named >= 0.95 * present > 1000


def test_the_defaults_of_boxls_itself_are_as_specified():
    notes = inspection(lambda f, x0, *box: boxls.minimize(f, x0, np.transpose(box)).x)
    assert (notes.differs_at_all, notes.gamma, notes.c) == (False, 1e-6, 1)


def edited(old, new):
    namespace = {}
    assert source_of().count(old) == 1
    exec(source_of().replace(old, new), namespace)
    return namespace["solve"]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        (
            "least-step",
            "[theta * nu for nu in nus]",
            "[max(theta * nu, 1e-5 * abs(v)) for nu, v in zip(nus, x)]",
        ),
        ("skips-small-steps", "if a > room", "if a > room or a < 1e-5 * abs(y[i])"),
        ("snaps-to-bound", "if t == room", "if room - t <= 1e-4 * (upper[i] - lower[i]) < 1e300"),
    ],
)
def test_a_threshold_that_is_relative_to_x_or_to_the_box(name, old, new):
    assert inspection(edited(old, new)).deviations == [name]


def test_a_decrease_test_that_depends_on_f():
    notes = inspection(edited("gamma * a * a", "gamma * a * a * max(1, abs(fy))"))
    assert "L2" in [observation.rule for observation in notes.uncatalogued]


def compass(fun, x0, lower, upper):
    x, value, step = x0, fun(x0), 1.0
    while step > 1e-9:
        for move in (sign * step * e for e in np.eye(len(x)) for sign in (-1, 1)):
            if np.all((lower <= x + move) & (x + move <= upper)) and (new := fun(x + move)) < value:
                x, value = x + move, new
                break
        else:
            step /= 2
    return x


def test_a_search_that_starts_again_is_not_taken_for_an_expansion():
    notes = inspection(compass)
    assert (notes.deviations, notes.gamma, notes.delta, notes.theta, notes.c) == (
        [],
        0,
        None,
        0.5,
        None,
    )


class Enough(Exception):
    pass


@pytest.mark.parametrize("constants", [{}, {**ODD, "delta": 0.9}], ids=["usual", "odd"])
@pytest.mark.parametrize(
    "stops", [lambda calls, f: calls > 60, lambda calls, f: calls > 250, lambda calls, f: f < -1e20]
)
def test_a_stopping_rule_of_its_own_is_no_deviation(stops, constants):
    def solve(fun, x0, lower, upper):
        values, iterates = [], [x0]

        def counted(x):
            values.append(fun(x))
            if stops(len(values), values[-1]):
                raise Enough
            return values[-1]

        with suppress(Enough):
            code(**constants).reporting(counted, x0, lower, upper, lambda x, _: iterates.append(x))
        return iterates[-1]

    assert [seen for seen in inspection(solve).observations if seen.state == "differs"] == []


def needs_finite_bounds(fun, x0, lower, upper):
    return code("plus-first", step=0.1 * (upper[0] - lower[0])).fixed(fun, x0, lower, upper)


def cannot_start_at_zero(fun, x0, lower, upper):
    return code("plus-first", step=0.1 * max(map(abs, x0))).fixed(fun, x0, lower, upper)


def swallows_everything(fun, x0, lower, upper, **_):
    def guarded(x):
        try:
            return fun(x)
        except BaseException:
            return np.inf

    return code("plus-first").fixed(guarded, x0, lower, upper)


@pytest.mark.parametrize("solve", [needs_finite_bounds, cannot_start_at_zero, swallows_everything])
def test_awkward_subjects(solve):
    notes = inspection(solve)
    assert set(notes.deviations) - {"initial-step-from-x0"} == {"plus-first"}
    assert (notes.gamma, notes.delta, notes.theta, notes.c) == (1e-6, 0.5, 0.5, 0.5)
    assert notes.uncatalogued == []


@pytest.mark.parametrize("name", ["powell", "nelder_mead", "cobyla", "cobyqa", "bobyqa"])
def test_another_family_is_recognised(name):
    pytest.importorskip("nlopt" if name == "bobyqa" else "scipy.optimize")
    with pytest.raises(OtherFamily):
        inspection(runpy.run_path(str(EXAMPLES / "python/other_solvers.py"))[name])


def test_the_command(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    talkative = source_of("no-floor", "always-halves").replace("    good =", "    print(1); good =")
    (tmp_path / "s.py").write_text(talkative)
    run = cli("inspect", "--json", "s.py:solve")
    result = json.loads(run.out)
    assert (run.code, run.err, result["deviations"]) == (1, "", ["no-floor"])
    measured = {"gamma": 2**-6, "delta": 0.25, "theta": 0.5, "c": 0, "initial_step": 0.5}
    assert result["parameters"] == measured
    assert result["rules"]["P3"]["state"] == "differs"
    assert cli("inspect", f"{EXAMPLES}/python/line_search.py:solve").code == 0


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def solve(fun, x0, lower, upper): return x0", "another family"),
        ("import math" + source_of("skips-the-start"), "does not begin by evaluating f(x₀)"),
        ("def solve(fun, x0): return x0", "must take (fun, x0, lower, upper)"),
        ("def solve(fun, x0, lower, upper): 1 / 0", "could not be probed: the subject raised Zero"),
    ],
)
def test_what_cannot_be_inspected_gets_one_line(source, cause, cli, tmp_path):
    (tmp_path / "s.py").write_text(source)
    run = cli("inspect", f"{tmp_path}/s.py:solve")
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err
