"""The Hypothesis strategies behind `boxls.strategies`."""
