"""Derivations and machine-checked proofs."""
