"""What a reader makes of one set."""

from typing import NamedTuple

from .._frames.frame import Frame
from .._runtime.kernel import Array


class Runs(NamedTuple):
    """A set as a run table in a frame's local coordinates. It shares no memory with the input."""

    table: Array
    frame: Frame
