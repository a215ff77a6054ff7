"""HDF5, which includes MATLAB's .mat files of version 7.3 and AnnData's .h5ad.

The HDF5 library can crash or loop on damaged bytes, so it runs in a process of its own.
"""

import io
import math
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from typing import Any

import numpy as np

from condest_core.arrays import Array
from condest_core.direct.guard import stoppable_host
from condest_core.errors import Abandoned
from condest_core.formats import assemble
from condest_core.formats.binary.matlab import choose_variable
from condest_core.formats.containers import sparse_parts
from condest_core.formats.reading import Reading
from condest_core.matrices import Matrix

_NUMERIC = ("double", "single", "logical", "int", "uint")
_DEEPEST = 16
# A larger cell array is not searched for matrices.
_MOST_CELLS = 1000
# The library is taken to be looping after this many seconds, plus the time to read at this speed.
_PATIENCE_SECONDS, _SLOWEST_BYTES_PER_SECOND = 15, 2e6
# What the worker's interpreter and libraries may take, besides the file.
_WORKER_BYTES = 2**29
# The attributes in which AnnData, h5sparse and others describe a sparse group.
_SHAPE_ATTRIBUTES = ("shape", "h5sparse_shape")
_KIND_ATTRIBUTES = ("encoding-type", "h5sparse_format", "format")
_PANDAS_BLOCK = re.compile(r"(.*)block\d+_values")


def read(content: bytes, reading: Reading) -> Matrix:
    deadline = math.inf
    memory = reading.memory_limit + _WORKER_BYTES
    with stoppable_host(lambda: time.monotonic() < deadline, memory) as worker:
        deadline = time.monotonic() + _PATIENCE_SECONDS + len(content) / _SLOWEST_BYTES_PER_SECOND
        try:
            matrix, after = worker.call(_read_here, content, reading)
        except Abandoned:
            raise reading.error(
                "the HDF5 library crashed or hung on it. It may be damaged."
            ) from None
    # The worker wrote its details, warnings and labels on a copy of the reading.
    vars(reading).update(vars(after))
    return matrix


def _read_here(content: bytes, reading: Reading) -> tuple[Matrix, Reading]:
    import h5py

    with h5py.File(io.BytesIO(content), "r") as file:
        found = dict(_variables(file, ""))
        asked = reading.options.get("variable", "")
        if asked not in found and (dotted := asked.strip("/").replace("/", ".")) in found:
            reading.options["variable"] = dotted
        shapes = {name: _shape(node) for name, node in found.items()}
        is_anndata = "X" in found and not {"obs", "var", "obsm"}.isdisjoint(file)
        name = choose_variable(shapes, reading, "X" if is_anndata else "Problem.A")
        matrix = _matrix(found[name], reading)
        if is_anndata and (name == "X" or name.startswith("layers.")):
            reading.row_labels = _index(file, "obs", matrix.shape[0])
            reading.column_labels = _index(file, "var", matrix.shape[1])
        if (block := _PANDAS_BLOCK.fullmatch(name)) and f"{block[1]}block1_values" in found:
            reading.doubt(
                f"pandas saved its columns in a block for each type, and only {name} was read. "
                "Save the table as Parquet instead."
            )
        return matrix, reading


def _matrix(node: Any, reading: Reading) -> Matrix:
    import h5py

    if isinstance(node, h5py.Dataset):
        # MATLAB stores columns first, which HDF5 sees as the transpose.
        values = _values(node, reading)
        return values.T if "MATLAB_class" in node.attrs else values
    if "MATLAB_sparse" in node.attrs:
        starts, rows, values = (
            _values(node[name], reading).ravel() if name in node else np.zeros(0)
            for name in ("jc", "ir", "data")
        )
        return assemble.from_compressed(
            starts, rows, values, _shape(node), by_columns=True, reading=reading
        )
    parts = _sparse_parts(node)
    assert parts
    shape = next((tuple(node.attrs[a]) for a in _SHAPE_ATTRIBUTES if a in node.attrs), None)
    kind = next((sparse_parts.text(node.attrs[a]) for a in _KIND_ATTRIBUTES if a in node.attrs), "")
    return sparse_parts.to_matrix(
        parts, lambda name: _values(node[name], reading), reading, shape, kind.lower()
    )


def _members(group: Any) -> dict[str, Any]:
    import h5py

    # Other kinds of link could lead to other files.
    return {
        sparse_parts.text(key): group[key]
        for key in group.id
        if not key.startswith(b"#") and group.id.links.get_info(key).type == h5py.h5l.TYPE_HARD
    }


def _sparse_parts(group: Any) -> sparse_parts.Parts | None:
    # In a MATLAB struct, arrays of these names are variables in their own right.
    shapes = {
        key: node.shape
        for key, node in _members(group).items()
        if _dtype(node) is not None and "MATLAB_class" not in node.attrs
    }
    parts = sparse_parts.find(shapes)
    return parts if parts and sparse_parts.fit_together(parts, shapes.__getitem__) else None


def _index(file: Any, frame: str, length: int) -> tuple[str, ...] | None:
    """Return the names of AnnData's observations or variables."""
    import h5py

    group = _members(file).get(frame)
    if not isinstance(group, h5py.Group):
        return None
    names = _members(group).get(sparse_parts.text(group.attrs.get("_index", "_index")))
    if isinstance(names, h5py.Group):
        names = _members(names).get("values")
    if not isinstance(names, h5py.Dataset) or names.shape != (length,) or _is_elsewhere(names):
        return None
    return tuple(map(sparse_parts.text, names[()]))


def _variables(node: Any, name: str, around: tuple[Any, ...] = ()) -> Iterator[tuple[str, Any]]:
    """Yield the matrices in a node. A link may lead back to one of the nodes `around` it."""
    import h5py

    if len(around) > _DEEPEST or node in around or "MATLAB_empty" in node.attrs:
        return
    if "MATLAB_sparse" in node.attrs:
        yield name, node
    elif isinstance(node, h5py.Group):
        parts = _sparse_parts(node)
        if parts:
            yield name or "/", node
        for key, member in _members(node).items():
            if not parts or key not in (parts.values, parts.pointers, *parts.indices):
                yield from _variables(member, f"{name}.{key}".lstrip("."), (*around, node))
    elif (dtype := _dtype(node)) is None:
        return
    elif h5py.check_ref_dtype(dtype):
        references = np.ravel(node[()]) if node.size <= _MOST_CELLS else ()
        for k, reference in enumerate(references, 1):
            if reference:
                yield from _variables(node.file[reference], f"{name}{{{k}}}", (*around, node))
    elif _is_numeric(dtype, sparse_parts.text(node.attrs.get("MATLAB_class", ""))):
        yield name, node


def _dtype(node: Any) -> Any:
    """Return None for a named type, an empty dataset, or a type that NumPy has no match for."""
    if getattr(node, "shape", None) is None:
        return None
    try:
        return node.dtype
    except (TypeError, ValueError):
        return None


def _is_numeric(dtype: Any, matlab_class: str) -> bool:
    if matlab_class:
        return matlab_class.startswith(_NUMERIC)
    return dtype.kind in "biufc" or dtype.names == ("real", "imag")


def _shape(node: Any) -> Any:
    if "MATLAB_sparse" in node.attrs:
        return int(node.attrs["MATLAB_sparse"]), node["jc"].size - 1
    # A sparse group only needs to be known for a matrix here, whatever its size.
    return node.shape[::-1] if hasattr(node, "shape") else (2, 2)


def _is_elsewhere(dataset: Any) -> bool:
    return bool(dataset.external or dataset.is_virtual)


def _require_filters(dataset: Any, reading: Reading) -> None:
    import h5py

    settings = dataset.id.get_create_plist()
    for number, *_, name in map(settings.get_filter, range(settings.get_nfilters())):
        if not h5py.h5z.filter_avail(number):
            with suppress(ImportError):
                import_module("hdf5plugin")
        if not h5py.h5z.filter_avail(number):
            called = sparse_parts.text(name).partition(":")[0][:40] or "no name"
            raise reading.error(
                f"{dataset.name} is compressed by the plug-in filter {number} ({called}). "
                "Install it, as pip install hdf5plugin does for the usual ones, or save the matrix "
                "with gzip or with no compression."
            )


def _values(dataset: Any, reading: Reading) -> Array:
    if _is_elsewhere(dataset):
        raise reading.error("it keeps its data in other files. Save it as one file.")
    reading.require(16 * math.prod(dataset.shape), f"an array of shape {dataset.shape}")
    _require_filters(dataset, reading)
    values: Array = np.asarray(dataset[()])
    return assemble.joined_parts(values["real"], values["imag"]) if values.dtype.names else values
