"""Quick proofs that a set is not convex. Each tries a few points that its hull is sure to hold."""

from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from .. import _thresholds as thresholds
from .._frames.frame import Frame
from .._integers.arrays import exact, narrowed, spread_sample
from .._polytopes.membership import contains
from .._reading.result import Runs
from .._reading.witness_kernels import (
    GAP,
    MIDPOINT,
    NO_GAP,
    NOT_DENSE,
    SAMPLE,
    Evidence,
    find_gap_across,
    find_gaps,
    find_midpoints,
)
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .._tables.offsets import one_set
from .._tables.ragged import Ragged
from .pointset import PointSet
from .small_kernels import COUNT

Point = tuple[int, ...]


class Proof(NamedTuple):
    method: str  # as `Report.method` gives it
    witness: Point


def have_witnesses(runs: Ragged) -> Array:
    """Mark the sets that have a gap, or lack one of a few midpoints."""
    evidence = find_gaps(runs.table, runs.offsets)
    if runs.dimension > 2:  # in the plane, a count costs no more
        dense_too = runs.dimension >= thresholds.MIDPOINTS_ALWAYS_FROM
        find_midpoints(runs.table, runs.offsets, np.arange(runs.dimension), evidence, dense_too)
    return evidence.kinds >= GAP


def find_proof(points: PointSet, *, unless_counted: bool = False) -> Task[Proof | None]:
    """Seek a witness of one set that is not empty: in a gap, at a midpoint, or at the centre.

    The centre takes longer than the fused kernel. So `unless_counted` leaves it out for a set that
    the kernel counts.
    """
    runs = points.axis_runs
    kind, witness = _gap_along_last_axis(runs) if runs else (NOT_DENSE, ())
    if kind == GAP:
        return Proof("gap", witness)
    if kind == NO_GAP and points.dimension < thresholds.MIDPOINTS_ALWAYS_FROM:
        return None
    midpoint, sample = _try_midpoints(points)
    if midpoint:
        return Proof("midpoint", midpoint)
    if kind == NO_GAP or points.dimension < thresholds.CENTRE_BY_HULL.start:
        return None
    if unless_counted and (group := points.group(COUNT)) and group.is_counted:
        return None
    return (yield from _try_centre(points, sample))


def _try_centre(points: PointSet, sample: Array) -> Task[Proof | None]:
    if points.dimension in thresholds.CENTRE_BY_HULL:
        few = sample[: points.dimension + 4]
        centre = _missing_mean(points, few)
        if centre and (yield from _is_in_hull(centre, few)):
            return Proof("centre", centre)
    if points.dimension >= thresholds.CENTRE_BY_PROGRAMMING_FROM:
        group = points.group(COUNT)
        if not (group and group.is_in_unit_cubes) and (centre := _missing_mean(points, sample)):
            query = narrowed(exact([centre]))
            if (yield from contains(points.polytope, query, programming=True))[0]:
                return Proof("lp", centre)
    return None


def _gap_along_last_axis(runs: Runs) -> tuple[int, Point]:
    """That is the user's last axis, whichever the runs lie along. So all forms give one method."""
    table, frame = runs
    evidence = find_gaps(table, one_set(table))
    kind = evidence.kinds[0]
    last = len(frame.origin) - 1
    if kind != NOT_DENSE and frame.axes is not None and frame.axes[-1] != last:
        axes = frame.axes.tolist()  # which lack those of length 1
        has_gap = last in axes and find_gap_across(table, axes.index(last), evidence.witnesses[0])
        kind = GAP if has_gap else NO_GAP
    return kind, _witness_of(evidence, frame) if kind == GAP else ()


def _witness_of(evidence: Evidence, frame: Frame) -> Point:
    point = evidence.witnesses if frame.is_identity else frame.outer(evidence.witnesses)
    return tuple(point[0].tolist())


def _try_midpoints(points: PointSet) -> tuple[Point | None, Array]:
    """Return a missing midpoint if a sample has one, and that sample, in the user's coordinates."""
    table, frame = points.axis_runs or (points.points(), Frame.of_axes(points.dimension))
    if table.dtype.hasobject:
        sample = spread_sample(table, SAMPLE)
        pairs = ((a, b) for a, b in combinations(sample, 2) if not ((a + b) & 1).any())
        means = (_missing_mean(points, np.stack(pair)) for pair in islice(pairs, 4))
        return next(filter(None, means), None), sample
    axes = np.arange(frame.dimension) if frame.axes is None else frame.axes
    evidence = Evidence(np.array([NOT_DENSE]), np.empty((1, frame.dimension), np.int64))
    sample = find_midpoints(table, one_set(table), axes, evidence, dense_too=True)
    midpoint = _witness_of(evidence, frame) if evidence.kinds[0] == MIDPOINT else None
    return midpoint, sample if frame.is_identity else frame.outer(sample)


def _missing_mean(points: PointSet, sample: Array) -> Point | None:
    """Return the sample's mean, rounded, unless it is one of the points."""
    size = len(sample)
    mean = [(2 * sum(column) + size) // (2 * size) for column in sample.T.tolist()]
    return None if (points.points() == narrowed(exact(mean))).all(axis=1).any() else tuple(mean)


def _is_in_hull(point: Point, others: Array) -> Task[bool]:
    """A point is in the hull of a few others unless it is a vertex of them all."""
    together = PointSet(narrowed(np.vstack([exact(others), exact([point])])))
    group = together.group()
    if not group or (yield from group.hulls()).statuses[0]:
        group = yield from together.general_group()
    vertices = group.to_outer((yield from group.hulls()).vertex_sets())
    return list(point) not in vertices.table.tolist()
