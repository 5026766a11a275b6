"""The top-level functions. They check arguments, ask `_questions`, and shape the results.

Invariants: input is never modified, and no result shares memory with it.
"""
