"""The convex layers of one set. It is sorted into rows once, and layers come off their ends."""

from functools import partial
from typing import NamedTuple

import numpy as np

from .._driver.answering import answer_one
from .._driver.pointset import PointSet
from .._frames.fitting import fit_frame
from .._hull.hulls import candidates_among_ends
from .._integers.arrays import box_of, encode, narrowed, shape_of
from .._invariants.layer_kernels import peel
from .._runtime.kernel import SLICE, Array
from .._runtime.tasks import Task, Tick, Unit, unmeasured
from .._runtime.threads import run_aside
from .hull import vertices

_PRODUCTS_PER_ROW = 8
_LONG_SORT = 10**6  # points, whose sorting would keep Ctrl-C waiting
_FIRST_ROWS = 10_000  # so few that even the interpreter soon hands back


class _Rows(NamedTuple):
    """Row r has the points lows[r] to highs[r] of a sorted set."""

    places: Array  # all its coordinates but the last
    lows: Array
    highs: Array

    @classmethod
    def of(cls, places: Array, sizes: Array) -> "_Rows":
        stops = np.cumsum(sizes)
        return cls(places, stops - sizes, stops - 1)

    def chosen(self, index: Array | slice) -> "_Rows":
        return _Rows(*(field[index] for field in self))

    def size(self) -> int:
        return int((self.highs - self.lows + 1).sum())


def layers_of_mask(mask: Array) -> Task[Array]:
    """Return an image of them. The rows go along the longest axis, so that they are few."""
    image = np.zeros(mask.shape, np.int64)
    if not mask.any():
        return image
    axis = np.argsort(mask.shape, kind="stable")[-1]  # of equals the last, which reads fastest
    turned, cells = (np.moveaxis(own, axis, -1) for own in (mask, image))
    sizes = np.count_nonzero(turned, axis=-1, keepdims=True)
    lasts = np.broadcast_to(np.arange(turned.shape[-1]), turned.shape)[turned]
    rows = _Rows.of(np.argwhere(sizes)[:, :-1], sizes[sizes > 0])
    cells[turned] = yield from _layers(rows, lasts)
    return image


def layers_of_points(points: Array) -> Task[Array]:
    """Return that of each line. They are peeled in a basis that makes the rows few."""
    if not len(points):
        return np.zeros(0, np.int64)
    points = narrowed(points)
    points = fit_frame(points).local(points)
    if not points.shape[1]:
        return np.ones(len(points), np.int64)
    sort = partial(_in_rows, points)
    rows, lasts, numbers = run_aside(sort) if len(points) > _LONG_SORT else sort()
    return (yield from _layers(rows, lasts))[numbers]


def _in_rows(points: Array) -> tuple[_Rows, Array, Array]:
    """Return the sorted set's rows and last coordinates, and each line's number in it."""
    _, firsts, numbers = np.unique(_keys(points), return_index=True, return_inverse=True)
    points = points[firsts]
    _, starts, sizes = np.unique(_keys(points[:, :-1]), return_index=True, return_counts=True)
    return _Rows.of(points[starts, :-1], sizes), np.ascontiguousarray(points[:, -1]), numbers


def _keys(points: Array) -> Array:
    """Return numbers that sort as the points do."""
    box = box_of(points)
    return encode(points, box[0], shape_of(box))


def _layers(rows: _Rows, lasts: Array) -> Task[Array]:
    rows = rows._replace(places=rows.places[:, (rows.places != rows.places[0]).any(axis=0)])
    is_planar = rows.places.shape[1] <= 1 and not lasts.dtype.hasobject
    layers = np.zeros(len(lasts), np.int64)
    yield from (_peel_in_the_plane if is_planar else _peel_by_hulls)(rows, lasts, layers)
    return layers


def _peel_in_the_plane(rows: _Rows, lasts: Array, layers: Array) -> Task[None]:
    rows = rows._replace(places=rows.places.sum(axis=1))  # their one coordinate, or 0 on a line
    layer = 1
    most = _FIRST_ROWS
    while len(rows.places):
        layer, count = peel(lasts, *rows, layers, layer, most)
        rows = rows.chosen(slice(count))
        yield Tick(Unit.PRODUCT, most * _PRODUCTS_PER_ROW, 1 - rows.size() / len(lasts))
        most = min(2 * most, SLICE // _PRODUCTS_PER_ROW + 10 * count)


def _peel_by_hulls(rows: _Rows, lasts: Array, layers: Array) -> Task[None]:
    box = box_of(rows.places)
    low, shape = box[0], shape_of(box)
    layer = 1
    while len(rows.places):
        done = 1 - rows.size() / len(lasts)
        runs = np.column_stack([rows.places, lasts[rows.lows], lasts[rows.highs]])
        ends = PointSet(candidates_among_ends(runs))  # the runs fill gaps, which changes no hull
        found = yield from unmeasured(answer_one(vertices, ends), done)
        numbers = encode(rows.places, low, shape).searchsorted(encode(found[:, :-1], low, shape))
        is_low = found[:, -1] == runs[numbers, -2]
        layers[np.where(is_low, rows.lows[numbers], rows.highs[numbers])] = layer
        rows.lows[numbers[is_low]] += 1
        rows.highs[numbers[~is_low]] -= 1
        rows = rows.chosen(rows.lows <= rows.highs)
        layer += 1
        yield Tick(Unit.CALL, 5, done)
