"""The experiments on Theorems 5 to 7: work against ε and against n."""

import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from matplotlib.axes import Axes

from boxls.plots.drawing import BLUE, INK, RED, decades, label_decades, legend_below
from boxls.report.exhibit import DataTable, Exhibit, Section
from boxls.report.families import FAMILIES
from boxls.report.work import GAMMA, OVERRUN, Count, Fit, Job, fit

_LOOKS = dict(zip(FAMILIES, ((BLUE, "o"), (INK, "s"), (RED, "^")), strict=True))
# By measure: the theorem, what it counts, and its order.
_THEOREMS = {
    "critical_iterations": (5, "iterations with χ ≥ ε", "n²/ε²"),
    "iterations": (6, "iterations until χ < ε", "n/ε²"),
    "evaluations": (7, "evaluations until χ < ε", "n²/ε²"),
}


@dataclass(frozen=True)
class Sweep:
    """Each n with each ε. One of the two lists has a single entry."""

    sizes: tuple[int, ...]
    epsilons: tuple[float, ...]
    instances: int

    @property
    def against(self) -> str:
        return "epsilon" if len(self.sizes) == 1 else "n"

    def jobs(self, seed: int) -> list[Job]:
        return [
            Job(seed, family, n, instance, self.epsilons)
            for family in FAMILIES
            for n in self.sizes
            for instance in range(self.instances)
        ]


@dataclass(frozen=True)
class Series:
    """One family's counts at each x, which is 1/ε or n."""

    x: list[float]
    counts: list[list[int]]
    bounds: list[int]

    @property
    def medians(self) -> list[int]:
        return [statistics.median_low(counts) for counts in self.counts]

    @property
    def fits(self) -> tuple[Fit | None, Fit | None]:
        return fit(self.x, self.medians), fit(self.x, self.bounds)


def _series(sweep: Sweep, counts: Sequence[Count], measure: str) -> dict[str, Series]:
    groups: dict[str, dict[float, list[Count]]] = defaultdict(lambda: defaultdict(list))
    for count in counts:
        if count.measure == measure:
            x = count.n if sweep.against == "n" else 1 / count.epsilon
            groups[count.family][x].append(count)
    return {
        family: Series(
            list(by_x),
            [[count.count for count in group] for group in by_x.values()],
            [group[0].bound for group in by_x.values()],
        )
        for family, by_x in groups.items()
    }


def method(sweeps: Sequence[Sweep]) -> list[str]:
    instances = min(sweep.instances for sweep in sweeps)
    families = "; ".join(f"“{name}”, {family.summary}" for name, family in FAMILIES.items())
    return [
        f"Three families, in binary64, with γ = {GAMMA:g}, δ = θ = 1/2 and c = 1: {families}. Each "
        "is scaled so that L, the bound on the gradient and the gap in f do not grow with n.",
        f"A marker is the median over the instances drawn from the seed ({instances} for each). "
        "Its whisker, often hidden behind it, is their range. A solid line is the least-squares "
        "fit to the upper half of the axis, and the legend gives its slope, which describes that "
        "range and proves no order. Dashed lines are the bounds, in their corrected form.",
        "These bounds use constants that are known before the run. The table of claims comes far "
        "nearer to them, as it uses the least constants that each run allows, and searches for "
        "the problems and parameters that bind most.",
    ]


def scaling_sections(sweeps: Mapping[Sweep, Sequence[Count]]) -> list[Section]:
    sections = []
    for measure, (theorem, counted, order) in _THEOREMS.items():
        text = f"The bound on the {counted} is of the order of {order}."
        if measure == "critical_iterations":
            text += (
                f" It covers the whole infinite run; each run here stops once χ is below "
                f"1/{OVERRUN} of the least ε, so its count is a lower bound. At these "
                "sizes the constant c₂ has not yet reached its order in n."
            )
        faults = [
            f"Theorem {theorem} allows {c.bound:,} {counted}, but {c.family} took {c.count:,} "
            f"(n = {c.n}, ε = {c.epsilon}, instance {c.instance})"
            for counts in sweeps.values()
            for c in counts
            if c.measure == measure and c.count > c.bound
        ]
        exhibits = [_exhibit(sweep, counts, measure) for sweep, counts in sweeps.items()]
        sections.append(Section(f"Theorem {theorem}: {counted}", [text], exhibits, faults))
    return sections


def slopes_table(sweeps: Mapping[Sweep, Sequence[Count]]) -> DataTable:
    rows = [
        (f"theorem-{theorem}", sweep.against, family, *map(_slope, series.fits))
        for measure, (theorem, _, _) in _THEOREMS.items()
        for sweep, counts in sweeps.items()
        for family, series in _series(sweep, counts, measure).items()
    ]
    return DataTable("slopes", ("theorem", "against", "family", "slope", "bound_slope"), rows)


def _slope(line: Fit | None) -> str:
    return "" if line is None else f"{line.slope:z.2f}"


def _exhibit(sweep: Sweep, counts: Sequence[Count], measure: str) -> Exhibit:
    theorem, counted, _ = _THEOREMS[measure]
    series = _series(sweep, counts, measure)
    own = [count for count in counts if count.measure == measure]
    axis, fixed = "1/ε", f"n = {sweep.sizes[0]}"
    if sweep.against == "n":
        axis, fixed = "n", f"ε = 1/{1 / sweep.epsilons[0]:g}"
    slopes = ", ".join(f"{name} {_slope(s.fits[0]) or 'none'}" for name, s in series.items())
    nearest = max(own, key=lambda count: count.count / count.bound)
    summary = (
        f"Fitted slopes: {slopes}. The nearest run, of “{nearest.family}”, is "
        f"{nearest.bound / max(nearest.count, 1):,.0f} times below its bound."
    )
    return Exhibit(
        DataTable(
            f"theorem-{theorem}-against-{sweep.against}",
            ("family", "n", "epsilon", "instance", measure, "bound"),
            [(c.family, c.n, c.epsilon, c.instance, c.count, c.bound) for c in own],
        ),
        partial(_draw, series, f"Against {axis}, at {fixed}", axis, counted),
        f"The {counted} and their bounds against {axis}, on log scales. {summary}",
        summary,
    )


def _draw(series: Mapping[str, Series], title: str, axis: str, counted: str, axes: Axes) -> None:
    for family, one in series.items():
        (colour, marker), (line, bound_line) = _LOOKS[family], one.fits
        x, label = decades(one.x), f"{family}: {_slope(line) or 'no fit'}"
        least, most = ([max(end(counts), 1) for counts in one.counts] for end in (min, max))
        axes.vlines(x, decades(least), decades(most), color=colour, linewidth=1)
        axes.plot(x, decades(one.medians), marker, color=colour, label=label)
        if line is not None:
            fitted = x[one.x.index(line.first) :]
            axes.plot(fitted, line.intercept + line.slope * fitted, color=colour, linewidth=1.2)
        bounds, label = decades(list(map(float, one.bounds))), f"bound: {_slope(bound_line)}"
        axes.plot(x, bounds, "--", marker=marker, c=colour, mfc="white", lw=1, label=label)
        axes.set_xticks(x, [f"{value:g}" for value in one.x])
    axes.set(title=title, xlabel=axis, ylabel=counted)
    label_decades(axes)
    legend_below(axes, len(series))
