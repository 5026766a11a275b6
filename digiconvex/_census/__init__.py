"""All the convex sets of a box. This goes beyond the paper.

`growing` visits those of a small box in any dimension. A planar box gets one dynamic program.

Apart from the empty set, its convex sets are the lattice points of convex lattice polygons,
segments and points. From its first vertex, such a polygon is a closed path of primitive steps in
order of angle. So the program takes each direction once, and extends all paths by it. Each step is
weighed by the cells beside it. Sums count the sets, undoing them samples, and maxima find the
heaviest set.

Invariants: `program` is the only place that extends paths. Counts are held in enough limbs, or the
program starts again with more.
"""
