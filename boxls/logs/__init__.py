"""Logs of other solvers, read in two steps and then checked.

1. `forms/` cuts each line into named cells, whether the log is a table, labelled lines or JSON.
2. `rows.py` gives the cells a meaning, by `columns.py`, and `table.py` stores their numbers.

`check.py` checks one reading of those numbers, and `judge.py` asks whether another would differ.
"""
