"""What all figures share: the style, logarithmic axes of any range, and rendering to bytes."""

import io
import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from boxls.plots.history import Plottable, floats
from boxls.spec.arithmetic import Integers, Number, Numbers, is_finite

Panel: TypeAlias = Callable[[Axes], None]

# From Okabe and Ito's palette for colour-blind readers. Dashes or markers repeat each distinction.
BLUE, RED, ORANGE = "#0072b2", "#d55e00", "#e69f00"
INK, GREY, PALE = "#222222", "#6b6b6b", "#d9d9d9"
PANEL_INCHES = 4.7, 3.9
MOST_POINTS = 2000
MOST_TITLE = 80

_STYLE = {
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "figure.constrained_layout.hspace": 0.06,
    "figure.constrained_layout.wspace": 0.05,
    "font.size": 10,
    "grid.color": "#ececec",
    "legend.columnspacing": 1.2,
    "legend.fontsize": 9.5,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "savefig.dpi": 150,
    "svg.hashsalt": "boxls",  # or the ids in an SVG would be random
}
_UNDATED: dict[str, dict[str, str | None]] = {
    "svg": dict.fromkeys(("Creator", "Date", "Format", "Type")),
    "pdf": {"CreationDate": None},
    "png": {},
}


def render(panels: Sequence[Panel], kind: str = "svg", title: str | None = None) -> bytes:
    """The panels, two to a row, as a file of this kind. The user's matplotlibrc has no say."""
    columns, rows = min(len(panels), 2), (len(panels) + 1) // 2
    size = PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows + (0.3 if title else 0)
    metadata, output = dict(_UNDATED[kind]), io.BytesIO()
    style = matplotlib.style.context(_STYLE, after_reset=True)
    with style, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(size, layout="constrained")
        for number, panel in enumerate(panels, 1):
            panel(figure.add_subplot(rows, columns, number))
        if title:
            metadata["Title"] = text = "".join(c if c.isprintable() else " " for c in title)
            shown = text if len(text) <= MOST_TITLE else text[: MOST_TITLE - 1] + "…"
            figure.suptitle(shown, parse_math=False)
        figure.savefig(output, format=kind, metadata=metadata)
    return output.getvalue()


def legend_below(axes: Axes, columns: int = 2) -> None:
    """Under the axis label, where it can hide no data."""
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.19), ncols=columns, borderpad=0)


def linear(numbers: Plottable) -> Numbers:
    """Floats for a linear axis, with NaN for those that would overflow its ticks."""
    values = floats(numbers)
    return np.where(np.abs(values) < 1e300, values, np.nan)


def decades(numbers: Plottable) -> Numbers:
    """log₁₀, also of Fractions beyond the range of floats. NaN where it is not finite."""
    array = np.asarray(numbers)
    if array.dtype == object:
        return np.array([_exact_decade(number) for number in array.tolist()])
    return np.log10(np.where((array > 0) & (array < np.inf), array, np.nan))


def _exact_decade(number: Number) -> float:
    if not (is_finite(number) and number > 0):
        return math.nan
    numerator, denominator = map(int, number.as_integer_ratio())
    return math.log10(numerator) - math.log10(denominator)


def label_decades(axes: Axes) -> None:
    """Make a y axis that holds `decades` read as a logarithmic one. Call it after drawing."""
    axis = axes.yaxis
    low, high = axis.get_view_interval()
    if high - low < 2:
        axes.set_ylim(math.floor(low), math.ceil(high))
    axis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 4, 5, 10]))
    axis.set_major_formatter(lambda exponent, _: f"$10^{{{round(exponent)}}}$")


def label_counts(axes: Axes, label: str) -> None:
    """Make the horizontal axis one of whole numbers."""
    axes.set_xlabel(label)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:,.0f}")


def outline(values: Numbers) -> Integers:
    """The indices worth drawing: all of a short series, and each bin's extremes of a long one."""
    if len(values) <= MOST_POINTS:
        return np.arange(len(values))
    width = math.ceil(2 * len(values) / MOST_POINTS)
    bins = np.pad(values, (0, -len(values) % width), "edge").reshape(-1, width)
    starts, gaps = width * np.arange(len(bins)), np.isnan(bins)
    least = starts + np.where(gaps, np.inf, bins).argmin(axis=1)
    most = starts + np.where(gaps, -np.inf, bins).argmax(axis=1)
    return np.unique(np.concatenate([[0, len(values) - 1], least, most]))


def curve(
    axes: Axes, k: Numbers | Integers, values: Numbers, label: str | None, **style: Any
) -> None:
    """A series against k, which may be shorter by one. A point between two gaps still shows."""
    kept = outline(values)
    if "marker" not in style:
        drawn = np.pad(~np.isnan(values[kept]), 1)
        alone = drawn[1:-1] & ~drawn[:-2] & ~drawn[2:]
        if alone.any():
            style |= {"marker": ".", "markevery": alone.tolist()}
    axes.plot(k[kept], values[kept], label=label, **style)
