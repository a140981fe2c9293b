"""Readers of the files that users write: problems, formulas and tables."""
