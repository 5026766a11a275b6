"""Seeded inputs, made with NumPy alone so that they are the same for every commit."""

import numpy as np

RADIUS_OF_DISC = {10**5: 178, 10**6: 564, 10**7: 1784}

_SMALL_SETS = {2: [(0, 0), (1, 0), (5, 1)], 3: [(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 5)]}
FIRST_ANSWERS = {
    dimension: f"import digiconvex as dc\nassert dc.is_digital_convex({points})"
    for dimension, points in _SMALL_SETS.items()
}

# Dimension, number of points, and the largest size of a coordinate.
POLYTOPES = [
    (3, 4, 10**6),
    (3, 17, 10**6),
    (3, 4, 10**15),
    (4, 5, 10**3),
    (5, 6, 100),
    (6, 7, 20),
]

# Systems of inequalities, and their variables.
SYSTEMS = {"3x4 tables": 12, "4x4 tables with equal sums": 16, "a knapsack": 6, "cuts in 5D": 5}
# Those with far more vertices.
BOXED_SYSTEMS = {"a 0/1 knapsack": 18, "the 0/1 cube": 20, "a box of side 1e6": 12, "digits": 12}
LONG_TRIANGLE = [[-1, 0, 0], [0, -1, 0], [12223, 36674, 36674 * 10**8 + 1]]


def ball_mask(radius, dimension):
    axes = np.ogrid[(slice(-radius, radius + 1),) * dimension]
    return sum(axis * axis for axis in axes) <= radius * radius


def ball(radius, dimension, order="argwhere"):
    """Return a filled ball: as np.argwhere gives it, in "C" order, "shuffled", or "sheared" too."""
    points = np.argwhere(ball_mask(radius, dimension))
    if order in ("argwhere", "C"):
        return points if order == "argwhere" else np.ascontiguousarray(points)
    points = points[np.random.default_rng(0).permutation(len(points))]
    return points if order == "shuffled" else points @ _shear(dimension)


def disc(size, order="argwhere"):
    return ball(RADIUS_OF_DISC[size], 2, order)


def _shear(dimension):
    """Return a map that takes the benchmarks' disc near 10^12, or their ball near 10^9."""
    shape, factor = (dimension, dimension), 30_011 if dimension == 2 else 2003
    upper = np.triu(np.full(shape, factor), 1) + np.eye(dimension, dtype=np.int64)
    return upper @ upper.T


def twenty_points():
    return np.argwhere(np.ones((4, 5), bool))[np.random.default_rng(0).permutation(20)]


def subsets(count, shape, density=0.8):
    """Return the points and offsets of random subsets of a grid."""
    cells = np.argwhere(np.random.default_rng(0).random((count, *shape)) < density)
    return np.ascontiguousarray(cells[:, 1:]), np.searchsorted(cells[:, 0], np.arange(count + 1))


def small_sets(count, dimension, side):
    """Return sets of ten random points in a box."""
    return np.random.default_rng(0).integers(0, side, (count, 10, dimension))


def noisy_disc(side):
    """Return the mask of a disc in which one cell in twenty is flipped."""
    disc = np.hypot(*(np.indices((side, side)) - (side - 1) / 2)) <= 0.42 * side
    return disc ^ (np.random.default_rng(0).random(disc.shape) < 0.05)


def polytope(index):
    dimension, size, reach = POLYTOPES[index]
    points = np.random.default_rng(index).integers(-reach, reach + 1, (size, dimension))
    if size == dimension + 1:
        return points
    # LattE takes vertices only, so these go on a sphere.
    return np.rint(points * (reach / np.linalg.norm(points, axis=1))[:, None]).astype(np.int64)


def small_polytopes(count, dimension, size, side):
    """Return that many solid sets of `size` random points. None repeats, as PALP refuses that."""
    sets = np.random.default_rng(0).integers(1, side + 1, (3 * count, size, dimension))
    sets = sets[(sets[:, :, None] == sets[:, None]).all(axis=3).sum(axis=(1, 2)) == size]
    return sets[np.linalg.matrix_rank(sets - sets[:, :1]) == dimension][:count]


def box(size, top):
    """Return the rows of 0 ≤ x, and then those of x ≤ top."""
    axes = np.eye(size, dtype=np.int64)
    return np.column_stack([np.vstack([-axes, axes]), np.repeat([0, top], size)])


def margins(cells):
    """Return the equations that give a table the sums of this one."""
    across, down = (np.eye(side, dtype=int) for side in cells.shape)
    lines = np.vstack([np.repeat(across, len(down), axis=1), np.tile(down, len(across))])
    return np.column_stack([lines, lines @ cells.ravel()])


def system(name):
    """Return the rows and the equations of one of SYSTEMS or BOXED_SYSTEMS."""
    rng, size = np.random.default_rng(0), (SYSTEMS | BOXED_SYSTEMS)[name]
    orthant = -np.eye(size, size + 1, dtype=np.int64)
    if name == "a 0/1 knapsack":
        weights = rng.integers(1, 30, size)
        return [*box(size, 1), [*weights, weights.sum() // 3]], None
    if name == "digits":
        return box(size, 9), [[1] * size + [50]]
    if name in BOXED_SYSTEMS:
        return box(size, 1 if "0/1" in name else 10**6), None
    if "tables" in name:
        table = np.full(size, 1000) if "equal" in name else rng.integers(1, 10**4, size)
        return orthant, margins(table.reshape(-1, 4))
    if name == "a knapsack":
        return orthant, [[*rng.integers(10**3, 10**4, size), 10**10]]
    cuts = np.column_stack([rng.integers(1, 20, (4, size)), rng.integers(10**6, 2 * 10**6, 4)])
    return np.vstack([orthant, cuts]), None


def binary_polytope(dimension, size):
    """Return tuples, as an array of 0 and 1 could be a mask."""
    return list(map(tuple, np.random.default_rng(0).integers(0, 2, (size, dimension)).tolist()))


def coins(regions=10_000):
    """Return scikit-image's coins, thresholded, labelled, and tiled to this many regions."""
    from skimage import data, filters, measure

    image = data.coins()
    tile = measure.label(image > filters.threshold_otsu(image))
    side = int(np.ceil((regions / tile.max()) ** 0.5))
    labels = np.block(
        [
            [np.where(tile, tile + tile.max() * (i * side + j), 0) for j in range(side)]
            for i in range(side)
        ]
    )
    labels[labels > regions] = 0
    return labels


def permutations():
    """Return the 2,520 orders of (2, 2, 1, 1, 1, 0, 0, 0, 0, 0). Their hull has 3,900 points."""
    grid = np.argwhere(np.ones((3,) * 10, bool))
    return grid[((grid == 2).sum(axis=1) == 2) & ((grid == 1).sum(axis=1) == 3)]


def noisy_ellipsoids():
    """Return a label volume of 400 ellipsoids with radii from 6 to 12 and rough surfaces."""
    rng, axes = np.random.default_rng(0), np.ogrid[(slice(-13, 14),) * 3]
    labels = np.zeros((5, 27, 8, 27, 10, 27), np.int32)
    for label, (i, j, k) in enumerate(np.ndindex(5, 8, 10), start=1):
        depth = sum(
            (axis / radius) ** 2 for axis, radius in zip(axes, rng.uniform(6, 12, 3), strict=True)
        )
        labels[i, :, j, :, k] = label * (depth <= rng.uniform(0.9, 1.1, depth.shape))
    return labels.reshape(5 * 27, 8 * 27, 10 * 27)


def _parabola(size):
    steps = np.arange(size)
    return np.column_stack([steps, steps * steps])[np.random.default_rng(0).permutation(size)]


def _nearly_sorted(size):
    points = disc(size, "C")
    points[[size // 2, -1]] = points[[-1, size // 2]]
    return points


def _two_clusters(size):
    points = disc(size, "shuffled")
    points[::2] += (10**12, 10**12 + 1)
    return points


def _in_space(points):
    return np.column_stack([points, points[:, 0] % 3])


WORST_CASES = {
    "parabola": _parabola,
    "all equal": lambda size: np.full((size, 2), 7),
    "multiples of 2^32": lambda size: disc(size, "shuffled") << 32,
    "nearly sorted": _nearly_sorted,
    "two clusters": _two_clusters,
    "3D all equal": lambda size: np.full((size, 3), 7),
    "3D multiples of 2^32": lambda size: _in_space(disc(size, "shuffled")) << 32,
    "3D two clusters": lambda size: _in_space(_two_clusters(size)),
}
