"""Runs in rational arithmetic that refute a statement, or show a bound to be sharp."""
