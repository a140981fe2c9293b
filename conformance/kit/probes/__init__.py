"""The probes of `boxls inspect`: scripted values that ask a subject about one rule at a time."""
