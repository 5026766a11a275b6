"""The change of coordinates of one set, with entries of any size."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._integers.arrays import exact, multiply, narrowed, translate
from .._runtime.kernel import Array


@dataclass(frozen=True)
class Frame:
    """A bijection from an affine sublattice of the outer Z^d onto the local Z^k.

    local = forward·(x − origin) and x = origin + local·backward, wherever normals·(x − origin) = 0.
    All entries are Python integers.
    """

    origin: Array
    forward: Array
    backward: Array
    normals: Array
    axes: Array | None = None  # the outer axis of each local one, if it only picks those
    is_identity: bool = False

    @staticmethod
    @lru_cache(maxsize=256)
    def of_axes(dimension: int, order: tuple[int, ...] | None = None) -> "Frame":
        """Return the frame that takes only the given axes, in their order."""
        axes = np.eye(dimension, dtype=object)
        kept = list(order or range(dimension))
        origin = np.zeros(dimension, object)
        dropped = np.delete(axes, kept, axis=0)
        is_identity = kept == list(range(dimension))
        return Frame(origin, axes[kept], axes[kept], dropped, np.array(kept, np.int64), is_identity)

    @classmethod
    def at(cls, origin: list[int], order: list[int] | None = None) -> "Frame":
        """Like `of_axes`, from another origin."""
        axes = cls.of_axes(len(origin), order and tuple(order))  # type: ignore[arg-type]
        return cls(exact(origin), axes.forward, axes.backward, axes.normals)

    @property
    def dimension(self) -> int:
        return len(self.forward)

    @property
    def only_translates(self) -> bool:
        return self.forward.tolist() == Frame.of_axes(len(self.origin)).forward.tolist()

    def local(self, points: Array) -> Array:
        moved = translate(points, -self.origin)
        return moved if self.only_translates else multiply(moved, self.forward.T)

    def outer(self, points: Array) -> Array:
        if self.axes is not None and not len(self.normals):  # ten times as fast as assigning
            return points.take(np.argsort(self.axes), axis=1)
        if self.axes is not None:
            moved = np.zeros((len(points), len(self.origin)), points.dtype)
            moved[:, self.axes] = points
            return moved
        mapped = points if self.only_translates else multiply(points, self.backward)
        return translate(mapped, self.origin)

    def holds(self, points: Array) -> Array:
        """Mark the outer points that lie in the sublattice."""
        return (multiply(translate(points, -self.origin), self.normals.T) == 0).all(axis=1)

    def outer_planes(self, planes: Array) -> Array:
        """Return local planes in outer coordinates. Primitive planes stay primitive."""
        lift = np.zeros((self.dimension + 1, len(self.origin) + 1), object)
        lift[:-1, :-1] = self.forward
        lift[:-1, -1] = -self.forward.dot(self.origin)
        lift[-1, -1] = 1
        return multiply(planes, lift)

    def local_planes(self, planes: Array) -> Array:
        """Return outer planes in local coordinates."""
        lift = np.zeros((len(self.origin) + 1, self.dimension + 1), object)
        lift[:-1, :-1] = self.backward.T
        lift[:-1, -1] = self.origin
        lift[-1, -1] = 1
        return multiply(planes, lift)

    def equations(self) -> Array:
        """Return the outer planes that hold the sublattice."""
        return narrowed(np.column_stack([self.normals, -self.normals.dot(self.origin)]))

    def then(self, inner: "Frame") -> "Frame":
        if self.is_identity:
            return inner
        return Frame(
            self.origin + inner.origin.dot(self.backward),
            inner.forward.dot(self.forward),
            inner.backward.dot(self.backward),
            np.vstack([self.normals, inner.normals.dot(self.forward)]),
        )
