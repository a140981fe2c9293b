"""Does the kit tell right from wrong? python benchmarks/kit.py [PART ...]

The solvers are those of tests/support/, and cosmic-ray's mutants of the Python example.
"""

import argparse
import math
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from typing import Any

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names

from boxls.conformance.kit.deviations import DEVIATIONS

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))

from support.kit import first_failing_case, inspection, kit  # noqa: E402
from support.right_solvers import RIGHT  # noqa: E402
from support.thresholds import KINDS, with_threshold  # noqa: E402
from support.variants import SOUND_CODES, code, random_code  # noqa: E402

SEEDS = 20
Solver = Callable[..., Any]


def inspect() -> bool:
    present = named = false = 0
    for seed in range(200):
        subject, names = random_code(seed)
        found = set(inspection(subject.fixed, whole_runs=False).deviations)
        present, named = present + len(names), named + len(found & names)
        false += len(found - names)
    print(
        f"inspect: {named} of {present} deviations named ({named / present:.1%}), {false} falsely"
    )
    return named >= 0.95 * present and not false


def lost_theorems() -> bool:
    missed = []
    losers = [known for known in DEVIATIONS.values() if known.breaks]
    for known in losers:
        lacks_floor = known.name in ("no-floor", "skips-small-steps")
        solve = (
            code(known.name, "no-floor").with_keywords if lacks_floor else code(known.name).fixed
        )
        if kit(solve, level="theorems", examples=None, case=known.breaks).passed:
            missed.append(known.name)
    print(
        f"level theorems: {len(losers) - len(missed)} of {len(losers)} lost claims found {missed}"
    )
    return not missed


def right_solvers() -> bool:
    """A default run for each seed, on the next solver in turn."""
    alarms = []
    for level, solvers in (
        ("steps", [*RIGHT.values()]),
        ("theorems", [*RIGHT.values(), *SOUND_CODES]),
    ):
        for seed in range(SEEDS):
            solve = solvers[seed % len(solvers)]
            if not kit(solve, level=level, examples=None, revision=None, seed=seed).passed:
                alarms.append((level, seed))
    print(f"right solvers: {len(alarms)} false alarms in {SEEDS} seeds of each level {alarms}")
    return not alarms


def thresholds() -> bool:
    edits = [(kind, size) for kind, (sizes, *_) in KINDS.items() for size in sizes]
    passed = [edit for edit in edits if first_failing_case(with_threshold(*edit)) is None]
    print(f"thresholds: {len(passed)} of {len(edits)} passed, of {len(KINDS)} kinds {passed}")
    return not passed


def mutants() -> bool:
    source = (ROOT / "examples/python/line_search.py").read_text(encoding="utf-8")
    original, count, harmless, missed = _solver(source), 0, 0, []
    for mutated in _mutations(source):
        count += 1
        solve = _solver(mutated)
        if (
            first_failing_case(solve, timeout=3) is None
            and kit(solve, examples=None, revision=None).passed
        ):
            pairs = zip(source.splitlines(), mutated.splitlines(), strict=False)
            line = next(after.strip() for before, after in pairs if before != after)
            if any(_trials(solve, seed) != _trials(original, seed) for seed in range(300)):
                missed.append(line)
            else:
                harmless += 1
                print(f"  changes no trial: {line}")
    rejected = count - harmless - len(missed)
    print(f"mutants: {rejected} of {count} rejected, {harmless} change no trial, missed: {missed}")
    return not missed


def _mutations(source: str) -> Iterator[str]:
    nodes = list(ast_nodes(get_ast(source)))
    for name in operator_names():
        if not (kind := get_operator(name)).arguments():
            operator = kind()
            places = [place for node in nodes for place in operator.mutation_positions(node)]
            for occurrence in range(len(places)):
                mutated = mutate_code(source, operator, occurrence)
                try:
                    compile(mutated, "mutant", "exec")
                except SyntaxError:
                    continue
                yield mutated


def _solver(source: str) -> Solver:
    namespace: dict[str, Any] = {}
    exec(source, namespace)
    solve: Solver = namespace["solve"]
    return solve


def _trials(solve: Solver, seed: int) -> list[tuple[float, ...]]:
    """On a random problem that owes nothing to the kit, to twelve digits and without repeats."""
    draw, points = Random(seed), []
    n = draw.randint(1, 5)
    x0, centre = ([draw.uniform(-2, 2) for _ in range(n)] for _ in range(2))
    lower = [x_i - draw.choice([0, draw.expovariate(1), math.inf]) for x_i in x0]
    upper = [x_i + draw.choice([draw.expovariate(1), math.inf]) for x_i in x0]

    def fun(x: list[float]) -> float:
        points.append(tuple(round(x_i, 12) for x_i in x))
        return math.dist(x, centre) ** 2 + math.sin(3 * sum(x))

    steps = [draw.expovariate(2) for _ in range(n)]
    shares = {name: draw.uniform(0.1, 0.9) for name in ("gamma", "delta", "theta", "c")}
    solve(fun, x0, lower, upper, initial_step=steps, maxiter=8, **shares)
    return list(dict.fromkeys(points))


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (inspect, lost_theorems, right_solvers, thresholds, mutants)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; by default all")
    results = [parts[name]() for name in parser.parse_args().parts or parts]
    sys.exit(not all(results))
