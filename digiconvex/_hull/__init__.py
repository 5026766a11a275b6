"""Convex hulls in any dimension, by their facets or by linear programming.

The paper's section 3 assumes both a hull and a test of membership in it; this package gives them.

Invariants: a `Polytope` is full-dimensional in a frame of its own. A row is a point with a 1
appended, and a plane's product with a row is at most 0 on its inner side. Coplanar pieces are one
facet.
"""
