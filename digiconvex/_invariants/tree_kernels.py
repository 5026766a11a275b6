"""The tree of choices that lead to a normal form, and the symmetries that prune it.

At level j, a facet is chosen to fix coordinate j. A *leaf* is a choice of d facets. Two leaves that
give the same vertices show a symmetry of the polytope, as in McKay's labelling of graphs.
"""

from typing import NamedTuple

import numpy as np

from .._integers.box_kernels import SAFE
from .._runtime.kernel import Array, Kernel, compiled_as, helper, inlined, not_unrolled
from .._runtime.structs import struct
from .._tables.sorting_kernels import sort_lines, sorting_scratch_size
from .axis_kernels import find_terms

_SYMMETRIES_PER_AXIS = 4  # that are kept. Forgetting one costs only time.
_STATE = struct(
    level=np.int64,
    known=np.int64,  # the columns of the form that hold the least so far
    has_leaf=np.bool_,  # whether a leaf has given those columns
    n_symmetries=np.int64,  # that have been found
    clock=np.int64,  # for `stamps`
    work=np.int64,  # in products
)


class Tree(NamedTuple):
    vertices: Array
    planes: Array  # primitive
    state: Array
    # For each level
    steps: Array  # the next one: it first tries each facet, and then follows each
    is_tied: Array  # for each facet, whether it gives the least column
    path: Array  # the facet that is being followed
    bases: Array  # before that choice, and one more for the leaf
    order: Array  # of the vertices, by their coordinates so far
    # The first leaf that gave the least form
    best_path: Array
    best_basis: Array
    best_ranking: Array  # of the facets, by their terms
    symmetries: Array  # permutations of the facets
    # Scratch
    slacks: Array  # of one facet, in a line for each vertex
    terms: Array  # for each facet
    facets: Array
    stamps: Array  # for each facet
    scratch: Array


@Kernel
def new_tree(vertices: Array, planes: Array) -> Tree:
    """Take a solid polytope, whose two tables have one dtype."""
    count, size = vertices.shape
    facets = len(planes)
    tree = Tree(
        vertices=vertices,
        planes=planes,
        state=np.zeros(1, _STATE),
        steps=np.zeros(size, np.int64),
        is_tied=np.zeros((size, facets), np.int64),
        path=np.zeros(size, np.int64),
        bases=np.zeros((size + 1, size + 1, size + 1), vertices.dtype),
        order=np.zeros(count, np.int64),
        best_path=np.zeros(size, np.int64),
        best_basis=np.zeros((size + 1, size + 1), vertices.dtype),
        best_ranking=np.zeros(facets, np.int64),
        symmetries=np.empty((_SYMMETRIES_PER_AXIS * size, facets), np.int64),
        slacks=np.empty((count, 1), vertices.dtype),
        terms=np.empty((facets, size + 1), vertices.dtype),
        facets=np.zeros(facets, np.int64),
        stamps=np.zeros(facets, np.int64),
        scratch=np.zeros(sorting_scratch_size(max(count, facets)), np.int64),
    )
    for vertex in range(count):
        tree.order[vertex] = vertex
    for i in range(size + 1):
        tree.bases[0, i, i - 1] = 1  # the origin ends in 1, and the steps in 0
    return tree


@helper
def _greatest(table: Array, first: int, after: int) -> float:
    greatest = 1.0
    for i in range(len(table)):
        for j in range(first, after):
            greatest = max(greatest, abs(float(table[i, j])))
    return greatest


@Kernel
def limit_in_words(vertices: Array, planes: Array) -> int:
    """Return a bound on a basis that keeps its terms under SAFE, or 0 if words will not do.

    A coordinate is at most 1 more than a slack and the earlier coordinates together. So each can
    double the bound on the slacks. Halving SAFE covers the rounding here.
    """
    size = vertices.shape[1]
    slope = size * _greatest(planes, 0, size)
    slack = slope * _greatest(vertices, 0, size) + _greatest(planes, size, size + 1)
    return int(SAFE / 2 / slope) if slack * (1 << size) < SAFE / 2 else 0


def _sort_by_words(table: Array, numbers: Array, scratch: Array) -> None:
    copy(scratch, numbers)
    sort_lines(table, scratch, len(numbers))
    copy(numbers, scratch[: len(numbers)])


@compiled_as(_sort_by_words)
def sort_by(table: Array, numbers: Array, scratch: Array) -> None:
    """Sort the numbers by the lines that they index."""
    numbers[:] = sorted(numbers.tolist(), key=lambda number: table[number].tolist())


@inlined
def copy(target: Array, source: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@not_unrolled
def reach_leaf(tree: Tree) -> int:
    """Keep the leaf or the symmetry that it shows. Return the level from which to go on."""
    state = tree.state[0]
    size = len(tree.path)
    ranking = tree.facets
    for facet in range(len(ranking)):
        find_terms(tree.planes[facet], tree.bases[size], tree.terms[facet])
        ranking[facet] = facet
    sort_by(tree.terms, ranking, tree.scratch)
    state.work += len(ranking) * (size + 5) ** 2
    if not state.has_leaf:
        state.has_leaf = True
        copy(tree.best_path, tree.path)
        copy(tree.best_ranking, ranking)
        for i in range(size + 1):
            copy(tree.best_basis[i], tree.bases[size, i])
        return size - 1
    symmetry = tree.symmetries[state.n_symmetries % len(tree.symmetries)]
    state.n_symmetries += 1
    for i in range(len(ranking)):
        symmetry[tree.best_ranking[i]] = ranking[i]
    # Below the level where the two paths part, this branch is an image of one that is finished.
    level = 0
    while tree.path[level] == tree.best_path[level]:
        level += 1
    return level


@not_unrolled
def is_first_of_its_kind(tree: Tree, level: int, facet: int) -> bool:
    """Tell whether no known symmetries that keep the path take a facet to an earlier one."""
    state = tree.state[0]
    state.clock += 1
    images = tree.facets  # each is listed once, as it is then stamped
    images[0], tree.stamps[facet] = facet, state.clock
    found, explored = 1, 0
    while explored < found:
        for number in range(min(state.n_symmetries, len(tree.symmetries))):
            symmetry = tree.symmetries[number]
            image = symmetry[images[explored]]
            is_new = tree.stamps[image] != state.clock
            for above in range(level):
                is_new &= symmetry[tree.path[above]] == tree.path[above]
            if is_new and image < facet:
                return False
            if is_new:
                images[found], tree.stamps[image] = image, state.clock
                found += 1
            state.work += level + 2
        explored += 1
    return True
