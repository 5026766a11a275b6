"""The volume, surface, diameter and least width of hulls in 2D and 3D, in units of length."""

import math

import numpy as np

from .._driver.group import Group
from .._driver.question import Answers, Question, group_question
from .._hull.padding import Padding
from .._measures.caliper_kernels import lengths_in_2d, lengths_in_3d
from .._measures.diameter_kernels import diameter_ends
from .._measures.volumes import volumes_of
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .hull import outer_vertices

MEASURES = ("hull_volume", "hull_surface", "feret_max", "feret_min")


def measures(spacing: Array, strides: Array, *, padded: Padding) -> Question:
    """Ask for a line of the MEASURES and then of the diameter's two ends, for an image's regions.

    `strides` say how the image's cells are ordered, which settles a tie between diameters.
    """
    steps = spacing / 2 if padded else spacing  # as padded hulls come at twice their size

    def staged(group: Group) -> Task[Answers]:
        if padded:
            hulls = yield from group.padded_hulls(padded)
            vertices = hulls.vertices
        else:
            hulls = yield from group.hulls()
            is_planar = len(steps) == 2
            outer = (
                outer_vertices(group, hulls) if is_planar else group.to_outer(hulls.vertex_sets())
            )
            vertices = outer.table
        assert not hulls.statuses.any(), "a hull of up to three dimensions has no budget"
        volumes = np.zeros(group.count)
        if hulls.dimension == len(steps):
            normalized, _ = yield from volumes_of(hulls)
            volumes = normalized * steps.prod() / math.factorial(len(steps))
        if len(steps) == 2:
            lengths = lengths_in_2d(vertices, hulls.vertex_offsets, steps)
        else:
            lengths = lengths_in_3d(vertices, hulls, steps)
        unit = steps.min()  # in which an equal spacing on all axes keeps the ties exact
        ends = diameter_ends(vertices, hulls.vertex_offsets, steps / unit, strides, lengths / unit)
        first, second = vertices[ends.T] * steps
        return np.column_stack([volumes, lengths, first, second]), hulls.statuses

    return group_question(staged)
