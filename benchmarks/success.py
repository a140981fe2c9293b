"""Does `success` tell the truth on CUTEst? python benchmarks/success.py. Needs the bench extra.

Each problem is run as it is, and with f scaled down until γ rules out most steps. Solved is the
test of data_profiles.py at τ = 1e-3, with BOBYQA as the only peer. Exits 1 if an unscaled run has
solved its problem, but stalled.
"""

import argparse
import sys
import warnings
from collections import Counter

import scipy.optimize
from data_profiles_problems import Problem, load_problem, problem_names
from data_profiles_solvers import BUDGET, MAIN, run

import boxls

TAU, ROUNDING = 1e-3, 1e-15
FACTORS = (1.0, 1e-12, 1e-16, 1e-24)
# Each column: its title, the outcome that it counts, and the values of "solved" that it takes.
COLUMNS = (
    ("converged", "converged", (True, False)),
    ("of those, wrong", "converged", (False,)),
    ("stalled", "stalled", (True, False)),
    ("of those, wrong", "stalled", (True,)),
    ("budget spent, naming `gamma`", "budget, names gamma", (True, False)),
    ("budget spent otherwise", "budget", (True, False)),
)


def solve(problem: Problem, factor: float, budget: int) -> boxls.Result[float]:
    bounds = scipy.optimize.Bounds(problem.lower, problem.upper)
    maxfev = budget * (problem.x0.size + 1)
    return boxls.minimize(lambda x: factor * problem.fun(x), problem.x0, bounds, maxfev=maxfev)


def outcome(result: boxls.Result[float]) -> str:
    if result.status is not boxls.Status.MAXFEV:
        return result.status.name.lower()
    return "budget, names gamma" if "gamma" in result.message else "budget"


def print_table(counts: Counter[tuple[float, str, bool]]) -> None:
    print(f"\n| f times | {' | '.join(title for title, _, _ in COLUMNS)} |")
    print("|---" + "|--:" * len(COLUMNS) + "|")
    for factor in FACTORS:
        cells = (sum(counts[factor, kind, s] for s in solved) for _, kind, solved in COLUMNS)
        print(f"| {factor:g} | {' | '.join(map(str, cells))} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, help="move the starts at random, off round numbers")
    parser.add_argument("--budget", type=int, default=BUDGET, help="evaluations over n + 1")
    options = parser.parse_args()
    warnings.simplefilter("ignore", RuntimeWarning)  # overflows, far from the start
    counts: Counter[tuple[float, str, bool]] = Counter()
    for name in problem_names():
        problem = load_problem(name, options.seed)
        results = {factor: solve(problem, factor, options.budget) for factor in FACTORS}
        values = {factor: problem.fun(result.x) for factor, result in results.items()}
        least = min(*values.values(), *(f for _, f in run(MAIN["BOBYQA"], problem)))
        target = least + max(TAU * (problem.fun(problem.x0) - least), ROUNDING * abs(least))
        for factor, result in results.items():
            counts[factor, outcome(result), values[factor] <= target] += 1
        if results[1].status is boxls.Status.STALLED:
            print(f"{name}: f = {values[1]:.6g}, least {least:.6g}; {results[1].message}")
    print_table(counts)
    return 1 if counts[1, "stalled", True] else 0


if __name__ == "__main__":
    sys.exit(main())
