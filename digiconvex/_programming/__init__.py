"""Exact linear programming, which needs no list of facets or of vertices.

`oracle` works on the hull of some points: it is the paper's InConvexHull, of section 3.2. `tableau`
works on the solutions of some inequalities.
"""
