"""The rationals that exact checks compute in: GMP's, which are as exact as Fractions and faster."""

from collections.abc import Iterable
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


def working_array(numbers: Iterable[Number]) -> Numbers:
    """An array of the working type. Infinities and NaN stay floats."""
    kind = working_type()
    entries = [x if type(x) is kind or isinstance(x, float) else kind(x) for x in numbers]
    return np.fromiter(entries, object, len(entries))


def working_setup(setup: Setup[N]) -> Setup[N]:
    """The same set-up, on which the generic solver computes in the working type too."""
    if not setup.exact or type(setup.xtol) is working_type():
        return setup
    box, p = setup.box, setup.parameters
    rows = box.lower, box.upper, setup.x0, setup.initial_step
    lower, upper, x0, steps = (tuple(working_array(row).tolist()) for row in rows)
    gamma, delta, theta, c, xtol = working_array([p.gamma, p.delta, p.theta, p.c, setup.xtol])
    parameters = Parameters(gamma, delta, theta, c, p.printed_line_13)
    return Setup(
        Box(lower, upper), x0, steps, parameters, xtol, setup.scale, setup.search_allowance
    )


def plain(number: object) -> Number:
    """A number of the working type, as users get it."""
    return to_number(number, "a result", exact=not isinstance(number, float))
