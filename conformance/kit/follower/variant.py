"""A relative of the method, as the follower takes it."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Variant:
    """The method with these deviations. The other fields are details that probes measure."""

    deviations: frozenset[str] = frozenset()
    backwards: bool = False  # the coordinates are searched from the last to the first
    takes_the_better: bool = False  # both-directions: of two trials that pass; else the first
    after_success: float = 1.0  # shortened-after-success: α̃ is this times α
    keeps_increment: bool = False  # additive-expansion: α̃ is the last length added, not the sum
    longest_step: float = math.inf  # capped-step: of α̃
    longest_expansion: float = math.inf  # capped-step: of ω
    least_step: float = 0.0  # least-step
    snap: float = 0.0  # snaps-to-bound: how near a bound a trial is moved onto it
    # failed-step-from-room: which rooms count, with 0 for the direction tried first
    counted_rooms: tuple[int, ...] = ()

    def has(self, deviation: str) -> bool:
        return deviation in self.deviations


THE_METHOD = Variant()
