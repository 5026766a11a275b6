"""The volume, surface, diameter and least width of hulls in 2D and 3D, in units of length."""

import math

import numpy as np

from .._driver.group import Group
from .._driver.question import Answers, Question, group_question
from .._measures.caliper_kernels import lengths_in_2d, lengths_in_3d
from .._measures.volumes import volumes_of
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .hull import outer_vertices

MEASURES = ("hull_volume", "hull_surface", "feret_max", "feret_min")


def measures(spacing: Array, *, padded: bool) -> Question:
    """Return the question whose answer is a line of the MEASURES, for the regions of an image."""
    steps = spacing / 2 if padded else spacing  # as padded hulls come at twice their size

    def staged(group: Group) -> Task[Answers]:
        if padded:
            hulls = yield from group.padded_hulls()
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
        return np.column_stack([volumes, lengths]), hulls.statuses

    return group_question(staged)
