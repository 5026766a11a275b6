"""The regions of label images: in memory, or a block at a time if they are larger than that.

A block reduces to a count and the hull's vertices for each label. Counts add and vertices merge by
another hull, so a tree of merges needs little memory. A witness or the concavities take one more
pass, over the blocks that the hulls meet. This goes beyond the paper.

Invariant: no result depends on where the blocks are cut.
"""
