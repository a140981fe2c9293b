"""Rounds of parallel evaluation, against the serial run: python benchmarks/lookahead.py"""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.optimize import rosen

import boxls
from boxls.solving import lookahead

N = 10


class Inline(Executor):
    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


def savings(fun: Callable[[Any], float], workers: int) -> str:
    problem = fun, np.zeros(N), [(-0.5, 2.0)] * N
    serial = boxls.minimize(*problem, maxiter=200)
    with patch.object(lookahead, "as_finished", wraps=lookahead.as_finished) as rounds:
        ahead = boxls.minimize(*problem, maxiter=200, executor=Inline(), workers=workers)
    assert ahead.fun == serial.fun
    return f"{serial.nfev / rounds.call_count:.2f} ({ahead.nfev / serial.nfev:.2f})"


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    factor = rng.normal(size=(N, N))
    quadratic = boxls.Quadratic(factor @ factor.T / N + np.eye(N), rng.normal(size=N))
    print("serial evaluations / rounds (calls / serial evaluations)\n")
    print("| objective | 2 workers | 4 workers | 8 workers |\n|---|---|---|---|")
    for name, objective in {"convex quadratic": quadratic, "Rosenbrock": rosen}.items():
        print(f"| {name} | {' | '.join(savings(objective, count) for count in (2, 4, 8))} |")
