"""Reading points, masks and label images from files.

A format is told from the content and never from the name.

Invariants: no row is dropped or guessed at, and nothing is unpickled.
"""
