"""What a stage or a kernel says of its work. After anything but DONE, a set's output is empty."""

DONE = 0

# Why a stage has turned a set down, which then takes the general way
WIDE = -1  # a number would outgrow its proven bound
COSTLY = -2  # the set's budget would not be enough
CROWDED = -3  # a vertex lies on too many facets
FLAT = -4  # the points do not span their space
SPARSE = -5  # the points are not dense, and were not to be sorted

# What ends a test early
NOT_CONVEX = -6  # a missing point has turned up

# Between a kernel and its driver
WAITING = -7  # no kernel has taken the set yet
PAUSED = -8  # a slice of work is spent: call again
FULL = -9  # some array is too small: call again with larger ones
UNBOUNDED = -10  # a linear program has no optimum
