"""Exact linear programming on the hull of some points, which needs no list of its facets.

This is the paper's InConvexHull, of section 3.2.
"""
