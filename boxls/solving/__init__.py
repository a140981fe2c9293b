"""The ways to solve: `minimize`, ask/tell and SciPy, with budgets, journals and executors."""
