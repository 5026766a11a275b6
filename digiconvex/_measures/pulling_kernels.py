"""The pulling triangulation, as a diagram of faces that are bit sets of vertices.

A face is the union of the pyramids from its first vertex, its *apex*, over its *sides*, which are
its facets that miss the apex. Each face is split once, however many others have it as a side.
"""

from typing import NamedTuple

import numpy as np

from .._runtime.intrinsics.integers import hashed, lowest_bit, popcount, word
from .._runtime.kernel import Array, Kernel, inlined, not_unrolled, unsigned
from .._runtime.status import DONE, FULL, PAUSED
from .._runtime.structs import struct

NO_SIDE = -1
FACE = struct(
    found_as=np.int64,  # the side that it was first found as, or NO_SIDE for the whole polytope
    apex=np.int64,
    rank=np.int64,  # its dimension plus 1
    first_side=np.int64,  # this and the next end where those of the next face start
    first_cut=np.int64,
)
SIDE = struct(above=np.int32, below=np.int32)  # the face that has the side, and the side as a face
COUNTS = struct(split=np.int64, found=np.int64, hashed=np.int64)  # of faces


class Diagram(NamedTuple):
    """Faces in the order in which they are found, which is by falling rank."""

    facet_bits: Array  # the vertices of each of the polytope's facets
    face_bits: Array
    faces: Array  # with an entry more than `face_bits`
    sides: Array
    cuts: Array  # for each facet of a face, one of the polytope's facets that cuts it out
    slots: Array  # a hash table of faces plus 1, whose size is a power of 2 over their number
    counts: Array  # one entry


@inlined
def _size(bits: Array) -> int:
    size = 0
    for w in range(len(bits)):
        size += popcount(bits[w])
    return size


@inlined
def _is_within(inner: Array, outer: Array) -> bool:
    for w in range(len(inner)):  # noqa: SIM110
        if inner[w] & ~outer[w]:
            return False
    return True


@inlined
def _copy(source: Array, target: Array) -> None:
    for w in range(len(source)):
        target[w] = source[w]


@not_unrolled
def _slot_of(diagram: Diagram, bits: Array) -> int:
    """Return the slot that holds a face, or the empty one where it belongs."""
    slot = 0
    for w in range(len(bits)):
        slot = hashed(bits[w] ^ slot, 62)
    slot >>= 62 - lowest_bit(len(diagram.slots))
    while diagram.slots[slot]:
        other = diagram.face_bits[diagram.slots[slot] - 1]
        if _is_within(bits, other) and _is_within(other, bits):
            break
        slot = (slot + 1) & (len(diagram.slots) - 1)
    return slot


@not_unrolled
def _find_facets(diagram: Diagram, face: int, cuts: Array, pieces: Array, kept: Array) -> int:
    """Find a face's facets, as the largest pieces that some cuts leave of it. Return how many.

    They go to `pieces`, and their cuts to `kept`. Of the first `count` pieces, none holds another,
    and the one on trial comes right after them.
    """
    whole = diagram.face_bits[face]
    size = _size(whole)
    count = 0
    for i in range(len(cuts)):
        cut = diagram.facet_bits[unsigned(cuts[i])]
        shared = popcount(whole[0] & cut[0])
        for w in range(1, len(whole)):
            shared += popcount(whole[unsigned(w)] & cut[unsigned(w)])
        if not diagram.faces[face].rank - 1 <= shared < size:
            continue
        for w in range(len(whole)):
            pieces[count, w] = whole[w] & cut[w]
        kept[count] = cuts[i]
        rival = count - 1 if face else -1  # the polytope's own facets need no trial
        while rival >= 0 and not _is_within(pieces[unsigned(count)], pieces[unsigned(rival)]):
            if _is_within(pieces[unsigned(rival)], pieces[unsigned(count)]):
                # The last takes the rival's place, and the one on trial moves up behind the rest.
                _copy(pieces[count - 1], pieces[rival])
                _copy(pieces[count], pieces[count - 1])
                kept[rival] = kept[count - 1]
                kept[count - 1] = cuts[i]
                count -= 1
            rival -= 1
        count += rival < 0  # no rival holds it
    return count


@not_unrolled
def _add_side(diagram: Diagram, face: int, bits: Array) -> None:
    slot = _slot_of(diagram, bits)
    side = diagram.faces[face + 1].first_side
    if not diagram.slots[slot]:
        counts = diagram.counts[0]
        new = counts.found
        w = 0
        while not bits[w]:
            w += 1
        _copy(bits, diagram.face_bits[new])
        diagram.faces[new].found_as = side
        diagram.faces[new].apex = 64 * w + lowest_bit(bits[w])
        diagram.faces[new].rank = diagram.faces[face].rank - 1
        diagram.slots[slot] = counts.found = counts.hashed = new + 1
    diagram.sides[side].above = face
    diagram.sides[side].below = diagram.slots[slot] - 1
    diagram.faces[face + 1].first_side += 1


@not_unrolled
def _split_faces(pieces: Array, diagram: Diagram, budget: int) -> tuple[int, int]:
    counts = diagram.counts[0]
    while counts.hashed < counts.found:  # after the table has grown
        diagram.slots[_slot_of(diagram, diagram.face_bits[counts.hashed])] = counts.hashed + 1
        counts.hashed += 1
    work = 0
    while counts.split < counts.found and work < budget:
        number = counts.split
        face = diagram.faces[number]
        following = diagram.faces[number + 1]
        following.first_side = face.first_side
        following.first_cut = face.first_cut
        if _size(diagram.face_bits[number]) > face.rank:  # a simplex has no sides
            cuts = diagram.cuts[: len(pieces)]
            if number:  # a face's facets are cut out by those of any face that it is a facet of
                above = diagram.sides[face.found_as].above
                cuts = diagram.cuts[
                    diagram.faces[above].first_cut : diagram.faces[above + 1].first_cut
                ]
            free_faces = len(diagram.face_bits) - counts.found
            free_sides = len(diagram.sides) - face.first_side
            free_cuts = len(diagram.cuts) - face.first_cut
            if min(free_faces, free_sides, free_cuts) < len(cuts):  # each gives at most one piece
                return FULL, work
            count = _find_facets(diagram, number, cuts, pieces, diagram.cuts[face.first_cut :])
            following.first_cut += count
            for i in range(count):
                if not (pieces[i, face.apex >> 6] >> (face.apex & 63)) & 1:
                    _add_side(diagram, number, pieces[i])
            work += len(cuts) * (pieces.shape[1] + (count if number else 0) + 8)
        counts.split += 1
    return DONE if counts.split == counts.found else PAUSED, work


@Kernel
def split_faces(pieces: Array, diagram: Diagram, budget: int) -> tuple[int, int]:
    """Go on through the faces; return a status and the work. `pieces` is as large as `facet_bits`.

    The first cuts are all the facets. After FULL, call again with a larger copy of the diagram.
    """
    return _split_faces(pieces, diagram, budget)


@not_unrolled
def _write_corners(diagram: Diagram, simplices: Array, side: int, number: int, out: Array) -> None:
    """Write simplex `number` of those under a side, or under NO_SIDE of the whole polytope.

    Its corners are the apexes on the way down to a face that is a simplex, and that face's
    vertices. Each step adds a corner and takes one off the rank, so `out` is just filled.
    """
    faces = diagram.faces
    sides = diagram.sides
    face = 0 if side == NO_SIDE else int(sides[side].below)
    found = 0
    while side != NO_SIDE:  # up, by the way on which each face was found
        above = faces[unsigned(sides[unsigned(side)].above)]
        out[found] = above.apex
        found += 1
        side = above.found_as
    while faces[face].first_side < faces[face + 1].first_side:  # down
        side = faces[face].first_side
        while number >= simplices[unsigned(sides[unsigned(side)].below)]:
            number -= simplices[unsigned(sides[unsigned(side)].below)]
            side += 1
        out[found] = faces[face].apex
        found += 1
        face = int(sides[side].below)
    for w in range(diagram.face_bits.shape[1]):
        bits = word(diagram.face_bits[face, w])
        while bits:
            out[found] = 64 * w + lowest_bit(bits)
            found += 1
            bits &= bits - word(1)


@Kernel
def write_simplices(
    out: Array, diagram: Diagram, simplices: Array, first: int, by_side: bool
) -> None:
    """Write the corners of the simplices from `first` on, given how many `simplices` each face has.

    If `by_side`, write the first one under each side instead.
    """
    for i in range(len(out)):
        if by_side:
            _write_corners(diagram, simplices, first + i, 0, out[i])
        else:
            _write_corners(diagram, simplices, NO_SIDE, first + i, out[i])
