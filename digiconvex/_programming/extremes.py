"""The vertices of a hull without its facets, by Clarkson's method.

Each point is tested against the hull of the vertices found so far. If it is outside, the farthest
point beyond the plane that cuts it off is a new vertex.
"""

import numpy as np

from .._integers.arrays import multiply, with_ones
from .._integers.matrices import from_flint, to_flint
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit, unmeasured
from .oracle import Oracle

_LEAST_TESTED = 64  # at once; many more than the vertices so far would find the same ones again


def extreme_points(points: Array) -> Task[Array]:
    """Return the vertices of sorted, distinct points of full dimension."""
    vectors = with_ones(points)
    is_vertex = _first_vertices(vectors)
    todo = np.flatnonzero(~is_vertex)
    while len(todo):
        now, todo = np.split(todo, [int(is_vertex.sum()) + _LEAST_TESTED])
        search = Oracle(points[is_vertex]).separate(vectors[now])
        inside, cuts = yield from unmeasured(search, 1 - (len(now) + len(todo)) / len(vectors))
        for cut in cuts[~inside]:
            is_vertex[_farthest(vectors, cut)] = True
            yield Tick(Unit.PRODUCT, 20_000 + (30 if cuts.dtype.hasobject else 3) * vectors.size)
        todo = np.append(todo, now[~inside])
        todo = todo[~is_vertex[todo]]
    return points[is_vertex]


def _farthest(vectors: Array, plane: Array) -> int:
    """The highest vectors make a face, and the first of a face's sorted points is a vertex."""
    return int(multiply(vectors, plane[:, None]).argmax())


def _first_vertices(vectors: Array) -> Array:
    """Mark vertices until no plane holds them all."""
    is_vertex = np.arange(len(vectors)) == 0
    while True:
        kernel, nullity = to_flint(vectors[is_vertex]).nullspace()
        if not nullity:
            return is_vertex
        plane = from_flint(kernel)[:, 0]
        is_vertex[[_farthest(vectors, plane), _farthest(vectors, -plane)]] = True
