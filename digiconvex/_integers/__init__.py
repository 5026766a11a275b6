"""Exact arithmetic on arrays and matrices of integers.

Invariants: int64 arrays hold values under 2^61, and anything wider is a Python integer. A bound is
established before the operation that needs it. Products that may hold Python integers use `dot`:
with `@`, a Ctrl-C during one crashes NumPy.
"""
