"""The report that `boxls report` writes, and the map of the claims."""
