"""The logic of the proofs: premises, obligations that cite earlier facts, and induction.

An obligation never retypes what it relies on. It cites facts, and z3 gets their very formulas.
A fact can cite only facts that already exist, so no argument is circular. Formulas are built when
a proof runs, from the functions that spec/constants.py holds at that time.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias

from sympy import And, Eq, Implies, sympify

from boxls.proofs_check.checks import NotProved, name_of, sentence_of
from boxls.proofs_check.symbols import ALWAYS_FIXED, Formula, Term


class Source(StrEnum):
    RULE = "rule"  # of the method; code/ proves the same formula of the code
    DEFINITION = "definition"  # gives a name to a term
    HYPOTHESIS = "hypothesis"  # about the parameters or the objective
    TRUSTED = "trusted"  # mathematics that is not checked here
    OBLIGATION = "obligation"
    INDUCTION = "induction"  # follows from its base and its step

    @property
    def is_premise(self) -> bool:
        return self not in (Source.OBLIGATION, Source.INDUCTION)


@dataclass(frozen=True)
class Statement:
    """If all of `given` hold, so do all of `then`. Any `cases` must cover `given`."""

    given: Sequence[Formula]
    then: Sequence[Formula]
    cases: Sequence[Formula] = ()

    @property
    def formula(self) -> Formula:
        return Implies(And(*self.given), And(*self.then))

    @property
    def clauses(self) -> list[Formula]:
        """The same, one conclusion at a time."""
        return [Implies(And(*self.given), conclusion) for conclusion in self.then]


Builder: TypeAlias = Callable[[], Statement | list[Formula]]


@dataclass(frozen=True, eq=False)
class Fact:
    name: str
    says: str
    source: Source
    build: Builder
    cites: tuple["Fact", ...] = ()
    proves: tuple[str, ...] = ()
    defines: Term | None = None  # the symbol of a definition
    loop: "Recurrence | None" = None  # that an induction runs over

    @property
    def statement(self) -> Statement:
        built = self.build()
        return built if isinstance(built, Statement) else Statement([], built)


def premise(source: Source) -> Callable[[Builder], Fact]:
    """Declare, in premises.py, a fact that no obligation proves. Its docstring says it in words."""
    return lambda build: Fact(name_of(build), sentence_of(build), source, build)


def definition(symbol: Term) -> Callable[[Callable[[], Term]], Fact]:
    """Declare the term that a symbol of `symbols.NAMES` stands for."""

    def declare(term: Callable[[], Term]) -> Fact:
        def equation() -> list[Formula]:
            return [Eq(symbol, term(), evaluate=False)]

        return Fact(name_of(term), sentence_of(term), Source.DEFINITION, equation, defines=symbol)

    return declare


def obligation(*cites: Fact, proves: str = "") -> Callable[[Builder], Fact]:
    """Declare a statement that must follow from the cited facts. `proves` is a claim's id."""
    claims = (proves,) if proves else ()
    return lambda build: Fact(
        name_of(build), sentence_of(build), Source.OBLIGATION, build, cites, claims
    )


@dataclass(frozen=True)
class Invariant:
    now: Fact  # before any pass, or after it
    end: Fact  # after the last


@dataclass(frozen=True, eq=False)
class Recurrence:
    """A loop. Each variable has its first value, its next one, and the name of its last."""

    variables: Mapping[Term, tuple[Term, Term, Term]]
    fixed: Set[Term]  # what the loop does not change, besides the parameters
    entered: Sequence[Formula] = ()  # when the loop runs at all
    passing: Sequence[Formula] = ()  # what is known of each pass

    def invariant(self, *cites: Fact) -> Callable[[Callable[[], list[Formula]]], Invariant]:
        """Declare formulas that hold throughout, with a base and a step obligation for them."""

        def declare(build: Callable[[], list[Formula]]) -> Invariant:
            name, says = name_of(build), sentence_of(build)

            def at(moment: int) -> list[Formula]:
                # A symbol that changes unseen from pass to pass would make the step unsound.
                known = {*self.variables, *self.fixed, *ALWAYS_FIXED}
                if strays := And(*build()).free_symbols - known:
                    raise NotProved(f"{name} mentions {strays}, which the loop may change")
                values = {key: sympify(row[moment]) for key, row in self.variables.items()}
                return [formula.xreplace(values) for formula in build()]

            def base() -> Statement:
                return Statement(self.entered, at(0))

            def step() -> Statement:
                return Statement([*self.entered, *self.passing, *build()], at(1))

            proof = (
                Fact(f"{name}-base", says, Source.OBLIGATION, base, cites, loop=self),
                Fact(f"{name}-step", says, Source.OBLIGATION, step, cites, loop=self),
            )
            return Invariant(
                Fact(name, says, Source.INDUCTION, lambda: Statement(self.entered, build()), proof),
                Fact(name, says, Source.INDUCTION, lambda: Statement(self.entered, at(2)), proof),
            )

        return declare


def with_all_cited(facts: Iterable[Fact]) -> list[Fact]:
    """The facts and all that they rest on, each after those that it cites."""
    ordered: dict[Fact, None] = {}

    def visit(fact: Fact) -> None:
        if fact not in ordered:
            for cited in fact.cites:
                visit(cited)
            ordered[fact] = None

    for fact in facts:
        visit(fact)
    return list(ordered)
