"""The sizes at which the driver hands a set from one way to another. None changes an answer.

`python -m asv_benchmarks.crossovers` times both ways around those that say "measured". The prices
that choose between counting methods are in `_methods/costs.py`. A size that only tunes one loop, or
that a proof needs, stands beside that code.
"""

# Reading

# A set is dense if its box has at most this many cells per point, and a few more. A large one's
# bitmap takes half of what planar int64 points do. This also decides what `Report.method` can be.
CELLS_PER_POINT = 64
SPARE_CELLS = 256
# Fewer points or runs go to the fused kernel, as Python would take longer than the stages do.
# Measured: from this many points on, it pays to see first whether they are sorted, or sheared.
FEW_LINES = 4096
# From this many on, passes are vectorised and threaded. Measured: they gain from 2^18 on, and
# below this a byte for each cell of a dense box takes at most 8 MB.
THREADED_READ_FROM = 1 << 17
# Measured: from this many on, NumPy sorts their places in the box faster than we sort them.
KEYED_SORT_FROM = 1 << 15
# A mask of up to this many cells is copied to C order, which costs less than mapping results back.
MOST_COPIED_CELLS = 4096
# Rows along an axis this many times shorter than the longest are too many.
SHORT_ROWS = 8

# Bases

# A solid set gets a new basis if that shrinks its box by more than this factor.
LEAST_SHRINKING = 1.4
# A set this far from the origin, and four times as far as it is wide, is moved there. That keeps
# its planes within floats.
FAR_FROM = 1 << 24
# Up to this many points of a list are mapped back from a set's own basis at once.
MOST_MAPPED_POINTS = 1 << 22

# Proofs that a point is missing

# From this many cells of the box for each point, a reading that tests begins with a few midpoints.
# On ten random points in 2D or 3D, the test then takes a third of the time or less.
LOOSE_FROM = 4
# From this dimension on, a hull costs so much that even a dense set is searched for a midpoint.
MIDPOINTS_ALWAYS_FROM = 4
# Points of equal parity grow rare in these dimensions, so the mean of a few is tried by their hull.
CENTRE_BY_HULL = range(5, 10)
# From here on, the mean of many is tried by linear programming.
CENTRE_BY_PROGRAMMING_FROM = 8
# In fewer dimensions, counting a unit cube's points is as quick as recognising it.
CUBES_FROM = 6

# Hulls

# From 4D on, the fused kernel builds the hull of n points while (n − d)·d² is at most this. They
# then seldom have more than the few thousand facets that it can hold.
MOST_FUSED_SIZE = 1000
# A table of fewer lines goes to the hull as it is, as pruning would take longer than it saves.
PRUNED_FROM = 16
# Measured: from this many scattered planar points on, quickhull first beats sorting them all.
# It gains 2 times at 10^5 points, and 8 at 10^6.
QUICKHULL_FROM = 1 << 15
# From this many points on, a cloud in 3D or 4D sheds what lies well inside the hull of a sample.
SHEDDING_FROM = 40_000
SHEDDING_SAMPLE = 2000
# The planar hull is interpreted past 2^61, so from this many on the general one prunes for it.
WIDE_POLYGONS_FROM = 512
# From this dimension on, the search from outside joins in after so many products.
OUTSIDE_FROM = 5
OUTSIDE_DELAY = 100_000_000
# Where many points share each facet, sorted points leave far fewer facets on the way than the
# farthest do. From this dimension on, in a box this narrow, they get most of the time. That
# gains 11 and 44 times on the orders of a list of 9 and of 10 small values.
ORDER_FROM = 7
CROWDED_SIDE = 32
# A cube's boundary takes 2·d! simplices, so from here on the pulling triangulation measures it.
VOLUME_BY_FACES_FROM = 8
# Up to this many pairs of facets times vertices, a rational polytope is projected by elimination.
MOST_ELIMINATED = 1 << 25
# Past this dimension facets can be too many, and membership is tested by linear programming.
MOST_FACET_DIMENSIONS = 6
# It then races the facets for the vertices too, after about the products that it takes to set up.
VERTICES_DELAY = 2_000_000


NO_BUDGET = 2**62


def hull_budget(dimension: int, points: int) -> int:
    """Return the products that a hull gets before the other searches for facets may race it."""
    if dimension < OUTSIDE_FROM:
        return NO_BUDGET
    is_likely_to_win = dimension < ORDER_FROM or (dimension <= 9 and points <= 8 * dimension)
    return OUTSIDE_DELAY if is_likely_to_win else 2_000_000


# Counting

# The nanoseconds that the stages give a hull's rows, and as many again for so many facets. They are
# about what Barvinok's cones or, in 3D, Dedekind sums cost at least.
ROW_BUDGET = 2e7
ROW_BUDGET_IN_3D = 4e6
FACETS_PER_ROW_BUDGET = 500
MOST_ROW_BUDGET = 1e8

# Batches

# By dimension, the lines that fill a slice of a batch, and the fewest that are worth a thread.
SLICE_LINES = {2: (1 << 18, 1 << 15), 3: (1 << 16, 1 << 11), 4: (1 << 13, 1 << 7)}
SLICE_LINES_ABOVE = 1 << 12, 1 << 6
