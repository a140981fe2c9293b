"""The kit behind `boxls conform` and `boxls.testing`. Its names are internal."""
