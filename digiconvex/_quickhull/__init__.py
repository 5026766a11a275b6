"""The plane: section 2 of the paper.

Algorithm 1 runs quickhull, and stops when a step keeps over half its points, which no convex set
allows. Pick's formula then counts the hull's points, and the set is convex if it has that many.

Invariants: polygons are their true vertices, counter-clockwise. Every orientation test is exact.
"""
