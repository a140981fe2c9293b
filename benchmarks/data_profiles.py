"""Data profiles (Moré and Wild) on problems with bounds. Needs the bench extra.

A run solves a problem to τ once it has a feasible x with f(x) ≤ f_L + τ·(f(x0) − f_L), where f_L is
the least value that any of the main solvers found. So --candidates changes no other count. In
brackets are the counts on the half that tuned the search step, and on the other half. Among the
candidates, w is the width of the box, s = min(max(1, |x0_i|), w/2), and w/4 is s if w is infinite.

Exits 1 unless the search step solves more than every peer, at τ = 1e-3 and at τ = 1e-5.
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
import data_profiles_rotated
import data_profiles_solvers
import matplotlib.pyplot as plt
import numpy as np
from data_profiles_problems import Problem, Vector
from data_profiles_solvers import (
    BUDGET,
    CANDIDATES,
    DEFAULTS,
    MAIN,
    PEER_VARIANTS,
    SEARCH,
    Solver,
    run,
)
from scipy.stats import binomtest

from boxls.support.progress import progress_bar

TEST_SETS = {"cutest": data_profiles_problems, "rotated": data_profiles_rotated}
TOLERANCES = {"1e-1": 1e-1, "1e-3": 1e-3, "1e-5": 1e-5}
DECISIVE = "1e-3"
ROUNDING = 1e-15  # some problems start at their solution, where a gain of one ulp is no win
PACKAGES = ("optiprofiler", "scipy", "nlopt", "numpy")

# By tolerance and solver: for each problem, the evaluations needed over n + 1, or ∞ if unsolved.
Costs = dict[str, dict[str, Vector]]


def results_folder(root: Path, test_set: str, seed: int | None) -> Path:
    """Runs are reused only with the same starts, packages, problems and solver settings."""
    sources = [
        Path(m.__file__).read_text("utf-8") for m in (TEST_SETS[test_set], data_profiles_solvers)
    ]
    stamp = zlib.crc32(repr([seed, sources, [version(name) for name in PACKAGES]]).encode())
    folder = root / f"{stamp:08x}"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def problem_costs(
    problem: Problem, solvers: dict[str, Solver], folder: Path
) -> dict[tuple[str, str], float]:
    """Run what the folder lacks. boxls itself always runs, as it may have changed."""
    name = problem.name
    path = folder / f"{name}.json"
    histories = json.loads(path.read_text()) if path.exists() else {}
    for label, solver in solvers.items():
        if label in (DEFAULTS, SEARCH) or label not in histories:
            histories[label] = run(solver, problem)
    draft = path.with_suffix(".part")
    draft.write_text(json.dumps(histories))
    draft.replace(path)

    first = problem.fun(problem.x0)
    if not math.isfinite(first):
        raise RuntimeError(f"{name}: f is undefined at the start")
    least = min(f for label in MAIN for _, f in histories[label])
    costs = {}
    for tolerance, tau in TOLERANCES.items():
        target = least + max(tau * (first - least), ROUNDING * abs(least))
        for label in solvers:
            needed = next((calls for calls, f in histories[label] if f <= target), math.inf)
            costs[tolerance, label] = needed / (problem.x0.size + 1)
    return costs


def measure(test_set: str, solvers: dict[str, Solver], seed: int | None, folder: Path) -> Costs:
    names, rows = TEST_SETS[test_set].problem_names(), []
    with progress_bar("Problems", len(names)) as update:
        for done, name in enumerate(names):
            update(done, name)
            problem = TEST_SETS[test_set].load_problem(name, seed)
            rows.append(problem_costs(problem, solvers, folder))
    return {
        tolerance: {label: np.array([row[tolerance, label] for row in rows]) for label in solvers}
        for tolerance in TOLERANCES
    }


def solved(costs: Vector, budget: int = BUDGET) -> int:
    return int(np.sum(costs <= budget))


def solved_by_half(costs: Vector, budget: int = BUDGET) -> str:
    """The search step was tuned on the first problem, the third, and so on."""
    tuning, held_out = solved(costs[::2], budget), solved(costs[1::2], budget)
    return f"{tuning + held_out} ({tuning} + {held_out})"


def against(costs: Vector, rival: Vector) -> str:
    """How many problems only this solver solves, how many only its rival, and a sign test."""
    gained = int(np.sum(np.isfinite(costs) & np.isinf(rival)))
    lost = int(np.sum(np.isinf(costs) & np.isfinite(rival)))
    if not gained + lost:
        return "same"
    return f"+{gained} −{lost}, p = {binomtest(gained, gained + lost).pvalue:.1g}"


def print_table(costs: Costs, rival: str) -> None:
    decisive, early = costs[DECISIVE], BUDGET // 10
    header = ["solver", *(f"τ = {tolerance}" for tolerance in costs)]
    header += [f"τ = {DECISIVE} in {early}(n+1)", f"against {rival} at τ = {DECISIVE}"]
    rows = [header, ["---", *["--:"] * (len(header) - 2), "---"]]
    for label, needed in decisive.items():
        counts = [solved_by_half(costs[tolerance][label]) for tolerance in costs]
        change = "" if label == rival else against(needed, decisive[rival])
        rows.append([label, *counts, solved_by_half(needed, early), change])
    for row in rows:
        print(f"| {' | '.join(row)} |")


def draw(costs: Costs, path: Path) -> None:
    plt.rcParams["svg.hashsalt"] = "boxls"  # with no date either, a rerun writes the same bytes
    figure, panels = plt.subplots(
        1, len(costs), figsize=(10, 3.5), sharey=True, layout="constrained"
    )
    styles = {
        SEARCH: ("#d55e00", "-"),
        DEFAULTS: ("#0072b2", "-"),
        "BOBYQA": ("#555555", ":"),
        "COBYQA": ("#cc79a7", (0, (5, 1))),
        "Powell": ("#e69f00", "--"),
        "Nelder-Mead": ("#009e73", "-."),
    }
    for panel, (tolerance, by_solver) in zip(panels, costs.items(), strict=True):
        for label, (color, dashes) in styles.items():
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
    parser.add_argument("--problems", choices=TEST_SETS, default="cutest", help="the test set")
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

    solvers = MAIN | (PEER_VARIANTS | CANDIDATES if options.candidates else {})
    folder = results_folder(options.results, options.problems, options.seed)
    costs = measure(options.problems, solvers, options.seed, folder)
    print(", ".join(f"{name} {version(name)}" for name in PACKAGES))
    print(
        f"Problems solved within {BUDGET}(n+1) evaluations, of {len(costs[DECISIVE][DEFAULTS])}:\n"
    )
    print_table(costs, DEFAULTS if options.candidates else SEARCH)
    if options.figure:
        draw(costs, options.figure)
    peers = MAIN.keys() - {DEFAULTS, SEARCH}
    leads = (
        solved(costs[tolerance][SEARCH]) > solved(costs[tolerance][peer])
        for tolerance in ("1e-3", "1e-5")
        for peer in peers
    )
    return 0 if all(leads) else 1


if __name__ == "__main__":
    sys.exit(main())
