"""Linear programs on inequalities, against the vertices that the oracle finds."""

import math

import numpy as np
import pytest

from digiconvex._programming.tableau import Tableau
from digiconvex._runtime.tasks import finish

from .. import oracle


@pytest.mark.parametrize("seed", range(60))
def test_solvability_extent_and_equations(seed):
    """Small entries make many ties, and so many vertices that are degenerate."""
    rng, size = np.random.default_rng(seed), 2 + seed % 2
    axes = np.vstack([np.eye(size, dtype=int), -np.eye(size, dtype=int)])
    cuts = rng.integers(-2, 3, (4, size + 1))
    opposite = -cuts[: int(seed % 3 == 0)]  # which makes an equation
    rows = rng.permutation(np.vstack([np.column_stack([axes, [2] * len(axes)]), cuts, opposite]))
    rows = rows.tolist()
    planes = np.array(rows) * ([1] * size + [-1])
    if seed % 5 == 0:
        planes = planes.astype(object) * 10**20
    corners = oracle.corners_of_system(rows, [])
    tableau = finish(Tableau.of(planes))
    assert (tableau is not None) == bool(corners)
    if corners:
        (low, high), _ = finish(tableau.extent())
        assert low == [math.ceil(min(values)) for values in zip(*corners, strict=True)]
        assert high == [math.floor(max(values)) for values in zip(*corners, strict=True)]
        on_all = [all(oracle.dot(row[:-1], x) == row[-1] for x in corners) for row in rows]
        assert finish(tableau.equations(len(rows))).tolist() == on_all
