"""Polytopes with rational vertices, from the inequalities that bound them, and back.

A point x is a primitive vector (t·x, t) with t > 0, and a plane p holds the vectors y with p·y ≤ 0.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from .._frames.fitting import reduced_frame
from .._frames.frame import Frame
from .._hull.record import HullRecord
from .._integers.arrays import Box, exact, magnitude, multiply, narrowed, primitive, spread_sample
from .._integers.matrices import first_simplex, from_flint, to_flint
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit
from .._tables.sorting import sorted_points
from .._thresholds import MOST_ELIMINATED
from .faces import FaceLattice, maximal
from .polytope import Polytope
from .searches import cone_facets

_CHORDS_PER_AXIS = 16


class Solutions(NamedTuple):
    """The real solutions of a bounded system. Any of its planes may be redundant."""

    vertices: Array
    planes: Array
    contacts: Array  # pairs of a plane and a vertex on it, which are complete for each facet

    @property
    def is_lattice(self) -> bool:
        return bool((self.vertices[:, -1] == 1).all())


class RationalPolytope:
    """Like `Polytope`, for rows and Barvinok's method. Its `points` are rounded down."""

    def __init__(self, vectors: Array, frame: Frame, search: Task[HullRecord] | HullRecord) -> None:
        """Take the hull with all its planes, or a task that finds it."""
        self.frame = frame
        self.dimension = vectors.shape[1] - 1
        self._facets = search
        self._faces: FaceLattice | None = None
        ceilings, self.points = _rounded(vectors)
        self.box: Box = ceilings.min(axis=0).tolist(), self.points.max(axis=0).tolist()

    def rounded(self, vertices: Array, divisor: int) -> tuple[Array, Array]:
        """As `Polytope` does, but kept in the box, whose width decides the levels' dtype."""
        assert divisor == 1, "only padded hulls are shrunk, and they have lattice vertices"
        ceilings, floors = _rounded(vertices)
        low, high = map(exact, self.box)
        return narrowed(np.minimum(ceilings, high)), narrowed(np.maximum(floors, low))

    def facets(self) -> Task[HullRecord]:
        if not isinstance(self._facets, HullRecord):
            self._facets = yield from self._facets
        return self._facets

    def faces(self) -> Task[FaceLattice]:
        if self._faces is None:
            hull = yield from self.facets()
            self._faces = yield from FaceLattice.of(hull, hull.vertices)
        return self._faces

    def projection(self) -> "RationalPolytope":
        """Return the projection along the last axis, once the facets are known."""
        hull = self._facets
        assert isinstance(hull, HullRecord)
        vectors = narrowed(np.delete(hull.vertices, -2, axis=1))
        is_small = len(hull.planes) ** 2 * len(vectors) <= MOST_ELIMINATED
        search = _eliminated(hull, vectors) if is_small else cone_facets(vectors)
        return RationalPolytope(vectors, Frame.of_axes(self.dimension - 1), search)


Body: TypeAlias = Polytope | RationalPolytope


def _rounded(vectors: Array) -> tuple[Array, Array]:
    numerators, denominators = vectors[:, :-1], vectors[:, -1:]
    return narrowed(-(-numerators // denominators)), narrowed(numerators // denominators)


def _eliminated(hull: HullRecord, projected: Array) -> Task[HullRecord]:
    """Fourier–Motzkin: the projection's facets come from the upright facets, and from the ridges
    where an upper facet meets a lower one.

    It tests no sides, which makes a count in a wide 8D parallelotope 9 times as fast as hulls do.
    Some of the members that it lists may not be vertices of the projection, which rows can bear.
    """
    # Sums of these are exact, as MOST_ELIMINATED leaves under 2^24 vertices.
    holds = np.zeros((len(hull.planes), len(hull.vertices)), np.float32)
    holds[hull.member_facets(), hull.members] = 1
    misses = (1 - holds).T
    planes = exact(hull.planes)
    slopes = planes[:, -2]
    lower = np.flatnonzero(slopes < 0)
    found = [planes[slopes == 0]]
    members = [holds[slopes == 0] > 0]
    for upper in np.flatnonzero(slopes > 0):
        nearby = lower[holds[lower].dot(holds[upper]) >= planes.shape[1] - 2]
        shared = holds[nearby] * holds[upper]
        is_ridge = (shared.dot(misses) == 0).sum(axis=1) == 2  # no third facet holds it
        others = planes[nearby[is_ridge]]
        found.append(others * slopes[upper] - others[:, -2:-1] * planes[upper])
        members.append(shared[is_ridge] > 0)
        yield Tick(Unit.PRODUCT, 20_000 + holds.size * (len(nearby) + 8) // 16)
    facets, listed = np.vstack(members).nonzero()
    kept, listed = np.unique(listed, return_inverse=True)
    member_offsets = np.append(0, np.cumsum(np.bincount(facets)))
    planes = _primitive(np.delete(np.vstack(found), -2, axis=1))
    return HullRecord.of_one(projected[kept], planes, listed, member_offsets)


def solve(planes: Array, equations: Array) -> Task[Solutions]:
    """Find the vertices of a bounded system, as the facets of the cone that the planes span.

    That cone holds lines if the system is flat or empty, so it is found as part of a polytope: its
    facets are those through the origin of the hull of the planes and the origin.
    """
    size = planes.shape[1]
    origin = np.zeros((1, size), object)
    kernel, nullity = to_flint(np.vstack([origin, equations])).nullspace()
    space = _span(from_flint(kernel).T[:nullity])
    if not space.backward[:, -1].any():  # the equations contradict each other
        return Solutions(origin[:0], origin[:0], np.empty((0, 2), np.int64))
    positive = -np.eye(1, size, size - 1, dtype=object)  # t ≥ 0
    normals = _primitive(multiply(np.vstack([origin, positive, planes]), space.backward.T))
    dual = Polytope.fitted(sorted_points(normals), Frame.of_axes(space.dimension))
    hull = yield from dual.facets()
    dual_planes = dual.frame.outer_planes(hull.planes)
    is_ray = dual_planes[:, -1] == 0
    rays = _primitive(multiply(dual_planes[is_ray, :-1], space.backward))
    if not rays[:, -1].any():
        return Solutions(origin[:0], origin[:0], np.empty((0, 2), np.int64))
    # By duality, the points on a facet through the origin are the planes on that vertex.
    facets = hull.member_facets()
    vertex_of = np.cumsum(is_ray) - 1
    contacts = np.column_stack([hull.members, vertex_of[facets]])[is_ray[facets]]
    return Solutions(rays, multiply(dual.frame.outer(hull.vertices), space.forward), contacts)


def bounding(vertices: Array) -> Task[tuple[Array, Array]]:
    """Undo `solve`: return the planes and the equations of the hull of some vectors."""
    space = _span(vertices[first_simplex(vertices)])
    if space.dimension == 1:
        return vertices[:0], space.normals
    facets = yield from cone_facets(sorted_points(_primitive(multiply(vertices, space.forward.T))))
    return multiply(facets.planes, space.forward), space.normals


def fitted(solutions: Solutions) -> Task[RationalPolytope | None]:
    """Return the polytope in a tight frame of its lattice, or None if it plainly has no point."""
    vertices = exact(solutions.vertices)
    if not len(vertices) or not (frame := _lattice_of(vertices)):
        return None
    if frame.dimension:
        frame = frame.then(_tight_frame(_local(vertices, frame)))
    planes = _primitive(frame.local_planes(solutions.planes))
    yield Tick(Unit.OBJECT, 10 * len(solutions.contacts) + vertices.size * (frame.dimension + 1))
    vectors = narrowed(_local(vertices, frame))
    polytope = RationalPolytope(vectors, frame, _facets_among(planes, solutions.contacts, vectors))
    return polytope if all(low <= high for low, high in zip(*polytope.box, strict=True)) else None


def _primitive(vectors: Array) -> Array:
    return narrowed(primitive(vectors))


def _span(vectors: Array) -> Frame:
    """Return a frame for the lattice points in the linear span of independent vectors."""
    return reduced_frame(np.zeros(vectors.shape[1], object), exact(vectors), exact(vectors))


def _hermite_basis(vertices: Array) -> Array:
    """Return a basis of their span's lattice, with t in front: least in the first, else 0."""
    basis = _span(vertices[first_simplex(vertices)]).backward
    return from_flint(to_flint(np.roll(basis, 1, axis=1)).hnf())


def least_dilation(vertices: Array) -> int:
    """Return the least factor that gives the affine hull a lattice point."""
    return int(_hermite_basis(vertices)[0, 0])


def _lattice_of(vertices: Array) -> Frame | None:
    """Return a frame for the lattice points in the affine hull, if there are any."""
    hermite = _hermite_basis(vertices)
    if hermite[0, 0] != 1:
        return None
    return reduced_frame(hermite[0, 1:], hermite[1:, 1:], hermite[1:, 1:])


def _local(vectors: Array, frame: Frame) -> Array:
    moved = vectors[:, :-1] - vectors[:, -1:] * frame.origin
    return np.column_stack([exact(multiply(moved, frame.forward.T)), vectors[:, -1]])


def _tight_frame(vectors: Array) -> Frame:
    """Reduce the basis against chords in fixed point. The axes join them to keep their rank."""
    axes = np.eye(vectors.shape[1] - 1, dtype=object)
    sample = spread_sample(vectors, _CHORDS_PER_AXIS * len(axes))
    # The best forms are as large as minors of the vectors, and multiply the rounding by as much.
    bits = len(axes) * magnitude(sample).bit_length() + 16
    fixed = (sample[:, :-1] << bits) // sample[:, -1:]
    chords = np.vstack([axes, fixed - fixed.sum(axis=0) // len(fixed)])
    return reduced_frame(vectors[0, :-1] // vectors[0, -1], axes, chords)


def _facets_among(planes: Array, contacts: Array, vertices: Array) -> HullRecord:
    """Keep one plane for each largest set of vertices, but for the planes that hold them all."""
    members: dict[int, list[int]] = {}
    slopes = np.count_nonzero(planes[:, :-1], axis=1)
    for plane, vertex in contacts[slopes[contacts[:, 0]] > 0].tolist():
        members.setdefault(plane, []).append(vertex)
    plane_of = {frozenset(own): plane for plane, own in members.items()}
    kept = [plane_of[face] for face in maximal(plane_of)]
    starts = np.cumsum([0, *(len(members[plane]) for plane in kept)])
    listed = np.array([vertex for plane in kept for vertex in members[plane]], np.int64)
    return HullRecord.of_one(vertices, planes[kept], listed, starts)
