"""The runs that the report shows in full. Both are in Fractions, so they are the same anywhere.

`python -m boxls.report.sample_runs > docs/figures/run.svg` draws the first for the README.
"""

import random
import sys
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import zip_longest

import numpy as np

from boxls.invariants.objectives.quadratic import Quadratic
from boxls.plots.drawing import render
from boxls.plots.history import History, floats, history_of_trace, present
from boxls.plots.run_panels import draw_bounds, draw_path, draw_potential, draw_steps, panels_of
from boxls.report.exhibit import DataTable, Exhibit, Section
from boxls.solving.minimize import minimize
from boxls.spec.arithmetic import Numbers
from boxls.spec.definitions import potential

PLANTED_SIZE = 12
_GAMMA, _XTOL = Fraction(1, 10), Fraction(1, 2000)


def _run(
    fun: Quadratic, x0: Sequence[Fraction | int], bounds: Sequence[tuple[int, int]], step: Fraction
) -> History:
    trace = minimize(
        fun, x0, bounds, gamma=_GAMMA, initial_step=step, xtol=_XTOL, exact=True, trace=True
    ).trace
    assert trace is not None
    return history_of_trace(trace, fun)


def plane_run() -> History:
    """Its solution, (2, 7/5), is on one bound. The README shows this run."""
    fun = Quadratic([[4, -4], [-4, 5]], [-4, 1], Fraction(13, 2))
    return _run(fun, [Fraction(-7, 4), -2], [(-2, 2), (-2, 2)], Fraction(1, 7))


def planted_run(seed: int) -> tuple[History, list[int]]:
    """A strongly convex problem on the unit cube, and the side on which its solution x* lies."""
    generator = random.Random(f"{seed}/planted")

    def hundredths() -> Numbers:
        shares = [generator.random() for _ in range(PLANTED_SIZE)]
        return np.array([Fraction(5 + int(90 * share), 100) for share in shares])

    sides = np.resize([-1, +1, 0], PLANTED_SIZE)[np.argsort(hundredths(), kind="stable")]
    solution = np.where(sides == 0, hundredths(), (sides + 1) // 2)
    slope = -sides * hundredths()  # ∇f(x*) points into the box, so each bound is strict
    neighbours = np.eye(PLANTED_SIZE, k=1, dtype=int)
    A = 3 * np.eye(PLANTED_SIZE, dtype=int) - neighbours - neighbours.T
    fun = Quadratic(A.tolist(), slope - A @ solution)
    return _run(fun, hundredths().tolist(), [(0, 1)] * PLANTED_SIZE, Fraction(1, 4)), sides.tolist()


def plane_section() -> Section:
    run = plane_run()
    x = present(run.x)
    last, settled = run.k[-1], run.settled_at[0]
    Phi = np.asarray(potential(run.value, run.Delta, present(run.eta)))
    exhibits = [
        Exhibit(
            _by_iterate("run-path", run, x_0=x[:, 0], x_1=x[:, 1], f=run.value),
            partial(draw_path, run),
            "A staircase path up a valley, from the bottom of the box to its right edge.",
            "Each iteration searches along x[0] and then along x[1]. Dots are iterates, and thin "
            "lines are contours of f.",
        ),
        Exhibit(
            _by_iterate("run-potential", run, Phi=Phi, fall=run.fall, least_fall=run.least_fall),
            partial(draw_potential, run),
            "The potential against k on a log scale, with each fall beside its guaranteed least.",
            "Φ = f + ηΔ² falls in every iteration, also in those that leave f as it was. Theorem 3 "
            "says that no dot lies below the dashed line.",
        ),
        _criticality("run-criticality", run),
        Exhibit(
            _sides("run-bounds", run),
            partial(draw_bounds, run),
            f"A time line for each coordinate. x[0] stays on a bound from iterate {settled}.",
            f"A bar marks the iterates that lie exactly on a bound. x[0] is on its upper bound "
            f"from iterate {settled} to the last, {last}.",
        ),
    ]
    text = (
        "f = 2(x[0] − x[1] − 1)² + (x[1] − 3)²/2 on the square [−2, 2]², in exact "
        "arithmetic, with γ = 1/10, δ = θ = 1/2, c = 1, and η at half its limit."
    )
    return Section("In two variables", [text], exhibits, _faults("the run in two variables", run))


def planted_section(seed: int) -> Section:
    run, sides = planted_run(seed)
    side = present(run.side)
    active = np.flatnonzero(sides)
    right = int((side[-1] == sides)[active].sum())
    outcome = (
        f"The run ends on {right} of the {len(active)} active bounds of the solution, and none of "
        f"those coordinates joins or leaves a bound after iterate {run.settled_at[active].max()}."
    )
    bounds = Exhibit(
        _sides("planted-bounds", run),
        partial(draw_bounds, run),
        f"A time line for each of {PLANTED_SIZE} coordinates. {outcome}",
        outcome,
    )
    text = (
        "A strongly convex quadratic on the unit cube, drawn from the seed around a known "
        "solution, with the same parameters. Every active bound is strictly complementary, so by "
        "Theorem 8 it is reached, and kept, after finitely many iterations."
    )
    exhibits = [_criticality("planted-criticality", run), bounds]
    faults = _faults(f"the run in {PLANTED_SIZE} variables", run)
    return Section(f"In {PLANTED_SIZE} variables", [text], exhibits, faults)


def _criticality(name: str, run: History) -> Exhibit:
    closest = (floats(present(run.chi)) / floats(present(run.chi_bound))).max()
    return Exhibit(
        _by_iterate(name, run, chi=run.chi, bound=run.chi_bound, Delta=run.Delta),
        partial(draw_steps, run),
        f"χ, its bound and Δ against k on a log scale. χ is at most {closest:.0%} of the bound.",
        f"χ(x) is 0 exactly at stationary points. Theorem 2 bounds it by a constant times the next "
        f"Δ; here it reaches {closest:.0%} of that bound.",
    )


def _by_iterate(name: str, run: History, **columns: Numbers | None) -> DataTable:
    """Rounded to floats. A column that describes iterations is empty in the last row."""
    values = (floats(present(column)).tolist() for column in columns.values())
    return DataTable(name, ("k", *columns), list(zip_longest(run.k.tolist(), *values)))


def _sides(name: str, run: History) -> DataTable:
    side = present(run.side)
    header = ("k", *(f"side_{i}" for i in range(side.shape[1])))
    return DataTable(name, header, np.column_stack([run.k, side]).tolist())


def _faults(name: str, run: History) -> list[str]:
    sides: dict[str, tuple[Numbers, Numbers]] = {
        "theorem-2": (present(run.chi), present(run.chi_bound)),
        "theorem-3": (present(run.least_fall), present(run.fall)),
    }
    return [f"{claim} is violated in {name}" for claim, (a, b) in sides.items() if (a > b).any()]


if __name__ == "__main__":
    sys.stdout.buffer.write(render(panels_of(plane_run())))
