"""Runs of right and wrong solvers, printed as people print them."""

import json
import math
import random
from dataclasses import dataclass, field
from decimal import ROUND_DOWN, Context, Decimal

import boxls
from boxls.spec.records import Iteration, Search, Start


def _fortran(value, digits=7):
    """0.1234567D-02, or 0.1234567-102 where the exponent has three digits."""
    mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
    power = int(exponent) + 1 if value else 0
    tail = f"D{power:+03d}" if abs(power) < 100 else f"{power:+04d}"
    return f"{'-' * (value < 0)}0.{mantissa.replace('.', '')}{tail}"


def _three_digit_exponent(value):
    mantissa, exponent = f"{value:.5E}".split("E")
    return f"{mantissa}E{int(exponent):+04d}"


def _spreadsheet(value):
    """As many digits as fit eleven characters."""
    if value and not 1e-4 <= abs(value) < 1e11:
        return f"{value:.6G}"
    return f"{value:.{max(0, 10 - len(str(int(abs(value)))))}f}".rstrip("0").rstrip(".")


PRINTERS = {
    **{
        f"%{spec}": f"{{:{spec}}}".format
        for spec in (".6g", ".3g", ".15g", ".16g", ".17g", ".6e", ".2e", ".16e", ".6f", ".3f")
    },
    "%.17f": "{:.17f}".format,
    "repr": repr,
    "fortran": _fortran,
    "three-digit exponent": _three_digit_exponent,
    "spreadsheet": _spreadsheet,
    "rounded, then repr": lambda value: repr(round(value, 5)),
    "%.4f without zeros": lambda value: f"{value:.4f}".rstrip("0").rstrip("."),
    "truncated": lambda value: f"{float(Context(6, ROUND_DOWN).plus(Decimal(value))):g}",
}


@dataclass
class Problem:
    A: list
    b: list
    constant: float
    x0: list
    lower: list
    upper: list
    parameters: dict
    maxiter: int = 60
    fun: boxls.Quadratic = field(init=False)

    def __post_init__(self):
        self.fun = boxls.Quadratic(self.A, self.b, self.constant)

    def file_text(self):
        def ends(bounds):
            return [end if math.isfinite(end) else None for end in bounds]

        objective = {"A": self.A, "b": self.b, "constant": self.constant}
        box = {"x0": self.x0, "lower": ends(self.lower), "upper": ends(self.upper)}
        return json.dumps(box | {"objective": objective, "parameters": self.parameters})

    def flags(self):
        named = {key: repr(self.parameters[key]) for key in ("gamma", "delta", "theta", "c")}
        named |= {key: ",".join(map(repr, getattr(self, key))) for key in ("lower", "upper")}
        return [f"--{key}={value}" for key, value in named.items()]


def random_problem(seed):
    """Convex, with every kind of bound, on a scale of its own, and often with round numbers."""
    rng = random.Random(seed)
    size, length = rng.randint(1, 4), rng.choice([1, 1, 1, 1e-3, 1e3])
    height, decimals = rng.choice([1, 1, 1e-4, 1e4]), rng.choice([0, 1, 17])

    def number(low, high):
        return round(rng.uniform(low, high), decimals)

    root = [[number(-2, 2) for _ in range(size)] for _ in range(size)]
    A = [
        [height / length**2 * (sum(r[i] * r[j] for r in root) + (i == j) / 2) for j in range(size)]
        for i in range(size)
    ]
    x0 = [length * number(-3, 3) for _ in range(size)]
    gaps = [
        [length * rng.choice([0, math.inf, number(1, 3), number(1, 3) / 8]) for _ in x0]
        for _ in "lu"
    ]
    gaps[1][0] = gaps[1][0] or length  # one variable at least is free
    parameters = {
        "gamma": rng.choice([1e-6, 1e-2, 1, 4]) * height / length**2,
        "delta": rng.choice([0.5, 0.25, 0.8]),
        "theta": rng.choice([0.5, 0.5, 1 / 3, 0.1, 0.9, 0.99]),
        "c": rng.choice([1, 1, 0.5, 0.1, 1e-3]),
        "initial_step": [length * rng.choice([1, 1, 0.5, 0.1, rng.random()]) for _ in x0],
    }
    return Problem(
        A,
        [height / length * number(-5, 5) for _ in x0],
        height * rng.choice([0, 0, 1, 1000]),
        x0,
        [x - gap for x, gap in zip(x0, gaps[0], strict=True)],
        [x + gap for x, gap in zip(x0, gaps[1], strict=True)],
        parameters,
        rng.choice([2, 5, 20, 60, 150]),
    )


def solved(problem, **options):
    bounds = list(zip(problem.lower, problem.upper, strict=True))
    options = {"xtol": 1e-13, "maxiter": problem.maxiter} | problem.parameters | options
    return boxls.minimize(problem.fun, problem.x0, bounds, trace=True, **options)


def reference_rows(problem, **options):
    """(f, tentative steps, x) at each iterate."""
    trace = solved(problem, **options).trace
    x, rows = list(trace.setup.x0), []
    for record in trace.records:
        if isinstance(record, Start):
            value = record.value
            rows.append((value, trace.setup.first_tentative, list(x)))
        elif isinstance(record, Search):
            x[record.i], value = record.position, record.value
        elif isinstance(record, Iteration):
            rows.append((value, list(record.tentative), list(x)))
    return rows


def faulty_rows(problem, fault=None):
    """The method written out again, with at most one fault."""
    f, p = problem.fun, problem.parameters
    x, steps = list(problem.x0), list(p["initial_step"])
    gamma = 0 if fault == "simple decrease" else p["gamma"]
    theta = {"other theta": 0.98 * p["theta"], "never shrinks": 1}.get(fault, p["theta"])
    rows = [(f(x), steps, x)]
    for _ in range(problem.maxiter):
        nus = [step if fault == "no floor" else max(step, p["c"] * max(steps)) for step in steps]
        alphas = []
        for i, nu in enumerate(nus):
            y, alpha = x, 0
            sides = [(-1, y[i] - problem.lower[i]), (1, problem.upper[i] - y[i])]
            for sign, room in sides[: 1 if fault == "one direction" else 2]:
                step, room = nu, math.inf if fault == "ignores bounds" else room
                while alpha < step <= room:
                    trial = [*y[:i], y[i] + sign * step, *y[i + 1 :]]
                    allowed = 0.5 * step if fault == "accepts a rise" and not alpha else 0
                    if not f(x) - f(trial) + allowed > gamma * (step - alpha) ** 2:
                        break
                    x, alpha, step = trial, step, min(step / p["delta"], room)
                if alpha:
                    break
            alphas.append(alpha)
        kept = theta if fault == "shrinks each alone" or not any(alphas) else 1
        steps = [alpha or kept * nu for alpha, nu in zip(alphas, nus, strict=True)]
        rows.append((f(x), steps, x))
    return rows


def table_text(rows, printer="repr", columns=("k", "f", "Delta", "alpha", "x"), separator=","):
    """`printer` is a name in PRINTERS, or a function from a column's name to one."""

    def cells(k, value, steps, x):
        scalars = {"k": k, "f": value, "Delta": max(steps)}
        vectors = {"alpha": steps, "x": x}
        found = {name: scalars[name] for name in columns if name in scalars}
        for stem in (name for name in columns if name in vectors):
            found |= {f"{stem}{i}": entry for i, entry in enumerate(vectors[stem], 1)}
        return found

    table = [cells(k, *row) for k, row in enumerate(rows)]
    formats = {name: PRINTERS[printer(name) if callable(printer) else printer] for name in table[0]}
    formats["k"] = str
    lines = [list(table[0]), *([formats[name](row[name]) for name in row] for row in table)]
    return "".join(separator.join(line) + "\n" for line in lines)


def random_log(seed):
    """A right run, with a random choice of columns and of a printer for each."""
    rng, problem = random.Random(-seed), random_problem(seed)
    steps = rng.choice([["Delta"], ["alpha"], ["Delta", "alpha"]])
    columns = ["k"] * rng.randint(0, 1) + ["f", *steps] + ["x"] * (rng.random() < 0.8)
    names = rng.sample(sorted(PRINTERS), rng.choice([1, 1, 4]))
    return problem, table_text(reference_rows(problem), lambda _: rng.choice(names), columns)
