"""SciPy's and NLopt's solvers, adapted to the outcome level.

    boxls conform --level outcome examples/python/other_solvers.py:powell

Run this file to print the table of docs/validate.md.
"""

import json
import subprocess
import sys
from importlib.metadata import version
from importlib.util import find_spec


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


def bobyqa(fun, x0, lower, upper):
    """NLopt has no default stopping rule. When rounding stops it, the best point stands."""
    import nlopt

    seen = []

    def objective(x, _gradient):
        seen.append((fun(x), x.copy()))
        return seen[-1][0]

    solver = nlopt.opt(nlopt.LN_BOBYQA, len(x0))
    solver.set_min_objective(objective)
    solver.set_lower_bounds(lower)
    solver.set_upper_bounds(upper)
    solver.set_xtol_abs(1e-8)
    try:
        return solver.optimize(x0)
    except nlopt.RoundoffLimited:
        return min(seen, key=lambda pair: pair[0])[1]


SOLVERS = {
    "Powell": ("powell", "scipy"),
    "Nelder-Mead": ("nelder_mead", "scipy"),
    "COBYLA": ("cobyla", "scipy"),
    "COBYQA": ("cobyqa", "scipy"),
    "BOBYQA": ("bobyqa", "nlopt"),
}


def cell(case):
    if case["status"] == "passed":
        return "pass, not exact" if case["note"] else "pass"
    return ", ".join(f"**{failure['verdict']}**" for failure in case["failures"]) or case["status"]


def print_table():
    header, columns = ["case"], []
    for name, (function, package) in SOLVERS.items():
        if find_spec(package) is None:
            print(f"{name} is left out: pip install {package}", file=sys.stderr)
            continue
        command = [sys.executable, "-m", "boxls", "conform", "--level", "outcome", "--json"]
        run = subprocess.run([*command, f"{__file__}:{function}"], capture_output=True, text=True)
        if run.returncode not in (0, 1):
            sys.exit(run.stderr)
        header.append(f"{name} ({package} {version(package)})")
        columns.append(json.loads(run.stdout)["cases"])
    rows = [[f"`{cases[0]['id']}`", *map(cell, cases)] for cases in zip(*columns, strict=True)]
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(row) + " |")


if __name__ == "__main__":
    print_table()
