"""The figure of one run, and the report that `boxls report` writes."""
