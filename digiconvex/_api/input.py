"""Whatever users pass becomes a mask, or an (n, d) array of exact integers."""

import math
import operator
import os
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Rational
from typing import Any, SupportsInt, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._integers.arrays import as_result
from .._runtime.kernel import Array
from .misreading import is_index_tuple, warn_if_misread

Points: TypeAlias = ArrayLike | Iterable[Iterable[SupportsInt]]
Seed: TypeAlias = (
    "int | np.integer | Sequence[int] | np.random.SeedSequence | np.random.BitGenerator"
    " | np.random.Generator | None"
)
MAX_DIMENSION = 32
_NATIVE = (np.dtype(np.int64), np.dtype(np.int32))
_TRUTHS = (bool, np.bool_)
_ROUND_IT = "round the values first if that is what you mean"
_ADVICE = {
    "Hull": "; this call needs the set itself, and lattice_points lists a hull's",
    "Hulls": "; those go to a call whose name ends in _batch",
}


def as_set(points: Any) -> Array:
    """Like `as_source`, for the set that a public call takes, with any warning that it needs."""
    source = as_source(points)
    warn_if_misread(points, source)
    return source


def as_source(points: Any, name: str = "points") -> Array:
    """Return a boolean mask, or an (n, d) array of int32, int64 or Python integers.

    The result may share memory with the input. An empty list gets d = 0.
    """
    if type(points) is not np.ndarray and _is_stored_image(points):
        _check_shape(points, points, name)  # before it is loaded
    array = as_array(points, name)
    if array.dtype.kind == "b" and array.ndim:
        if array.ndim > MAX_DIMENSION:
            raise ValueError(f"the mask has {array.ndim} axes; at most {MAX_DIMENSION} are allowed")
        return array
    if array.shape == (0,):
        return np.empty((0, 0), np.int64)
    if array.shape[1:] == (1, 2):  # a contour from OpenCV
        array = array[:, 0]
    _check_shape(array, points, name)
    return as_integers(array, name)


def stored_chunks(array: Any) -> Any:
    """Return the shape of an array's stored chunks, or None. Of uneven ones, the longest sides."""
    try:
        return getattr(array, "chunks", None)
    except NotImplementedError:  # Zarr's rectilinear grid
        return tuple(max(sides, default=1) for sides in array.read_chunk_sizes)


def is_dask(values: Any) -> bool:
    """xarray speaks Dask's protocol too, whatever it holds, but only it has dims."""
    return hasattr(values, "__dask_keys__") and not hasattr(type(values), "dims")


def has_chunks(array: Any) -> bool:
    try:
        return hasattr(array, "chunks")
    except NotImplementedError:  # Zarr's rectilinear grid
        return True


def _is_stored_image(array: Any) -> bool:
    """Tell whether a chunked array of numbers has a shape that no points have."""
    dtype = getattr(array, "dtype", None)
    if not (isinstance(dtype, np.dtype) and dtype.kind in "iuf" and has_chunks(array)):
        return False
    return array.shape[1:] != (1, 2) if array.ndim > 2 else array.shape[1:] > (MAX_DIMENSION,)


def as_points(points: Any, name: str = "points") -> Array:
    """Like `as_source`, with a mask turned into the indices of its true cells."""
    source = as_source(points, name)
    return np.argwhere(source) if source.dtype == bool else source


def as_labels(labels: Any) -> Array:
    """Return a label image as booleans or integers, of its own dtype where that is one."""
    image = as_array(labels, "labels", "read_points(path, labels=True)")
    if not image.ndim:
        raise ValueError("labels must be an image, not a single value")
    if image.dtype.kind in "biu":
        return image
    if image.dtype.kind in "fO" and _has_nan(image):
        raise ValueError("labels holds NaN; np.nan_to_num(labels) makes that the background")
    return as_integers(image, "labels")


def _has_nan(values: Array) -> bool:
    if values.dtype.kind == "f":
        return bool(np.isnan(values).any())
    return any(isinstance(value, float) and math.isnan(value) for value in values.flat)


def as_queries(queries: Any, dimension: int) -> Array:
    array = as_points(queries, "queries")
    if len(array) and dimension and array.shape[1] != dimension:
        raise ValueError(f"queries have {array.shape[1]} coordinates, but points have {dimension}")
    return array


def as_array(values: Any, name: str, reader: str = "read_points(path)") -> Array:
    """Return the values as an array of any shape, with none rounded or unmasked on the way.

    `reader` is the call to advise if they are a path.
    """
    if type(values) is np.ndarray and not values.dtype.hasobject:
        return values
    if isinstance(values, np.ma.MaskedArray):
        if np.ma.is_masked(values):
            raise ValueError(f"{name} has masked entries; drop or fill them first")
        return np.asarray(values.data)
    if hasattr(values, "collect_schema") and hasattr(values, "collect"):  # a polars LazyFrame
        values = values.collect()
    elif is_dask(values):  # with query planning on, its arrays have no __array__
        values = values.compute()
    if columns := _columns_of(values):
        return _from_columns(columns, name)
    if hasattr(values, "__array__") or hasattr(values, "__array_interface__"):
        return _as_truths(np.asarray(values), name)
    if isinstance(values, str | bytes | os.PathLike):
        raise TypeError(f"{name} is a string or path; use {reader} to load a file")
    if isinstance(values, memoryview):
        return np.asarray(values)
    kind = type(values).__name__
    if kind in _ADVICE or isinstance(values, Mapping) or not isinstance(values, Iterable):
        advice = _ADVICE.get(kind, "")
        raise TypeError(f"{name} must be rows of integers or a mask, not {kind}{advice}")
    return _from_rows(list(values), name)


def _columns_of(table: Any) -> list[Any]:
    """Return the columns of a pandas, polars or Arrow table, unless they are one plain array."""
    if hasattr(table, "get_columns"):
        return table.get_columns()
    if hasattr(table, "column_names"):
        return list(table.columns)
    if not (hasattr(table, "columns") and hasattr(table, "iloc")):
        return []
    if table.dtypes.nunique() == 1 and isinstance(table.dtypes.iloc[0], np.dtype):
        return []
    return [table.iloc[:, i] for i in range(table.shape[1])]


def _from_columns(columns: list[Any], name: str) -> Array:
    """Convert each column on its own, as a dtype common to all could be a float."""
    arrays = [_as_truths(_column_values(column), name) for column in columns]
    if any(array.dtype != bool for array in arrays):
        numbers = (array.view(np.uint8) if array.dtype == bool else array for array in arrays)
        arrays = [as_integers(array, name) for array in numbers]
    return np.stack(arrays).T


def _column_values(column: Any) -> Array:
    if str(getattr(column, "dtype", "")) not in ("Int128", "UInt128"):  # NumPy has no such type
        array = np.asarray(column)
        if not _may_be_rounded(array) or str(getattr(column, "dtype", "")).lower() == "float64":
            return array
    values = column.to_pylist() if hasattr(column, "to_pylist") else column.to_list()
    return np.array(values, object)


def _may_be_rounded(array: Array) -> bool:
    return array.dtype == np.float64 and not (abs(array) < 2**53).all()


def _as_truths(array: Array, name: str) -> Array:
    """Return objects that are all True or False as a mask, and anything else as it is."""
    if array.dtype != object or not any(type(value) in _TRUTHS for value in array.flat[:64]):
        return array
    others = [value for value in array.flat if type(value) not in _TRUTHS]
    if others and not any(isinstance(value, Rational) for value in others):
        raise ValueError(f"{name} is a mask with missing values; fill them with True or False")
    return array if others else array.astype(bool)


def _from_rows(rows: list[Any], name: str) -> Array:
    if rows and isinstance(rows[0], np.ndarray) and any(map(np.ma.is_masked, rows)):
        raise ValueError(f"{name} has masked entries; drop or fill them first")
    try:
        array = np.array(rows)
    except ValueError:
        sizes = [len(row) if hasattr(row, "__len__") else 1 for row in rows]
        odd = next((i for i, size in enumerate(sizes) if size != sizes[0]), None)
        detail = f": row 0 has {sizes[0]} values and row {odd} has {sizes[odd]}" if odd else ""
        raise ValueError(f"{name} has ragged rows{detail}; give each point d integers") from None
    return np.array(rows, dtype=object) if _may_be_rounded(array) else _as_truths(array, name)


def _check_shape(array: Array, points: Any, name: str) -> None:
    if array.dtype.kind in "SUT" and array.size:
        return  # strings are the better complaint
    if array.ndim != 2:
        raise ValueError(
            f"{name} must be a 2-D array of shape (n, d), not of shape {array.shape}: write one "
            "point as [point], points on a line as values[:, None], and an image as `image > 0`"
        )
    if array.shape[1] > MAX_DIMENSION:
        stack = "transpose it with np.column_stack" if is_index_tuple(points) else "transpose it"
        raise ValueError(
            f"{name} has {array.shape[1]} columns and at most {MAX_DIMENSION} are allowed: "
            f"{stack} if its rows are coordinates, or pass `image > 0` if it is an image"
        )
    if len(array) and not array.shape[1]:
        raise ValueError(f"{name} has no columns; each point needs at least one coordinate")


def as_integers(array: Array, name: str) -> Array:
    """Return an array of any shape as native int32, int64 or Python integers."""
    kind = array.dtype.kind
    if array.dtype in _NATIVE and array.flags.aligned:
        return array
    if kind == "u" and array.itemsize == 8 and array.size and array.max() >= 2**63:
        return array.astype(object)
    if array.dtype == np.uint64:
        array = array.view(np.int64)
    if kind in "iu":
        narrow = array.itemsize < 4 or (kind == "i" and array.itemsize == 4)
        array = array.astype(np.int32 if narrow else np.int64, copy=False)
        return array if array.flags.aligned else array.copy()
    if kind == "f":
        return _from_floats(array, name)
    if kind == "O":
        values = [as_integer(value, name) for value in array.ravel().tolist()]
        return as_result(np.array(values, dtype=object).reshape(array.shape))
    if not array.size:
        return np.empty(array.shape, np.int64)
    if kind in "SUT":
        raise TypeError(f"{name} holds strings; convert them to integers, or use read_points")
    raise TypeError(f"{name} has dtype {array.dtype}; convert it to plain integers")


def _from_floats(array: Array, name: str) -> Array:
    limit = array.dtype.type(2) ** (np.finfo(array.dtype).nmant + 1)
    good = (abs(array) <= limit) & (array == np.rint(array))
    if not good.all():
        where = tuple(np.argwhere(~good)[0].tolist())
        as_integer(array[where], f"{name}{list(where)}")
    if array.itemsize > 8:  # extended precision can exceed int64
        return as_integers(array.astype(object), name)
    return array.astype(np.int64)


def as_integer(value: Any, name: str) -> int:
    if type(value) is int:
        return value
    if isinstance(value, str | bytes):
        raise TypeError(f"{name} holds strings such as {value!r}; convert them to integers")
    if isinstance(value, float | np.floating | Decimal):
        if value != value:
            raise ValueError(f"{name} holds NaN; drop the rows with missing values")
        if abs(value) == math.inf:
            raise ValueError(f"{name} holds an infinity; only finite integers are taken")
        if not isinstance(value, Decimal):
            bits = np.finfo(type(value)).nmant + 1
            if abs(int(value)) > 2**bits:
                raise ValueError(
                    f"{name} holds {value}, past the exact integer range (2^{bits}) of "
                    f"{np.dtype(type(value))}, so it may have been rounded; pass integers"
                )
    elif not isinstance(value, Rational):
        try:
            return operator.index(value)
        except TypeError:
            raise TypeError(
                f"{name} holds {value!r}, which is missing or not an integer; remove or convert it"
            ) from None
    if value != int(value):
        raise ValueError(f"{name} holds the fraction {value}, not an integer; {_ROUND_IT}")
    return int(value)


def check_method(method: str, allowed: tuple[str, ...], reduce: bool = True) -> None:
    if method not in allowed:
        raise ValueError(f"method must be one of {', '.join(map(repr, allowed))}, not {method!r}")
    if not reduce and method != "scan":
        raise ValueError(f"reduce=False applies to method='scan' only, not to {method!r}")


def as_count(value: Any, name: str, least: int = 0) -> int:
    try:
        count = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if count < least:
        raise ValueError(f"{name} must be at least {least}, not {count}")
    return count


def as_shape(shape: Sequence[int], least: int = 1) -> tuple[int, ...]:
    given = np.atleast_1d(np.array(shape, object))  # NumPy would make floats of (2**63, 1)
    sides = tuple(as_count(side, "each side of shape", least) for side in given)
    as_dimension(len(sides))
    return sides


def as_dimension(dimension: int) -> int:
    if as_count(dimension, "the dimension", least=1) > MAX_DIMENSION:
        raise ValueError(f"the dimension must be at most {MAX_DIMENSION}, not {dimension}")
    return int(dimension)


def require_plane(dimension: int, what: str) -> None:
    if dimension > 2:
        raise ValueError(
            f"{what} works in 2D only and these points have {dimension} coordinates; "
            "is_digital_convex with method='auto' works in any dimension"
        )
