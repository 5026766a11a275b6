"""How code runs: compiling, machine instructions, threads, progress and limits.

A kernel is a plain Python function that `Kernel` compiles and caches. Long work is a `Task`, a
generator that reports its work after each slice, so that it can be raced, watched and interrupted.

Invariants: no result depends on the number of threads, and no lock is held while a task runs.
"""
