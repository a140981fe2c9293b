"""What comes of one conversation with a subject."""

from dataclasses import dataclass, field

from boxls.conformance.kit.problem import Point

MAX_FAULTS = 20  # of a search: each may cost a restart of the subject


@dataclass(frozen=True)
class Reported:
    """A call of `report(x, steps)`, made after so many evaluations."""

    evaluations: int
    x: Point
    steps: Point


@dataclass
class Transcript:
    """The points that a subject evaluated, in order, with the values that it was told."""

    points: list[Point] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    reports: list[Reported] = field(default_factory=list)
    final: Point | None = None  # what it returned; None if the kit or a fault ended the run


class Fault(Exception):
    """The subject did not see a case through."""

    def __init__(self, verdict: str, message: str, origin: str = "") -> None:
        super().__init__(message)
        self.verdict = verdict  # spec/protocol.md lists them
        self.cause = verdict + origin  # an exception's origin stands for its type and place
        self.so_far = Transcript()
        self.slow = False  # it used up a long limit, so a run does not wait for another like it

    @property
    def ends_process(self) -> bool:
        """After an exception, the host of a Python function is ready for more."""
        return self.verdict != "exception"
