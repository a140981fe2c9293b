"""An objective for `boxls solve examples/black_box.toml --function examples/objective.py:cost`."""

from math import pi


def cost(x):
    """The metal in a can of 1,000 cm³, in cm³."""
    radius, thickness = x
    return thickness * (2 * pi * radius**2 + 2000 / radius)
