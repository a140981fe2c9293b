"""The setting in which the probes question a subject."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from boxls.conformance.kit.probes.play import Enough, Move, Plan, Play, Visit
from boxls.conformance.kit.problem import Method, Point
from boxls.conformance.kit.subjects.subject import Subject
from boxls.conformance.kit.subjects.transcript import Fault
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters

# What the kit gives a subject that takes keywords: powers of two, and no two alike.
CHOSEN = Parameters(gamma=2.0**-6, delta=0.25, theta=0.125, c=2.0**-4)
CHOSEN_STEP = 0.5
_SPARE_SWEEPS = 4
_MOST_HANGS = 2  # each costs the whole time limit


@dataclass(frozen=True)
class Wall:
    """A bound on coordinate i, this far from the start in one direction."""

    i: int
    sign: int
    room: float
    behind: float = math.inf  # the room the other way, if the bench has no bounds of its own


def around(x0: Point, below: float, above: float) -> Box[float]:
    return Box(tuple(x_i - below for x_i in x0), tuple(x_i + above for x_i in x0))


def no_moves(visits: list[Visit]) -> None:
    """The plan in which every trial fails."""


@dataclass
class Bench:
    subject: Subject
    gives_keywords: bool
    progress: Callable[[], None]
    origin: float = 0.0  # of every coordinate; from 0, a position is a step with no rounding
    reach: float = math.inf  # of the box on either side, for a subject that needs finite bounds
    warm_up: int = 0  # failed sweeps that leave the steps short beside that reach
    plenty: float = 0.0  # a gain that any test accepts for a first step
    fault: Fault | None = None  # the first that the subject had
    hangs: int = 0
    asks_again: bool = False  # it has asked for a known point, and so keeps no cache

    def box(self, n: int, wall: Wall | None = None) -> Box[float]:
        """A wall shifts the box, and keeps its width, on which a first step may depend."""
        ends = [[self.origin - self.reach, self.origin + self.reach] for _ in range(n)]
        if wall is not None:
            near = self.origin + wall.sign * wall.room
            width = 2 * self.reach if self.reach < math.inf else wall.room + wall.behind
            ends[wall.i] = sorted([near, near - wall.sign * width])
        lower, upper = zip(*ends, strict=True)
        return Box(lower, upper)

    def blur(self, step: float) -> float:
        """The ulps by which a ratio of steps this long may be off, as read from positions."""
        return 4 + 8 * abs(self.origin) / step

    def method(self, n: int, sweeps: int) -> Method | None:
        if not self.gives_keywords:
            return None
        p = CHOSEN
        return Method((CHOSEN_STEP,) * n, p.gamma, p.delta, p.theta, p.c, sweeps + _SPARE_SWEEPS)

    def play(
        self,
        plan: Plan,
        enough: Enough,
        sweeps: int,
        *,
        box: Box[float] | None = None,
        x0: Point | None = None,
        start_value: float = 0.0,
    ) -> Play:
        """A run of about so many sweeps, by default in two variables. A fault cuts it short."""
        box = box or self.box(2)
        x0 = x0 or (self.origin,) * len(box.lower)
        play = Play(x0, plan, enough, start_value)
        if self.hangs < _MOST_HANGS:
            answer = self.subject.run(x0, box, self.method(len(x0), sweeps), play)
            self.progress()
            if isinstance(answer, Fault):
                self.fault, self.hangs = self.fault or answer, self.hangs + answer.slow
            else:
                play.returned = answer.final is not None
                self.asks_again |= len(set(answer.points)) < len(answer.points)
        return play

    def failing(self, visits: int, *, box: Box[float] | None = None) -> Play:
        """A run in which every trial fails, up to the start of the visit after so many."""
        return self.play(no_moves, lambda seen: len(seen) > visits, visits, box=box)

    def search(
        self, i: int, move: Move, *, failures: int = 0, wall: Wall | None = None, start: float = 0.0
    ) -> Visit | None:
        """One line search along x[i], after so many failed sweeps, from a point where f = `start`.

        The other coordinate moves after those failures, or the search could meet their trials.
        """
        failures += self.warm_up if wall is None else 0
        aside = Move(move.sign, values={0: start})

        def is_it(visit: Visit) -> bool:
            return visit.i == i and visit.move is move

        def plan(visits: list[Visit]) -> Move | None:
            last, is_due = visits[-1], not failures or any(v.move is aside for v in visits)
            if last.i == i:
                return move if is_due else None
            return aside if not is_due and last.number == failures else None

        play = self.play(
            plan,
            lambda visits: any(map(is_it, visits[-2:-1])),
            failures + 2,
            box=self.box(2, wall),
            start_value=start + self.plenty if failures else start,
        )
        return next(filter(is_it, play.visits), None)
