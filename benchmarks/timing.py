"""Compares workloads fairly on a noisy machine: in turns, by CPU time, keeping each one's best."""

import time
from collections.abc import Callable, Mapping


def best_seconds(
    workloads: Mapping[str, Callable[[], object]], rounds: int = 7
) -> dict[str, float]:
    best = dict.fromkeys(workloads, float("inf"))
    for _ in range(rounds):
        for name, workload in workloads.items():
            start = time.process_time()
            workload()
            best[name] = min(best[name], time.process_time() - start)
    return best
