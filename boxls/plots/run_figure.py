"""`--plot FILE`: the figure of a user's own run. Importing this does not import matplotlib."""

import os
from importlib.util import find_spec
from pathlib import Path

from boxls.plots.history import History, Plottable, history_of_rows, history_of_trace
from boxls.spec.arithmetic import N, Number
from boxls.spec.errors import InputError
from boxls.spec.trace import Trace

SUFFIXES = (".svg", ".png", ".pdf")


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise InputError('figures need matplotlib: run pip install ".[plot]" in a clone of boxls')


def require_plottable(path: str | os.PathLike[str]) -> None:
    """Refuse now what could not be drawn after the run."""
    require_matplotlib()
    file = Path(path)
    if file.suffix.lower() not in SUFFIXES:
        raise InputError(
            f"cannot plot to {file}: the name must end in one of {', '.join(SUFFIXES)}"
        )


def plot_trace(
    trace: Trace[N],
    path: str | os.PathLike[str],
    *,
    objective: object = None,
    title: str | None = None,
) -> None:
    """Draw a run. A Quadratic adds χ and contours; any other objective is never called."""
    _save(history_of_trace(trace, objective), Path(path), title)


def plot_rows(
    k: Plottable,
    value: Plottable,
    Delta: Plottable,
    path: str | os.PathLike[str],
    *,
    x: Plottable | None = None,
    eta: Number | None = None,
    title: str | None = None,
) -> None:
    """Draw the columns of a log. `x` has a row for each k, and `eta` adds Φ = f + ηΔ²."""
    _save(history_of_rows(k, value, Delta, x, eta), Path(path), title)


def _save(history: History, file: Path, title: str | None) -> None:
    from boxls.plots.drawing import render
    from boxls.plots.run_panels import panels_of

    file.write_bytes(render(panels_of(history), file.suffix[1:].lower(), title))
