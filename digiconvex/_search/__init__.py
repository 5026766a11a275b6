"""The search: the solutions of inequalities, one coordinate after another, with no vertices.

A plane's *slack* is how far its height could still rise, with the coordinates that are not yet
chosen at the best corner of their box. The slacks bound the next coordinate, and the last one is
counted as a run. Choices that leave the same slacks have the same completions, which are counted
only once. For dice and knapsacks, that is the usual dynamic program.

Invariant: slacks are never negative, and never more than the later coordinates could use up.
"""
