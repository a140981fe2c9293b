"""A generated printer of logs: its layout, labels, digits, precision, row names and chatter."""

import json
from dataclasses import dataclass
from random import Random

import numpy as np
from hypothesis import strategies as st

from support.table_logs import PRINTERS

SEPARATORS = {"csv": ",", "semicolons": ";", "tabs": "\t", "spaces": " ", "bars": " | "}
TABLES = (*SEPARATORS, "aligned", "boxed")
LABELS = {
    "equals": ("{}={}", " "),
    "wide equals": ("{} = {:>14}", "  "),
    "colons": ("{}: {}", ", "),
    "words": ("{} {}", " "),
    "paragraphs": ("{} = {}", "\n  "),
}
NAMES = {
    "k": ("k", "it", "Iter", "iteration", "ni"),
    "f": ("f", "f(x)", "fval", "obj.f", "Loss"),
    "Delta": ("Delta", "Δ", "alfamax", "max_alpha", "step_size"),
    "steps": ("alpha", "α", "alfa"),
    "x": ("x", "X"),
}
PREFIXES = (
    "",
    "2026-01-05 12:00:{second:02},{milli:03} INFO solver: ",
    "INFO:root:",
    "2026-01-05 12:00:{second:02},{milli:03} - my.solver - DEBUG - ",
    "[2026-01-05T12:00:{second:02}.{milli:03}Z] [info] ",
    "12:00:{second:02}.{milli:03} | INFO     | __main__:solve:41 - ",
    "\x1b[32m[{milli}]\x1b[0m ",
)
TITLES = ("Line search on a box", "n = 3, theta = 0.5, delta = 0.5", "", "-" * 30, "Run 7 of 12")
REMARKS = ("warning: slow evaluation", "", "# checkpoint", "cache hit", "trying the other side")
# Only the numbers of the iterations can show that these are no rows.
NUMERIC_REMARKS = ("  fz = 4.25  alfa = 0.5", "  0.25", "saved 3 files in 0.5 s")
SUMMARIES = ("Converged.", "26 iterations, 171 evaluations, 0.02 s", "Final f = -7.25", "=" * 30)


@dataclass(frozen=True)
class LogPrinter:
    layout: str
    roles: tuple
    names: dict
    digits: dict  # from a role to a name in PRINTERS
    later_digits: dict | None  # from the middle of the run on
    single: bool
    vectors: str  # the format of an entry's name, or the brackets and the separator of one cell
    row_names: str | None
    first_k: int
    prefix: str
    chatter: float  # the chance of a remark after a row
    seed: int

    def text(self, rows):
        """The log of a run, given as (f, tentative steps, x) at each iterate."""
        rng = Random(self.seed)
        table = [self._cells(k, *row, is_later=k > len(rows) / 2) for k, row in enumerate(rows)]
        header, *body = self._lines(table)
        remarks = REMARKS + (NUMERIC_REMARKS if "k" in self.roles else ())
        lines = [*rng.sample(TITLES, rng.randint(0, 2)), *header]
        for row in body:
            lines += row
            if rng.random() < self.chatter:
                lines.append(rng.choice(remarks))
        lines += rng.sample(SUMMARIES, rng.randint(0, 2))
        return "".join(
            self.prefix.format(second=i % 60, milli=rng.randrange(1000)) + line + "\n"
            for i, line in enumerate(lines)
        )

    def _cells(self, k, value, steps, x, *, is_later):
        digits = (self.later_digits if is_later else None) or self.digits

        def shown(role, number):
            return PRINTERS[digits[role]](float(np.float32(number) if self.single else number))

        status = "ok" if k % 3 else "slow"
        plain = {"k": str(self.first_k + k), "nf": str(1 + 7 * k), "status": status}
        plain |= {"f": shown("f", value), "Delta": shown("Delta", max(steps))}
        cells = {}
        for role in self.roles:
            name = self.names.get(role, role)
            if role in plain:
                cells[name] = plain[role]
                continue
            entries = [shown(role, entry) for entry in (x if role == "x" else steps)]
            if "{}" in self.vectors:
                cells |= {self.vectors.format(name, i): e for i, e in enumerate(entries, 1)}
            else:
                cells[name] = self.vectors[0] + self.vectors[1:-1].join(entries) + self.vectors[-1]
        return cells

    def _lines(self, table):
        """The lines of the header, and then those of each row."""
        if self.layout == "json":
            pairs = [[f"{json.dumps(n)}: {_as_json(c)}" for n, c in row.items()] for row in table]
            return [[], *(["{" + ", ".join(row) + "}"] for row in pairs)]
        if self.layout in LABELS:
            pair, gap = LABELS[self.layout]
            texts = [gap.join(pair.format(*cell) for cell in row.items()) for row in table]
            return [[], *(text.split("\n") for text in texts)]
        grid = [list(table[0]), *(list(row.values()) for row in table)]
        if self.row_names:
            grid = [[self.row_names.format(i) if i else "", *row] for i, row in enumerate(grid)]
        if self.layout in SEPARATORS:
            quote = '"{}"' if self.layout == "csv" else "{}"
            grid = [[quote.format(c) if "," in c else c for c in row] for row in grid]
            return [[SEPARATORS[self.layout].join(row)] for row in grid]
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        grid = [[c.rjust(width) for c, width in zip(row, widths, strict=True)] for row in grid]
        if self.layout == "aligned":
            return [["  ".join(row)] for row in grid]
        header, *body = (["│ " + " │ ".join(row) + " │"] for row in grid)
        return [["┌" + "─" * 20 + "┐", *header, "├" + "─" * 20 + "┤"], *body]


def _as_json(cell):
    try:
        json.loads(cell)
    except ValueError:
        return json.dumps(cell)
    return cell


@st.composite
def log_printers(draw):
    def some(*options):
        return draw(st.sampled_from(options))

    def digits():
        usual = some(*PRINTERS)
        is_mixed = draw(st.booleans())
        return {role: some(*PRINTERS) if is_mixed else usual for role in NAMES}

    roles = ["f", *some(["Delta"], ["steps"], ["Delta", "steps"])]
    roles += [role for role in ("k", "x", "nf", "status") if draw(st.booleans())]
    layout, roles = some(*TABLES, *LABELS, "json"), draw(st.permutations(roles))
    return LogPrinter(
        layout=layout,
        roles=tuple(dict.fromkeys(["k", *roles] if layout == "paragraphs" else roles)),
        names={role: some(*names) for role, names in NAMES.items()},
        digits=digits(),
        later_digits=digits() if some(False, False, False, True) else None,
        single=some(False, False, False, True),
        vectors=some("{}{}", "{}_{}", "{}({})", "[, ]", "[ ]", "{, }"),
        row_names=some(None, None, "{}", '"{}"', "run{}"),
        first_k=some(0, 1, 100),
        prefix=some("", "", "", *PREFIXES),
        chatter=some(0, 0.2, 1),
        seed=draw(st.integers(0, 1000)),
    )
