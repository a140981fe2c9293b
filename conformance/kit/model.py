"""The method with a switch for each known deviation. It explains failures; the reference judges.

With every switch off it takes the reference's steps, which a test confirms. A switch is consulted
only where it could matter, so that a diagnosis has few combinations to try.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass

from boxls.conformance.kit.problem import KitProblem, Point, Transcript
from boxls.reference.algorithm import trial_position


@dataclass(slots=True)
class Trial:
    """An evaluation, with all that led to it and the decision that followed."""

    k: int
    i: int
    sign: int
    base: Point  # y at the start of the line search
    step: float
    room: float
    alpha: float  # the step accepted so far: 0 for a first trial
    tentative: float
    floor: float  # cΔ
    origin: str  # the rule that set the tentative step: A4 or A5, and A3 at the start
    point: Point
    value: float
    old: float  # the value of the current point
    accepted: bool


class Walk:
    """One run. `overturn` and `omit` number a trial to decide the other way, or to leave out."""

    def __init__(
        self, problem: KitProblem, has: Callable[[str], bool], overturn: int = -1, omit: int = -1
    ) -> None:
        self.problem, self.has, self.overturn, self.omit = problem, has, overturn, omit
        setup = problem.setup()
        self.p, self.box, self.tentative = setup.parameters, setup.box, setup.first_tentative
        self.x = problem.x0
        self.value: float = problem.objective.value(self.x)
        self._good_sign = [0] * len(self.x)
        self._k, self._count, self._floor, self._origin = 0, -1, 0.0, "A3"

    def transcript(self) -> Transcript:
        return Transcript((self.problem.x0, *(trial.point for trial in self)), self.x)

    def __iter__(self) -> Iterator[Trial]:
        has, theta = self.has, self.p.theta
        for k in range(self.problem.maxiter):
            self._k, self._floor = k, self.p.c * max(self.tentative)
            nus, alphas = [], []
            for i, step in enumerate(self.tentative):
                nus.append(self._floor if step < self._floor and not has("no-floor") else step)
                alphas.append((yield from self._search(i, nus[i])))
            self._origin = "A4" if any(alphas) else "A5"
            self.tentative = [
                alpha or (theta * nu if not any(alphas) or has("shrink-each-coordinate") else nu)
                for nu, alpha in zip(nus, alphas, strict=True)
            ]

    def _search(self, i: int, nu: float) -> Generator[Trial, None, float]:
        base, f_y = self.x, self.value
        first = self._good_sign[i]
        if not (first and self.has("last-sign-first")):
            first = +1 if self.has("plus-first") else -1
        for sign in (first, -first):
            bound = self.box.lower[i] if sign < 0 else self.box.upper[i]
            room, alpha = abs(bound - base[i]), 0.0
            step = self._first_step(nu, room)
            while step:
                self._count += 1
                if self._count == self.omit:
                    break
                position = trial_position(base[i], sign, step, bound, room)
                point = (*base[:i], position, *base[i + 1 :])
                value = self.problem.objective.value(point)
                history = base, step, room, alpha, self.tentative[i], self._floor, self._origin
                trial = Trial(self._k, i, sign, *history, point, value, self.value, False)
                yield trial
                trial.accepted = self._accepts(trial, f_y) != (self._count == self.overturn)
                if not trial.accepted:
                    break
                alpha, self.x, self.value = step, point, value
                step = self._expansion(alpha, room)
            if alpha:
                self._good_sign[i] = sign
                return alpha
        return 0.0

    def _first_step(self, nu: float, room: float) -> float:
        """Rule L1. Zero means no trial."""
        if nu < room:
            return nu
        if room == 0 or (nu > room and not self.has("clipped-first-step")):
            return 0.0
        if self.has("bound-never-tried") or (nu == room and self.has("strict-fit")):
            return 0.0
        return room

    def _expansion(self, alpha: float, room: float) -> float:
        """Rule L3. Zero means no trial."""
        omega: float = alpha / self.p.delta
        if omega < room:
            return omega
        if alpha == room or self.has("bound-never-tried"):
            return 0.0
        return 0.0 if omega > room and self.has("unclipped-expansion") else room

    def _accepts(self, trial: Trial, f_y: float) -> bool:
        """Rules L2 and L4."""
        has, old, s = self.has, trial.old, trial.step
        if trial.alpha and has("printed-line-13"):
            old = f_y
        if not trial.value < old or (s == trial.room and has("bound-never-accepted")):
            return False
        if trial.alpha and not has("expansion-whole-step"):
            s -= trial.alpha
        kind = "expansion" if trial.alpha else "first-trial"
        gain, needed = old - trial.value, self.p.gamma * (s if has(f"linear-{kind}") else s * s)
        return bool(gain > needed or (gain == needed and not has(f"strict-{kind}")))
