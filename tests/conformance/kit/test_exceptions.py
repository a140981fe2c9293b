"""An exception is known by its type and by the line that raised it, at every level."""

import runpy
from itertools import cycle

import pytest

import boxls
from boxls.conformance.kit.theorems.examiner import SWEEPS
from support.kit import kit, replayed
from support.paths import EXAMPLES

SOLVE = runpy.run_path(str(EXAMPLES / "python/line_search.py"))["solve"]


def from_two_places(kind, x0):
    if kind:
        raise ValueError("bad input")
    raise ValueError("bad input")


def of_two_types(kind, x0):
    raise (KeyError if kind else ValueError)("bad input")


def with_many_messages(kind, x0):
    raise ValueError(f"bad input {kind} {x0}")


@pytest.mark.parametrize(
    ("fail", "findings"), [(from_two_places, 2), (of_two_types, 2), (with_many_messages, 1)]
)
@pytest.mark.parametrize("level", ["steps", "theorems", "outcome", "stress"])
def test_different_exceptions_are_different_findings(level, fail, findings):
    kinds = cycle((False, True))

    def solve(fun, x0, lower, upper, **keywords):
        if level == "steps" and len(x0) > 2:
            fail(len(x0) > 3, x0)
        if level == "theorems" and len(x0) > 2 and keywords["maxiter"] == SWEEPS:  # not a probe
            fail(next(kinds), x0)
        if level in ("outcome", "stress") and (len(x0) == 1 or (lower == upper).any()):
            fail(len(x0) > 1, x0)
        if keywords:
            return SOLVE(fun, x0, lower, upper, **keywords)
        return boxls.minimize(fun, x0, list(zip(lower, upper, strict=True)), xtol=1e-5).x

    report = kit(solve, level=level, max_n=6, examples=40 if level == "theorems" else 0)
    assert [finding.failure.verdict for finding in report.findings] == ["exception"] * findings


def test_a_warning_of_the_subject_is_shown_as_its_own(tmp_path):
    source = "import warnings\ndef solve(f, x0, *_):\n    warnings.warn('mine')\n    return x0\n"
    (tmp_path / "w.py").write_text(source)
    shown = replayed(f"boxls conform --level outcome --case constant {tmp_path}/w.py:solve").stderr
    assert "w.py:3: UserWarning: mine" in shown
    assert "boxls: warning" not in shown
