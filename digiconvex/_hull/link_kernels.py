"""Making neighbours of the facets of the ring, which do not list the new point yet.

Two simplices meet in a ridge if they share all their points but one, which a hash table finds. A
pair with any other facet is tried on bit sets.
"""

import numpy as np

from .._runtime.intrinsics.integers import hashed, leading_zeros, lowest_bit, popcount, word
from .._runtime.kernel import Array, helper, inlined, not_unrolled, unsigned
from .._runtime.status import CROWDED, DONE, FULL
from .workspace import Workspace, append, places_of

# Trying pairs cannot be paused, and this many take seconds, so more are refused.
_MOST_PAIRS = 1 << 28
_ONE = np.uint64(1)
_FREE = -1  # a slot of the hash table that holds no key


@not_unrolled
def _number_points(hull: Workspace, ring: int) -> int:
    """Number the points that the ring's facets hold, and return how many there are."""
    hull.state[0].clock += 1
    clock = hull.state[0].clock
    count = 0
    for i in range(ring):
        for place in places_of(hull.members, hull.ring[i]):
            point = hull.points[unsigned(hull.pool[place])]
            is_new = int(point.stamp != clock)
            point.number += (count - point.number) * is_new  # an `if` would be mispredicted
            point.stamp = clock
            count += is_new
    return count


@inlined
def _link(hull: Workspace, a: int, b: int) -> bool:
    return append(hull, hull.neighbours, a, b) and append(hull, hull.neighbours, b, a)


@inlined
def _key_of(hull: Workspace, facet: int, width: int) -> int:
    """Pack the numbers of a facet's points into a word, `width` bits each.

    All facets list their points in the order of their insertion, so equal sets give equal keys.
    With a width of 0, the key has a bit for each number instead.
    """
    key = 0
    for place in places_of(hull.members, facet):
        number = int(hull.points[unsigned(hull.pool[place])].number)
        key = (key << width) | (number if width else 1 << number)
    return key


@inlined
def _slot_of(slots: Array, key: int, bits: int) -> int:
    """Return the slot that holds a key, or the free one where it belongs."""
    slot = hashed(key, bits)
    # The lesser of the two is 0 if the slot has the key or is free. That takes one branch, not two.
    while min(word(slots[unsigned(slot)] ^ key), word(slots[unsigned(slot)] ^ _FREE)):
        slot = (slot + 1) & ((1 << bits) - 1)
    return slot


@not_unrolled
def _link_simplices(hull: Workspace, start: int, ring: int, width: int) -> bool:
    """Link the ring from `start` on, where two facets have the same key with a point left out."""
    length = len(hull.corners) - 2  # of a simplex's list
    bits = 65 - leading_zeros((ring - start) * length + 1)
    # Under half the slots fill, and each key adds at most one pair, so 2^bits hold those too.
    if 3 << bits > len(hull.scratch):
        return False
    slots = hull.scratch
    owners = hull.scratch[1 << bits :]
    pairs = hull.scratch[2 << bits :]
    for slot in range(1 << bits):
        slots[slot] = _FREE
    found = 0
    for i in range(start, ring):
        facet = int(hull.ring[unsigned(i)])
        whole = bits_left = _key_of(hull, facet, width)
        for left_out in range(length):
            if width:
                shift = left_out * width
                key = (whole >> width >> shift << shift) | (whole & ((1 << shift) - 1))
            else:
                key = whole ^ (bits_left & -bits_left)
                bits_left &= bits_left - 1
            slot = unsigned(_slot_of(slots, key, bits))
            # The pair is always written, and is kept only if the key was there.
            pairs[unsigned(found)], pairs[unsigned(found + 1)] = facet, owners[slot]
            found += 2 * int(slots[slot] != _FREE)
            slots[slot] = key
            owners[slot] = facet
    for i in range(found // 2):
        if not _link(hull, int(pairs[unsigned(2 * i)]), int(pairs[unsigned(2 * i + 1)])):
            return False
    return True


@inlined
def _is_on_a_third(a: Array, b: Array, facet_sets: Array, common: Array) -> bool:
    """Tell whether a third facet of the ring holds all the points in both of two bit sets."""
    for k in range(len(common)):
        common[k] = -1
    for w in range(len(a)):
        shared = word(a[w] & b[w])
        while shared:
            of_point = facet_sets[(64 * w + lowest_bit(shared)) * len(common) :]
            facets_left = 0
            for k in range(len(common)):
                common[k] &= of_point[k]
                facets_left += popcount(common[k])
            if facets_left == 2:
                return False
            shared &= shared - _ONE
    return True


@helper
def _link_pairs(hull: Workspace, count: int, ring: int, points: int) -> bool:
    """Link each of the ring's first `count` facets with those after it."""
    size = len(hull.corners)
    point_words = points // 64 + 1
    facet_words = ring // 64 + 1
    if ring * point_words + (points + 1) * facet_words > len(hull.scratch):
        return False
    point_sets = hull.scratch  # for each facet, a bit set of its points
    facet_sets = hull.scratch[ring * point_words :]  # for each point, one of its facets
    common = facet_sets[points * facet_words : (points + 1) * facet_words]
    for w in range(ring * point_words + points * facet_words):
        hull.scratch[w] = 0
    for i in range(ring):
        for place in places_of(hull.members, hull.ring[i]):
            number = np.int64(hull.points[unsigned(hull.pool[place])].number)
            point_sets[unsigned(i * point_words + (number >> 6))] |= np.int64(1) << (number & 63)
            facet_sets[unsigned(number * facet_words + (i >> 6))] |= np.int64(1) << (i & 63)
    for a in range(count):
        of_a = point_sets[a * point_words : (a + 1) * point_words]
        for b in range(a + 1, ring):
            shared = 0
            for w in range(point_words):
                shared += popcount(of_a[w] & point_sets[unsigned(b * point_words + w)])
            if shared < size - 3:
                continue
            first, second = int(hull.ring[a]), int(hull.ring[b])
            # In a simplex, or below four dimensions, enough shared points always span a ridge.
            fewer = min(hull.members[first].length, hull.members[second].length)
            if size > 4 and fewer > size - 2:
                hull.state[0].work += point_words + min(shared, 4 * size) * facet_words
                if _is_on_a_third(of_a, point_sets[b * point_words :], facet_sets, common):
                    continue
            if not _link(hull, first, second):
                return False
    hull.state[0].work += count * ring * (point_words + 1) // 2
    return True


@helper
def link_ring(hull: Workspace, ring: int) -> int:
    """Link the facets of the ring that meet in a ridge. Return DONE, FULL or CROWDED."""
    length = len(hull.corners) - 2  # of a simplex's list
    points = _number_points(hull, ring)
    width = 64 - leading_zeros(points | 1)
    if length * width > 63 >= points:
        width = 0
    others = 0
    for i in range(ring):  # the simplices go last, if their keys fit a word
        if hull.members[hull.ring[i]].length != length or length * width > 63:
            hull.ring[i], hull.ring[others] = hull.ring[others], hull.ring[i]
            others += 1
    if others * ring > _MOST_PAIRS:
        return CROWDED
    if others and not _link_pairs(hull, others, ring, points):
        return FULL
    return DONE if others == ring or _link_simplices(hull, others, ring, width) else FULL
