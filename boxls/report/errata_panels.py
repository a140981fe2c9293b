"""The panels that show a witness."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes

from boxls.invariants.objectives.quadratic import Quadratic
from boxls.plots.drawing import (
    BLUE,
    GREY,
    INK,
    RED,
    decades,
    label_counts,
    label_decades,
    legend_below,
)
from boxls.plots.history import floats
from boxls.spec.arithmetic import Number, show_number
from boxls.spec.records import Evaluation
from boxls.spec.setup import Setup


@dataclass(frozen=True)
class Side:
    """One side of a violated inequality: what the run did, or what the claim allows."""

    label: str
    value: Number
    of_run: bool


def draw_trials(
    fun: Quadratic,
    setup: Setup[Fraction],
    trials: Sequence[Evaluation[Fraction]],
    ends: Mapping[str, tuple[Fraction, Fraction]],
    axes: Axes,
) -> None:
    """The graph of f, with the trials of one line search numbered in order."""
    (low,), (high,), (x0,), (nu,) = map(
        floats, (setup.box.lower, setup.box.upper, setup.x0, setup.initial_step)
    )
    grid, f0 = np.linspace(low, high, 200), fun([x0])
    axes.plot(grid, [fun([x]) for x in grid], color=GREY, linewidth=1.2)
    axes.plot(x0, f0, "s", color=INK, markerfacecolor="white", markersize=8, label="x₀")
    points = floats([(trial.position, trial.value) for trial in trials])
    axes.plot(*points.T, "o", color=BLUE, markersize=5, label="trial", zorder=4)
    for number, (x, value) in enumerate(points, 1):
        axes.annotate(
            str(number), (x, value), (0, 13), textcoords="offset points", ha="center", color=BLUE
        )
    for (label, end), (marker, colour) in zip(ends.items(), (("o", RED), ("h", INK)), strict=False):
        axes.plot(*floats(end), marker, color=colour, mfc="none", mew=1.6, ms=14, label=label)
    left = low
    if low < x0 and x0 - nu < low:  # rule L1
        left, arrow = x0 - nu, {"arrowstyle": "->", "color": RED, "linestyle": "--", "shrinkA": 8}
        axes.annotate("", (left, f0), (x0, f0), arrowprops=arrow)
        axes.annotate("−ν does not fit", (left, f0), (0, 8), textcoords="offset points", color=RED)
    margin = 0.08 * (high - left)
    for outside in (left - margin, low), (high, high + margin):
        axes.axvspan(*outside, color="#f0f0f0", zorder=0)
    axes.margins(y=0.14)
    axes.set(title="The first iteration", xlabel="$x$", ylabel="$f(x)$")
    axes.set_xlim(left - margin, high + margin)
    legend_below(axes, 3 if len(ends) == 1 else 2)


def draw_expansions(steps: Sequence[Fraction], axes: Axes) -> None:
    axes.plot(np.arange(1, len(steps) + 1), decades(steps), color=BLUE)
    axes.set(title="The first iteration", ylabel="step")
    label_counts(axes, "evaluation")
    label_decades(axes)


def draw_sides(quantity: str, sides: Sequence[Side], axes: Axes) -> None:
    for row, side in enumerate(sides):
        if side.of_run:
            axes.barh(row, float(side.value), 0.36, linewidth=1.5, color=BLUE)
        else:
            axes.barh(row, float(side.value), 0.36, linewidth=1.5, fc="white", ec=RED, hatch="///")
        text = f"{side.label}: {show_number(side.value)}"
        axes.annotate(text, (0, row - 0.18), (5, 6), textcoords="offset points", fontsize=11)
    axes.set(title="The two sides", xlabel=quantity, yticks=[], ylim=(len(sides) - 0.45, -0.7))
    axes.set_xlim(left=0)
    axes.locator_params("x", nbins=5)
    axes.grid(False)
