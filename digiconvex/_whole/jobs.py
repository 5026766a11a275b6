"""What a kernel can be asked about a set. It returns its number of points, an answer, and its work.

TEST      the answer equals the number of points if the set is convex
COUNT     the lattice points of the hull
VOLUME    d! times the hull's volume
DESCRIBE  as COUNT, and writes one line of FACTS
CORNERS   writes the hull's vertices, in the plane counter-clockwise; the answer counts them
RUNS      writes the hull's runs; the answer counts them

With EVEN added, COUNT and RUNS take only the points whose coordinates are all even, and halve them.

No kernel checks the room in `out`. A point can be loaded twice, but its second copy is never
outside the hull, so it becomes no vertex, and CORNERS needs a line per point or two per run.
RUNS writes no row twice, so it needs a line per row of the set's box, halved if EVEN.
"""

TEST, COUNT, VOLUME, DESCRIBE, CORNERS, RUNS = range(6)
EVEN = 8
FACTS = ("n_interior", "n_vertices", "affine_dimension", "normalized_volume")
# An answer to TEST that no number of points equals.
NOT_CONVEX = 2**63 - 1
