"""What the follower writes down of a run."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from boxls.conformance.kit.problem import Point


class Length(NamedTuple):
    """A step, and how far another way of rounding may have put the subject's from it."""

    size: float
    error: float = 0.0


@dataclass(slots=True)
class FollowedTrial:
    """An evaluation, with all that led to it and the decision that followed."""

    k: int
    i: int
    sign: int
    base: Point  # y at the start of the line search
    step: float
    room: float
    alpha: float  # the step accepted so far: 0 for a first trial
    point: Point
    old: float  # the value of the current point
    leeway: float  # how far rounding may move the trial
    number: int = 0  # among the trials of the run
    clipped: bool = False  # the step was cut to the room, beyond any doubt
    value: float = float("nan")
    accepted: bool = False
    asked: bool = False  # false if the subject may have remembered the value


@dataclass
class FollowedSweep:
    """One iteration: the state at its start, and the trials along each coordinate."""

    x: Point
    value: float
    steps: Point  # α̃
    trials: list[FollowedTrial] = field(default_factory=list)


class Ending(Enum):
    COMPLETE = auto()  # every iteration that was asked for was followed
    NOT_FOUND = auto()  # the subject did not make the trial that was due
    UNDECIDED = auto()  # rounding could tip the next decision, so nothing after it is judged
