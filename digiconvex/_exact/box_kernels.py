"""The bounding box of many points, in one vectorised pass.

`streams` are the coordinates in memory order: one line in which a point takes `lag` values, or one
line per axis with a lag of 1.
"""

from .._runtime.kernel import Array, Kernel, ReadOnly, helper, share


@helper
def _widen_lanes(stream: Array, lows: Array, highs: Array) -> None:
    for block in range(0, len(stream), len(lows)):
        values = stream[block : block + len(lows)]
        for lane in range(len(values)):
            lows[lane], highs[lane] = min(lows[lane], values[lane]), max(highs[lane], values[lane])


@Kernel
def find_extremes(part: int, parts: int, streams: ReadOnly, lag: int, lanes: Array) -> None:
    """Deal the streams into lanes[part, 0 or 1, line], which keep their lowest or highest value."""
    start, stop = share(streams.shape[1] // lag, part, parts)
    for line in range(len(streams)):
        stream = streams[line, start * lag : stop * lag]
        _widen_lanes(stream, lanes[part, 0, line], lanes[part, 1, line])
