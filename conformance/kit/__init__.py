"""The kit behind `boxls conform`, `boxls inspect` and `boxls.testing`. Its names are internal."""
