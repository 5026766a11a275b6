"""The top-level functions. They check arguments, hand over to `_route`, and shape the results.

Invariants: input is never modified, and no result shares memory with it.
"""
