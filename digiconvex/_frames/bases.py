"""Using the `Bases` of the basis stage from Python."""

import numpy as np

from .._integers.arrays import dtype_for, exact, magnitude, narrowed
from .._runtime.kernel import Array
from .._tables.ragged import Ragged
from .basis_kernels import Bases
from .frame import Frame


def chosen_bases(bases: Bases, numbers: Array) -> Bases:
    return Bases(*(field.take(numbers, axis=0) for field in bases))


def outer_planes(planes: Ragged, bases: Bases) -> Array:
    """Return each set's planes in its outer coordinates. Primitive planes stay primitive."""
    own_dimension = planes.dimension - 1
    owners = planes.owners()
    forward = bases.forward[owners, :own_dimension]
    origins = bases.origins[owners]
    # An entry of a normal is a sum of k products, and a constant one of d more.
    most_normal = own_dimension * magnitude(planes.table) * max(magnitude(forward), 1)
    dtype = dtype_for(most_normal * (origins.shape[1] * magnitude(origins) + 1))
    table: Array = planes.table.astype(dtype)
    normals = (table[:, :-1, None] * forward.astype(dtype)).sum(axis=1)
    constants = table[:, -1] - (normals * origins.astype(dtype)).sum(axis=1)
    outer = np.column_stack([normals, constants])
    return narrowed(outer) if dtype is object else outer


def as_frame(bases: Bases) -> Frame:
    """Return the frame of the one set, which is neither KEPT nor WIDE."""
    dimension = bases.dimensions[0]
    forward = exact(bases.forward[0])
    backward = exact(bases.backward[0, :dimension])
    return Frame(exact(bases.origins[0]), forward[:dimension], backward, forward[dimension:])
