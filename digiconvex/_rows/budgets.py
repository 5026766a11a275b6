"""How long the stages work on a hull's rows before they leave it to the general methods."""

import numpy as np

from .._runtime.kernel import Array, Kernel
from .._thresholds import FACETS_PER_ROW_BUDGET, MOST_ROW_BUDGET, ROW_BUDGET, ROW_BUDGET_IN_3D


@Kernel
def row_budgets(facet_offsets: Array, dimension: int) -> Array:
    """Return the nanoseconds for each hull, which all its levels share."""
    least = ROW_BUDGET_IN_3D if dimension <= 3 else ROW_BUDGET
    budgets = np.empty(len(facet_offsets) - 1)
    for number in range(len(budgets)):
        facets = facet_offsets[number + 1] - facet_offsets[number]
        budgets[number] = min(least * (1 + facets / FACETS_PER_ROW_BUDGET), MOST_ROW_BUDGET)
    return budgets
