"""CPU time per evaluation, less the objective's, of the search step and of its peers.

Each solver runs on the rotated valleys of data_profiles_rotated.py, for 50(n + 1) evaluations, or
800 at most. BOBYQA is NLopt's, in C, and COBYQA is SciPy's, in Python. Use one BLAS thread.
"""

import time
from contextlib import suppress

from data_profiles_problems import Vector
from data_profiles_rotated import load_problem
from data_profiles_solvers import MAIN, SEARCH, BudgetSpentError, Meter

SIZES = 2, 10, 25, 100
MOST_EVALUATIONS = 800
PEERS = "COBYQA", "BOBYQA"


class TimedMeter(Meter):
    seconds = 0.0

    def __call__(self, x: Vector) -> float:
        start = time.process_time()
        value = super().__call__(x)
        self.seconds += time.process_time() - start
        return value


def own_seconds(solver: str, n: int) -> float:
    meter = TimedMeter(load_problem(f"valley-{n}-2", None))
    meter.budget = min(50 * (n + 1), MOST_EVALUATIONS)
    start = time.process_time()
    with suppress(BudgetSpentError):
        MAIN[solver](meter, meter.problem.x0.copy())
    return (time.process_time() - start - meter.seconds) / meter.calls


def main() -> None:
    for solver in SEARCH, *PEERS:
        own_seconds(solver, SIZES[0])  # pays for the imports
    print(f"| n | search, ms | {' | '.join(f'search / {peer}' for peer in PEERS)} |")
    print("|--:" * (2 + len(PEERS)) + "|")
    for n in SIZES:
        own = own_seconds(SEARCH, n)
        ratios = " | ".join(f"{own / own_seconds(peer, n):.2g}" for peer in PEERS)
        print(f"| {n} | {1000 * own:.2g} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
