"""How much memory a result may take."""

import os
from contextlib import suppress
from pathlib import Path

from .tasks import TooLargeError

_ASSUMED = 16 << 30  # where the system does not say
_ALWAYS_FITS = 1 << 26


def fits(size: int) -> bool:
    """Tell whether `size` bytes are within the limits of machine, container and process."""
    if size <= _ALWAYS_FITS:
        return True
    limits = [_ASSUMED]
    with suppress(AttributeError, ValueError, OSError):
        limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    with suppress(ValueError, OSError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(ImportError):
        import resource

        cap = resource.getrlimit(resource.RLIMIT_AS)[0]
        if cap != resource.RLIM_INFINITY:
            limits.append(cap - _mapped_bytes())
    return size <= min(limits)


def _mapped_bytes() -> int:
    with suppress(OSError):
        return int(Path("/proc/self/statm").read_text().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    return 0


def list_fits(count: int, dimension: int, wide: bool = False) -> bool:
    # Mapping back and sorting hold about four copies at once.
    return fits(count * dimension * (200 if wide else 32))


def require_list(count: int, dimension: int, advice: str, wide: bool = False) -> None:
    if not list_fits(count, dimension, wide):
        raise TooLargeError(f"a list of {count} points does not fit in memory; {advice}")
