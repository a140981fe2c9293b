"""The default campaign against another release's: python benchmarks/campaign_speed.py PYTHON

PYTHON is an interpreter that has the other release installed. Each campaign has one worker. A
shared machine's speed drifts by a third within seconds, so the two are paused and resumed in short
turns, and meet the same conditions. Ratios are taken within a round.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

COMMAND = ["-m", "boxls", "verify", "--workers", "1", "--json"]
ROUNDS = 5
CYCLE = 0.3  # seconds for a turn of each


def main(other: str) -> None:
    pythons = sys.executable, os.path.abspath(other)
    shares, measured = [0.5, 0.5], []
    for _ in range(ROUNDS):
        measured.append(in_turns(pythons, shares))
        seconds = [row[0] for row in measured[-1]]
        shares = [part / sum(seconds) for part in seconds]  # so that they end together
    rounds = np.array(measured)
    ratios = rounds[:, 0] / rounds[:, 1]
    print("| | CPU seconds | decided checks | per CPU second | exact checks | distinct problems |")
    print("|---" + "|--:" * 5 + "|")
    for name, row in zip(("this", "other"), np.median(rounds, axis=0), strict=True):
        print(f"| {name} | {row[0]:.1f} |", *(f"{cell:,.0f} |" for cell in row[1:]))
    for name, summary in (("median", np.median), ("least", np.min), ("most", np.max)):
        print(f"| {name} ratio |", *(f"{cell:.2f} |" for cell in summary(ratios, axis=0)))


def in_turns(pythons: tuple[str, str], shares: list[float]) -> list[list[float]]:
    with tempfile.TemporaryDirectory() as folder:  # so that neither imports the clone
        outputs = [Path(folder, f"{j}.json") for j in range(2)]
        running, seconds = {}, {}
        try:
            for j, python in enumerate(pythons):
                with outputs[j].open("w") as output:
                    running[j] = subprocess.Popen([python, *COMMAND], stdout=output, cwd=folder)
                os.kill(running[j].pid, signal.SIGSTOP)
            while running:
                for j, child in list(running.items()):
                    os.kill(child.pid, signal.SIGCONT)
                    time.sleep(CYCLE * shares[j])
                    os.kill(child.pid, signal.SIGSTOP)
                    ended, _, usage = os.wait4(child.pid, os.WNOHANG)
                    if ended:
                        seconds[j] = usage.ru_utime + usage.ru_stime
                        del running[j]
        finally:
            for child in running.values():
                child.kill()
        return [figures(output, seconds[j]) for j, output in enumerate(outputs)]


def figures(output: Path, seconds: float) -> list[float]:
    result = json.loads(output.read_text("utf-8"))
    decided = sum(row["checks"] - row["undecided"] for row in result["claims"].values())
    exact = sum(row["checks"] for row in result["by_arithmetic"]["exact"].values())
    return [seconds, decided, decided / seconds, exact, result["distinct"]]


if __name__ == "__main__":
    main(*sys.argv[1:])
