"""Objectives that know their gradient and constants, and what a user can state of others."""
