"""SciPy's, NLopt's and pycma's solvers, adapted to the levels outcome and stress.

    boxls conform --level stress examples/python/other_solvers.py:powell

Run this file with a level as its argument to print that table of docs/any-solver.md.
"""

import json
import subprocess
import sys
from importlib.metadata import version
from importlib.util import find_spec

BUDGET = 20_000  # evaluations, for the solvers that are given one


def scipy_solver(method):
    """`scipy.optimize.minimize` with its default options."""

    def solve(fun, x0, lower, upper):
        from scipy.optimize import Bounds, minimize

        return minimize(fun, x0, method=method, bounds=Bounds(lower, upper)).x

    return solve


powell = scipy_solver("Powell")
nelder_mead = scipy_solver("Nelder-Mead")
cobyla = scipy_solver("COBYLA")
cobyqa = scipy_solver("COBYQA")
l_bfgs_b = scipy_solver("L-BFGS-B")


def nlopt_solver(algorithm):
    """NLopt has no default stopping rule. When rounding stops it, the best point stands."""

    def solve(fun, x0, lower, upper):
        import nlopt

        seen = []

        def objective(x, _gradient):
            seen.append((fun(x), x.copy()))
            return seen[-1][0]

        solver = nlopt.opt(getattr(nlopt, algorithm), len(x0))
        solver.set_min_objective(objective)
        solver.set_lower_bounds(lower)
        solver.set_upper_bounds(upper)
        solver.set_xtol_abs(1e-8)
        solver.set_maxeval(BUDGET)
        try:
            return solver.optimize(x0)
        except nlopt.RoundoffLimited:
            return min(seen, key=lambda pair: pair[0])[1]

    return solve


bobyqa = nlopt_solver("LN_BOBYQA")
subplex = nlopt_solver("LN_SBPLX")


def pycma(fun, x0, lower, upper):
    """CMA-ES has no default step. It is seeded, so that a failure can be replayed."""
    import cma

    options = {"bounds": [list(lower), list(upper)], "maxfevals": BUDGET, "seed": 1, "verbose": -9}
    return cma.CMAEvolutionStrategy(x0, 0.5, options).optimize(fun).result.xbest


SOLVERS = {
    "Powell": ("powell", "scipy"),
    "Nelder-Mead": ("nelder_mead", "scipy"),
    "COBYLA": ("cobyla", "scipy"),
    "COBYQA": ("cobyqa", "scipy"),
    "L-BFGS-B": ("l_bfgs_b", "scipy"),
    "BOBYQA": ("bobyqa", "nlopt"),
    "Subplex": ("subplex", "nlopt"),
    "pycma": ("pycma", "cma"),
}


def cell(case):
    if case["status"] == "passed":
        return f"pass, {case['note'].partition(':')[0]}" if case["note"] else "pass"
    return ", ".join(f"**{failure['verdict']}**" for failure in case["failures"]) or case["status"]


def print_table(level="outcome"):
    header, columns = ["case"], []
    command = [sys.executable, "-m", "boxls", "conform", "--level", level, "--json"]
    command += ["--examples", "0", "--timeout", "300"]
    for name, (function, package) in SOLVERS.items():
        if find_spec(package) is None:
            print(f"{name} is left out: pip install {package}", file=sys.stderr)
            continue
        run = subprocess.run([*command, f"{__file__}:{function}"], capture_output=True, text=True)
        if run.returncode not in (0, 1):
            sys.exit(run.stderr)
        header.append(f"{name} ({package} {version(package)})")
        columns.append(json.loads(run.stdout)["cases"])
    rows = [[f"`{cases[0]['id']}`", *map(cell, cases)] for cases in zip(*columns, strict=True)]
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(row) + " |")


if __name__ == "__main__":
    print_table(*sys.argv[1:])
