"""The outcome level, on boxls itself, on broken solvers, and on those of the docs' table."""

import runpy
from importlib.metadata import version

import numpy as np
import pytest

import boxls
from boxls.conformance.kit.reporting import as_json
from support.kit import kit, verdicts
from support.paths import EXAMPLES, ROOT

OTHERS = runpy.run_path(str(EXAMPLES / "python/other_solvers.py"))


def sound(fun, x0, lower, upper, **options):
    return boxls.minimize(fun, x0, list(zip(lower, upper, strict=True)), **options).x


def test_boxls_passes_and_is_exact():
    report = kit(sound, level="outcome")
    assert report.passed
    assert not any(result.note for result in report.results)


def peeks_outside(fun, x0, lower, upper):
    fun(np.where(np.isfinite(lower), np.nextafter(lower, -np.inf), x0))
    return sound(fun, x0, lower, upper)


def ends_outside(fun, x0, lower, upper):
    x = sound(fun, x0, lower, upper)
    return np.where(x == lower, np.nextafter(x, -np.inf), x)


def forgets_the_start(fun, x0, lower, upper):
    return sound(fun, np.clip(x0 + 0.5, lower, upper), lower, upper)


@pytest.mark.parametrize(
    ("solve", "verdict"),
    [
        (peeks_outside, "evaluates-outside"),
        (ends_outside, "returns-outside"),
        (forgets_the_start, "worse-than-start"),
        (lambda *args: sound(*args, xtol=0.02), "not-stationary"),
        (lambda fun, x0, lower, upper: x0, "not-stationary"),
    ],
)
def test_each_demand_can_fail(solve, verdict):
    assert verdicts(kit(solve, level="outcome")) == [verdict]


def test_a_solver_that_never_stops():
    def solve(fun, x0, lower, upper):
        while True:
            fun(x0)

    assert verdicts(kit(solve, timeout=1, level="outcome")) == ["endless"]


def test_missing_a_bound_by_an_ulp_is_only_noted():
    def solve(fun, x0, lower, upper):
        return np.nextafter(sound(fun, x0, lower, upper), x0)

    report = kit(solve, level="outcome")
    assert report.passed
    assert report.results[0].note == "not exact: x[0] ends at 0.10000000000000002, not at 0.1"


@pytest.mark.parametrize("name", OTHERS["SOLVERS"])
def test_the_table_in_the_docs(name):
    function, package = OTHERS["SOLVERS"][name]
    pytest.importorskip("scipy.optimize" if package == "scipy" else package)
    cases = as_json(kit(OTHERS[function], level="outcome"), lambda _: "")["cases"]
    measured = {f"`{case['id']}`": OTHERS["cell"](case) for case in cases}
    assert measured["`start-on-bound`"] in ("pass", "**evaluates-outside**")

    page = (ROOT / "docs/validate.md").read_text(encoding="utf-8")
    table = page[page.index("| case | Powell") :].split("\n\n")[0]
    header, _, *rows = ([cell.strip() for cell in row.split("|")] for row in table.splitlines())
    if (title := f"{name} ({package} {version(package)})") not in header:
        pytest.skip(f"the table is for another version of {package}")
    documented = {row[1]: row[header.index(title)] for row in rows}
    assert documented.keys() == measured.keys()
    # What rests on the last bit of a result may differ with the machine's linear algebra.
    for verdict in ("worse-than-start", "not-stationary", "evaluates-outside"):
        assert any(verdict in cell for cell in documented.values()) == any(
            verdict in cell for cell in measured.values()
        )
