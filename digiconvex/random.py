"""Random lattice sets.

Each generator returns one (n, d) int64 array or, with ``size=k``, a `Batch` of k sets. `rng` is a
seed or a ``numpy.random.Generator``, as in SciPy.
"""

from ._batch import Batch
from ._generators import ball, ellipsoid, polytope, remove, shear, subset, unimodular

__all__ = ["Batch", "ball", "ellipsoid", "polytope", "remove", "shear", "subset", "unimodular"]
