"""What a waiting person sees: a progress bar, and a word about compiling."""

import sys
import threading
from contextvars import ContextVar
from importlib.util import find_spec
from typing import Any

from .lazy import late_import

# The `progress` argument of the call under way.
wanted: ContextVar[bool | None] = ContextVar("progress", default=None)
_NOTICE = (
    "digiconvex: compiling kernels, which are then cached; "
    "`digiconvex --precompile` does them all at once"
)


class _Said:
    compiling = False


class showing:
    """Apply a call's `progress` argument to all that happens within."""

    def __init__(self, progress: bool | None) -> None:
        self._token = None if progress is None else wanted.set(progress)

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        if self._token is not None:
            wanted.reset(self._token)


def is_shown(progress: bool | None) -> bool:
    """By default, only a terminal or a notebook shows progress."""
    if progress is False or sys.stderr is None or getattr(sys.stderr, "closed", False):
        return False
    return bool(progress or "ipykernel" in sys.modules or getattr(sys.stderr, "isatty", bool)())


def announce_compiling() -> None:
    if not _Said.compiling and is_shown(wanted.get()):
        _Said.compiling = True
        print(_NOTICE, file=sys.stderr, flush=True)


def new_bar() -> Any:
    """Return a bar without tqdm's shared lock, which outlives forks and fixes the start method."""
    as_widget = "ipykernel" in sys.modules and find_spec("ipywidgets") is not None
    base = late_import("tqdm.notebook" if as_widget else "tqdm").tqdm
    bar: Any = type("Bar", (base,), {"monitor_interval": 0})
    bar.set_lock(threading.RLock())
    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    return bar(desc="digiconvex", total=100, miniters=0, leave=False, bar_format=layout)
