"""The checkers themselves, in one file for each part of the paper."""
