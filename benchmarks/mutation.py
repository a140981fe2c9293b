"""Mutation testing of spec/, reference/ and invariants/: python benchmarks/mutation.py [FILE ...]

The mutants are cosmic-ray's. Each is tested in a fork of this process, which has the libraries
loaded already and leaves the source files alone. A mutant that survives is either a gap in the
tests or is listed, with the reason, in equivalent_mutants.toml.
"""

import argparse
import ast
import os
import resource
import signal
import sys
import tempfile
import tomllib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import Any

import pytest
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator

ROOT = Path(__file__).resolve().parent.parent
CPU_SECONDS_PER_TEST_FILE, MEMORY = 8, 4 << 30
# Of cosmic-ray's eleven replacements for an operator, the nearest: the rest are easier to kill.
BINARY = (
    "Add_Sub Sub_Add Mul_Div Div_Mul Pow_Mul FloorDiv_Div BitAnd_BitOr BitOr_BitAnd LShift_RShift"
)
COMPARISONS = "Lt_LtE LtE_Lt Gt_GtE GtE_Gt Lt_Gt LtE_GtE Gt_Lt GtE_LtE Eq_NotEq NotEq_Eq"
OPERATORS = [
    *(f"ReplaceBinaryOperator_{swap}" for swap in BINARY.split()),
    *(f"ReplaceComparisonOperator_{swap}" for swap in COMPARISONS.split()),
    *(f"ReplaceUnaryOperator_Delete_{name}" for name in ("USub", "Invert", "Not")),
    *("ReplaceTrueWithFalse", "ReplaceFalseWithTrue", "ReplaceAndWithOr", "ReplaceOrWithAnd"),
    *("ReplaceBreakWithContinue", "ReplaceContinueWithBreak", "ZeroIterationForLoop"),
    *("AddNot", "NumberReplacer", "ExceptionReplacer"),
]
# The `*` of a signature is no product, and `strict` only guards lengths that are checked already.
NOT_BEHAVIOUR = ("/,", "strict=False")
PARTS = ("spec", "reference", "invariants")
# The test files for each module, by its name; the rest are checkers.
CHECKER_TESTS = (
    "claim_allowances allowances verdicts stretches false_alarms inequalities checkers_fire"
)
TESTS = {
    "algorithm": "algorithm",
    "arguments": "arguments user_inputs",
    "run": "stopping user_inputs algorithm guarantees",
    **dict.fromkeys(["arithmetic", "errors", "text"], "arithmetic arguments"),
    **dict.fromkeys(["box", "parameters", "setup", "records"], "arguments stopping user_inputs"),
    **dict.fromkeys(["trace", "trace_file", "wire"], "trace_file"),
    **dict.fromkeys(["constants", "definitions"], "definitions allowances inequalities arguments"),
    **dict.fromkeys(["claims", "known", "witnesses"], "verdicts arguments"),
    **dict.fromkeys(
        ["families", "quadratic", "smooth", "spectrum"],
        "objectives allowances false_alarms verdicts guarantees",
    ),
    "allowance": "allowances stretches verdicts",
    **dict.fromkeys(["checker", "rules", "stopping"], "checkers_fire verdicts stretches stopping"),
    "stretch": "stretches allowances checkers_fire verdicts arguments",
    "verdicts": "verdicts checkers_fire arguments",
    "inequality": "verdicts checkers_fire arguments",
}


@dataclass(frozen=True)
class Mutant:
    path: str
    name: str
    source: str


def mutants(path: str) -> Iterator[Mutant]:
    source = (ROOT / path).read_text(encoding="utf-8")
    nodes, typing_only = list(ast_nodes(get_ast(source))), annotations(source)
    seen: Counter[str] = Counter()  # equal lines in one file
    for name in OPERATORS:
        operator = get_operator(f"core/{name}")()
        places = [start for node in nodes for start, _ in operator.mutation_positions(node)]
        for occurrence, place in enumerate(places):
            if not any(start <= place < end for start, end in typing_only):
                mutated = mutate_code(source, operator, occurrence)
                lines = zip(source.splitlines(), mutated.splitlines(), strict=False)
                before, after = next(pair for pair in lines if pair[0] != pair[1])
                before, after = (line.split("  #")[0].strip() for line in (before, after))
                if not any(mark in after and mark not in before for mark in NOT_BEHAVIOUR):
                    seen[change := f"{path}: {before} => {after}"] += 1
                    again = f" ({seen[change]})" if seen[change] > 1 else ""
                    yield Mutant(path, change + again, mutated)


def annotations(source: str) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    found: list[Any] = [
        getattr(node, field, None)
        for node in ast.walk(ast.parse(source))
        for field in ("annotation", "returns")
    ]
    return [((n.lineno, n.col_offset), (n.end_lineno, n.end_col_offset)) for n in found if n]


def killer(mutant: Mutant, tests: list[str]) -> str | None:
    """The first test file that fails, or runs out of time, with this mutant in place."""
    with tempfile.TemporaryDirectory() as scratch:
        current = Path(scratch, "current")
        if (child := os.fork()) == 0:
            try:
                run_tests(mutant, tests, current)
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        return current.read_text() or None


def run_tests(mutant: Mutant, tests: list[str], current: Path) -> None:
    load = SourceFileLoader.get_code

    def get_code(loader: Any, name: str) -> Any:
        if os.path.realpath(loader.path) == str(ROOT / mutant.path):
            return compile(mutant.source, loader.path, "exec")
        return load(loader, name)

    SourceFileLoader.get_code = get_code  # type: ignore[assignment, method-assign]
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    options = ["-x", "-m", "not slow", "--noconftest", "--assert=plain", "--tb=no"]
    options += ["-p", "no:cacheprovider", f"--basetemp={current.parent / 'tests'}"]
    for test in tests:
        current.write_text(test)
        signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS_PER_TEST_FILE)
        if pytest.main([*options, str(next((ROOT / "tests").rglob(f"test_{test}.py")))]):
            return
    current.write_text("")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help="paths from the root; by default all")
    parser.add_argument("--killed", type=Path, help="remembers killed mutants, so a run can resume")
    arguments = parser.parse_args()
    everything = [str(p.relative_to(ROOT)) for part in PARTS for p in (ROOT / part).rglob("*.py")]
    listed = tomllib.loads((ROOT / "benchmarks" / "equivalent_mutants.toml").read_text("utf-8"))
    equivalent = {name for group in listed["equivalent"] for name in group["mutants"]}
    log = (arguments.killed or Path(os.devnull)).open("a+", encoding="utf-8", buffering=1)
    log.seek(0)
    killed = set(log.read().splitlines())

    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    sys.path.insert(0, str(ROOT))
    for library in ("gmpy2", "hypothesis.strategies", "mpmath", "msgspec", "numpy.random", "sympy"):
        import_module(library)
    every_test = sorted(set(" ".join([CHECKER_TESTS, *TESTS.values()]).split()))
    if test := killer(Mutant("", "", ""), every_test):
        sys.exit(f"test_{test}.py fails without any mutant")

    totals: Counter[str] = Counter()
    for path in arguments.files or sorted(everything):
        tests, counts = TESTS.get(Path(path).stem, CHECKER_TESTS).split(), Counter[str]()
        for mutant in mutants(path):
            if mutant.name in equivalent:
                counts["equivalent"] += 1
            elif mutant.name in killed:
                counts["killed"] += 1
            elif test := killer(mutant, tests):
                tests.sort(key=lambda name: name != test)  # the last killer goes first
                counts["killed"] += 1
                log.write(mutant.name + "\n")
            else:
                counts["survived"] += 1
                print("survived:", mutant.name, flush=True)
        print(f"{path}: {dict(counts)}", flush=True)
        totals += counts
    score = totals["killed"] / (totals["killed"] + totals["survived"])
    print(f"all: {dict(totals)}; {score:.1%} of those that change behaviour are killed")
    return int(score < 0.95)


if __name__ == "__main__":
    sys.exit(main())
