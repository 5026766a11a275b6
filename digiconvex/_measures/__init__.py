"""What a formula gives from a hull: Pick's counts, volumes, h*-vectors, and lengths.

Invariant: a volume is normalised, which is d! times the usual one, and so an integer. Only the
lengths of `caliper_kernels` are floats.
"""
