"""Data profiles (Moré and Wild) on CUTEst's bound-constrained problems. Needs the bench extra.

A run solves a problem to τ once it has a feasible x with f(x) ≤ f_L + τ·(f(x0) − f_L), where f_L is
the least value of any run in the table. In the table of candidates, w is the width of the box,
s = min(max(1, |x0_i|), w/2), and the step w/4 is s where w is infinite.

Exits 1 unless the defaults of boxls solve more than Powell and Nelder-Mead at τ = 1e-3.
"""

import argparse
import json
import math
import sys
import tempfile
import zlib
from importlib.metadata import version
from pathlib import Path

import data_profiles_problems
import data_profiles_solvers
import matplotlib.pyplot as plt
import numpy as np
from data_profiles_problems import Vector, load_problem, problem_names
from data_profiles_solvers import BUDGET, CANDIDATES, DEFAULTS, MAIN, PEER_VARIANTS, Solver, run
from scipy.stats import binomtest

from boxls.support.progress import progress_bar

TOLERANCES = {"1e-1": 1e-1, "1e-3": 1e-3, "1e-5": 1e-5}
DECISIVE = "1e-3"
ROUNDING = 1e-15  # some problems start at their solution, where a gain of one ulp is no win
PACKAGES = ("optiprofiler", "scipy", "nlopt", "numpy")

# By tolerance and solver: for each problem, the evaluations needed over n + 1, or ∞ if unsolved.
Costs = dict[str, dict[str, Vector]]


def results_folder(root: Path, seed: int | None) -> Path:
    """Runs are reused only with the same starts, packages, problems and solver settings."""
    sources = [
        Path(m.__file__).read_text("utf-8") for m in (data_profiles_problems, data_profiles_solvers)
    ]
    stamp = zlib.crc32(repr([seed, sources, [version(name) for name in PACKAGES]]).encode())
    folder = root / f"{stamp:08x}"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def problem_costs(
    name: str, solvers: dict[str, Solver], seed: int | None, folder: Path
) -> dict[tuple[str, str], float]:
    """Run what the folder lacks. The defaults of boxls always run, as they may have changed."""
    problem = load_problem(name, seed)
    path = folder / f"{name}.json"
    histories = json.loads(path.read_text()) if path.exists() else {}
    for label, solver in solvers.items():
        if label == DEFAULTS or label not in histories:
            histories[label] = run(solver, problem)
    draft = path.with_suffix(".part")
    draft.write_text(json.dumps(histories))
    draft.replace(path)

    first = problem.fun(problem.x0)
    if not math.isfinite(first):
        raise RuntimeError(f"{name}: f is undefined at the start")
    least = min(f for label in solvers for _, f in histories[label])
    costs = {}
    for tolerance, tau in TOLERANCES.items():
        target = least + max(tau * (first - least), ROUNDING * abs(least))
        for label in solvers:
            needed = next((calls for calls, f in histories[label] if f <= target), math.inf)
            costs[tolerance, label] = needed / (problem.x0.size + 1)
    return costs


def measure(names: list[str], solvers: dict[str, Solver], seed: int | None, folder: Path) -> Costs:
    rows = []
    with progress_bar("Problems", len(names)) as update:
        for done, name in enumerate(names):
            update(done, name)
            rows.append(problem_costs(name, solvers, seed, folder))
    return {
        tolerance: {label: np.array([row[tolerance, label] for row in rows]) for label in solvers}
        for tolerance in TOLERANCES
    }


def solved(costs: Vector, budget: int = BUDGET) -> int:
    return int(np.sum(costs <= budget))


def against_defaults(costs: Vector, defaults: Vector) -> str:
    """How many problems only this solver solves, how many only the defaults, and a sign test."""
    gained = int(np.sum(np.isfinite(costs) & np.isinf(defaults)))
    lost = int(np.sum(np.isinf(costs) & np.isfinite(defaults)))
    if not gained + lost:
        return "same"
    return f"+{gained} −{lost}, p = {binomtest(gained, gained + lost).pvalue:.1g}"


def print_table(costs: Costs) -> None:
    decisive, early = costs[DECISIVE], BUDGET // 10
    header = ["solver", *(f"τ = {tolerance}" for tolerance in costs)]
    header += [f"τ = {DECISIVE} in {early}(n+1)", f"against {DEFAULTS} at τ = {DECISIVE}"]
    rows = [header, ["---", *["--:"] * (len(header) - 2), "---"]]
    for label, needed in decisive.items():
        counts = [*(solved(costs[tolerance][label]) for tolerance in costs), solved(needed, early)]
        change = "" if label == DEFAULTS else against_defaults(needed, decisive[DEFAULTS])
        rows.append([label, *map(str, counts), change])
    for row in rows:
        print(f"| {' | '.join(row)} |")


def draw(costs: Costs, path: Path) -> None:
    plt.rcParams["svg.hashsalt"] = "boxls"  # with no date either, a rerun writes the same bytes
    figure, panels = plt.subplots(
        1, len(costs), figsize=(10, 3.5), sharey=True, layout="constrained"
    )
    styles = [("#0072b2", "-"), ("#e69f00", "--"), ("#009e73", "-."), ("#555555", ":")]
    for panel, (tolerance, by_solver) in zip(panels, costs.items(), strict=True):
        for label, (color, dashes) in zip(MAIN, styles, strict=True):
            needed = by_solver[label]
            budgets = np.unique(np.clip([0, *needed, BUDGET], 1, BUDGET))
            shares = [100 * np.mean(needed <= budget) for budget in budgets]
            panel.step(budgets, shares, where="post", label=label, color=color, linestyle=dashes)
        panel.set(title=f"τ = {tolerance}", xscale="log", xlim=(1, BUDGET), ylim=(0, 100))
        panel.set_xlabel("evaluations / (n + 1)")
        panel.set_xticks([1, 5, 20, 50, BUDGET], ["1", "5", "20", "50", str(BUDGET)])
        panel.grid(alpha=0.3)
    panels[0].set_ylabel(f"% of {len(needed)} problems solved")
    panels[0].legend(loc="lower right")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=130, metadata={"Date": None})


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--candidates",
        action="store_true",
        help="add other values of c and initial steps, and other settings of the peers",
    )
    parser.add_argument("--seed", type=int, help="move the starts at random, off round numbers")
    parser.add_argument("--figure", type=Path, help="draw the profiles in this SVG or PNG file")
    parser.add_argument(
        "--results",
        type=Path,
        default=Path(tempfile.gettempdir(), "boxls-data-profiles"),
        help="keeps finished problems, so that a run resumes; delete it when the iterates of boxls "
        "change (default: %(default)s)",
    )
    options = parser.parse_args()
    if options.seed is not None and options.seed < 0:
        parser.error("--seed must not be negative")
    if options.figure and options.figure.suffix not in (".svg", ".png"):
        parser.error("--figure must end in .svg or .png")

    names = problem_names()
    solvers = MAIN | (PEER_VARIANTS | CANDIDATES if options.candidates else {})
    costs = measure(names, solvers, options.seed, results_folder(options.results, options.seed))
    print(", ".join(f"{name} {version(name)}" for name in PACKAGES))
    print(f"Problems solved within {BUDGET}(n+1) evaluations, of {len(names)}:\n")
    print_table(costs)
    if options.figure:
        draw(costs, options.figure)
    counts = {label: solved(needed) for label, needed in costs[DECISIVE].items()}
    return 0 if counts[DEFAULTS] > max(counts["Powell"], counts["Nelder-Mead"]) else 1


if __name__ == "__main__":
    sys.exit(main())
