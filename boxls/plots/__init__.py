"""The figure of one run."""
