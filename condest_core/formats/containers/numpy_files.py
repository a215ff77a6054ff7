"""NumPy's .npy and .npz, and SciPy's sparse .npz. Nothing is ever unpickled."""

import io
import math
import zipfile
from collections.abc import Callable
from typing import IO, Any

import numpy as np
import scipy.sparse as sp
from numpy.lib import format as npy

from condest_core.arrays import Array
from condest_core.formats import assemble
from condest_core.formats.containers import sparse_parts
from condest_core.formats.containers.archives import zip_member
from condest_core.formats.reading import Reading
from condest_core.matrices import Matrix

# What `variable` calls a sparse matrix that is saved as several arrays.
_SPARSE = "sparse"


def read(content: bytes, reading: Reading) -> Matrix:
    if content[:2] != b"PK":
        return _array(content, reading)
    archive = zipfile.ZipFile(io.BytesIO(content))
    names = [name.removesuffix(".npy") for name in archive.namelist()]
    reading.require(sum(info.file_size for info in archive.infolist()), "its arrays")

    def part(name: str) -> Array:
        return _array(zip_member(archive, f"{name}.npy", reading), reading)

    has_indices = not {"indptr", "coords", "row", "offsets"}.isdisjoint(names)
    if {"format", "shape", "data"} <= set(names) and has_indices and "fill_value" not in names:
        return _scipy_sparse(part, names, reading)
    shapes = {name: _header(archive.open(f"{name}.npy"))[0] for name in names}
    matrices = [name for name, shape in shapes.items() if len(shape) == 2]
    sparse = _sparse_matrices(shapes)
    if sparse and reading.options.get("variable") not in names:
        used = {name for parts in sparse.values() for name in parts.indices}
        matrices = [name for name in matrices if name not in used and min(shapes[name]) > 1]
    name = reading.choose([*sparse, *matrices] or names)
    return sparse_parts.to_matrix(sparse[name], part, reading) if name in sparse else part(name)


def _sparse_matrices(shapes: dict[str, tuple[int, ...]]) -> dict[str, sparse_parts.Parts]:
    """Find sparse matrices' parts, which may share a prefix, as K_data and K_indptr do."""
    found = {}
    for prefix in dict.fromkeys(["", *(name[: name.find("_") + 1] for name in shapes)]):
        parts = sparse_parts.find(shapes, prefix)
        if parts and sparse_parts.fit_together(parts, shapes.__getitem__):
            found[f"{prefix}{_SPARSE}"] = parts
    return found


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    reader = (
        npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
    )
    return reader(file)


def _array(content: bytes, reading: Reading) -> Array:
    file = io.BytesIO(content)
    shape, by_columns, dtype = _header(file)
    if dtype.hasobject:
        raise reading.error(
            "it holds pickled objects, which are never opened. "
            "Save a numeric array, or a sparse one with scipy.sparse.save_npz."
        )
    count = math.prod(shape)
    reading.require(count * max(dtype.itemsize, 8), f"an array of shape {shape}")
    if min(shape, default=0) < 0 or file.tell() + count * dtype.itemsize > len(content):
        raise reading.error(f"it is too short for its array of shape {shape}. Get it again.")
    values = np.frombuffer(content, dtype, count, file.tell())
    return values.reshape(shape, order="F" if by_columns else "C")


def _scipy_sparse(part: Callable[[str], Array], names: list[str], reading: Reading) -> Matrix:
    kind, sizes = part("format").astype(str).item(), part("shape").tolist()
    if len(sizes) != 2:
        raise reading.error(f"it holds a sparse array of shape {tuple(sizes)}, not a matrix.")
    shape, data = (int(sizes[0]), int(sizes[1])), assemble.in_double(part("data"), reading)
    reading.require_sparse(*shape, data.size)
    reading.details.append(f"sparse, {kind}")
    reading.satisfies(index_base=0)
    if kind in ("csr", "csc"):
        parts = part("indptr"), part("indices"), data
        return assemble.from_compressed(*parts, shape, kind == "csc", reading)
    if kind == "coo":
        rows, columns = part("coords") if "coords" in names else (part("row"), part("col"))
    elif kind == "dia":
        offsets = part("offsets").astype(np.int64)
        columns = np.broadcast_to(np.arange(data.shape[1]), data.shape)
        rows = columns - offsets[:, None]
        inside = (rows >= 0) & (rows < shape[0]) & (columns < shape[1])
        rows, columns, data = rows[inside], columns[inside], data[inside]
    elif kind == "bsr":
        blocks = sp.bsr_array((data, part("indices").copy(), part("indptr").copy()), shape=shape)
        blocks.check_format(full_check=True)
        entries = blocks.tocoo()
        rows, columns, data = entries.row, entries.col, entries.data
    else:
        raise reading.error(f"its sparse format is {kind[:20]!r}. Save it as CSR.")
    return assemble.from_entries((rows, columns), data, shape, 0, reading)
