"""Pictures of the paper's algorithms. They need the ``plot`` extra; see also `Report.plot`."""

from ._figures import quickhull_steps, surrounding_set

__all__ = ["quickhull_steps", "surrounding_set"]
