"""Values that keep a run eventful for any number of iterations, as no fixed formula does."""

import math
from random import Random

_SPREAD = 16  # the steps are steered to stay within this factor of the unit
_GRID = 1.1e-7  # points nearer than this, in units, are one point; no round number is on an edge


class ScriptedValues:
    """Each new point gains plenty, too little or nothing, by a seeded draw.

    Short steps tend to gain and long ones never do, so the steps neither vanish nor overflow.
    """

    def __init__(self, seed: int, x0: tuple[float, ...], unit: float, gamma: float) -> None:
        self._draw, self._unit, self._gamma = Random(seed).random, unit, gamma
        self._best, self._best_value, self._gained_last = x0, 0.0, False
        self._told = {self._key(x0): 0.0}

    def __call__(self, point: tuple[float, ...]) -> float:
        if (key := self._key(point)) not in self._told:
            self._told[key] = self._new_value(point)
        return self._told[key]

    def _key(self, point: tuple[float, ...]) -> tuple[float, ...]:
        cell = _GRID * self._unit
        return tuple([x_i // cell if abs(x_i) > cell else 0.0 for x_i in point])

    def _new_value(self, point: tuple[float, ...]) -> float:
        step = math.dist(point, self._best)
        needed, luck = self._gamma * step * step, self._draw()
        if step > _SPREAD * self._unit:
            chance = 0.0
        elif step < self._unit / _SPREAD:
            chance = 0.8
        else:  # an expansion, or else about every other sweep
            chance = 0.55 if self._gained_last else 0.4 / len(point)
        self._gained_last = luck < chance
        if self._gained_last:
            self._best, self._best_value = point, self._best_value - needed * (1.25 + luck)
            return self._best_value
        return self._best_value + needed * (luck if luck < 0.85 else -0.75)
