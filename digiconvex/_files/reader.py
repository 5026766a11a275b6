"""The public readers, and what they share with the command."""

import io
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias

import numpy as np

from .._api.axes import require_letters
from .._api.inequalities import Inequalities
from .._api.input import MAX_DIMENSION, as_source
from .._integers.arrays import as_result
from .._runtime.kernel import Array
from .._runtime.warning import warn_caller
from . import formats, volumes
from .arrays import Source
from .options import FORMATS, Format, Options, collecting, doubt
from .raster import Cells, Raster, images, loaded, looks_like_image

File: TypeAlias = str | os.PathLike[str] | IO[Any]
Entry: TypeAlias = tuple[dict[str, int], Array | Cells | Inequalities]
EMPTY = (
    "its image is empty; if it should not be, the file may be incomplete, or need background= "
    "(--background) or dataset= (--dataset)"
)
SHEARED = "its axes are sheared, but lengths and volumes take them at right angles"
_AS_MASK = "mask=True (--mask)"


def read_points(
    path: File,
    *,
    columns: Sequence[int | str] | None = None,
    labels: bool = False,
    mask: bool = False,
    background: int | None = None,
    dataset: str | None = None,
    format: Format | None = None,
    axes: str | None = None,
) -> Array | Inequalities:
    """Read a set from a text table, a polytope's file, an array, a picture or a volume.

    Parameters
    ----------
    path : path or open file
        The format is told from the content. A folder is read as a Zarr store.
    columns : sequence of int or str, optional
        The columns that hold the coordinates, by position from 0 or by header name.
    labels : bool
        Return an image's own values, for `check_regions`.
    mask : bool
        Read an array or table as an image, even if it could be rows of points.
    background : int, optional
        The stored value of an image's background; 0xRRGGBB for a colour.
    dataset : str, optional
        Which array to read, of a file that holds several.
    format : {"table", "palp", "latte", "hrep", "polylib", "freeman"}, optional
        What a text file is, where its content leaves that open.
    axes : str, optional
        A letter for each axis of an image, in place of what its file says: "t" for time, "c" for
        channel, and "x", "y" or "z" for space.

    Returns
    -------
    ndarray or Inequalities
        The (n, d) points, in the file's order. An image gives the mask of its foreground, and a
        file of inequalities or of rational vertices gives `Inequalities`.

    Examples
    --------
    >>> read_points(io.StringIO("x;y\\n1;2\\n3,0;4e+00\\n")).tolist()
    [[1, 2], [3, 4]]
    """
    with opened(path, Options(columns, labels, mask, background, dataset, format, axes)) as entries:
        if len(entries) > 1:
            raise ValueError(f"it holds {len(entries)} sets; read them with read_sets")
        return _in_memory(path, entries)[0][1]


def read_sets(
    path: File,
    *,
    columns: Sequence[int | str] | None = None,
    labels: bool = False,
    mask: bool = False,
    background: int | None = None,
    dataset: str | None = None,
    format: Format | None = None,
    axes: str | None = None,
) -> list[tuple[dict[str, int], Array | Inequalities]]:
    """Read each set of a file: each polytope or chain, or each time, channel and scene.

    Parameters
    ----------
    path, columns, labels, mask, background, dataset, format, axes
        As in `read_points`.

    Returns
    -------
    list of (dict, ndarray or Inequalities)
        Where each set stands in the file, such as ``{"time": 3, "channel": 0}``, and the set.

    Examples
    --------
    >>> sets = read_sets(io.StringIO("2 3\\n1 0 -1\\n0 1 -1\\n2 3\\n0 2 0\\n0 0 2\\n"))
    >>> [(place, points.tolist()) for place, points in sets]
    [({'set': 0}, [[1, 0], [0, 1], [-1, -1]]), ({'set': 1}, [[0, 0], [2, 0], [0, 2]])]
    """
    options = Options(columns, labels, mask, background, dataset, format, axes, split=True)
    with opened(path, options) as entries:
        return _in_memory(path, entries)


class Image(NamedTuple):
    """An image from `read_image`, in the terms that `describe_regions` takes.

    Attributes
    ----------
    array : ndarray
        Its labels, or its mask.
    axes : str
        A letter for each axis: "t" for time, "c" for channel, "s" for scene, or "x", "y" or "z".
    spacing : tuple of float, or None
        The length of a cell along each axis of space, if the file records it.
    unit : str
        The unit of those lengths, or "" if it is not known.

    Examples
    --------
    >>> read_image(io.StringIO("0 7 7\\n0 0 7\\n")).axes
    'yx'
    """

    array: Array
    axes: str
    spacing: tuple[float, ...] | None
    unit: str


def read_image(
    path: File,
    *,
    columns: Sequence[int | str] | None = None,
    labels: bool | None = None,
    mask: bool = False,
    background: int | None = None,
    dataset: str | None = None,
    format: Format | None = None,
    axes: str | None = None,
) -> Image:
    """Read a label image or a mask, with what its file says of its axes and its voxel size.

    Parameters
    ----------
    path, columns, background, dataset, format, axes
        As in `read_points`.
    labels : bool, optional
        Whether to return the image's own values, or else the mask of its foreground. By default it
        does, unless `mask` is true.
    mask : bool
        Read an array or table as an image without a warning, even if it could be rows of points.
        Add ``labels=True`` to keep its values.

    Returns
    -------
    Image

    Examples
    --------
    >>> from digiconvex import describe_regions
    >>> image = read_image(io.StringIO("0 7 7\\n0 0 7\\n"))
    >>> describe_regions(image.array, axes=image.axes, spacing=image.spacing)["label"].tolist()
    [7]
    """
    labels = not mask if labels is None else labels
    # Asking for labels reads an image too, but warns if it could be rows of points.
    options = Options(
        columns, labels, mask or not labels, background, dataset, format, axes, keeps_axes=True
    )
    with opened(path, options) as entries:
        cells = entries[0][1]
        if not isinstance(cells, Cells):
            raise ValueError("it lists points or inequalities, and no image; use read_points")
        array = _in_memory(path, entries)[0][1]
    spacing = cells.spacing_in_space()
    if spacing and cells.is_sheared:
        warn_caller(f"{_name_of(path)}: {SHEARED}")
    return Image(
        array, cells.letters, tuple(spacing) if spacing else None, cells.unit if spacing else ""
    )


def _in_memory(path: File, entries: list[Entry]) -> list[tuple[dict[str, int], Any]]:
    if not all(isinstance(own, Cells) for _, own in entries):
        return list(entries)
    found = [(place, np.asarray(cells)) for place, cells in entries]
    if not any(image.any() for _, image in found):
        warnings.warn(f"{_name_of(path)}: {EMPTY}", stacklevel=3)
    return found


def _name_of(path: Any) -> Any:
    return getattr(path, "name", "input") if hasattr(path, "read") else os.fspath(path)


@contextmanager
def opened(path: File, options: Options) -> Iterator[list[Entry]]:
    """Give the sets of a file, of which large images stay on disk. Errors within name the file."""
    columns = options.columns
    if columns is not None and (isinstance(columns, str) or not len(columns)):
        raise TypeError(f"columns must be a list of positions or names, not {columns!r}")
    if options.format not in (None, *FORMATS):
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {options.format!r}")
    if options.axes is not None:
        require_letters(options.axes)
    name = _name_of(path)
    with ExitStack() as cleanup:
        doubts: list[str] = []
        try:
            with collecting(doubts):
                entries = _entries(_contents(path, str(name), options, cleanup), options)
            for message in doubts:
                warnings.warn(f"{name}: {message}", stacklevel=4)
            yield entries
        except (ValueError, TypeError) as error:
            raise ValueError(f"{name}: {error}") from None


def _contents(path: Any, name: str, options: Options, cleanup: ExitStack) -> Raster | formats.Sets:
    if hasattr(path, "read"):
        data = path.read()
        source = Source(io.BytesIO(data.encode() if isinstance(data, str) else data), None, cleanup)
    elif os.path.isdir(path):
        return formats.read_folder(Path(path), options)
    else:
        path = Path(os.fsdecode(path))
        header = volumes.header_beside(path) if path.exists() else None
        file = cleanup.enter_context(open(header or path, "rb"))  # noqa: SIM115
        source = Source(file, path, cleanup)
        source = source if file.seekable() else Source(io.BytesIO(file.read()), None, cleanup)
    return formats.read_file(source, name.lower(), options)


def _entries(contents: Raster | formats.Sets, options: Options) -> list[Entry]:
    if isinstance(contents, Raster):
        if options.labels and not options.mask and _looks_like_points(contents):
            doubt(f"it is read as labels, but looks like rows of points; settle it with {_AS_MASK}")
        if options.wants_image or not (contents.may_be_points and _holds_points(contents.values)):
            return list(images(contents, options))
        contents = [loaded(contents.values)]
    places = [{"set": i} if len(contents) > 1 else {} for i in range(len(contents))]
    sets = (own if isinstance(own, Inequalities) else as_result(as_source(own)) for own in contents)
    return list(zip(places, sets, strict=True))


def _looks_like_points(raster: Raster) -> bool:
    values = raster.values
    is_narrow = (
        raster.may_be_points and values.ndim == 2 and values.shape[1] <= 3 <= values.shape[0]
    )
    return is_narrow and values.dtype != bool and not looks_like_image(values)


def _holds_points(values: Any) -> bool:
    shape = values.shape
    if values.dtype == bool and shape:
        return False
    if len(shape) == 2 and shape[1] <= MAX_DIMENSION:
        if looks_like_image(values):
            doubt(
                f"its {shape[0]} rows are read as points, but look like an image; settle it with "
                f"{_AS_MASK} or columns= (--columns)"
            )
        elif shape[0] == 1 and shape[1] >= 6 and shape[1] % 2 == 0:
            doubt(
                "its one row is read as one point; if it is an outline x,y,x,y,… as Cellpose "
                "writes them, give each point a row"
            )
        return True
    if len(shape) < 2 or shape[1:] == (1, 2) or 0 in shape:
        return True
    if not looks_like_image(values) and (len(shape) == 2 or shape[-1] <= MAX_DIMENSION):
        raise ValueError(
            f"its array of shape {shape} is neither rows of at most {MAX_DIMENSION} coordinates "
            f"nor plainly an image; transpose it if its rows are coordinates, or pass {_AS_MASK}"
        )
    return False
