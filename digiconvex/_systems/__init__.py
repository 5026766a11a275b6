"""Polytopes that are given by inequalities. They go straight to the general methods."""
