"""Exact planes, and the side of them that a point is on.

Invariants: a plane [a, c] has the points with a·x + c ≤ 0 on its inner side, here and in every
other folder. Floats decide a side only where a proven bound on their error allows it.
"""
