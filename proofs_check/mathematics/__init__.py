"""The proofs for every n and any number of expansions, in the order of the paper."""
