"""The rationals that exact checks compute in: GMP's, which are as exact as Fractions and faster."""

from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from boxls.spec.arithmetic import Numbers, to_number
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup


@cache
def working_type() -> Any:
    from gmpy2 import mpq  # deferred: `import boxls` loads numpy alone

    return mpq


def working_array(numbers: Any) -> Numbers:
    """An array of the working type. Infinities and NaN stay floats."""
    kind, given = working_type(), np.array(numbers, object)
    entries = [entry if isinstance(entry, float | kind) else kind(entry) for entry in given.flat]
    return np.array(entries, object).reshape(given.shape)


def working_setup(setup: Setup[Any]) -> Setup[Any]:
    """The same set-up, on which the generic solver computes in the working type too."""
    if not setup.exact:
        return setup
    box, p = setup.box, setup.parameters
    lower, upper, x0, steps = map(
        tuple, working_array([box.lower, box.upper, setup.x0, setup.initial_step])
    )
    gamma, delta, theta, c = working_array([p.gamma, p.delta, p.theta, p.c])
    parameters = Parameters(gamma, delta, theta, c, p.printed_line_13)
    return Setup(Box(lower, upper), x0, steps, parameters, setup.xtol, setup.scale)


def plain(number: Any) -> Fraction | float:
    """A number of the working type, as users get it."""
    found: Fraction | float = to_number(number, "a result", exact=not isinstance(number, float))
    return found
