"""The normal form: a walk down the tree of `tree_kernels`, which follows only the least columns.

`form` has a line for each vertex, in sorted order. The path at hand gives its columns before the
path's level. A *tier* is a stretch of lines that agree in those columns.
"""

from math import gcd

import numpy as np

from .._runtime.intrinsics.integers import cross, floor_quotient, widen
from .._runtime.kernel import Array, Kernel, inlined, not_unrolled
from .._runtime.status import COSTLY, DONE, PAUSED, WIDE
from .._tables.sorting_kernels import compare
from .axis_kernels import find_terms, fix_axis
from .tree_kernels import (
    Tree,
    copy,
    is_first_of_its_kind,
    limit_in_words,
    new_tree,
    reach_leaf,
    sort_by,
)

_LESS, _EQUAL, _GREATER = -1, 0, 1
_BUDGET = 500_000  # products for a set of a batch, beside which taking it alone costs little


@inlined
def _sort_tier(form: Array, tree: Tree, level: int, facet: int, start: int) -> int:
    """Sort the vertices of the tier from `start` on by a facet's slacks. Return where it stops."""
    size = form.shape[1]
    stop = start
    while stop < len(form) and not compare(form, start, form, stop, level):
        vertex = tree.order[stop]
        slack = -tree.planes[facet, size]
        for j in range(size):
            slack -= tree.planes[facet, j] * tree.vertices[vertex, j]
        tree.slacks[vertex, 0] = slack
        stop += 1
    if stop - start > 1:
        sort_by(tree.slacks, tree.order[start:stop], tree.scratch)
    tree.state[0].work += (stop - start) * (size + 12)
    return stop


@not_unrolled
def _try_facet(form: Array, tree: Tree, level: int, facet: int) -> int:
    """Compare the column that a facet gives with the form's, and put it there if it is less."""
    terms = tree.terms[facet]
    find_terms(tree.planes[facet], tree.bases[level], terms)
    tree.state[0].work += (len(terms) + 5) ** 2
    divisor = 0
    for i in range(level + 1, len(terms)):
        divisor = gcd(divisor, terms[i])
    if not divisor:  # the earlier coordinates fix its slack
        return _GREATER
    outcome = _EQUAL if level < tree.state[0].known else _LESS
    start = 0
    while start < len(form):
        stop = _sort_tier(form, tree, level, facet, start)
        # The terms are under SAFE, and so are the coordinates together: this fits 128 bits.
        earlier_part = widen(terms[0] % divisor)
        for j in range(level):
            earlier_part = earlier_part + cross(terms[j + 1] % divisor, form[start, j], 0, 0)
        for line in range(start, stop):
            slack = tree.slacks[tree.order[line], 0]
            value = floor_quotient(widen(slack) - earlier_part, divisor)
            if outcome == _EQUAL and value > form[line, level]:
                return _GREATER
            if value < form[line, level]:
                outcome = _LESS
            form[line, level] = value
        start = stop
    return outcome


@inlined
def _mark_if_tied(form: Array, tree: Tree, level: int, facet: int) -> None:
    outcome = _try_facet(form, tree, level, facet)
    tree.is_tied[level, facet] = outcome != _GREATER
    if outcome == _LESS:
        tree.state[0].known = level + 1
        tree.state[0].has_leaf = False
        for earlier in range(facet):
            tree.is_tied[level, earlier] = False


@inlined
def _follow(form: Array, tree: Tree, level: int, facet: int, limit: int) -> bool:
    """Choose a tied facet, and go to the next level. Return False if words will not do."""
    _try_facet(form, tree, level, facet)  # which brings back its terms and its order
    tree.path[level] = facet
    basis = tree.bases[level + 1]
    for i in range(len(basis)):
        copy(basis[i], tree.bases[level, i])
    tree.state[0].work += 10 * len(basis) ** 3
    if not fix_axis(basis, tree.terms[facet], level, limit):
        return False
    if level + 1 == len(tree.path):
        tree.state[0].level = reach_leaf(tree)
    else:
        tree.state[0].level = level + 1
        tree.steps[level + 1] = 0
    return True


@Kernel
def explore(form: Array, tree: Tree, limit: int, most_work: int) -> int:
    """Fill a form that is 0 at first. Return DONE, WIDE, or PAUSED once the work is that much."""
    state = tree.state[0]
    facets = len(tree.planes)
    while state.level >= 0:
        if state.work > most_work:
            return PAUSED
        level = int(state.level)
        step = int(tree.steps[level])
        tree.steps[level] += 1
        if step < facets:
            _mark_if_tied(form, tree, level, step)
        elif step == 2 * facets:
            state.level -= 1
        elif tree.is_tied[level, step - facets]:  # noqa: SIM102
            if is_first_of_its_kind(tree, level, step - facets):  # noqa: SIM102
                if not _follow(form, tree, level, step - facets, limit):
                    return WIDE
    return DONE


@Kernel
def find_forms(
    vertices: Array, vertex_offsets: Array, planes: Array, facet_offsets: Array, statuses: Array
) -> Array:
    """Return the forms of a record's hulls, end to end, and change the status of any that fails."""
    forms = np.zeros(vertices.shape, np.int64)
    for number in range(len(statuses)):
        first, after = vertex_offsets[number], vertex_offsets[number + 1]
        own_planes = planes[facet_offsets[number] : facet_offsets[number + 1]]
        if not len(own_planes):
            continue
        status = WIDE
        limit = limit_in_words(vertices[first:after], own_planes)
        if limit:
            tree = new_tree(vertices[first:after], own_planes)
            status = explore(forms[first:after], tree, limit, _BUDGET)
        statuses[number] = COSTLY if status == PAUSED else status
    return forms
