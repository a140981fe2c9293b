"""The proofs about the solver in reference/, which is run on z3 symbols."""
