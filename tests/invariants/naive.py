"""Normal forms, widths and layers by their definitions. Nothing here comes from the package."""

from itertools import permutations, product

from .. import oracle


def _hermite(rows, points):
    """Change the basis by columns until the rows are in Hermite form; return the points in it.

    Rows and points are homogeneous, with the constant first. Return None for dependent rows.
    """

    def subtract(target, source, times):
        for row in rows:
            row[target] -= times * row[source]
        for point in points:
            point[source] += times * point[target]

    def swap(a, b):
        for line in rows + points:
            line[a], line[b] = line[b], line[a]

    for axis, row in enumerate(rows, 1):
        for later in range(axis + 1, len(row)):
            while row[later]:
                subtract(axis, later, row[axis] // row[later])
                swap(axis, later)
        if not row[axis]:
            return None
        if row[axis] < 0:
            for line in rows + points:
                line[axis] = -line[axis]
        for earlier in range(axis):
            subtract(earlier, axis, row[earlier] // row[axis])
    return sorted(point[1:] for point in points)


def normal_form(points):
    """Try every choice of facets of a solid hull."""
    hull = oracle.Hull(points)
    slacks = [[bound, *(-entry for entry in normal)] for *normal, bound in hull.facets]
    vertices = hull.vertices()
    forms = [
        _hermite([list(row) for row in chosen], [[1, *vertex] for vertex in vertices])
        for chosen in permutations(slacks, hull.affine_dimension)
    ]
    return min(filter(None, forms), key=lambda form: list(zip(*form, strict=True)))


def width_along(points, direction):
    values = [oracle.dot(point, direction) for point in oracle.as_set(points)]
    return max(values) - min(values)


def width(points, reach):
    directions = product(range(-reach, reach + 1), repeat=len(points[0]))
    return min(width_along(points, direction) for direction in directions if any(direction))


def layers(points):
    """Return a mapping from each point to its layer."""
    left, found, layer = oracle.as_set(points), {}, 0
    while left:
        layer += 1
        found |= dict.fromkeys(oracle.Hull(left).vertices(), layer)
        left -= set(found)
    return found
