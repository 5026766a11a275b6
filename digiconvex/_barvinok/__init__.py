"""Barvinok's method: section 3.1 of the paper.

The hull's generating function is the sum of those of its vertex cones (Brion). Each cone is
triangulated and split, with signs, into cones of small index, whose sums are evaluated at 1.
`barvinok` takes the cones from a hull's faces and `pivoting` from inequalities; `summing` adds up.

Invariants: cones are half-open, so the signed sum is exact with no lower-dimensional terms. Sums
are taken modulo primes whose product exceeds a bound on the answer.
"""
