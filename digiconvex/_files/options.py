"""What the user has said about a file, and what readers say back."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, NamedTuple, TypeVar, get_args

Value = TypeVar("Value")
Format = Literal["table", "palp", "latte", "hrep", "polylib", "freeman"]
FORMATS = get_args(Format)
_doubts: ContextVar[list[str]] = ContextVar("doubts")


class Options(NamedTuple):
    columns: Sequence[int | str] | None = None
    labels: bool = False
    mask: bool = False
    background: int | None = None
    dataset: str | None = None
    format: Format | None = None
    axes: str | None = None
    split: bool | None = False  # None splits only the layers of a segmentation
    keeps_axes: bool = False  # whether the caller is told which are times and channels

    @property
    def wants_image(self) -> bool:
        return self.labels or self.mask or self.background is not None or bool(self.axes)


@contextmanager
def collecting(doubts: list[str]) -> Iterator[None]:
    token = _doubts.set(doubts)
    try:
        yield
    finally:
        _doubts.reset(token)


def doubt(message: str) -> None:
    """Note a guess, which `reader` turns into a warning with the file's name."""
    _doubts.get().append(message)


def listed(names: Collection[str]) -> str:
    return ", ".join(map(repr, list(names)[:12])) + ", ..." * (len(names) > 12)


def choose_dataset(names: Collection[str], wanted: str | None) -> str:
    if wanted is not None and wanted.strip("/") not in names:
        raise ValueError(f"it has no dataset {wanted!r}; there are {listed(names) or 'none'}")
    if wanted is None and len(names) != 1:
        advice = f"several arrays ({listed(names)}); choose one with dataset= (--dataset)"
        raise ValueError(f"it holds {advice if names else 'no array of numbers'}")
    return next(iter(names)) if wanted is None else wanted.strip("/")


def guarded(load: Callable[[], Value]) -> Value:
    """Run another library's reader, which can fail in any way on a damaged file."""
    try:
        return load()
    except (ImportError, MemoryError):
        raise
    except Exception as error:
        is_ours = type(error) is ValueError and str(error).startswith(("it ", "its "))
        raise ValueError(error if is_ours else f"it cannot be read: {error}") from None
