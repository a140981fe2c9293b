"""Runs that another program printed: reading them, and checking the claims on them."""
