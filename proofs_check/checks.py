"""What `boxls prove` runs: named checks, each of which holds or raises `NotProved`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, TypeVar

T = TypeVar("T")


class NotProved(Exception):
    """A check failed, or could not be decided. The message says which, and where."""


class Kind(StrEnum):
    DERIVATION = "derivation"  # sympy derives a constant of spec/constants.py
    OBLIGATION = "obligation"  # mathematics/: for every n and any number of expansions
    CODE = "code"  # code/: every path of the solver, to a depth
    TIGHTNESS = "tightness"  # an exact example breaks a tightened bound
    WITNESS = "witness"  # an exact run breaks a printed statement
    COUNTEREXAMPLE = "counterexample"  # code/ finds such a run by itself

    @property
    def needs_z3(self) -> bool:
        return self in (Kind.OBLIGATION, Kind.CODE, Kind.COUNTEREXAMPLE)


@dataclass(frozen=True)
class Depth:
    """How far the code is followed."""

    expansions: int  # tried by one line search
    coordinates: int  # n, for `iteration` around any searches that keep their contract
    whole: tuple[tuple[int, int], ...]  # (n, expansions) for `iteration` around the real searches


QUICK = Depth(expansions=3, coordinates=2, whole=((1, 1),))
DEEP = Depth(expansions=8, coordinates=3, whole=((1, 2), (2, 1)))


@dataclass(frozen=True)
class Workspace:
    """What the checks of one run share. Nothing outlives it, so changed code is always seen."""

    depth: Depth = QUICK
    cache: dict[object, Any] = field(default_factory=dict)

    def once(self, key: object, compute: Callable[[], T]) -> T:
        if key not in self.cache:
            self.cache[key] = compute()
        found: T = self.cache[key]
        return found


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
