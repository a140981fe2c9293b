"""A named case of any level, and the ways in which one can fail."""

from dataclasses import dataclass
from enum import Enum, auto

from boxls.conformance.kit.problem import KitProblem

SEARCH = "search"  # the id of the search, which counts as one case
RUNS = "runs"  # at level theorems, the case that fails if the subject does not see a run through
GIVEN = "given"  # the id of a problem that the user gives as JSON


class Demand(Enum):
    """What a case asks of a run."""

    STEPS = auto()  # the method's trials, one by one
    ROUNDING = auto()  # only that it keeps to the box and ends at `final`
    OUTCOME = auto()  # a feasible run that ends near a stationary point
    STRESS = auto()  # the same, with accuracy asked for only where scaling is no excuse


@dataclass(frozen=True)
class Case:
    """It passes if all its problems do. A null coordinate of `final` may be anything."""

    id: str
    demand: Demand
    problems: tuple[KitProblem, ...]
    rules: tuple[str, ...] = ()
    final: tuple[float | None, ...] = ()
    is_minimal: bool = False  # it was made to be read, so a failure needs no shrinking


@dataclass(frozen=True)
class Failure:
    verdict: str  # spec/protocol.md and spec/vectors.md list them
    message: str
    rule: str = ""
    explanation: str = ""
