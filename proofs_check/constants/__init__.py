"""The constants of the claims, derived with sympy."""
