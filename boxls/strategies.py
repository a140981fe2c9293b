"""Hypothesis strategies for boxes, parameters, quadratics and whole problems."""

from boxls.conformance.strategies.generators import (
    boxes,
    parameters,
    problems,
    quadratics,
    smooth_problems,
)
from boxls.conformance.strategies.problem import Problem

__all__ = ["Problem", "boxes", "parameters", "problems", "quadratics", "smooth_problems"]
