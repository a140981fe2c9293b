"""Mutation testing of spec/, reference/ and invariants/: python benchmarks/mutation.py [FILE ...]

The mutants are cosmic-ray's. Each is tested in a fork of this process, which has the libraries
loaded already and leaves the source files alone. A mutant that survives is either a gap in the
tests or is listed, with the reason, in equivalent_mutants.toml.
"""

import argparse
import ast
import os
import random
import resource
import signal
import sys
import tempfile
import tomllib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.machinery import SourceFileLoader
from itertools import islice
from pathlib import Path
from typing import Any

import pytest
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator

ROOT = Path(__file__).resolve().parent.parent
CPU_SECONDS_PER_TEST_FILE, MEMORY = 20, 4 << 30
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
# The test files for each module or folder, the likeliest killer first. The longest path decides.
CHECKERS = "checkers_fire inequalities claim_allowances allowances verdicts stretches false_alarms"
MORE_CHECKERS = "proof_cases screening stated_errors no_floor search_claims table_verdicts"
STOPPING = "stopping shortfalls user_inputs"
TESTS = {
    "spec": f"arguments {STOPPING} trace_file verdicts",
    "spec/arithmetic.py": "arithmetic arguments numerals",
    "spec/claims.py": "verdicts arguments no_floor search_claims claim_map",
    "spec/constants.py": "definitions inequalities allowances guarantees search_claims",
    "spec/definitions.py": "definitions inequalities allowances",
    "spec/errors.py": "arithmetic arguments",
    "spec/formats": "trace_file trace_reader journal search_step shortfalls",
    "spec/formats/console.py": "console",
    "spec/formats/numerals.py": "numerals arithmetic table_reader",
    "spec/formats/text.py": "arithmetic trace_file table_reader forms",
    "reference": f"arguments {STOPPING} algorithm guarantees ask_tell search_step missed_gains",
    "reference/algorithm.py": "algorithm",
    "reference/shortfalls.py": "missed_gains shortfalls",
    "invariants": f"{CHECKERS} {MORE_CHECKERS} arguments",
    "invariants/claims/rules.py": "checkers_fire screening verdicts search_claims false_alarms",
    "invariants/claims/screening.py": "screening",
    "invariants/claims/search_rules.py": "search_claims",
    "invariants/claims/shortfalls.py": "missed_gains shortfalls",
    "invariants/claims/stopping.py": (
        f"checkers_fire {STOPPING} missed_gains search_claims screening"
    ),
    "invariants/engine/allowance.py": (
        "allowances claim_allowances stated_errors stretches verdicts no_floor"
    ),
    "invariants/engine/verdicts.py": "verdicts stated_errors checkers_fire",
    "invariants/objectives": "objectives allowances stated_errors false_alarms verdicts guarantees",
}


@dataclass(frozen=True)
class Site:
    """A place where an operator applies."""

    path: str
    operator: str
    occurrence: int
    line: str


@dataclass(frozen=True)
class Mutant:
    path: str
    name: str
    source: str


def tests_of(path: str) -> list[str]:
    return TESTS[max(filter(path.startswith, TESTS), key=len)].split()


@cache
def sites(path: str) -> list[Site]:
    source = (ROOT / path).read_text(encoding="utf-8")
    nodes, typing_only = list(ast_nodes(get_ast(source))), annotations(source)
    lines, found = source.splitlines(), []
    for name in OPERATORS:
        operator = get_operator(f"core/{name}")()
        places = [start for node in nodes for start, _ in operator.mutation_positions(node)]
        found += [
            Site(path, name, occurrence, code_of(lines[place[0] - 1]))
            for occurrence, place in enumerate(places)
            if not any(start <= place < end for start, end in typing_only)
        ]
    return found


def code_of(line: str) -> str:
    return line.split("  #")[0].strip()


@cache
def mutate(site: Site) -> tuple[str, str, str]:
    """The mutated source, and its first changed line before and after."""
    source = (ROOT / site.path).read_text(encoding="utf-8")
    mutated = mutate_code(source, get_operator(f"core/{site.operator}")(), site.occurrence)
    lines = zip(source.splitlines(), mutated.splitlines(), strict=False)
    before, after = next(pair for pair in lines if pair[0] != pair[1])
    return mutated, code_of(before), code_of(after)


def mutants(chosen: list[Site]) -> Iterator[Mutant]:
    for site in chosen:
        mutated, before, after = mutate(site)
        if any(mark in after and mark not in before for mark in NOT_BEHAVIOUR):
            continue
        # Equal changes to equal lines of one file are numbered, from the second on.
        on_line = [other for other in sites(site.path) if other.line == site.line]
        earlier = [other for other in on_line[: on_line.index(site)] if mutate(other)[2] == after]
        again = f" ({len(earlier) + 1})" if earlier else ""
        yield Mutant(site.path, f"{site.path}: {before} => {after}{again}", mutated)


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
    options = ["-x", "-m", "not slow", "--assert=plain", "--tb=no"]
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
    parser.add_argument("--sample", type=int, metavar="N", help="test N mutants, drawn at random")
    parser.add_argument("--seed", type=int, default=0, help="decides the sample")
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
    paths = arguments.files or sorted(everything)
    tests = {path: tests_of(path) for path in paths}
    if test := killer(Mutant("", "", ""), sorted({t for names in tests.values() for t in names})):
        sys.exit(f"test_{test}.py fails without any mutant")

    chosen = [site for path in paths for site in sites(path)]
    print(f"{len(chosen)} places to mutate", flush=True)
    if arguments.sample:
        random.Random(arguments.seed).shuffle(chosen)
    totals: Counter[str] = Counter()
    for mutant in islice(mutants(chosen), arguments.sample):
        if mutant.name in equivalent:
            outcome = "equivalent"
        elif mutant.name in killed:
            outcome = "killed"
        elif test := killer(mutant, tests[mutant.path]):
            tests[mutant.path].sort(key=lambda name: name != test)  # the last killer goes first
            outcome = "killed"
            log.write(mutant.name + "\n")
        else:
            outcome = "survived"
        totals[outcome] += 1
        print(f"{outcome}: {mutant.name}", flush=True)
    score = totals["killed"] / (totals["killed"] + totals["survived"])
    print(f"all: {dict(totals)}; {score:.1%} of those that change behaviour are killed")
    return int(score < 0.95)


if __name__ == "__main__":
    sys.exit(main())
