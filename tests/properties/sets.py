"""Strategies for awkward sets. Hypothesis chooses their kind, and a seed fills in the rest."""

from math import prod
from typing import NamedTuple

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from digiconvex import _thresholds as thresholds

from .. import samples
from .truth import Truth, cells_of

# Each side of every switch between ways: by the side of a box, and by the length of the input.
SIDES = [1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 62, 63, 64, 65, 127, 130, 520]
_SIZES = (value for value in vars(thresholds).values() if type(value) is int)
LENGTHS = sorted({size for size in _SIZES if 32 <= size <= 2**18} | {1024, 2**18})
WIDTHS = [2, 30, 10**3, 2**15, 10**6, thresholds.FAR_FROM, *samples.BOUNDARIES, 2**100, 10**40]

generators = st.integers(0, 2**32).map(np.random.default_rng)


def pick(rng, options):
    return options[rng.integers(len(options))]


def box_for(rng, dimension, cells):
    sides = [pick(rng, SIDES) for _ in range(dimension)]
    while prod(sides) > cells:
        axis = pick(rng, np.flatnonzero(np.array(sides) > 1))
        sides[axis] = SIDES[SIDES.index(sides[axis]) - 1]
    return np.array(sides)


def scattered(rng, sides):
    return rng.integers(0, sides, (rng.integers(1, len(sides) + 7), len(sides)))


def few(rng, sides):
    return rng.integers(0, sides, (rng.integers(2, 5), len(sides)))


def thin(rng, sides):
    """Points near a segment, which a change of basis makes short and fat."""
    ends = rng.integers(0, sides, (2, len(sides)))
    shares = rng.random((rng.integers(2, 10), 1))
    return np.rint(ends[0] + shares * (ends[1] - ends[0])).astype(np.int64)


def curved(rng, sides):
    """Points on a parabola or a cubic, each of them a vertex."""
    reach = rng.integers(1, 8)
    curve = np.arange(-reach, reach + 1)[:, None] ** rng.integers(0, 4, len(sides))
    fits = (abs(curve) < np.where(curve.min(axis=0) < 0, sides // 2 + 1, sides + 1)).all(axis=1)
    return np.minimum(curve[fits] - curve[fits].min(axis=0), sides - 1)


def round_(rng, sides):
    """An oval, with many vertices and many ties."""
    sides = np.minimum(sides, [520, 130, 20, 7, 4, 3][len(sides) - 1])
    cells = cells_of(0 * sides, sides - 1)
    depths = (((cells + rng.random(len(sides))) / sides - 0.5) ** 2).sum(axis=1)
    return cells[depths <= max(0.25, depths.min())]


def flat(rng, sides):
    """Points on a slanted sublattice of fewer dimensions."""
    rank = rng.integers(0, len(sides))
    points = rng.integers(-3, 4, (12, rank)) @ rng.integers(-3, 4, (rank, len(sides)))
    points += sides // 2 - points[0]
    return points[((points >= 0) & (points < sides)).all(axis=1)]


def sheared(rng, sides):
    shear = samples.unimodular(rng, len(sides), int(sides.max()) // 2 + 1).astype(np.int64)
    points = rng.integers(0, 3, (12, len(sides))) @ shear
    points += sides // 2 - points[0]
    return points[((points >= 0) & (points < sides)).all(axis=1)]


def with_runs(rng, corners, sides):
    """Make each point the start of a short run."""
    steps = np.arange(rng.integers(2, 4))[:, None] * (np.arange(len(sides)) == len(sides) - 1)
    return np.minimum(corners[:, None] + steps, sides - 1).reshape(-1, len(sides))


SHAPES = [scattered, few, thin, curved, round_, flat, sheared]
FILLINGS = {
    "corners": lambda rng, size: np.zeros(size, bool),
    "full": lambda rng, size: np.ones(size, bool),
    "one hole": lambda rng, size: np.arange(size) != rng.integers(size),
    "a few holes": lambda rng, size: rng.random(size) < 0.97,
    "sparse": lambda rng, size: rng.random(size) < 0.1,
}


def rows_outside(points, others):
    """Return the rows of `points` that are not among `others`. Both lie in a small box."""
    shape = np.vstack([points, others]).max(axis=0) + 1
    keys = (np.ravel_multi_index(tuple(rows.T), shape) for rows in (points, others))
    return points[~np.isin(*keys)]


class Shape(NamedTuple):
    """Distinct, sorted points in range(sides), and their hull."""

    points: np.ndarray
    sides: np.ndarray
    truth: Truth

    @property
    def missing(self):
        return rows_outside(self.truth.filled, self.points)

    def mask(self):
        mask = np.zeros(self.sides, bool)
        mask[tuple(self.points.T)] = True
        return mask

    def __repr__(self):
        return f"{len(self.points)} points in {self.sides}, hull {self.truth.vertices.tolist()}"


@st.composite
def shapes_in(draw, sides, fillings=tuple(FILLINGS)):
    rng = draw(generators)
    corners = draw(st.sampled_from(SHAPES))(rng, sides)
    truth = Truth(with_runs(rng, corners, sides) if draw(st.booleans()) else corners)
    kept = FILLINGS[draw(st.sampled_from(fillings))](rng, len(truth.filled))
    own = truth.points if not kept.any() else truth.vertices
    return Shape(np.unique(np.vstack([own, truth.filled[kept]]), axis=0), sides, truth)


@st.composite
def boxes(draw, dimensions=(1, 2, 2, 3, 3, 3, 4, 5, 6), cells=30_000):
    dimension = draw(st.sampled_from(dimensions))
    return box_for(draw(generators), dimension, cells if dimension < 5 else min(cells, 2000))


def shapes(**options):
    return boxes(**options).flatmap(shapes_in)


@st.composite
def long_shapes(draw, length):
    """Return about or exactly this many distinct points, in a box cut by slanted walls."""
    rng, dimension = draw(generators), draw(st.sampled_from([1, 2, 2, 3, 3, 4]))
    spread, stretch = draw(st.sampled_from([1.0, 1.5, 4.0])), rng.uniform(0.4, 1, dimension)
    sides = np.ceil(stretch * (spread * length / prod(stretch)) ** (1 / dimension)).astype(int)
    cells = cells_of(0 * sides, sides - 1)
    if draw(st.booleans()):  # those lowest on a slope, which are convex if none are tied
        order = np.argsort(cells @ rng.integers(-30, 30, dimension), kind="stable")
    else:
        order = rng.permutation(len(cells))
    points = cells[np.sort(order[:length])]
    ends = np.append(True, (points[1:, :-1] != points[:-1, :-1]).any(axis=1))
    return Shape(points, sides, Truth(points[ends | np.roll(ends, -1)]))


class Move(NamedTuple):
    """A map that keeps every answer. Points gain zeros, and are then sheared and shifted."""

    matrix: np.ndarray
    shift: np.ndarray

    def __call__(self, points):
        zeros = np.zeros((len(points), len(self.shift) - points.shape[1]), points.dtype)
        points = np.hstack([points, zeros])
        reach = int(abs(points).max(initial=1)) * abs(self.matrix).sum() + abs(self.shift).max()
        dtype = np.int64 if reach < 2**63 else object
        moved = points.astype(dtype) @ self.matrix.astype(dtype) + self.shift.astype(dtype)
        fits = not moved.size or -(2**63) <= moved.min() <= moved.max() < 2**63
        return moved.astype(np.int64) if fits else moved


@st.composite
def moves(draw, dimension, widths=WIDTHS):
    rng, size = draw(generators), dimension + draw(st.sampled_from([0, 0, 0, 1, 3]))
    shear, shift = (draw(st.just(0) | st.sampled_from(widths)) for _ in range(2))
    matrix = samples.unimodular(rng, size, shear) if shear else np.eye(size, dtype=object)
    return Move(matrix, rng.choice([-1, 1], size).astype(object) * shift)


def _as(dtype):
    def convert(points):
        low, high = (
            (-(2**53), 2**53) if dtype is float else (np.iinfo(dtype).min, np.iinfo(dtype).max)
        )
        return points.astype(dtype) if low <= points.min() and points.max() <= high else points

    return convert


def _read_only(points):
    points = points.copy()
    points.flags.writeable = False
    return points


ORDERS = {
    "as it is": lambda rng, points: points,
    "reversed": lambda rng, points: points[::-1],
    "shuffled": lambda rng, points: points[rng.permutation(len(points))],
    "with repeats": samples.jumbled,
    "each twice": lambda rng, points: np.repeat(points, 2, axis=0),
    "first last": lambda rng, points: np.roll(points, -1, axis=0),
}
POINT_FORMS = {
    "C": np.ascontiguousarray,
    "Fortran": np.asfortranarray,
    "strided": lambda points: np.repeat(points, 2, axis=0)[::2],
    "read-only": _read_only,
    "int32": _as(np.int32),
    "int32, Fortran": lambda points: np.asfortranarray(_as(np.int32)(points)),
    "uint8": _as(np.uint8),
    "uint64": _as(np.uint64),
    "big-endian": _as(np.dtype(">i8")),
    "float": _as(float),
    "objects": lambda points: points.astype(object),
    "tuples": lambda points: samples.rows(points),
    "table": lambda points: pd.DataFrame(points, dtype=points.dtype),
}
IMAGE_FORMS = {
    "C": np.ascontiguousarray,
    "Fortran": np.asfortranarray,
    "cropped": lambda image: np.pad(image, 1)[(slice(1, -1),) * image.ndim],
    "backwards": lambda image: np.flip(np.flip(image).copy()),
    "read-only": _read_only,
}


def one_of(options):
    return st.sampled_from(list(options)).map(options.get)


@st.composite
def given_as(draw, shape, widths=WIDTHS, orders=ORDERS):
    """Return a shape as input, and the move that its answers have made."""
    dimension = len(shape.sides)
    if draw(st.sampled_from(["points", "points", "mask"])) == "mask":
        stay = Move(np.eye(dimension, dtype=object), np.zeros(dimension, object))
        return draw(one_of(IMAGE_FORMS))(shape.mask()), stay
    move = draw(moves(dimension, widths))
    points = draw(one_of(orders))(draw(generators), move(shape.points))
    return draw(one_of(POINT_FORMS))(points), move
