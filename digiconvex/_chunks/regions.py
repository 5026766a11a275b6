"""The table of a label image's regions, whether it is in memory or read in blocks."""

from typing import Any

from .._auto import batch, filling
from .._auto.regions import regions_of
from .._input import as_integers, as_labels
from .._lattice.arrays import as_result
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .sources import as_chunked
from .summary import Summary


def region_table(labels: Any, padded: bool) -> Task[dict[str, Array]]:
    names, n_points, regions = yield from _regions(labels)
    # Beside the padded count a verdict is enough, but that takes the whole region.
    test_only = padded and regions.has_runs
    sizes, counts = (yield from batch.count_sets(regions, test_only)).T.copy()
    hulls = (yield from filling.count_padded(regions)) if padded else counts
    return {
        "label": as_result(as_integers(names, "labels")),
        "n_points": n_points,
        "n_lattice_points": hulls,
        "convex": (sizes if test_only else n_points) == counts,
        "solidity": n_points / hulls,
    }


def _regions(labels: Any) -> Task[Summary]:
    """Return the labels, their sizes, and sets with their hulls."""
    if chunked := as_chunked(labels, "biuf"):
        return (yield from chunked.summary())
    image = as_labels(labels)
    if not image.size:
        return Summary.empty(image.ndim)
    names, regions, _ = yield from regions_of(image)
    return Summary(names, regions.sizes(), regions)
