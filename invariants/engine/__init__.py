"""What all checkers share: a run as arrays, allowances for rounding, and verdicts."""
