"""How much memory a result may take."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

from .digits import spelled
from .lazy import late_import
from .tasks import TooLargeError

_ASSUMED = 16 << 30  # where the system does not say
_ALWAYS_FITS = 1 << 26


def fits(size: float) -> bool:
    """Tell whether `size` bytes are within the limits of machine, container and process."""
    return size <= _ALWAYS_FITS or size <= available()


def available() -> int:
    return min([_lasting_cap(), *_address_space()])


@cache
def _lasting_cap() -> int:
    return min([_machine(), *_control_groups()])


def _machine() -> int:
    with suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(ImportError):  # Windows
        return late_import("psutil").virtual_memory().total
    return _ASSUMED


def _control_groups(root: Path = Path("/")) -> Iterator[int]:
    """Yield the cap of this process's cgroup, v1 or v2, and of each one above it.

    psutil does not read these, and Dask reads only the topmost, which misses Slurm's.
    """
    lines = ["0::/", "1:memory:/"]
    with suppress(OSError):
        lines += (root / "proc/self/cgroup").read_text().splitlines()
    for line in lines:
        _, controllers, group = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        mount = root / "sys/fs/cgroup" / controllers
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        leaf = PurePosixPath(group.lstrip("/"))
        for folder in (leaf, *leaf.parents):
            with suppress(ValueError, OSError):  # "max", or a level that is not mounted here
                yield int((mount / folder / name).read_text())


def _address_space() -> Iterator[int]:
    with suppress(ImportError):
        import resource

        cap = resource.getrlimit(resource.RLIMIT_AS)[0]
        if cap != resource.RLIM_INFINITY:
            yield cap - _mapped_bytes()


def _mapped_bytes() -> int:
    with suppress(OSError):
        return int(Path("/proc/self/statm").read_text().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    return 0


def list_fits(count: int, dimension: int, *, wide: bool = False) -> bool:
    # Mapping back and sorting hold about four copies at once.
    return fits(count * dimension * (200 if wide else 32))


def require_list(count: int, dimension: int, advice: str, *, wide: bool = False) -> None:
    if not list_fits(count, dimension, wide=wide):
        raise TooLargeError(f"a list of {spelled(count)} points does not fit in memory; {advice}")
