"""Reading points, masks and label images from files.

A format is told from the content. A name only settles what the content leaves open. Each reader
returns points or a `Raster`, which `raster` turns into masks or labels in one way for all formats.

Invariants: no row is dropped, a guess comes with a warning that names the option that settles it,
and nothing is unpickled.
"""
