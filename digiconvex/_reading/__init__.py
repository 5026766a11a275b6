"""The read stage: from masks, label images and points to runs, and quick searches for a witness.

Invariant: runs share no memory with the input.
"""
