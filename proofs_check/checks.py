"""What `boxls prove` runs: named checks, each of which holds or raises `NotProved`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, TypeVar

T = TypeVar("T")


class NotProved(Exception):
    """A check failed, or could not be decided. The message says which, and where."""


class Kind(StrEnum):
    SOURCE = "source"  # a file holds only what the proofs cover
    CODE = "code"  # of the solver in exact arithmetic, for every n and any number of expansions
    BINARY64 = "binary64"  # the same in floats
    DERIVATION = "derivation"  # sympy derives a constant of spec/constants.py
    OBLIGATION = "obligation"  # a step of the mathematics
    TIGHTNESS = "tightness"  # an exact example breaks a tightened bound
    WITNESS = "witness"  # an exact run breaks a printed statement

    @property
    def needs_z3(self) -> bool:
        return self in (Kind.CODE, Kind.BINARY64, Kind.OBLIGATION)


@dataclass(frozen=True)
class Workspace:
    """What the checks of one run share. Nothing outlives it, so changed code is always seen."""

    save_smtlib: Callable[[str], None] | None = None  # for the check that is running
    cache: dict[object, Any] = field(default_factory=dict)

    def once(self, key: object, compute: Callable[[], T]) -> T:
        if key not in self.cache:
            self.cache[key] = compute()
        found: T = self.cache[key]
        return found

    def export(self, smtlib: Callable[[], str]) -> None:
        if self.save_smtlib is not None:
            self.save_smtlib(smtlib())


@dataclass(frozen=True)
class Check:
    name: str
    kind: Kind
    says: str
    claims: tuple[str, ...]
    run: Callable[[Workspace], str]  # returns what it found
    after: tuple[str, ...] = ()  # the checks that it rests on


def name_of(function: Callable[..., object]) -> str:
    return function.__name__.replace("_", "-")


def sentence_of(function: Callable[..., object]) -> str:
    """The first paragraph of a docstring, on one line."""
    return " ".join((function.__doc__ or "").split("\n\n")[0].split())
