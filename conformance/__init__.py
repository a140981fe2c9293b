"""Hypothesis strategies, campaigns, and the kit that tests other implementations."""
