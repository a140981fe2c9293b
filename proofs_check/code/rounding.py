"""All that the proofs in binary64 know of the result of an operation.

Each function is true of all floats. z3 proves the lemmas bit by bit. It cannot do so in useful
time for the two assumptions, which are cases of one fact: rounding to nearest keeps order.
"""

from math import inf

from boxls.proofs_check.code.moments import Quantity


def step_down(y: Quantity, step: Quantity) -> bool:
    """y − step is at most y."""
    return not (-inf < y < inf and step >= 0) or y - step <= y


def step_up(y: Quantity, step: Quantity) -> bool:
    """y + step is at least y."""
    return not (-inf < y < inf and step >= 0) or y + step >= y


def quotient_sign(step: Quantity, delta: Quantity) -> bool:
    """step/δ is neither negative nor NaN."""
    return not (step >= 0 and 0 < delta < 1) or step / delta >= 0


def times_zero(step: Quantity) -> bool:
    """Zero times a finite step is zero."""
    return not 0 <= step < inf or 0 * step == 0


LEMMAS = (step_down, step_up, quotient_sign, times_zero)


def quotient_grows(step: Quantity, delta: Quantity) -> bool:
    """step/δ is at least the step."""
    return not (step >= 0 and 0 < delta < 1) or step / delta >= step


def products_in_order(share: Quantity, small: Quantity, large: Quantity) -> bool:
    """A share of a smaller step is no greater than that of a larger one, nor than the step."""
    in_range = 0 < share <= 1 and 0 <= small <= large
    return not in_range or 0 <= share * small <= share * large <= large


ASSUMPTIONS = (quotient_grows, products_in_order)
