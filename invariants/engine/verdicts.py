"""What checking finds: a tally for each claim, and the first violation of each."""

from collections.abc import ItemsView, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from boxls.spec.arithmetic import Number, format_number, show_number
from boxls.spec.formats.console import readable

NO_OCCASION = "its hypotheses were met nowhere in the run"


class Verdict(StrEnum):
    """Only HOLDS is a pass, and only VIOLATED a failure."""

    HOLDS = "holds"
    VIOLATED = "violated"
    WITHIN_ROUNDING = "within rounding"
    NOT_APPLICABLE = "not applicable"


class Need(StrEnum):
    """What a claim may lack, so that it is not applicable."""

    GRADIENT = "needs the gradient"
    LIPSCHITZ = "needs the Lipschitz constant L"
    GRADIENT_BOUND = "needs the constant M_g"
    F_MIN = "needs the constant f_min"
    SOLUTION = "needs the solution"
    X = "needs the column x"
    STEPS = "needs the columns of tentative steps"
    SEARCHES = "needs every line search and evaluation, in order"
    TRACE = "needs a trace of every evaluation"
    PRINTED_LINE_13 = "needs a run with line 13 as printed"
    FLOOR = "with no floor, c = 0 and so c₁ = 0: Theorem 3 and what rests on it promise nothing"
    PROSE_LINE_13 = "needs line 13 as the prose has it"
    SEARCH = "needs a run with a search step"
    NO_SEARCH = "does not carry over to a run with a search step"


class Missing(Exception):
    """The claim is not applicable."""

    def __init__(self, need: Need) -> None:
        super().__init__(need)
        self.need = need


@dataclass(frozen=True, repr=False)
class Violation:
    """`left relation right` should hold, and does not."""

    claim: str
    iteration: int
    coordinate: int | None
    statement: str
    left: Number
    relation: str
    right: Number
    replay: str
    advice: str = ""  # what may cure it, other than mending the solver

    def __str__(self) -> str:
        place = "" if self.coordinate is None else f", coordinate {self.coordinate}"
        sides = f"{show_number(self.left)} {self.relation} {show_number(self.right)}"
        advice = f"; {self.advice}" if self.advice else ""
        return readable(
            f"{self.claim} is violated at iteration {self.iteration}{place}: "
            f"{self.statement} reads {sides}{advice}"
        )

    def __repr__(self) -> str:
        return f"<Violation: {self}>"

    def as_json(self) -> dict[str, object]:
        content = {key: value for key, value in vars(self).items() if key != "advice" or value}
        return content | {"left": format_number(self.left), "right": format_number(self.right)}


class ClaimViolated(AssertionError):
    """Raised by live checking at the first violation."""

    def __init__(self, violation: Violation) -> None:
        super().__init__(violation)
        self.violation = violation

    def __str__(self) -> str:
        return f"{self.violation}\nreplay: {self.violation.replay}"


@dataclass
class Tally:
    """How the checks of one claim, or of one case in its proof, came out."""

    held: int = 0
    violated: int = 0
    undecided: int = 0
    closest: float | None = None  # the largest left / right among the decided checks
    violation: Violation | None = None
    missing: str | None = None  # a Need, or the words of whoever knows how to meet it
    cases: dict[str, "Tally"] = field(default_factory=dict)

    @property
    def checks(self) -> int:
        return self.held + self.violated + self.undecided

    @property
    def verdict(self) -> Verdict:
        if self.violated:
            return Verdict.VIOLATED
        if self.undecided:
            return Verdict.WITHIN_ROUNDING
        return Verdict.HOLDS if self.held and not self.missing else Verdict.NOT_APPLICABLE

    @property
    def reason(self) -> str | None:
        """Why the claim is not applicable, if it is not."""
        if self.verdict is not Verdict.NOT_APPLICABLE:
            return None
        return str(self.missing or NO_OCCASION)

    def approach(self, ratio: float) -> None:
        if self.closest is None or ratio > self.closest:
            self.closest = min(ratio, 1e308) if ratio > 0 else 0.0

    def add(self, other: "Tally") -> None:
        """Count the checks of another run as well."""
        self.held += other.held
        self.violated += other.violated
        self.undecided += other.undecided
        if other.closest is not None:
            self.approach(other.closest)
        self.violation = self.violation or other.violation
        for name, case in other.cases.items():
            if name not in self.cases:
                self.cases[name] = Tally()
            self.cases[name].add(case)

    def counts_as_json(self) -> dict[str, object]:
        cases = {name: case.counts_as_json() for name, case in sorted(self.cases.items())}
        return {
            "checks": self.checks,
            "violations": self.violated,
            "undecided": self.undecided,
            "closest": self.closest,
            **({"cases": cases} if cases else {}),
        }

    def as_json(self) -> dict[str, object]:
        violation = None if self.violation is None else self.violation.as_json()
        outcome = {"verdict": self.verdict.value, "reason": self.reason, "violation": violation}
        return outcome | self.counts_as_json()


class Report(Mapping[str, Tally]):
    """The tally of each claim, by its id."""

    def __init__(self, claims: Iterable[str]) -> None:
        self._tallies = {claim: Tally() for claim in claims}
        # The first k from which every iterate lies on the strictly active bounds of the solution.
        self.identified_at: int | None = None
        self.has_strict_bounds = False  # whether a solution with any such bound was given

    def __getitem__(self, claim: str) -> Tally:
        return self._tallies[claim]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tallies)

    def __len__(self) -> int:
        return len(self._tallies)

    def items(self) -> ItemsView[str, Tally]:
        return self._tallies.items()  # faster than Mapping's

    @property
    def violations(self) -> list[Violation]:
        """The first violation of each violated claim, earliest first."""
        found = [tally.violation for tally in self._tallies.values() if tally.violation]
        return sorted(found, key=lambda violation: violation.iteration)

    def __repr__(self) -> str:
        verdicts = [tally.verdict for tally in self.values()]
        return f"<Report: {', '.join(f'{verdicts.count(v)} {v}' for v in Verdict)}>"

    def __str__(self) -> str:
        width = max(map(len, self), default=0)
        rows = [
            f"{claim:{width}}  {tally.verdict}" + (f": {tally.reason}" if tally.reason else "")
            for claim, tally in self.items()
        ]
        return readable("\n".join([*rows, *map(str, self.violations)]))

    def as_json(self) -> dict[str, object]:
        claims = {claim: tally.as_json() for claim, tally in self.items()}
        return {"claims": claims, "identified_at": self.identified_at}


COUNTS = ("checks", "violations", "undecided", "closest")


def counts(tally: Tally) -> list[str]:
    """The cells under COUNTS. `closest` is the left side as a share of the bound."""
    closest = "" if tally.closest is None else f"{tally.closest:.2%}"
    if tally.closest is not None and not 1e-4 <= tally.closest < 100:
        closest = f"{100 * tally.closest:.2g}%"
    return [f"{tally.checks:,}", f"{tally.violated:,}", f"{tally.undecided:,}", closest]
