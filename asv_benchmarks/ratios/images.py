"""Label images beside scikit-image, and masks that are larger than memory."""

import io
from functools import partial

import numpy as np

import digiconvex as dc

from ..benchmarks import inputs
from . import meters, peers
from .meters import Ratio, side_by_side

_BALL = """
import dask.array as da, numpy as np, digiconvex as dc
squares = (da.arange(2048, chunks={chunk}, dtype=np.int32) - 1024) ** 2
mask = squares[:, None, None] + squares[:, None] <= 1000**2 - squares
"""
# 47³ balls of radius 5, one in each cube of side 12.
_CELLS = """
import dask.array as da, numpy as np, digiconvex as dc
steps = da.arange(47 * 12, chunks=128, dtype=np.int32)
x, y, z = steps[:, None, None], steps[:, None], steps
inside = (x % 12 - 6) ** 2 + (y % 12 - 6) ** 2 + (z % 12 - 6) ** 2 <= 25
labels = inside * ((x // 12 * 47 + y // 12) * 47 + z // 12 + 1)
"""


def skimage_over_regions(make, padded):
    labels = make()
    ours = partial(dc.check_regions, labels, padded=padded)
    theirs = partial(peers.skimage_solidity, labels)
    assert not padded or np.array_equal(ours()["solidity"], theirs()["solidity"])
    return side_by_side(theirs, ours)


def measuring_over_checking(make, padded):
    labels = make()
    calls = (dc.describe_regions, dc.check_regions)
    return side_by_side(*(partial(call, labels, padded=padded) for call in calls))


def skimage_over_measuring(make):
    from skimage.measure import regionprops_table

    labels, properties = make(), ["solidity", "feret_diameter_max"]
    ours = partial(dc.describe_regions, labels, padded=True)
    return side_by_side(partial(regionprops_table, labels, properties=properties), ours)


def concavities_over_checking(make):
    labels = make()
    return side_by_side(partial(dc.describe_concavities, labels), partial(dc.check_regions, labels))


def opencv_over_concavities():
    from scipy.ndimage import find_objects

    labels = inputs.coins()
    boxes = enumerate(find_objects(labels), start=1)
    crops = [(labels[box] == label).astype(np.uint8) for label, box in boxes]
    ours = partial(dc.describe_concavities, labels)
    return side_by_side(partial(peers.opencv_defects, crops), ours)


def saved_picture():
    """Draw and save 4096² cells of coins, over two seconds."""
    from matplotlib.figure import Figure

    labels = inputs.coins(20_000)[:4096, :4096]
    assert labels.shape == (4096, 4096)

    def draw():
        figure = Figure(layout="compressed")
        dc.plot.regions(labels, figure.add_subplot())
        figure.savefig(io.BytesIO(), dpi=150)

    return Ratio(meters.seconds(draw)[0], 2)


def skimage_over_painting():
    from skimage.morphology import convex_hull_object

    labels = inputs.coins(100)[:303, :384]
    ours = partial(dc.convex_hull_regions, labels, padded=True)
    theirs = partial(convex_hull_object, labels > 0)
    assert np.array_equal(ours() > 0, theirs())
    return side_by_side(theirs, ours)


def chunked_over_sum(chunk):
    names = {}
    exec(_BALL.format(chunk=chunk), names)
    mask = names["mask"]
    return side_by_side(partial(dc.is_digital_convex, mask), mask.sum().compute)


def chunked_memory(chunk):
    code = _BALL.format(chunk=chunk) + "assert dc.check(mask)"
    return Ratio(meters.peak_megabytes(code), 1500, "MB")


def chunked_regions_memory():
    """Compare the peak of a whole process with the size of the volume."""
    code = _CELLS + "assert dc.check_regions(labels)['convex'].sum() == 47**3"
    return Ratio(meters.peak_megabytes(code), 4 * (47 * 12) ** 3 / 1e6, "MB")
