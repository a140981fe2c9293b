"""Algorithms 1 and 2, and the driver around them."""
