"""The options of each choice. Most are ratios: to γ, to a first step, or to a tie.

The claims are tight where a trial all but ties in its decrease test, or a step all but fits its
room. Numbers that are drawn one by one seldom meet there, and ratios often do. Several such
coincidences at once are still rare, so each problem has a *theme* that narrows its lists together.
"""

import math
from collections.abc import Sequence
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from boxls.conformance.strategies.choices import SIZES, listed
from boxls.spec.arithmetic import Number

Ratios: TypeAlias = Sequence[Fraction]
MOST_TRIALS = 4  # of a first search that are planned
CURVATURES = ("convex", "singular", "indefinite")


class Pull(Enum):
    """What sets the slope of f along a coordinate, where its first line search starts."""

    ANY = auto()  # a number like any other
    REST = auto()  # there is none
    TIE = auto()  # one of the trials gains just γs²
    MIRROR = auto()  # a trial lands just short of the start's mirror image, and so gains little
    LANDING = auto()  # it is just steep enough that Theorem 8 promises the bound
    STEEP = auto()  # it is far steeper than any test needs


class Theme(NamedTuple):
    """By default, the widest lists."""

    sizes: Sequence[int] = (1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 7, 10, 12)
    gammas: Ratios = listed("1 1/2 1/10 1/100 1e-3 1e-6 1e-6 1e-12 3 10 1000")
    deltas: Ratios = listed("1/2 1/2 1/4 3/4 1/3 1/10 7/10 9/10 1/100 99/100 1/1000 999/1000")
    thetas: Ratios = listed(
        "1/2 1/2 1/2 1/4 1/4 1/8 3/4 1/3 1/3 1/5 1/10 1/10 7/10 9/10 1/100 1/1000 99/100"
    )
    floors: Ratios = listed("1 1 1/2 1/4 1/10 9/10 1/1000 1e-6")  # c
    steps: Ratios = SIZES + listed("1 1 1/2 1/8 1/8 1/100 1/100 1/1024 1e-6 30 1000")  # Δ₀
    step_shares: Ratios = listed("1 1 1 1/2 1/4 1/10 1/1000 1e-6")  # each α̃_i, over Δ₀
    halvings: Sequence[int] = (0,)  # of every first step, once the rest is drawn

    curvatures: Sequence[str] = ("convex", *CURVATURES)
    # The size of the matrix, over γ. None leaves its entries of the order of 1.
    stiffness: Sequence[Fraction | None] = (None, None, None, *listed("1 1/10 10 1/1000 1000"))
    ranks: Sequence[int] = (0, 1, 2, 3)  # of the part that couples the coordinates
    hollow: Sequence[bool] = (False, False, False, True)  # if indefinite: no diagonal at all
    planted: bool = False  # the solution is chosen, and sets the slopes

    # A room is a share of ν/δ^expansions ahead, which is downhill, and of ν behind.
    expansions: Sequence[int] = (0, 0, 1, 1, 2)
    ahead: Sequence[Number] = (*listed("3 1 2 10 1/2 9/8 7/3 100 1/100 1e-9 0"), math.inf, math.inf)
    behind: Sequence[Number] = (*listed("0 0 3 1 7/10 10 100 1e-6"), math.inf, math.inf)
    pulls: Sequence[Pull] = (Pull.ANY, Pull.ANY, Pull.ANY, *Pull)
    nudges: Ratios = listed("1 1 999/1000 1001/1000 999999/1000000")  # of a slope that ties
    tied_trials: Sequence[int] = (MOST_TRIALS, MOST_TRIALS, 1, 2)  # from 1; the last, if too few

    # If given, the lists above are for one coordinate, without curvature, and these for the rest.
    others: "Theme | None" = None


_FEW = (1, 1, 2, 2, 3)
_ONE, _FIRST, _LAST = listed("1"), (1,), (MOST_TRIALS,)

ANYTHING = Theme()
# A known minimiser. Some lie so near the start that the active set settles at once.
PLANTED = Theme(curvatures=("convex", "convex", "convex", "singular"), planted=True)
PLANTED_NEARBY = Theme(
    sizes=_FEW, curvatures=("convex",), planted=True, expansions=(0,), ahead=listed("1 1/2 1/10 2")
)
# Every first search is decided by a hair: Theorem 1 and Propositions 5 to 7 are tight there.
TIES = Theme(
    sizes=(1, 1, 2, 3, 5),
    stiffness=listed("1 1/10 10 1/1000 1000 1/3 3"),
    ahead=(*listed("3 1 10 100"), math.inf),
    pulls=(Pull.TIE,),
)
# Rooms that a step just fills or just misses, and slopes that just carry it there.
NEAR_BOUNDS = Theme(
    sizes=_FEW,
    deltas=listed("1/2 1/2 1/4 3/4 1/3"),
    stiffness=listed("1 10 1/10 1/1000"),
    ahead=listed("1 1 2 9/8 21/20 1001/1000 999/1000 3"),
    pulls=(Pull.LANDING, Pull.LANDING, Pull.TIE, Pull.STEEP),
)
# A search runs through a valley and up its far side, where a bound cuts the last step short.
OVERSHOOT = Theme(
    sizes=_FEW,
    deltas=listed("1/2 1/2 3/4 1/3"),
    floors=listed("1 1/2"),
    curvatures=("convex",),
    stiffness=listed("10 100 1000"),
    ahead=listed("9/8 21/20 101/100"),
    pulls=(Pull.MIRROR,),
)
# One coordinate moves, and gains as little as it may: Theorem 3 is tight there, most as δ → 0.
LEAST_GAIN = Theme(
    sizes=_FEW,
    deltas=listed("1/2 1/1000 1/1000 1/1000 1/1000"),
    thetas=listed("1/2 1/20 1/100 1/100 1/1000"),
    floors=_ONE,
    curvatures=("singular",),
    expansions=(0, 1),
    ahead=listed("2"),
    pulls=(Pull.TIE,),
    nudges=listed("1 1001/1000"),
    tied_trials=_LAST,
    others=Theme(pulls=(Pull.REST,)),
)
# One short step makes the iteration a success, while the other coordinates fail by a hair.
BARE_SUCCESS = Theme(
    sizes=(2, 3, 4),
    deltas=listed("1/2 1/2 3/4"),
    floors=listed("1 1/10 1/100"),
    step_shares=listed("1/1000"),
    curvatures=("singular",),
    stiffness=listed("1/10000"),
    expansions=(0,),
    ahead=_ONE,
    pulls=(Pull.TIE,),
    nudges=listed("1 1001/1000"),
    others=Theme(
        step_shares=_ONE,
        expansions=(0,),
        ahead=listed("3 10"),
        behind=listed("0 0 0 3"),
        pulls=(Pull.TIE,),
        nudges=listed("999/1000 999999/1000000"),
        tied_trials=_FIRST,
    ),
)
# Each move turns the slopes of the later coordinates, which is the term L√(i − 1) of Theorem 1.
COUPLED = Theme(
    sizes=(2, 2, 2, 3),
    step_shares=_ONE,
    curvatures=("indefinite",),
    stiffness=listed("1000 1e6"),
    hollow=(True,),
    expansions=(0,),
    ahead=listed("1 1 1 3"),
    behind=listed("3 10 3 0"),
    pulls=(Pull.TIE,),
    nudges=listed("1 1001/1000 1001/1000 1001/1000 999/1000"),
    tied_trials=_FIRST,
)
# All is of the order of 1 but the first step, which may lie below the range of floats.
SHORT_START = Theme(
    sizes=(1,),
    deltas=listed("1/2"),
    thetas=listed("1/2 3/4 7/10"),
    floors=_ONE,
    steps=_ONE,
    step_shares=_ONE,
    halvings=(100, 2000, 2000, 2000),
    curvatures=("singular", "convex"),
    stiffness=listed("1/100 1/1000"),
    expansions=(0,),
    ahead=listed("1 9/8"),
    behind=listed("0 1/2"),
    pulls=(Pull.LANDING,),
)

THEMES = (
    *[ANYTHING] * 7,
    *[PLANTED] * 3,
    *[PLANTED_NEARBY] * 2,
    *[TIES] * 3,
    *[NEAR_BOUNDS] * 4,
    *[OVERSHOOT] * 2,
    *[LEAST_GAIN] * 3,
    *[BARE_SUCCESS] * 3,
    *[COUPLED] * 3,
    SHORT_START,
)
