"""An unbiased estimate of the chance that a random subset of a box is convex.

The cells are decided one at a time, in lexicographic order. The cells up to any one are a convex
set, so what a convex set has of them is convex too. A *particle* is such a beginning, and its
weight is the chance of all the beginnings that it stands for. At each cell every particle leaves
the cell out, and a copy takes it if that is convex. When there are too many, some are dropped at
random, and the others gain the weight that keeps the expected total. With few enough convex sets,
nothing is dropped and the total is the chance itself.

Only the choice of what to drop is a heuristic. It affects the variance, and not the mean.
"""

import math

import numpy as np

from .._questions.convexity import are_convex
from .._runtime.kernel import Array, Kernel, unsigned
from .._runtime.progress import showing
from .._runtime.tasks import finish
from .._runtime.threads import limited

_OPEN_PER_CLASS = 8  # measured on 20 × 20 and 6 × 6 × 6, against 20, 36 and square roots
# Near a density of 0 or 1, the heaviest particles matter most, whatever their class. So the weights
# alone choose this many for each one that the classes choose.
_BY_WEIGHT = 0.25
_LEAST_LOG_SHARE = -400.0  # which keeps the ratios of shares within the range of floats


class Population:
    """The particles of one repeat.

    Each has a line of `_possible`. That marks the decided cells that it took, and the *open* ones:
    those to come that it may yet take, as far as straight lines tell.
    """

    def __init__(
        self, shape: tuple[int, ...], density: float, particles: int, rng: np.random.Generator
    ) -> None:
        """The density lies strictly between 0 and 1, and there are at least 4 particles."""
        self._shape = shape
        self._log_taken = math.log(density)
        self._log_left = math.log1p(-density)
        self._particles = particles
        self._rng = rng
        # At most `particles` come to a cell, and each gets at most one copy there.
        self._possible = np.empty((2 * particles, math.prod(shape)), bool)
        self._possible[0] = True
        self._log_weights = np.zeros(1)

    def decide(self, cell: int) -> None:
        """Go on by one cell. The first is cell 0."""
        count = len(self._log_weights)
        takers = self._takers(cell)
        self._possible[count : count + len(takers)] = self._possible[takers]
        _leave_out(self._possible[:count], cell, *_rays_through(cell, self._shape))
        with_cell = self._log_weights[takers] + self._log_taken
        self._log_weights = np.concatenate([self._log_weights + self._log_left, with_cell])
        if len(self._log_weights) > self._particles:
            self._thin(cell)

    def log_chance(self) -> float:
        return float(np.logaddexp.reduce(self._log_weights))

    def _takers(self, cell: int) -> Array:
        """Return the particles that stay convex if they take the cell."""
        candidates = np.flatnonzero(self._possible[: len(self._log_weights), cell])
        masks = self._possible[candidates]
        masks[:, cell + 1 :] = False
        with limited(1), showing(progress=False):
            return candidates[finish(are_convex(masks.reshape(-1, *self._shape)))]

    def _thin(self, cell: int) -> None:
        """Keep half as many particles as are allowed, spread evenly over the classes."""
        classes = self._classes(cell)
        order = np.argsort(classes, kind="stable")
        log_weights = self._log_weights[order]
        by_class = _shares(log_weights, classes[order])
        by_weight = _shares(log_weights, np.zeros_like(classes))
        shares = by_class + _BY_WEIGHT * by_class.sum() * by_weight
        chances = _chances(shares, self._particles // 2)
        # One comb of evenly spaced teeth hits each particle with its own chance.
        teeth = np.floor(np.cumsum(chances) + self._rng.random())
        kept = np.flatnonzero(np.diff(teeth, prepend=0))
        self._possible[: len(kept)] = self._possible[order[kept]]
        self._log_weights = log_weights[kept] - np.log(chances[kept])

    def _classes(self, cell: int) -> Array:
        """Class the particles by their open cells, and by what they took of the last layer's worth.

        Most beginnings have little room left, yet most convex sets grow from the few that have
        much. Keeping particles by their weight alone would lose those. On 20 × 20, the open cells
        alone leave the repeats four times as far apart as both numbers do.
        """
        possible = self._possible[: len(self._log_weights)]
        layer = math.prod(self._shape[1:])
        n_open = _count_between(possible, cell + 1, possible.shape[1])
        n_recent = _count_between(possible, max(cell + 1 - layer, 0), cell + 1)
        return n_open // _OPEN_PER_CLASS * (layer + 1) + n_recent


def _shares(log_weights: Array, classes: Array) -> Array:
    """Return each particle's share of its class's weight, which is never 0. Classes are sorted."""
    _, starts, sizes = np.unique(classes, return_index=True, return_counts=True)
    heaviest = np.repeat(np.maximum.reduceat(log_weights, starts), sizes)
    weights = np.exp(np.maximum(log_weights - heaviest, _LEAST_LOG_SHARE))
    return weights / np.repeat(np.add.reduceat(weights, starts), sizes)


def _chances(shares: Array, total: int) -> Array:
    """Return ``min(c * shares, 1)``, for the c at which they add up to `total`.

    If the k greatest get a chance of 1, the others share ``total - k``, and that gives c. The right
    k is the least for which none of those others gets more than 1.
    """
    descending = np.sort(shares)[::-1]
    tails = np.cumsum(descending[::-1])[::-1]
    factors = (total - np.arange(total)) / tails[:total]
    is_right = factors * descending[:total] <= 1 + 1e-9  # which the last one is, but for rounding
    return np.minimum(factors[is_right.argmax()] * shares, 1)


def _rays_through(cell: int, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """Pair each later cell with the last one before `cell` on the line through the two."""
    later = np.arange(cell + 1, math.prod(shape))
    here = np.array(np.unravel_index(cell, shape))
    steps = np.transpose(np.unravel_index(later, shape)) - here
    before = here - steps // np.gcd.reduce(steps, axis=1, keepdims=True)
    is_inside = ((before >= 0) & (before < shape)).all(axis=1)
    return np.ravel_multi_index(tuple(before[is_inside].T), shape), later[is_inside]


@Kernel
def _leave_out(possible: Array, cell: int, before: Array, later: Array) -> None:
    """A particle that took a cell on one side of this one can take none on the other."""
    for particle in range(len(possible)):
        own = possible[particle]
        own[cell] = False
        for pair in range(len(before)):
            own[unsigned(later[pair])] &= not own[unsigned(before[pair])]


@Kernel
def _count_between(possible: Array, start: int, stop: int) -> Array:
    counts = np.empty(len(possible), np.int64)
    for particle in range(len(possible)):
        total = 0
        for cell in range(start, stop):
            total += possible[particle, unsigned(cell)]
        counts[particle] = total
    return counts
