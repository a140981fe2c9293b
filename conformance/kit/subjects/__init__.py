"""Talking to a subject: somebody's function or program, in a process of its own."""
