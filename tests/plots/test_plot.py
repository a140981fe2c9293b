"""The figure of one run: what it is drawn from, and that any run can be drawn."""

import math
import os
import subprocess
import sys
from fractions import Fraction
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import boxls
from boxls.plots import history, run_figure
from boxls.plots.drawing import MOST_POINTS, decades, outline
from boxls.plots.history import history_of_rows, history_of_trace
from boxls.plots.run_figure import plot_rows, plot_trace
from boxls.plots.run_panels import draw_bounds, draw_path, draw_potential, draw_steps, panels_of
from support.paths import ROOT

# Matplotlib 3.9 calls pyparsing by names that pyparsing has since deprecated.
pytestmark = pytest.mark.filterwarnings("error", "ignore::DeprecationWarning:matplotlib|pyparsing")

BOWL = boxls.Quadratic([[4, -4], [-4, 5]], [-4, 1])
SQUARE = [(-2, 2), (-2, 2)]
PARABOLA = boxls.Quadratic([[2]], [-5], Fraction(25, 4))


def trace_of(fun=BOWL, x0=(-1.75, -2), bounds=SQUARE, **options):
    return boxls.minimize(fun, x0, bounds, trace=True, **options).trace


def worked_example(**options):
    """The example of spec/method.md."""
    box = [(0, Fraction(19, 4))]
    return trace_of(PARABOLA, [Fraction(0)], box, gamma=1, initial_step=1, maxiter=4, **options)


def drawn(panel, run):
    axes = Figure().add_subplot()
    panel(run, axes)
    return axes


def lines(axes):
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def test_history_of_the_worked_example():
    run = history_of_trace(worked_example(), PARABOLA)
    assert run.x[:, 0].tolist() == [0, 2, 2, 2, 2.5]
    assert run.Delta.tolist() == [1, 2, 1, 0.5, 0.5]
    assert run.chi.tolist() == [5, 1, 1, 1]
    # M_g = 5 and L = 2, so both constants of Theorem 2 are at hand: 18 on success, 16 on failure.
    assert run.chi_bound.tolist() == [18 * 2, 16 * 1, 16 / 2, 18 / 2]
    assert run.eta == Fraction(1, 32)
    assert run.fall[0] == 6 + Fraction(1 - 4, 32)
    assert run.least_fall[0] == Fraction(4, 32)
    assert run.side[:, 0].tolist() == [-1, 0, 0, 0, 0]
    assert run.settled_at.tolist() == [1]


def test_history_does_not_depend_on_where_stretches_end(monkeypatch):
    trace = trace_of(initial_step=0.1)
    whole = history_of_trace(trace, BOWL)
    monkeypatch.setattr(history, "STRETCH_SIZE", 20)
    pieces = history_of_trace(trace, BOWL)
    for name in ("k", "x", "value", "Delta", "side", "fall", "least_fall", "chi", "chi_bound"):
        np.testing.assert_allclose(getattr(pieces, name), getattr(whole, name), 1e-12, 1e-14)


def test_panels_draw_both_sides_of_each_theorem():
    run = history_of_trace(worked_example(), PARABOLA)
    steps, descent = lines(drawn(draw_steps, run)), lines(drawn(draw_potential, run))
    assert 10 ** steps[r"$\chi(x_k)$"][:, 1] == pytest.approx([5, 1, 1, 1])
    assert 10 ** steps["Theorem 2"][:, 1] == pytest.approx([36, 16, 8, 9])
    least = descent[r"Theorem 3: $c_1\Delta_{k+1}^2$"][:, 1]
    assert 10**least == pytest.approx(np.array([4, 1, 1 / 4, 1 / 4]) / 32)


def test_a_scaled_path_is_in_the_callers_variables_and_ends_where_the_run_did():
    result = boxls.minimize(BOWL, [-1.75, -2], SQUARE, x_scale=[4, 0.5], maxfev=4, trace=True)
    run = history_of_trace(result.trace, BOWL)
    path = lines(drawn(draw_path, run))
    assert path["start"].tolist() == [[-1.75, -2]]
    assert path["end"].tolist() == [result.x.tolist()] != [run.x[-1].tolist()]
    assert run.bounds.T.tolist() == [[-2, 2], [-2, 2]]


def test_a_bound_is_marked_from_the_iterate_that_the_checker_names():
    trace = trace_of(initial_step=0.1)
    report = boxls.check_trace(trace, BOWL, known=boxls.Known(solution=[2, 1.4]))
    (notes,) = drawn(draw_bounds, history_of_trace(trace)).child_axes
    assert [label.get_text() for label in notes.get_yticklabels()] == [
        f"from {report.identified_at}",
        "",
    ]


def test_a_rise_of_the_potential_is_not_hidden():
    run = history_of_rows([0, 1, 2], [3, 2, 12], [1, 1, 1], eta=0.5)
    rises = lines(drawn(draw_potential, run))["rise, as recorded"]
    np.testing.assert_equal(rises, [[0, np.nan], [1, 1]])


def test_chi_above_its_bound_through_rounding_lies_in_the_band():
    lifted = boxls.Quadratic(BOWL.A, BOWL.b, 1e9)
    run = history_of_trace(trace_of(lifted), lifted)
    assert (run.chi > run.chi_bound).any()
    assert (run.chi <= run.chi_bound + run.chi_rounding).all()
    assert "rounding in $f$" in drawn(draw_steps, run).get_legend_handles_labels()[1]


def test_a_black_box_is_never_called(tmp_path):
    def forbidden(x):
        raise AssertionError("called")

    plot_trace(trace_of(), tmp_path / "run.svg", objective=forbidden)
    text = (tmp_path / "run.svg").read_text(encoding="utf-8")
    assert "The path" in text
    assert "Theorem 2" not in text


def _sphere(n):
    return boxls.Quadratic(np.eye(n), np.linspace(-2, 2, n))


ODD_RUNS = {
    "no iterations": (BOWL, {"maxiter": 0}),
    "one finite bound": (BOWL, {"bounds": [(None, 2), (None, None)], "maxiter": 5}),
    "all fixed": (BOWL, {"x0": [1, 1], "bounds": [(1, 1), (1, 1)]}),
    "-inf at the start": (lambda x: -math.inf, {}),
    "huge steps": (lambda x: -x[0], {"bounds": None, "initial_step": 1e200, "maxiter": 3}),
    "huge box": (BOWL, {"bounds": [(-1.7e308, 1.7e308)] * 2, "x0": [0, 0], "maxiter": 3}),
    "huge point": (lambda x: 0.0, {"bounds": None, "x0": [1.7e308, -1e299], "maxiter": 3}),
    "below floats": (BOWL, {"exact": True, "initial_step": Fraction(1, 10**400), "maxfev": 9}),
    "above floats": (lambda x: 10**400 * x[0] ** 2, {"exact": True, "maxiter": 3}),
    "many bounds": (_sphere(60), {"x0": [0] * 60, "bounds": [(-1, 1)] * 60, "maxiter": 6}),
}


@pytest.mark.parametrize(("fun", "options"), ODD_RUNS.values(), ids=ODD_RUNS)
def test_any_run_can_be_drawn(fun, options, tmp_path):
    plot_trace(trace_of(fun, **options), tmp_path / "run.svg", objective=fun)
    assert ElementTree.parse(tmp_path / "run.svg").getroot().tag.endswith("svg")


def test_a_trace_without_records_has_its_start_drawn():
    run = history_of_trace(boxls.Trace(trace_of(maxiter=0).setup), BOWL)
    assert lines(drawn(draw_path, run))["start"].tolist() == [[-1.75, -2]]


@pytest.mark.parametrize(
    ("extra", "titles"),
    [
        ({}, ["The objective", "The step Δ"]),
        ({"eta": Fraction(1, 8)}, ["The potential Φ and its fall", "The step Δ"]),
        (
            {"x": [[0, 0], [1, math.nan], [1, 2]]},
            ["The path", "The fall of the objective", "The step Δ", "The coordinates"],
        ),
    ],
)
def test_a_log_gets_the_panels_that_its_columns_allow(extra, titles):
    run = history_of_rows([5, 6, 7], [math.inf, Fraction(2), 1], [1, 0, math.nan], **extra)
    found = [drawn(panel.func, run).get_title() for panel in panels_of(run)]
    assert found == titles


@pytest.mark.parametrize(("name", "magic"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_suffix_chooses_the_format(name, magic, tmp_path):
    plot_rows([0], [1], [1], tmp_path / name, title="日本 $")
    assert (tmp_path / name).read_bytes().startswith(magic)


def test_a_title_stays_text_whatever_the_users_settings(tmp_path):
    title = r"$\nosuch{$ <script>--> & 日本"
    with matplotlib.rc_context({"text.usetex": True}):
        plot_rows([0, 1], [2, 1], [1, 1], tmp_path / "a.svg", title=title + "\x00\udc80")
    root = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert root.find("{*}title").text.strip() == title
    assert root.find(".//{*}script") is None


def test_a_long_series_is_thinned_without_losing_a_spike():
    values = np.linspace(0, 1, 1_000_003)
    values[[123_457, 900_001, 77]] = 5, -5, np.nan
    kept = outline(values)
    assert len(kept) <= MOST_POINTS + 2
    assert {0, 123_457, 900_001, len(values) - 1} <= set(kept.tolist())


def test_decades_reach_beyond_floats():
    numbers = [Fraction(1, 10**999), Fraction(10**500), Fraction(0), -math.inf]
    np.testing.assert_allclose(decades(numbers), [-999, 500, np.nan, np.nan])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("a.jpg", "must end in"),
        ("none/a.svg", "no folder"),
        ("folder.svg", "is a folder"),
        ("a.svg", "not writable"),
    ],
)
@pytest.mark.parametrize("words", ["solve quadratic.json", "check logs/run.csv"])
def test_a_bad_path_is_refused(cli, words, name, cause, tmp_path, monkeypatch):
    (tmp_path / "folder.svg").mkdir()
    monkeypatch.chdir(ROOT / "examples")
    if name == "a.svg":  # chmod does not bind root
        monkeypatch.setattr(os, "access", lambda _, mode: mode != os.W_OK)
    done = cli(*words.split(), "--plot", tmp_path / name)
    assert (done.code, done.out) == (2, "")
    assert cause in done.err


def test_without_matplotlib_the_error_says_how_to_install_it(tmp_path):
    code = (
        "import sys; sys.modules['matplotlib'] = None\n"
        f"from {run_figure.__name__} import require_plottable; require_plottable('a.svg')"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert 'InputError: figures need matplotlib: run pip install ".[plot]"' in done.stderr
