"""The scan: section 3.2 of the paper.

S′ holds the points whose unit cube meets the hull. It is connected and holds the hull's points, so
it can be grown from S one layer of neighbours at a time, testing each layer in a `prange`.

Invariant: a neighbour of one layer that is in neither it nor the one before has never been visited.
"""
