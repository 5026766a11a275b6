"""Numba kernels on flat integer arrays. They trust their callers and return statuses."""
