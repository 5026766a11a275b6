"""Arrays whose entries have named fields, such as `facets[i].is_alive`, also in kernels."""

from typing import Any

import numpy as np


def struct(**fields: type) -> np.dtype[Any]:
    """Return the dtype of such an array."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))
