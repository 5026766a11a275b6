"""The table of a label image's regions, whether it is in memory or read in blocks."""

from typing import Any

from .._regions import filling
from .._regions.images import regions_of
from .._regions.summary import Summary, as_names
from .._route import batch
from .._runtime.kernel import Array
from .._runtime.tasks import Task
from .chunked import as_chunked
from .input import as_labels


def region_table(labels: Any, padded: bool) -> Task[dict[str, Array]]:
    names, n_points, regions = yield from _regions(labels)
    # Beside the padded count a verdict is enough, but that takes the whole region.
    if padded and regions.has_runs:
        convex = yield from batch.test_sets(regions)
    else:
        counts = (yield from batch.count_sets(regions))[:, 1].copy()
        convex = n_points == counts
    hulls = (yield from filling.count_padded(regions)) if padded else counts
    return {
        "label": as_names(names),
        "n_points": n_points,
        "n_lattice_points": hulls,
        "convex": convex,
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
