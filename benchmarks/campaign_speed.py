"""The default campaign against another release's: python benchmarks/campaign_speed.py PYTHON

PYTHON is an interpreter that has the other release installed. The two campaigns take turns, on one
worker each. A machine's speed drifts, so ratios are taken within a round, and shown by their median
and their range.
"""

import json
import os
import subprocess
import sys
import tempfile

import numpy as np

COMMAND = ["-m", "boxls", "verify", "--workers", "1", "--json"]
ROUNDS = 5


def main(other: str) -> None:
    pythons = sys.executable, os.path.abspath(other)
    rounds = np.array([[measure(python) for python in pythons] for _ in range(ROUNDS)])
    ratios = rounds[:, 0] / rounds[:, 1]
    print("| | CPU seconds | decided checks | per CPU second | exact checks | distinct problems |")
    print("|---" + "|--:" * 5 + "|")
    for name, row in zip(("this", "other"), np.median(rounds, axis=0), strict=True):
        print(f"| {name} | {row[0]:.1f} |", *(f"{cell:,.0f} |" for cell in row[1:]))
    for name, summary in (("median", np.median), ("least", np.min), ("most", np.max)):
        print(f"| {name} ratio |", *(f"{cell:.2f} |" for cell in summary(ratios, axis=0)))


def measure(python: str) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:  # so that it does not import the clone
        child = subprocess.Popen([python, *COMMAND], stdout=subprocess.PIPE, cwd=folder)
        assert child.stdout is not None
        result, usage = json.load(child.stdout), os.wait4(child.pid, 0)[2]
    seconds = usage.ru_utime + usage.ru_stime
    decided = sum(row["checks"] - row["undecided"] for row in result["claims"].values())
    exact = sum(row["checks"] for row in result["by_arithmetic"]["exact"].values())
    return [seconds, decided, decided / seconds, exact, result["distinct"]]


if __name__ == "__main__":
    main(*sys.argv[1:])
