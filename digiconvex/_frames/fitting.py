"""Fitting a frame to one set of any width: cut to its affine hull, and LLL-reduced by FLINT."""

import math
from itertools import count

import numpy as np

from .._integers.arrays import (
    box_of,
    cells_of,
    exact,
    multiply,
    shape_of,
    spread_sample,
    translate,
    with_ones,
)
from .._integers.matrices import from_flint, inverse_of_unimodular, to_flint
from .._planes.simplex import fat_simplex
from .._runtime.kernel import Array
from .._thresholds import SHORT_ROWS
from .frame import Frame

# Past 3D, one simplex tells too little of a set's shape, so more chords help to choose its basis.
_CHORDS_PER_AXIS = 32


def fit_frame(points: Array, least_count: int = 0) -> Frame:
    """Return a frame in which the points are full-dimensional and their box is tight.

    The axes come roughly from thinnest to longest, which makes for few, long rows. Knowing that
    the hull has `least_count` lattice points can spare the search.
    """
    box = box_of(points)
    shape = shape_of(box)
    cells = math.prod(shape)
    # A flat set has at most one point on each line along some axis.
    if least_count * min(*shape, 2 ** len(shape)) <= cells:
        shifted = translate(points, -exact(box[0]))
        corners = exact(shifted[fat_simplex(with_ones(shifted))])
        edges = corners[1:] - corners[0]
        full = len(edges) == len(shape)
        if not (full and _fills_box(edges, shape)):
            sample = exact(spread_sample(shifted, _CHORDS_PER_AXIS * max(len(edges) - 3, 0)))
            chords = np.vstack([edges, np.diff(sample, axis=0)])
            frame = reduced_frame(exact(box[0]) + corners[0], edges, chords)
            if not full or 2 * cells_of(box_of(frame.local(points))) < cells:
                return frame
    return Frame.at(box[0], axis_order(shape))


def axis_order(shape: list[int]) -> list[int]:
    """Keep the order of a box's axes, unless its rows would be needlessly short."""
    axes = list(range(len(shape)))
    return sorted(axes, key=shape.__getitem__) if max(shape) > SHORT_ROWS * shape[-1] else axes


def sampled_frame(points: Array) -> Frame:
    """Like `fit_frame`, from a sample and the extreme points, which spares passes over all.

    It is as exact, and only its box may be less tight.
    """
    chosen = spread_sample(points, 32)
    coordinates = points
    for attempt in count():
        extremes = [end(column) for column in coordinates.T for end in (np.argmin, np.argmax)]
        chosen = np.vstack([chosen, points[extremes]])
        frame = fit_frame(chosen)
        if len(frame.normals):
            coordinates = multiply(translate(points, -frame.origin), frame.normals.T)
        if not (len(frame.normals) and coordinates.any()):
            if attempt or frame.only_translates:
                break
            coordinates = frame.local(points)
    return frame


def _fills_box(edges: Array, shape: list[int]) -> bool:
    """Guess whether no basis could do much better; a wrong guess costs only time."""
    return abs(np.linalg.det((edges / exact(shape)).astype(float))) > 2.0 ** -len(shape)


def reduced_frame(origin: Array, edges: Array, chords: Array) -> Frame:
    """Return a frame for the span of the edges, in which the chords are short."""
    rank, dimension = edges.shape
    if rank == 0:
        axes = np.eye(dimension, dtype=object)
        return Frame(origin, axes[:0], axes[:0], axes)
    forms = np.eye(dimension, dtype=object)
    if rank < dimension:  # the forms that vanish on every edge end up last
        forms = from_flint(to_flint(edges.T).hnf(transform=True)[1])
    forward, normals = forms[:rank], forms[rank:]
    forward = from_flint(to_flint(forward.dot(chords.T)).lll(transform=True)[1]).dot(forward)
    if rank < dimension:
        normals = from_flint(to_flint(normals).lll())
        forward = shortened(forward, normals)
    forward = exact(sorted(forward.tolist(), key=lambda form: abs(chords.dot(exact(form))).max()))
    inverse = inverse_of_unimodular(np.vstack([forward, normals]))
    return Frame(origin, forward, inverse.T[:rank], normals)


def lattice_of(equations: Array) -> Array | None:
    """Return the integer solutions, if there are any, as homogeneous vectors.

    Those are a short basis, whose vectors end in 0, and then one solution.
    """
    last = np.eye(1, equations.shape[1], equations.shape[1] - 1, dtype=np.int64)
    hermite, vectors = map(from_flint, to_flint(np.vstack([equations, last]).T).hnf(transform=True))
    is_solution = (hermite[:, :-1] == 0).all(axis=1)
    origin, basis = np.split(vectors[is_solution], [1])
    if origin[:, -1].tolist() != [1]:  # the Hermite form puts the least such entry first
        return None
    if not len(basis):
        return origin
    basis = from_flint(to_flint(basis).lll())
    return np.vstack([basis, shortened(origin, basis)])


def shortened(forms: Array, normals: Array) -> Array:
    """Subtract from each form the combination of normals nearest to it."""
    solution = to_flint(normals.dot(normals.T)).solve(to_flint(normals.dot(forms.T)))
    numerators, denominator = solution.numer_denom()
    nearest = (2 * from_flint(numerators) + int(denominator)) // (2 * int(denominator))
    return forms - nearest.T.dot(normals)
