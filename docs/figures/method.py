"""Draws the picture of docs/how-it-works.md from a real run.

python docs/figures/method.py docs/figures/method.svg
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

import boxls
from boxls.plots.drawing import BLUE, GREY, INK, PALE, RED, render

START, WIDTH, HEIGHT = (0.6, 0.7), 5, 3
Point = tuple[float, float]


def f(x: Sequence[float]) -> float:
    return (x[0] - 3.4) ** 2 + (x[1] - 3.8) ** 2


def two_sweeps() -> tuple[list[Point], list[Point]]:
    """The trials in order, and the path through those that were accepted."""
    points: list[Point] = []

    def recorded(x: Sequence[float]) -> float:
        points.append((x[0], x[1]))
        return f(x)

    boxls.minimize(recorded, START, [(0, WIDTH), (0, HEIGHT)], initial_step=0.5, maxiter=2)
    path = [START]
    for point in points:
        if f(point) < f(path[-1]):  # γ is so small that every gain here is enough
            path.append(point)
    return points[1:], path


TRIALS, PATH = two_sweeps()


def mark(axes: Axes, places: list[Point]) -> None:
    """Numbers the first trials, each at its place in this panel."""
    for number, (trial, place) in enumerate(zip(TRIALS, places, strict=False), 1):
        axes.plot(*place, "o" if trial in PATH else "x", color=BLUE if trial in PATH else RED, ms=6)
        seen_before = any(np.allclose(place, other) for other in places[: number - 1])
        offset = (5, -14) if seen_before else (4, 7)
        axes.annotate(str(number), place, xytext=offset, textcoords="offset points")
    axes.grid(visible=False)


def line_search(axes: Axes) -> None:
    along = np.linspace(0, WIDTH)
    axes.plot(along, [f((x, START[1])) for x in along], color=GREY, linewidth=1)
    axes.plot(START[0], f(START), "s", color=INK, ms=6, label="start")
    first = [trial for trial in TRIALS if trial[1] == START[1]][:5]
    mark(axes, [(trial[0], f(trial)) for trial in first])
    axes.plot([], [], "o", color=BLUE, ms=6, label="accepted trial")
    axes.plot([], [], "x", color=RED, ms=6, label="failed trial")
    axes.legend(loc="upper right")
    axes.set(title="One line search", xlabel="x[0]", ylabel="f")


def sweeps(axes: Axes) -> None:
    grid = np.meshgrid(np.linspace(0, WIDTH), np.linspace(0, HEIGHT))
    axes.contour(*grid, f(grid), levels=12, colors=PALE, linewidths=0.8)
    axes.add_patch(Rectangle((0, 0), WIDTH, HEIGHT, fill=False, edgecolor=GREY))
    axes.plot(*zip(*PATH, strict=True), color=BLUE)
    axes.plot(*START, "s", color=INK, ms=6)
    mark(axes, TRIALS)
    axes.set(title="Two sweeps in a box", xlabel="x[0]", ylabel="x[1]")
    axes.set(xlim=(-0.2, WIDTH + 0.4), ylim=(-0.15, HEIGHT + 0.3))


if __name__ == "__main__":
    output = Path(sys.argv[1])
    output.write_bytes(render([line_search, sweeps], output.suffix.removeprefix(".")))
