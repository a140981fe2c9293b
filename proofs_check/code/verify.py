"""Prove a goal on every path, and find the path on which line 13 as printed breaks Theorem 3."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import product

import z3

from boxls.proofs_check import symbols as v
from boxls.proofs_check.checks import Depth, NotProved, Workspace
from boxls.proofs_check.code import programs
from boxls.proofs_check.code.goals import COMPOSED, SEARCH, Goal
from boxls.proofs_check.code.memory import Memory
from boxls.proofs_check.code.programs import BOUNDED, BOX_KINDS, UNBOUNDED
from boxls.proofs_check.code.symbolic import Path, explore
from boxls.proofs_check.exact_runs.one_iteration import breach, first_iteration, scripted
from boxls.proofs_check.exact_runs.witnesses import sides_of_19
from boxls.proofs_check.mathematics.iteration import theorem_3
from boxls.proofs_check.smt import Z3
from boxls.proofs_check.symbols import Term
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup


def _programs(name: str, depth: Depth) -> list[Callable[[Path], None]]:
    if name == SEARCH:
        search = partial(programs.line_search, expansions=depth.expansions)
        return [partial(search, kind=kind) for kind in BOX_KINDS]
    if name == COMPOSED:
        return [partial(programs.composed, n=n) for n in range(1, depth.coordinates + 1)]
    return [
        partial(programs.whole, n=n, kind=kind, expansions=expansions)
        for n, expansions in depth.whole
        # With bounds, two coordinates already make thousands of paths.
        for kind in ((BOUNDED, UNBOUNDED) if n == 1 else (UNBOUNDED,))
    ]


def _paths(name: str, depth: Depth) -> list[Path]:
    memory = Memory()
    return [path for program in _programs(name, depth) for path in explore(program, memory)]


def prove(goal: Goal, workspace: Workspace) -> str:
    paths = workspace.once(goal.program, partial(_paths, goal.program, workspace.depth))
    reaching = [path for path in paths if goal.place in path.views]
    clauses = goal.clauses()
    possible = (path.memory.prover.example(path.known) is not None for path in reaching)
    if not workspace.once((goal.program, goal.place), lambda: any(possible)):
        raise NotProved(f"no path reaches a {goal.place}")
    for path in reaching:
        for view, clause in product(path.views[goal.place], clauses):
            path.require(path.read(clause, view))
    return f"{len(reaching)} paths"


def refute_printed_line_13(_: Workspace) -> str:
    formula = theorem_3.statement.formula
    program = partial(programs.whole, n=1, kind=BOUNDED, expansions=1, printed_line_13=True)
    for path in explore(program, Memory()):
        for view in path.views.get("iteration", ()):
            model = path.memory.prover.example(z3.And(path.known, z3.Not(path.read(formula, view))))
            if model is not None:
                return _replay(path, model)
    raise NotProved("no path breaks Theorem 3 under line 13 as printed")


def _replay(path: Path, model: Z3) -> str:
    """Run the solver on the model's numbers, so that the refutation does not rest on z3."""
    coordinate = path.views["coordinate"][0]

    def number(symbol: Term, view: dict[Term, object] = coordinate) -> Fraction:
        value = model.eval(path.read(symbol, view), model_completion=True)
        return Fraction((value.approx() if z3.is_algebraic_value(value) else value).as_fraction())

    gamma, delta, theta, c, eta = map(number, (v.gamma, v.delta, v.theta, v.c, v.eta))
    lower, x0, upper, step = map(number, (v.lower, v.y, v.upper, v.tentative))
    values = [number(v.f_k), *(number(v.f_w, trial) for trial in path.views["trial"])]
    parameters = Parameters(gamma, delta, theta, c, printed_line_13=True)
    setup = Setup(Box((lower,), (upper,)), (x0,), (step,), parameters, xtol=Fraction(0))
    found = breach(*sides_of_19(first_iteration(setup, scripted(values)), eta))
    return (
        f"γ, δ, θ, c, η = {gamma}, {delta}, {theta}, {c}, {eta}; from {x0} in [{lower}, {upper}] "
        f"with α̃ = {step} and the values {', '.join(map(str, values))}: {found}"
    )
