"""A user's function or program as the objective of `boxls solve`."""
