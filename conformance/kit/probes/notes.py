"""What the probes have found so far."""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fractions import Fraction

from boxls.conformance.kit.deviations import DEVIATIONS
from boxls.conformance.kit.follower.variant import THE_METHOD, Variant

SYMBOLS = {"gamma": "γ", "delta": "δ", "theta": "θ", "c": "c"}  # of the constants, by name


class RuleState(StrEnum):
    AS_SPECIFIED = "as specified"
    DIFFERS = "differs"
    UNDETERMINED = "undetermined"


@dataclass(frozen=True)
class Observation:
    rule: str
    state: RuleState
    text: str
    deviation: str | None = None  # its name, if it is in the catalogue


@dataclass
class Inspection:
    """The observations, and the measurements that later probes and level theorems build on.

    A constant is None while it is unknown. γ = 0 is a test of mere decrease, and c = 0 no floor.
    """

    observations: list[Observation] = field(default_factory=list)
    gamma: float | None = None
    delta: float | None = None
    theta: float | None = None
    c: float | None = None
    initial_steps: tuple[float, ...] = ()  # of the two coordinates, from the bench's origin
    steps_follow_start: bool = False
    steps_follow_box: bool = False
    takes_keywords: bool = False  # the kit chose the parameters, and the subject heeds them
    stop_step: float = 0.0  # the shortest step that it tries before it stops by itself
    variant: Variant = THE_METHOD
    has_model: bool = True  # false if a threshold is relative to x or to the box

    # How its sweeps go when every trial fails.
    order: tuple[int, int] = (0, 1)
    sign: int = -1  # of the direction that is tried first
    is_regular: bool = True  # the same order and direction in every sweep of every run
    failed_sweeps: int = 0  # how many it was seen to make in a row
    repeats: int = 0  # the most known points that it asks for again between two trials

    # And after a success.
    expands: bool = False
    restarts: bool = False  # the sweep starts again
    carries_moves: bool = True  # a search starts where the one before it ended

    @property
    def step(self) -> float:
        """The first step of the coordinate that is searched first."""
        return self.initial_steps[self.order[0]]

    @property
    def deviations(self) -> list[str]:
        return [name for name in DEVIATIONS if self.has(name)]

    @property
    def uncatalogued(self) -> list[Observation]:
        differing = (o for o in self.observations if o.state is RuleState.DIFFERS)
        return [observation for observation in differing if observation.deviation is None]

    @property
    def differs_at_all(self) -> bool:
        return any(observation.state is RuleState.DIFFERS for observation in self.observations)

    @property
    def has_plain_sweeps(self) -> bool:
        """Whether the first trial of each search is ν_i, for steps that the sweep began with."""
        in_order = self.is_regular and self.order == (0, 1) and self.carries_moves
        return in_order and not any(o.rule in ("A2", "A3") for o in self.uncatalogued)

    def has(self, deviation: str) -> bool:
        return self.variant.has(deviation)

    def agrees(self, rule: str, text: str) -> None:
        self.observations.append(Observation(rule, RuleState.AS_SPECIFIED, text))

    def cannot_tell(self, rule: str, why: str) -> None:
        self.observations.append(Observation(rule, RuleState.UNDETERMINED, why))

    def differs(self, rule: str, how: str) -> None:
        """Something that the catalogue has no name for."""
        if (observation := Observation(rule, RuleState.DIFFERS, how)) not in self.observations:
            self.observations.append(observation)

    def names(self, deviation: str, how: str, rule: str | None = None) -> None:
        rule = rule or DEVIATIONS[deviation].rules[0]
        if not any(o.deviation == deviation and o.rule == rule for o in self.observations):
            self.observations.append(Observation(rule, RuleState.DIFFERS, how, deviation))
        self.variant = replace(self.variant, deviations=self.variant.deviations | {deviation})


def as_written(measured: float, ulps: float = 4) -> float:
    """The constant that a programmer would have written, if one lies within rounding of this."""
    decimals = (float(f"{measured:.{digits}g}") for digits in range(1, 12))
    candidates = (*decimals, float(Fraction(measured).limit_denominator(1000)))
    near = (number for number in candidates if abs(number - measured) <= ulps * math.ulp(measured))
    return next(near, measured)


def seen(number: float) -> str:
    return f"{number:.6g}"
