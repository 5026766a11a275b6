"""Warnings that point at the user's own line, however deep in the package they arise."""

import sys
import warnings
from types import FrameType

_PACKAGE = __name__.partition(".")[0]


def warn_caller(message: str) -> None:
    frame = sys._getframe()
    level = 1
    while frame.f_back and _is_ours(frame):
        frame = frame.f_back
        level = level + 1
    warnings.warn(message, stacklevel=level)


def _is_ours(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__package__")).partition(".")[0] == _PACKAGE
