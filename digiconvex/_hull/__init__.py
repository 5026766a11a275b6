"""The hull stage: from runs or points to a `HullRecord`, for many sets at a time.

`hulls_of` is the way in. The plane has a monotone chain, 3D has quickhull on triangles, and more
dimensions have quickhull on facets of any shape. The paper's section 3 takes the hull as given.

Invariant: a set must span its space, or be a single point on a line. Any other is turned down as
FLAT, so the basis stage comes first.
"""
