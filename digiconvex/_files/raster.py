"""From the stored values of an image to masks or labels: its background, and its axes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._api.axes import LETTERS, SPACE, UNNAMED, kinds_of_letters, letters_of
from .._api.input import as_integers, as_labels
from .._regions.stored_images import BLOCK_BYTES
from .._runtime import memory
from .._runtime.kernel import Array
from .lengths import as_length, is_sheared
from .options import Options, doubt

# A frame that is this much of one value is taken for the background's.
_MOST_OF_A_FRAME = 0.75


class Raster(NamedTuple):
    values: Any  # an array, or a stored one that gives arrays when sliced
    axes: Sequence[str] = ()  # what each runs along, where the file says; by default, space
    # The values that may be the background. A later choice is taken only if it makes the frame.
    backgrounds: Sequence[Sequence[int]] = ((0,),)
    hidden: Array | None = None  # transparent cells
    may_be_points: bool = False
    fillers: Sequence[float] = ()  # values that stand for no data, as NaN always does
    spacing: Sequence[float] = ()  # the length of a cell along each axis, where the file gives it
    unit: str = ""
    directions: Sequence[Sequence[float]] = ()  # a vector along each axis, where the file gives it
    names: Sequence[str] = ()  # of the axes, where the file or its format has any
    segments: Mapping[tuple[int, int], str] = {}  # their names, by layer and label


def space_last(dimension: int) -> list[str]:
    """Name the axes of an image whose format knows three of space at most."""
    return ([UNNAMED] * dimension + [SPACE] * 3)[-dimension:]


def require_memory(shape: Sequence[int], item_size: int) -> None:
    """Refuse to unpack what would not fit, along with a copy and a mask."""
    if not memory.fits(math.prod(map(int, shape)) * (2 * item_size + 1)):
        raise ValueError(
            f"it unpacks to {' × '.join(map(str, shape))} values, which do not fit in memory; "
            "the command streams .npy, HDF5 and Zarr files"
        )


def loaded(values: Any) -> Array:
    if type(values) is np.ndarray:
        return values
    require_memory(values.shape, values.dtype.itemsize)
    return np.array(values[...])


class Cells:
    """A mask or labels, worked out from stored values as they are sliced."""

    def __init__(
        self, raster: Raster, fixed: dict[int, int], background: Sequence[int], labels: bool
    ) -> None:
        self._raster = raster
        self.stored = raster.values
        self._hidden = raster.hidden
        self._fixed = fixed
        self._background = background
        self._labels = labels
        self._fillers = raster.fillers
        self._free = [axis for axis in range(len(self.stored.shape)) if axis not in fixed]
        self.shape = self._kept(self.stored.shape)
        self.chunks = self._kept(getattr(self.stored, "chunks", None))
        self.strides = self._kept(getattr(self.stored, "strides", None))
        self.dtype = self._converted(np.zeros(1, self.stored.dtype)).dtype
        self.spacing = self._spacing(self._free)
        self.unit = raster.unit
        self.names: dict[int, str] | None = None  # of the labels, if this is one layer of segments
        if raster.segments and len(self._free) <= 3:
            own = next(iter(fixed.values()), 0)  # Slicer puts the layers on the first axis
            self.names = {
                label: name
                for (layer, label), name in raster.segments.items()
                if layer == own and label not in background
            }

    def without(self, axes: Sequence[int]) -> "Cells":
        """Drop some axes of length 1."""
        fixed = self._fixed | {self._free[axis]: 0 for axis in axes}
        return Cells(self._raster, fixed, self._background, self._labels)

    @property
    def is_sheared(self) -> bool:
        directions = enumerate(self._raster.directions)
        return is_sheared([vector for axis, vector in directions if axis in self._free])

    @property
    def letters(self) -> str:
        """One for each axis that is left, as `axes=` takes them."""
        kinds = self._raster.axes or [SPACE] * len(self.stored.shape)
        return "".join(self._kept(letters_of(kinds, self._raster.names)))

    def spacing_in_space(self) -> list[float] | None:
        """Return the recorded one for the axes that are left, but for times and channels."""
        kinds = self._raster.axes
        return self._spacing([a for a in self._free if not (kinds and kinds[a] in LETTERS)])

    def _spacing(self, axes: list[int]) -> list[float] | None:
        """Return the recorded one, if it gives a length for each of these axes."""
        raster = self._raster
        if not axes or any(axis >= len(raster.spacing) for axis in axes):
            return None
        steps = [as_length(raster.spacing[axis]) for axis in axes]
        is_space = not raster.axes or all(raster.axes[axis] == SPACE for axis in axes)
        return steps if is_space and all(0 < step < math.inf for step in steps) else None

    def _kept(self, per_axis: Any) -> Any:
        return per_axis and tuple(per_axis[axis] for axis in self._free)

    def _converted(self, values: Array) -> Array:
        first, *others = self._background or [-1]  # which no palette has
        values = _filled(values, self._fillers, first)
        if values.dtype.kind not in "biu":
            values = as_integers(values, "the image")
        if not self._labels:
            return ~np.isin(values, self._background) if others else values != first
        if not (first or others):
            return values
        # The background and 0 change places, so that no region is lost.
        cells = np.where(np.isin(values, self._background), np.zeros(1, values.dtype), values)
        if self._background and 0 not in self._background:
            cells[values == 0] = first
        return cells

    def __getitem__(self, slices: Any) -> Array:
        index: list[Any] = [self._fixed.get(axis, slice(None)) for axis in range(self.stored.ndim)]
        for axis, piece in zip(self._free, () if slices is ... else slices, strict=False):
            index[axis] = piece
        cells = self._converted(np.asarray(self.stored[tuple(index)]))
        return cells if self._hidden is None else cells * ~self._hidden[tuple(index)]

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        require_memory(self.shape, self.stored.dtype.itemsize)
        cells = self[...]
        return cells if type(self.stored) is np.ndarray or cells.flags.owndata else cells.copy()


def _filled(values: Array, fillers: Sequence[float], background: int) -> Array:
    """Give the cells without data the value of the background."""
    if values.dtype.kind == "f" and np.isnan(values).any():
        values = np.where(np.isnan(values), background, values)
    for filler in set(fillers) - {background}:
        with np.errstate(over="ignore"):  # one past the values' range stands for infinity
            values = np.where(values == filler, background, values)
    return values


def images(raster: Raster, options: Options) -> Iterator[tuple[dict[str, int], Cells]]:
    """Yield the image or, with `split`, one per index of its axes that are not space."""
    if raster.values.dtype.kind not in "biufO" or not raster.values.ndim:
        raise ValueError(
            f"its {raster.values.dtype} data of shape {raster.values.shape} is no image"
        )
    if not _is_large(raster.values):
        raster = raster._replace(values=loaded(raster.values))
    shape = raster.values.shape
    if options.axes:
        if len(options.axes) != len(shape):
            raise ValueError(f"it has the shape {shape}, so {options.axes!r} cannot name its axes")
        raster = raster._replace(axes=kinds_of_letters(options.axes), names=options.axes)
    splits = bool(raster.segments) if options.split is None else options.split
    if splits and raster.axes and SPACE not in raster.axes:
        raise ValueError("none of its axes is space; name them with axes= (--axes)")
    others = {axis: kind for axis, kind in enumerate(raster.axes) if kind != SPACE}
    long = {axis: kind for axis, kind in others.items() if shape[axis] != 1}
    as_space = {
        axis: kind for axis, kind in long.items() if not (options.keeps_axes and kind in LETTERS)
    }
    if as_space and not splits:
        named = " and ".join(
            f"axis {axis} ({'perhaps time or channel' if kind == UNNAMED else kind})"
            for axis, kind in as_space.items()
        )
        doubt(f"{named} is read as space; read_sets (--split) gives a result for each index")
    background = _background(raster) if options.background is None else [options.background]
    if options.background is not None and not _can_hold(raster.values.dtype, options.background):
        raise ValueError(f"its {raster.values.dtype} values cannot be {options.background}")
    fixed = {axis: 0 for axis, kind in others.items() if axis not in long and kind != UNNAMED}
    varied = long if splits else {}
    for index in np.ndindex(*(shape[axis] for axis in varied)):
        kinds = list(varied.values())
        names = [f"axis{a}" if k == UNNAMED or kinds.count(k) > 1 else k for a, k in varied.items()]
        place = fixed | dict(zip(varied, index, strict=True))
        cells = Cells(raster, place, background, options.labels)
        yield dict(zip(names, index, strict=True)), cells


def _is_large(values: Any) -> bool:
    return math.prod(values.shape) * values.dtype.itemsize > BLOCK_BYTES


def _can_hold(dtype: np.dtype[Any], value: int) -> bool:
    if dtype.kind in "iu":
        return bool(np.iinfo(dtype).min <= value <= np.iinfo(dtype).max)
    return dtype.kind != "b" or value in (0, 1)


def _background(raster: Raster) -> Sequence[int]:
    """Choose the background by the image's frame, and warn unless that is beyond doubt."""
    values = raster.values
    usual = raster.backgrounds[0]
    if 0 in values.shape or (raster.may_be_points and values.dtype == bool):
        return usual
    frame = _filled(_frame(values), raster.fillers, next(iter(usual), 0))
    if raster.hidden is not None and _frame(raster.hidden).any():
        return usual
    names, counts = np.unique(as_labels(frame), return_counts=True)
    common = int(names[counts.argmax()])
    settle = "background={0} (--background {0})"
    if common not in usual and counts.max() >= _MOST_OF_A_FRAME * len(frame):
        for choice in raster.backgrounds[1:]:
            if common in choice:
                doubt(
                    f"its colours leave the background open, so the value {common} of its frame is "
                    f"taken for it; settle that with {settle.format(common)}"
                )
                return choice
        doubt(
            f"its frame has the value {common}, which is read as part of the shape; if that is "
            f"the background, pass {settle.format(common)}"
        )
    elif type(values) is np.ndarray and not np.isin(names, usual).any():
        is_hidden = raster.hidden is not None and raster.hidden.any()
        values = _filled(values, raster.fillers, next(iter(usual), 0))
        if not is_hidden and not any((values == value).any() for value in usual):
            doubt(f"it has no background pixel; name its value, as in {settle.format(common)}")
    return usual


def _frame(values: Any) -> Array:
    """Return the cells on the edges of the two longest axes; of a stored array, the corners."""
    if type(values) is not np.ndarray:
        return np.ravel(values[tuple(slice(0, None, max(side - 1, 1)) for side in values.shape)])
    longest = np.argsort(values.shape, kind="stable")[-2:]
    return np.concatenate([values.take([0, -1], axis).ravel() for axis in longest])


def looks_like_image(values: Any) -> bool:
    """Tell labels from coordinates: along each axis, they mostly equal their neighbours."""
    if values.ndim < 2 or min(values.shape[-2:]) < 3 or 0 in values.shape:
        return False
    middle = tuple(slice(max(side // 2 - 64, 0), side // 2 + 64) for side in values.shape[-2:])
    sample = np.asarray(values[(*(side // 2 for side in values.shape[:-2]), *middle)])
    sample = _filled(sample, (), 0)
    pairs = ((sample[1:], sample[:-1]), (sample[:, 1:], sample[:, :-1]))
    return len(set(sample.flat)) <= 2 or all((a == b).mean() >= 0.5 for a, b in pairs)
