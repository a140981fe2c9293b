"""The panels that show one run."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from boxls.invariants.objectives.quadratic import Quadratic
from boxls.plots.drawing import (
    BLUE,
    GREY,
    INK,
    MOST_POINTS,
    ORANGE,
    PALE,
    RED,
    Panel,
    curve,
    decades,
    label_counts,
    label_decades,
    legend_below,
    linear,
    outline,
)
from boxls.plots.history import History, floats, present
from boxls.spec.arithmetic import Integers, Numbers
from boxls.spec.definitions import potential

MOST_ROWS = 16  # of the chart of bounds; with more coordinates it shows counts
_ITERATION = "iteration $k$"
_SIDES = ((-1, "lower", BLUE, "v"), (+1, "upper", ORANGE, "^"))


def panels_of(history: History) -> list[Panel]:
    """Those that the run has the data for: two or four."""
    panels = [draw_potential, draw_steps]
    if history.x is not None:
        touches = history.side is not None and history.side.any()
        first = draw_path if history.x.shape[1] == 2 else draw_values
        panels = [first, *panels, draw_bounds if touches else draw_coordinates]
    elif history.eta is None:
        panels = [draw_values, draw_steps]
    return [partial(panel, history) for panel in panels]


def draw_path(history: History, axes: Axes) -> None:
    """The path in the plane. Each iteration moves along x[0] and then along x[1] (rule A2)."""
    x = linear(present(history.x))
    if history.end is not None:
        x = np.vstack([x, linear(history.end)])
    x = x[np.union1d(outline(x[:, 0]), outline(x[:, 1]))]
    bounds = np.full((2, 2), np.nan) if history.bounds is None else linear(history.bounds)
    view = np.array([_view(x[:, i], bounds[:, i]) for i in (0, 1)]).T
    if not np.isnan(bounds).all():
        beyond = view + np.outer((-1, 1), view[1] - view[0])
        low, high = np.clip(np.where(np.isnan(bounds), beyond, bounds), *beyond)
        axes.set_facecolor("#f0f0f0")
        axes.add_patch(Rectangle(low, *(high - low), fc="white", ec=INK, lw=1.2, label="box"))
    if history.quadratic is not None:
        _draw_contours(history.quadratic, view, axes)
    axes.plot(*x.T, color=BLUE, drawstyle="default" if history.has_search else "steps-post")
    axes.plot(*x.T, "o", color=BLUE, markersize=3, label="$x_k$")
    axes.plot(*x[0], "s", color=INK, markerfacecolor="white", markersize=7, label="start")
    axes.plot(*x[-1], "*", color=RED, markersize=12, label="end")
    axes.set(title="The path", xlabel="x[0]", ylabel="x[1]", xlim=view[:, 0], ylim=view[:, 1])
    axes.grid(False)
    legend_below(axes, 4)


def _view(path: Numbers, bounds: Numbers) -> tuple[float, float]:
    """Limits around the path, and around each bound that would not dwarf it."""
    path = path[~np.isnan(path)]
    low, high = (path.min(), path.max()) if len(path) else (0.0, 0.0)
    reach = 10 * (high - low) or np.inf
    shown = [low, high, *(b for b in bounds if low - reach <= b <= high + reach)]
    low, high = min(shown), max(shown)
    margin = max(0.08 * (high - low), 1e-12 * abs(high), 1e-280) if high > low else abs(low) or 1
    return low - margin, high + margin


def _draw_contours(quadratic: Quadratic, view: Numbers, axes: Axes) -> None:
    grid = np.meshgrid(*np.linspace(view[0], view[1], 80).T)
    points = np.stack(grid, axis=-1)
    heights = linear((points * (points @ floats(quadratic.A) / 2 + floats(quadratic.b))).sum(-1))
    if not np.isnan(heights).any() and heights.min() < heights.max():
        levels = np.unique(np.quantile(heights, np.linspace(0.1, 0.98, 12) ** 2))
        axes.contour(*grid, heights, levels, colors="#b5b5b5", linewidths=0.7, linestyles="-")


def draw_values(history: History, axes: Axes) -> None:
    curve(axes, history.k, linear(history.value), None, color=BLUE)
    axes.set(title="The objective", ylabel="$f(x_k)$")
    label_counts(axes, _ITERATION)


def draw_potential(history: History, axes: Axes) -> None:
    """Φ above the least value seen, and both sides of Theorem 3."""
    k, value = history.k, history.value
    excess = value - min(value[np.abs(value) < np.inf], default=0)
    if history.eta is None:
        curve(axes, k, decades(excess), "$f(x_k)$ − least $f$", color=INK)
        axes.set_title("The fall of the objective")
    else:
        excess = np.asarray(potential(excess, history.Delta, history.eta))
        curve(axes, k, decades(excess), r"$\Phi_k$ − least $f$", color=INK)
        axes.set_title("The potential Φ and its fall")
    if history.fall is not None:
        fall, label = decades(history.fall), r"fall $\Phi_k - \Phi_{k+1}$"
        curve(axes, k, fall, label, color=BLUE, marker="o", markersize=3, linestyle="")
        if not np.isnan(rise := decades(-history.fall)).all():  # or the log scale would hide it
            curve(axes, k, rise, "rise, as recorded", color=RED, marker="x", linestyle="")
    if history.least_fall is not None:
        label = r"Theorem 3: $c_1\Delta_{k+1}^2$"
        curve(axes, k, decades(history.least_fall), label, color=RED, linestyle="--")
    label_counts(axes, _ITERATION)
    label_decades(axes)
    legend_below(axes)


def draw_steps(history: History, axes: Axes) -> None:
    """Δ, and with a known gradient both sides of Theorem 2."""
    k, title = history.k, "The step Δ"
    if history.chi is not None and history.chi_bound is not None:
        title, bound = "χ and the bound of Theorem 2", history.chi_bound
        curve(axes, k, decades(history.chi), r"$\chi(x_k)$", color=BLUE)
        if (stationary := k[:-1][history.chi == 0]).size:
            marks = stationary[:: 1 + len(stationary) // MOST_POINTS]
            floor = axes.get_xaxis_transform()
            axes.plot(marks, 0 * marks + 0.02, "v", c=BLUE, transform=floor, label=r"$\chi = 0$")
        curve(axes, k, decades(bound), "Theorem 2", color=RED, linestyle="--")
        if history.chi_rounding is not None and (history.chi_rounding > bound).any():
            ceiling = np.fmax.reduce(decades(bound))  # the band must not stretch the axis
            kept = outline(widened := np.minimum(decades(bound + history.chi_rounding), ceiling))
            band = k[kept], decades(bound[kept]), widened[kept]
            axes.fill_between(*band, color=RED, alpha=0.2, linewidth=0, label="rounding in $f$")
    style = {"color": INK} if history.chi is None else {"color": GREY, "linestyle": ":"}
    curve(axes, k, decades(history.Delta), r"$\Delta_k$", **style)
    axes.set(title=title, ylabel="in the scaled variables" if history.scaled else "")
    label_counts(axes, _ITERATION)
    label_decades(axes)
    if history.chi is not None:
        legend_below(axes, 3)


def draw_bounds(history: History, axes: Axes) -> None:
    """When each coordinate was on a bound, and from which iterate it stayed there."""
    side = present(history.side)
    k, touching = history.k, np.flatnonzero(side.any(axis=0))
    axes.set_title("When each bound was identified")
    if len(touching) > MOST_ROWS:
        for (sign, name, colour, _), dashes in zip(_SIDES, ("-", "--"), strict=True):
            count = (side == sign).sum(axis=1).astype(float)
            curve(axes, k, count, f"on the {name} bound", color=colour, linestyle=dashes)
        last = k[history.settled_at.max()]
        axes.axvline(last, color=INK, linestyle=":", label=f"no change from $k$ = {last:,}")
        axes.set_ylabel("coordinates")
        axes.locator_params("y", integer=True)
    else:
        _draw_timelines(history, np.arange(side.shape[1]), touching, axes)
    label_counts(axes, _ITERATION)
    legend_below(axes)


def _draw_timelines(history: History, every: Integers, touching: Integers, axes: Axes) -> None:
    side = present(history.side)
    shown = every if len(every) <= MOST_ROWS else touching
    k, settled, rows = history.k, history.settled_at, np.arange(len(shown))
    axes.hlines(rows, k[0] - 0.5, k[-1] + 0.5, color=PALE, linewidth=1)
    for sign, name, colour, marker in _SIDES:
        if (side == sign).any():
            axes.plot([], [], color=colour, linewidth=5, label=f"on the {name} bound")
        for row, i in enumerate(shown):
            edges = np.flatnonzero(np.diff(side[:, i] == sign, prepend=False, append=False))
            spells = edges.reshape(-1, 2)[:: -1 - len(edges) // MOST_POINTS]
            axes.hlines([row] * len(spells), *(spells.T - 0.5), color=colour, linewidth=5)
        if (stays := side[-1, shown] == sign).any():
            at = k[settled[shown][stays]], rows[stays]
            axes.plot(*at, marker, color=colour, markeredgecolor=INK, markersize=8)
    axes.set_yticks(rows, [f"x[{i}]" for i in shown])
    axes.set_ylim(len(shown) - 0.5, -0.5)
    axes.grid(False, axis="y")
    notes = axes.secondary_yaxis("right")
    notes.set_ticks(rows, [f"from {k[settled[i]]:,}" if side[-1, i] else "" for i in shown])
    notes.tick_params(length=0, labelcolor=GREY)
    notes.spines["right"].set_visible(False)


def draw_coordinates(history: History, axes: Axes) -> None:
    x = present(history.x)
    looks = [(colour, dashes) for dashes in ("-", "--") for colour in (BLUE, RED, INK)]
    for i, (column, (colour, dashes)) in enumerate(zip(x.T, looks, strict=False)):
        curve(axes, history.k, linear(column), f"x[{i}]", color=colour, linestyle=dashes)
    some = f"The first {len(looks)} of {x.shape[1]:,} coordinates"
    axes.set_title(some if x.shape[1] > len(looks) else "The coordinates")
    label_counts(axes, _ITERATION)
    legend_below(axes, 3)
