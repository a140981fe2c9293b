"""Layer 2: the solver in reference/, run on z3 symbols along every path up to a depth."""
