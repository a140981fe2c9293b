"""The rationals that exact checks compute in: GMP's, which are as exact as Fractions and faster."""

from fractions import Fraction
from functools import cache

import numpy as np

from boxls.spec.arithmetic import N, Number, Numbers, to_number
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup


@cache
def working_type() -> type[Fraction]:
    """gmpy2 has no types, and its `mpq` does all that is asked of a Fraction here."""
    from gmpy2 import mpq  # deferred: `import boxls` loads numpy alone

    kind: type[Fraction] = mpq
    return kind


def working_array(numbers: object) -> Numbers:
    """An array of the working type. Infinities and NaN stay floats."""
    kind, given = working_type(), np.array(numbers, object)
    entries, kept = given.reshape(-1), (kind, float)
    for place, entry in enumerate(entries.tolist()):
        if not isinstance(entry, kept):
            entries[place] = kind(entry)
    return entries.reshape(given.shape)


def working_setup(setup: Setup[N]) -> Setup[N]:
    """The same set-up, on which the generic solver computes in the working type too."""
    if not setup.exact or type(setup.xtol) is working_type():
        return setup
    box, p = setup.box, setup.parameters
    lower, upper, x0, steps = map(
        tuple, working_array([box.lower, box.upper, setup.x0, setup.initial_step])
    )
    gamma, delta, theta, c, xtol = working_array([p.gamma, p.delta, p.theta, p.c, setup.xtol])
    parameters = Parameters(gamma, delta, theta, c, p.printed_line_13)
    return Setup(
        Box(lower, upper), x0, steps, parameters, xtol, setup.scale, setup.search_allowance
    )


def plain(number: object) -> Number:
    """A number of the working type, as users get it."""
    return to_number(number, "a result", exact=not isinstance(number, float))
