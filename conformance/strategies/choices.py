"""Every random decision behind a problem is a named choice from a short list.

So the record of its choices is a *recipe* for the problem, which can be followed again, varied in a
few places, or made plainer. Each list starts with the plainest option, which is what a failure
shrinks to, and an option that is listed twice is likelier.

A choice is drawn by its place in a list of at most 100. Into wider ranges Hypothesis mixes
constants from whichever modules are imported, and a seed would no longer say what is drawn.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import TypeAlias, TypeVar

from hypothesis import strategies as st

T = TypeVar("T")
Recipe: TypeAlias = Mapping[str, int]  # by the name of each choice, the place of its option
Source: TypeAlias = Callable[[int], int]  # from a number of options, the place of one
THEME = "theme"  # the choice that sets the lists of the others


def plainest(count: int) -> int:
    return 0


class Chooser:
    """Follows a recipe as far as that fits, and asks its source for the other choices."""

    def __init__(self, source: Source, recipe: Recipe | None = None) -> None:
        self._source, self._recipe = source, recipe or {}
        self.made: dict[str, int] = {}

    def __call__(self, name: str, options: Sequence[T]) -> T:
        place = self._recipe.get(name, len(options))
        if place >= len(options):
            place = self._source(len(options)) if len(options) > 1 else 0
        self.made[name] = place
        return options[place]


@cache
def _places(count: int) -> st.SearchStrategy[int]:
    return st.sampled_from(range(count))


@st.composite
def chosen(draw: st.DrawFn, make: Callable[[Chooser], T]) -> T:
    """The strategy of whatever `make` makes. Hypothesis draws, and shrinks, each choice."""
    return make(Chooser(lambda count: draw(_places(count))))


@cache
def listed(text: str) -> tuple[Fraction, ...]:
    return tuple(map(Fraction, text.split()))


def _short_numbers(low: int, high: int) -> tuple[Fraction, ...]:
    """Whole numbers first; then dyadic ones, and ones that floats must round."""
    tops = sorted(range(low, high + 1), key=lambda top: (abs(top), top < 0))
    return tuple(dict.fromkeys(Fraction(top, bottom) for bottom in (1, 4, 10) for top in tops))


NUMBERS, SIZES = _short_numbers(-12, 12), _short_numbers(1, 12)
