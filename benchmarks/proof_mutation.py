"""Mutants against `boxls prove` alone: python benchmarks/proof_mutation.py [FILE ...]

Every mutant that any operator of cosmic-ray makes of reference/algorithm.py and spec/constants.py
is loaded in a fork of this process, which leaves the files alone. There the checks of `boxls prove`
that depend on that file run, the likeliest first, until one fails. A mutant that survives must be
listed, with the reason why it changes nothing, in equivalent_mutants.toml.
"""

import ast
import importlib
import linecache
import os
import signal
import sys
import tomllib
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names

from boxls.proofs_check import catalogue, runner
from boxls.proofs_check.checks import Check, Kind
from boxls.reference import algorithm, run
from boxls.spec import constants

ROOT = Path(__file__).resolve().parent.parent
MODULES = {"reference/algorithm.py": algorithm, "spec/constants.py": constants}
CPU_SECONDS = 120
DOES_NOT_LOAD, SURVIVED, TIMED_OUT = "does not load", "survived", "timed out"


def mutants(path: str) -> Iterator[tuple[str, str, int]]:
    """The name, the source and the changed line of each."""
    source = (ROOT / path).read_text(encoding="utf-8")
    nodes = list(ast_nodes(get_ast(source)))
    for operator_class in map(get_operator, sorted(operator_names())):
        if operator_class.arguments():  # these two need to be told which variable to change
            continue
        operator = operator_class()
        places = [start for node in nodes for start, _ in operator.mutation_positions(node)]
        for occurrence, (line, _) in enumerate(places):
            mutated = mutate_code(source, operator, occurrence)
            lines = zip(source.splitlines(), mutated.splitlines(), strict=False)
            changed = next(pair for pair in lines if pair[0] != pair[1])
            before, after = (text.split("  #")[0].strip() for text in changed)
            yield f"{path}: {before} => {after}", mutated, line


def checks_for(module: ModuleType, function: str) -> list[Check]:
    """Those that read the module. Their order does not matter, as any failure ends `prove` in 1."""
    if module is algorithm:
        kinds = [Kind.SOURCE, Kind.CODE, Kind.BINARY64, Kind.WITNESS, Kind.TIGHTNESS]
        in_search = function in ("line_search", "trial_position", "decreases_enough")
        likely = "search-" if in_search else "sweep-"
        unrelated = "constants-", "binary64-lemma-", "deviating-"
    else:
        kinds = [Kind.SOURCE, Kind.DERIVATION, Kind.OBLIGATION]
        likely = "constant-" + function.replace("_least_fall", "c1").replace("_", "-")
        unrelated = "algorithm-", "search-frame"
    related = [c for c in catalogue.CHECKS if c.kind in kinds and not c.name.startswith(unrelated)]
    related.sort(key=lambda c: (not c.name.endswith("whitelist"), likely not in c.name))
    return [replace(check, after=()) for check in related]


def first_failure(module: ModuleType, source: str, function: str) -> str:
    """The kind of the check that fails with this source in the module's place."""
    file = str(module.__file__)
    linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
    try:
        exec(compile(source, file, "exec"), vars(module))
        importlib.reload(run)
    except Exception:
        return DOES_NOT_LOAD
    for outcome in runner.run(checks_for(module, function)):
        if outcome.result is not runner.CheckResult.HOLDS:
            return outcome.check.kind
    return SURVIVED


def in_a_fork(module: ModuleType, source: str, function: str) -> str:
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
            os.write(writing, first_failure(module, source, function).encode())
        finally:
            os._exit(0)
    os.close(writing)
    os.waitpid(child, 0)
    with os.fdopen(reading) as answer:
        return answer.read() or TIMED_OUT


def main(paths: list[str]) -> int:
    listed = tomllib.loads((ROOT / "benchmarks" / "equivalent_mutants.toml").read_text("utf-8"))
    equivalent = {name for group in listed["equivalent"] for name in group["mutants"]}
    for lazy in ("code.verify", "mathematics.discharge"):
        importlib.import_module(f"boxls.proofs_check.{lazy}")
    missed = 0
    for path in paths:
        module, source = MODULES[path], (ROOT / path).read_text(encoding="utf-8")
        if (outcome := in_a_fork(module, source, "")) != SURVIVED:
            sys.exit(f"{path} fails without any mutant: {outcome}")
        functions = [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
        counts: Counter[str] = Counter()
        for name, mutated, line in mutants(path):
            function = next((f.name for f in reversed(functions) if f.lineno <= line), "")
            outcome = in_a_fork(module, mutated, function)
            if outcome == SURVIVED and name in equivalent:
                outcome = "equivalent"
            elif outcome in (SURVIVED, TIMED_OUT):
                missed += 1
                print(f"{outcome}: {name}", flush=True)
            counts[outcome] += 1
        print(f"{path}: {counts.total()} mutants; {dict(counts)}", flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(MODULES)))
