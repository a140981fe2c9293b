"""Rigorous bounds on the eigenvalues of a symmetric matrix, from an approximate decomposition."""

import math
from fractions import Fraction

import numpy as np

from boxls.spec.arithmetic import EPSILON, Numbers


def spectrum_bounds(matrix: Numbers) -> tuple[Fraction, Fraction]:
    """(μ, L): no eigenvalue exceeds L in size, and none is below μ if μ > 0.

    Whatever V and Λ the eigensolver gives, A = VΛVᵀ + R with ‖VᵀV − I‖ ≤ ω. The singular values
    of V then lie within √(1 ± ω), so ‖A‖ ≤ (1 + ω) max|Λ| + ‖R‖, and the least eigenvalue is at
    least (1 − ω) min Λ − ‖R‖ when Λ > 0. R and ω are measured in the Frobenius norm. `slack`
    covers the rounding in the two products, at most (n + 1)u·|V||Λ||Vᵀ| by entry, and half an ulp
    in each entry of A, so the bounds hold for any matrix that rounds to this one.
    """
    size = len(matrix)
    exponent = math.frexp(np.abs(matrix).max())[1]
    unit = np.ldexp(matrix, -exponent)  # entries below 1: nothing overflows
    eigenvalues, vectors = np.linalg.eigh(unit)
    largest = np.abs(eigenvalues).max()
    slack = 2 * (size + 3) * EPSILON * (vectors * vectors).sum()
    skew = 2 * np.linalg.norm(vectors.T @ vectors - np.eye(size)) + slack
    residual = 2 * np.linalg.norm(unit - (vectors * eigenvalues) @ vectors.T)
    residual += slack * (largest + 1)
    residual += size * math.ldexp(math.ulp(0.0), -exponent)  # entries that rounded as subnormals
    lower, upper = (1 - skew) * eigenvalues[0] - residual, (1 + skew) * largest + residual
    unit_size = Fraction(2) ** exponent
    return Fraction(max(float(lower), 0.0)) * unit_size, Fraction(float(upper)) * unit_size
