"""The default campaign against another release's: python benchmarks/campaign_speed.py PYTHON

PYTHON is an interpreter that has the other release installed. Both campaigns run at once, on one
worker each, so that they meet the same load.
"""

import json
import os
import subprocess
import sys
import tempfile

COMMAND = ["-m", "boxls", "verify", "--workers", "1", "--json"]


def main(other: str) -> None:
    with tempfile.TemporaryDirectory() as folder:  # so that neither imports the clone by accident
        children = {
            name: subprocess.Popen([python, *COMMAND], stdout=subprocess.PIPE, cwd=folder)
            for name, python in (("this", sys.executable), ("other", os.path.abspath(other)))
        }
        rows = {name: measure(child) for name, child in children.items()}
    print("| | CPU seconds | decided checks | per CPU second | exact checks | distinct problems |")
    print("|---" + "|--:" * 5 + "|")
    for name, row in rows.items():
        print(f"| {name} | {row[0]:.1f} |", *(f"{cell:,.0f} |" for cell in row[1:]))
    print("| ratio |", *(f"{a / b:.2f} |" for a, b in zip(*rows.values(), strict=True)))


def measure(child: "subprocess.Popen[bytes]") -> list[float]:
    assert child.stdout is not None
    result, usage = json.load(child.stdout), os.wait4(child.pid, 0)[2]
    seconds = usage.ru_utime + usage.ru_stime
    decided = sum(row["checks"] - row["undecided"] for row in result["claims"].values())
    exact = sum(row["checks"] for row in result["by_arithmetic"]["exact"].values())
    return [seconds, decided, decided / seconds, exact, result["distinct"]]


if __name__ == "__main__":
    main(*sys.argv[1:])
