"""Hypothesis strategies for boxes, parameters, quadratics and whole problems."""

from .conformance.problem import Problem
from .conformance.strategies import boxes, parameters, problems, quadratics, smooth_problems

__all__ = ["Problem", "boxes", "parameters", "problems", "quadratics", "smooth_problems"]
