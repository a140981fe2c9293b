"""A search through recipes: fresh ones from Hypothesis, variations of the best, and shrinking."""

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from typing import Generic, TypeVar

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity, given, settings
from hypothesis import strategies as st

from boxls.conformance.strategies.choices import THEME, Chooser, Recipe, Source, plainest
from boxls.support.hypothesis_home import hypothesis_scratch

T = TypeVar("T")
Closeness = Mapping[Hashable, float]  # for each bound, the share of it that an example reached

_FRESH_SHARE = 3 / 4  # of the examples; the rest are variations
_REDRAWN_ONE_IN = 6  # choices of a variation
_REACHED = 0.999  # a bound this near needs no more steering
_ATTEMPTS_PER_EXAMPLE = 20
# Hypothesis follows each example with up to six that copy one of its draws over another, and so
# four examples in five are near duplicates. An example that is one draw leaves it nothing to copy.
_RANDOM_BYTES = st.binary(min_size=256, max_size=256)


class _Enough(BaseException):
    """Ends the search. Hypothesis would take an Exception for a failure, and try it again."""


class _Steering(Generic[T]):
    """Makes distinct examples, and remembers which came closest to each bound."""

    def __init__(self, make: Callable[[Chooser], T], fresh: float) -> None:
        self._make, self._fresh = make, fresh
        self._closest: dict[Hashable, tuple[float, Recipe]] = {}
        self.seen: set[str] = set()

    def next(self, source: Source) -> tuple[T, Recipe] | None:
        """None if the example is one that was made before."""
        best = [recipe for share, recipe in self._closest.values() if 0 < share < _REACHED]
        kept: Recipe = {}
        if best and len(self.seen) >= self._fresh:
            choices = best[source(len(best))].items()
            kept = {name: at for name, at in choices if name == THEME or source(_REDRAWN_ONE_IN)}
        choose = Chooser(source, kept)
        example = self._make(choose)
        if (text := repr(example)) in self.seen:
            return None
        self.seen.add(text)
        return example, choose.made

    def note(self, recipe: Recipe, closeness: Closeness) -> None:
        for bound, share in closeness.items():
            if bound not in self._closest or share > self._closest[bound][0]:
                self._closest[bound] = share, recipe


def search(
    make: Callable[[Chooser], T],
    examine: Callable[[T, Recipe], Closeness | None],
    examples: int,
    seed: int,
) -> None:
    """Examine this many distinct examples, or fewer if `examine` returns None to end the search.

    The last quarter are steered. Each varies, within its theme, the recipe that has come
    closest to one of the bounds that none has reached.
    """
    steering = _Steering(make, _FRESH_SHARE * examples)
    raised: list[Exception] = []

    @hypothesis.seed(seed)
    @settings(
        settings.get_profile("default"),
        max_examples=_ATTEMPTS_PER_EXAMPLE * examples,
        phases=[Phase.generate],
        derandomize=False,
        database=None,
        deadline=None,
        verbosity=Verbosity.quiet,
        suppress_health_check=list(HealthCheck),
    )
    @given(_RANDOM_BYTES)
    def attempt(random_bytes: bytes) -> None:
        if (made := steering.next(_source_of(random_bytes))) is None:
            return
        example, recipe = made
        try:
            closeness = examine(example, recipe)
        except Exception as error:
            raised.append(error)
            raise _Enough from None
        if closeness is None or len(steering.seen) == examples:
            raise _Enough
        steering.note(recipe, closeness)

    with hypothesis_scratch(), suppress(_Enough):
        attempt()
    if raised:
        raise raised[0]


def _source_of(random_bytes: bytes) -> Source:
    """Each choice takes a byte. A large problem goes round again, mixed with a neighbour."""
    pool, used = list(random_bytes), 0

    def place(count: int) -> int:
        nonlocal used
        pool.append((pool[used] + pool[used + 1]) % 256)
        used += 1
        return pool[used - 1] * count // 256

    return place


def shrink(make: Callable[[Chooser], T], recipe: Recipe, fails: Callable[[T], bool]) -> T:
    """The example of a failing recipe, made plainer choice by choice while it still fails."""
    best = make(Chooser(plainest, recipe))
    tried, shrunk = {repr(best)}, True
    while shrunk:
        shrunk = False
        for name in list(recipe):
            place = recipe.get(name, 0)
            for plainer in sorted({0, place // 2, place - 1} & set(range(place))):
                choose = Chooser(plainest, {**recipe, name: plainer})
                if (text := repr(example := make(choose))) in tried:
                    continue
                tried.add(text)
                if fails(example):
                    best, recipe, shrunk = example, choose.made, True
                    break
    return best
