"""One checker per claim. Checkers read a run; they never import the solver."""
