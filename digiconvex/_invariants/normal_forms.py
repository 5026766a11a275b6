"""The normal form of one polytope of any size, and the map that leads to it."""

from typing import NamedTuple

import numpy as np

from .._frames.frame import Frame
from .._integers.arrays import exact, narrowed
from .._integers.matrices import inverse_of_unimodular
from .._polytopes.polytope import Polytope
from .._runtime.kernel import SLICE, Array
from .._runtime.status import DONE, PAUSED
from .._runtime.tasks import Task, Tick, Unit, unmeasured
from .normal_form_kernels import explore
from .tree_kernels import Tree, limit_in_words, new_tree

_FIRST_SLICE = 50_000  # products; so few that even the interpreter soon hands back


class NormalForm(NamedTuple):
    vertices: Array  # with as many coordinates as the polytope has dimensions
    basis: Array  # their origin and steps, as vectors in the polytope's local coordinates

    def placement(self, frame: Frame) -> Array:
        """Return the unimodular matrix that takes (x, 0, …, 0, 1) to an outer vector."""
        size, own = len(frame.origin), frame.dimension
        to_local = np.eye(size + 1, dtype=object)
        # The basis has its origin first, but here it comes last, after the axes of the padding.
        to_local[np.ix_([size, *range(own)], [*range(own), size])] = self.basis
        to_outer = np.eye(size + 1, dtype=object)
        to_outer[:-1, :-1] = inverse_of_unimodular(np.vstack([frame.forward, frame.normals])).T
        to_outer[-1, :-1] = frame.origin
        return to_local.dot(to_outer)


def normal_form_of(polytope: Polytope) -> Task[NormalForm]:
    if not polytope.dimension:
        return NormalForm(np.zeros((1, 0), np.int64), np.ones((1, 1), object))
    hull = yield from unmeasured(polytope.facets())
    vertices, planes = narrowed(hull.vertices), narrowed(hull.planes)
    are_words = not (vertices.dtype.hasobject or planes.dtype.hasobject)
    limit = limit_in_words(vertices, planes) if are_words else 0
    if limit and (found := (yield from _explored(vertices, planes, limit))):
        return found
    found = yield from _explored(exact(vertices), exact(planes), 0)
    assert found, "Python integers have no limit"
    return found


def _explored(vertices: Array, planes: Array, limit: int) -> Task[NormalForm | None]:
    tree = new_tree(vertices, planes)
    form = np.zeros_like(vertices)
    work = _FIRST_SLICE
    while (status := explore(form, tree, limit, int(tree.state["work"][0]) + work)) == PAUSED:
        yield Tick(Unit.PRODUCT, work, _share_done(tree))
        work = min(2 * work, SLICE) if limit else _FIRST_SLICE
    return NormalForm(form, exact(tree.best_basis)) if status == DONE else None


def _share_done(tree: Tree) -> float:
    """Guess it in passes over the facets, as if all branches were like the one at hand."""
    facets = len(tree.planes)
    deepest = int(tree.state["level"][0])
    done, total = 0.0, len(tree.path) - 1.0 - deepest
    for level in range(deepest, -1, -1):
        step, is_tied = int(tree.steps[level]), tree.is_tied[level]
        finished = is_tied[: max(step - facets, 0)].sum() - (level < deepest)
        done += min(step / facets, 1) + finished * total
        total = 1 + (is_tied.sum() if step >= facets else 1) * total
    return done / total
