"""Proofs about reference/algorithm.py itself, in exact arithmetic and in binary64.

whitelist.py says what the source may hold, and cut.py rewrites its loops. search.py and sweep.py
run the result on the numbers of symbolic.py, and record the moments of moments.py. goals.py says
what must hold at each, and verify.py has z3 prove it.
"""
