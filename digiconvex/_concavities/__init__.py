"""The concavities of an image's regions: the connected parts of each one's missing cells.

Missing cells come as runs, and cells as their *positions* on one line, so that the neighbours along
an axis lie a fixed step apart. A *piece* is a connected part of the missing cells in one block.
Pieces that touch are merged, and when all blocks are in, each piece is a concavity. An image in
memory is one block. This goes beyond the paper.

Invariant: no result depends on where the blocks are cut, or on the order that the axes are read in.
"""
