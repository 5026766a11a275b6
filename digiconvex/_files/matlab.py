"""MATLAB files: version 7.3 through h5py, and the older ones through SciPy.

An array in a struct is named as `s/mask`, and one in a cell or an array of structs by its place
from 0, as `c/2`.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._runtime.lazy import require
from . import hdf5
from .arrays import Source, choose_array, require_few, text
from .options import Options
from .raster import Raster, require_memory

_NUMBERS = ("double", "single", "logical", "int", "uint", "sparse")


class _Variable(NamedTuple):
    name: str
    shape: tuple[int, ...] | None  # None for an object, which cannot be read
    load: Callable[[], Any] = tuple


def read_matlab(source: Source, options: Options) -> Raster:
    library = require("scipy.io", "volumes").matlab
    wanted = options.dataset and options.dataset.replace(".", "/").strip("/")
    if library.matfile_version(source.file)[0] == 2:
        file = source.cleanup.enter_context(require("h5py", "volumes").File(source.on_disk(), "r"))
        found = _in_group(file, "")
    else:
        found = _in_stream(library, source.file, wanted and wanted.partition("/")[0])
    variables: dict[str, _Variable] = {}
    for variable in found:
        variables[variable.name] = variable
        require_few(0, 0 if wanted else len(variables))
    shapes = {name: shape for name, shape, _ in variables.values() if shape is not None}
    nested = {name for name in shapes if "/" in name}
    unread = [name for name in variables if name not in shapes]
    name = choose_array(shapes, options._replace(dataset=wanted), nested, unread)
    if not hasattr(values := variables[name].load(), "toarray"):
        return Raster(values, may_be_points=True)
    require_memory(values.shape, values.dtype.itemsize)
    values = values.tocsc()
    values.check_format()  # or `toarray` could write out of bounds
    return Raster(values.toarray())


def _in_stream(library: Any, file: Any, only: str | None) -> Iterator[_Variable]:
    """Each variable is taken apart from the others, as one object makes `whosmat` fail."""
    for name, part in library.varmats_from_mat(file):
        try:
            _, shape, kind = library.whosmat(part)[0]
        except TypeError:
            shape = None
            kind = "object"
        if not name or name.startswith("__") or kind == "char":  # the first two are MATLAB's own
            continue
        if kind.startswith(_NUMBERS):
            yield _Variable(name, shape, partial(_load_numbers, library, part, name, shape, kind))
        elif kind in ("struct", "cell") and only in (None, name):
            yield from _in_value(name, _load_nested(library, part, name))
        else:
            yield _Variable(name, None)


def _load_numbers(library: Any, part: Any, name: str, shape: tuple[int, ...], kind: str) -> Any:
    require_memory(shape, 1 if kind in ("logical", "uint8", "int8") else 8)
    values = library.loadmat(part)[name]
    return values.astype(bool) if kind == "logical" else values


def _load_nested(library: Any, part: Any, name: str) -> Any:
    """Only MATLAB's own dtypes tell logicals from bytes, but they would make complex ones real."""
    try:
        with warnings.catch_warnings(action="error", category=np.exceptions.ComplexWarning):
            return library.loadmat(part, mat_dtype=True)[name]
    except np.exceptions.ComplexWarning:
        return library.loadmat(part)[name]


def _in_value(name: str, value: Any) -> Iterator[_Variable]:
    require_few(name.count("/"), 0)
    if hasattr(value, "toarray") or (type(value) is np.ndarray and value.dtype.kind in "biuf"):
        yield _Variable(name, value.shape, lambda: value)
    elif type(value) is not np.ndarray:
        yield _Variable(name, None)
    elif value.dtype.names:
        for i, record in enumerate(value.ravel("F")):
            for field in value.dtype.names:
                yield from _in_value(f"{name}{f'/{i}' * (value.size > 1)}/{field}", record[field])
    elif value.dtype.hasobject:
        for i, cell in enumerate(value.ravel("F")):
            yield from _in_value(f"{name}/{i}", cell)


def _in_group(group: Any, prefix: str) -> Iterator[_Variable]:
    for key in group:
        if not key.startswith("#"):  # those are MATLAB's own
            yield from _in_item(prefix + key, group[key])


def _in_item(name: str, item: Any) -> Iterator[_Variable]:
    """HDF5 has MATLAB's axes in reverse."""
    require_few(name.count("/"), 0)
    kind = text(item.attrs.get("MATLAB_class"))
    if "MATLAB_empty" in item.attrs or kind == "char":
        return
    if "MATLAB_sparse" in item.attrs:
        shape = int(item.attrs["MATLAB_sparse"]), len(item["jc"]) - 1
        yield _Variable(name, shape, partial(_load_sparse, item, shape))
    elif not hasattr(item, "shape"):
        yield from _in_group(item, f"{name}/")
    elif item.dtype.hasobject:
        for i, reference in enumerate(np.ravel(item[()])):
            yield from _in_item(f"{name}/{i}", item.file[reference])
    elif kind.startswith(_NUMBERS):
        yield _Variable(name, item.shape[::-1], partial(_load_dataset, item, kind))
    else:
        yield _Variable(name, None)


def _load_dataset(dataset: Any, kind: str) -> Any:
    require_memory(dataset.shape, dataset.dtype.itemsize)
    hdf5.require_whole(dataset)
    return dataset[()].T != 0 if kind == "logical" else dataset[()].T


def _load_sparse(group: Any, shape: tuple[int, int]) -> Any:
    parts = tuple(np.ravel(group.get(key, [])) for key in ("data", "ir", "jc"))
    return require("scipy.sparse", "volumes").csc_array(parts, shape)
