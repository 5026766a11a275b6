"""Every search leaves the same record: true vertices, outward planes, and whole facets."""

import numpy as np
import pytest

from digiconvex._hull.hulls import hulls_of
from digiconvex._hull.primitive import primitive_planes
from digiconvex._runtime.status import DONE, FLAT
from digiconvex._runtime.tasks import finish
from digiconvex._tables.ragged import Ragged

from .. import oracle
from ..samples import rows


@pytest.mark.parametrize("dimension", [1, 2, 3, 4, 5])
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1, 2**60), (10**13, 0), (10**30, 0)])
def test_the_record_is_the_oracles_hull(dimension, scale, shift):
    rng = np.random.default_rng(dimension)
    count = 1 if scale > 2**61 else 6  # Python integers must be one set
    simplex = 2 * np.eye(dimension + 1, dimension, dtype=int)
    sets = [np.vstack([simplex, rng.integers(0, 3, (6, dimension))]) for _ in range(count)]
    table = np.vstack(sets).astype(object if count == 1 else np.int64) * scale + shift
    ragged = Ragged(table, np.arange(count + 1) * len(sets[0]), dimension)
    hulls = finish(hulls_of(ragged))
    planes = finish(primitive_planes(hulls))
    assert (hulls.statuses == DONE).all()
    for number in range(count):
        naive = oracle.Hull(ragged.lines_of(number))
        assert sorted(rows(hulls.vertex_sets().lines_of(number))) == naive.vertices()
        facets = range(*hulls.facet_offsets[number : number + 2])
        found = [(*plane[:-1], -plane[-1]) for plane in rows(planes[facets])]
        assert sorted(found) == sorted(naive.facets)
        for facet, (*normal, bound) in zip(facets, found, strict=True):
            members = hulls.members[slice(*hulls.member_offsets[facet : facet + 2])]
            on_it = [vertex for vertex in naive.vertices() if oracle.dot(normal, vertex) == bound]
            assert sorted(rows(hulls.vertices[members])) == on_it


def test_the_members_of_a_facet_in_3d_go_round_it():
    prism = [
        (x, y, z) for x, y in [(0, 0), (4, 0), (6, 2), (4, 4), (0, 4), (2, 2)] for z in (0, 1, 3)
    ]
    hull = finish(hulls_of(Ragged.of_one(np.array(prism), 3)))
    ends, facets = hull.edges_in_3d()
    assert (len(hull.vertices), len(ends), len(hull.planes)) == (10, 15, 7)
    heights = hull.vertices.dot(hull.planes[:, :3].T) + hull.planes[:, 3]
    assert not heights[ends[:, :, None], facets[:, None]].any()


@pytest.mark.parametrize("dimension", [2, 3, 4])
def test_a_flat_set_is_turned_down_and_its_neighbours_are_not(dimension):
    solid = np.eye(dimension + 1, dimension, dtype=np.int64)
    table = np.vstack([solid, solid[:-1], solid])
    offsets = np.cumsum([0, dimension + 1, dimension, 0, dimension + 1])
    hulls = finish(hulls_of(Ragged(table, offsets, dimension)))
    assert hulls.statuses.tolist() == [DONE, FLAT, DONE, DONE]
    assert hulls.n_vertices().tolist() == [dimension + 1, 0, 0, dimension + 1]
