"""A sparse matrix saved as several arrays, under the names that programs give them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from condest_core.arrays import Array
from condest_core.formats import assemble, triangles
from condest_core.formats.listings import entries
from condest_core.formats.reading import Reading
from condest_core.matrices import Matrix, Sparse

_VALUES = ("data", "values", "value", "vals", "val", "nzval", "v", "x", "a")
# The pointers, the indices, and whether those names mean that the columns are compressed.
_COMPRESSED: tuple[tuple[str, str, bool | None], ...] = (
    ("indptr", "indices", None),
    ("ia", "ja", None),
    ("row_ptr", "col_ind", False),
    ("rowptr", "colind", False),
    ("crow_indices", "col_indices", False),
    ("col_ptr", "row_ind", True),
    ("colptr", "rowind", True),
    ("colptr", "rowval", True),
    ("cidx", "ridx", True),
    ("jc", "ir", True),
    ("p", "i", True),
)
# Two arrays, or one array of two rows.
_COORDINATES = (
    ("row", "col"),
    ("rows", "cols"),
    ("rows", "columns"),
    ("row", "column"),
    ("i", "j"),
    ("coords",),
    ("indices",),
)
_SHAPES = (("shape",), ("size",), ("dim",), ("dense_shape",), ("m", "n"), ("nr", "nc"))


@dataclass(frozen=True)
class Parts:
    """Where a sparse matrix's arrays are. `names` has every name there, by its lower case."""

    names: dict[str, str]
    values: str
    indices: tuple[str, ...]
    pointers: str | None = None
    by_columns: bool | None = None


def find(available: Collection[str], prefix: str = "") -> Parts | None:
    """Return the parts among the arrays whose names start with `prefix`, if all are there."""
    names = {n.removeprefix(prefix).lower(): n for n in available if n.startswith(prefix)}
    values = next((names[name] for name in _VALUES if name in names), None)
    if values is None:
        return None
    for pointers, indices, by_columns in _COMPRESSED:
        if pointers in names and indices in names:
            return Parts(names, values, (names[indices],), names[pointers], by_columns)
    for coordinates in _COORDINATES:
        if all(name in names for name in coordinates):
            return Parts(names, values, tuple(names[name] for name in coordinates))
    return None


def fit_together(parts: Parts, shape_of: Callable[[str], tuple[int, ...]]) -> bool:
    """Return whether the arrays have the shapes of parts, and do not just have their names."""
    values, *indices = (shape_of(name) for name in (parts.values, *parts.indices))
    if sum(size > 1 for size in values) > 1:
        return False
    if parts.pointers:
        return True
    count = int(np.prod(values))
    return indices in ([values, values], [(2, count)], [(count, 2)])


def to_matrix(
    parts: Parts,
    array: Callable[[str], Array],
    reading: Reading,
    shape: tuple[int, ...] | None = None,
    kind: str = "",
) -> Matrix:
    """Assemble the matrix. The container may know the `shape`, and a `kind` such as "csc"."""

    def stated(*names: str) -> list[Any]:
        if not all(name in parts.names for name in names):
            return []
        return [item for name in names for item in np.ravel(array(parts.names[name])).tolist()]

    if any(fill := stated("fill_value")):
        raise reading.error(f"the entries that it omits are {fill[0]}, not 0. Save it as dense.")
    sizes = list(shape or next(filter(None, (stated(*names) for names in _SHAPES)), []))
    if len(sizes) not in (0, 2):
        raise reading.error(f"it holds a sparse array of shape {tuple(sizes)}, not a matrix.")
    size = (int(sizes[0]), int(sizes[1])) if sizes else None
    kind = kind or "".join(map(text, stated("format")))
    if axes := stated("compressed_axes"):
        kind = "csc" if axes == [1] else "csr"
    values = np.ravel(array(parts.values))
    indices = [array(name) for name in parts.indices]
    if parts.pointers:
        by_columns = "csc" in kind if "csc" in kind or "csr" in kind else parts.by_columns
        starts, index = np.ravel(array(parts.pointers)), np.ravel(indices[0])
        matrix = _from_compressed(starts, index, values, size, by_columns, reading)
    else:
        matrix = _from_coordinates(indices, values, size, reading)
    if size is None:
        entries.doubt_unless_square(matrix, reading)
    # A library that names its format saves whole matrices; a solver's arrays may be a triangle.
    return triangles.completed(matrix, "general" if kind else None, reading, size is not None)


def text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _from_compressed(
    starts: Array,
    index: Array,
    values: Array,
    shape: tuple[int, int] | None,
    by_columns: bool | None,
    reading: Reading,
) -> Sparse:
    base, lines = int(starts[0] == 1), len(starts) - 1
    if shape is None:
        across = int(index.max(initial=base)) + 1 - base
        shape = (across, lines) if by_columns else (lines, across)
    if by_columns is None:
        by_columns = lines != shape[0]
        if shape[0] == shape[1]:
            reading.details.append("rows taken as compressed; the transpose has the same κ")
    reading.details.append(f"sparse, {'csc' if by_columns else 'csr'}")
    reading.satisfies(index_base=base)
    return assemble.from_compressed(starts, index, values, shape, by_columns, reading, base)


def _from_coordinates(
    indices: list[Array], values: Array, shape: tuple[int, int] | None, reading: Reading
) -> Sparse:
    if len(indices) == 1:
        indices = list(indices[0] if indices[0].shape == (2, len(values)) else indices[0].T)
    listed = entries.Entries(np.ravel(indices[0]), np.ravel(indices[1]), values, lambda _: None)
    # Python counts from 0, unless an index is too large for that.
    reach = [index.max(initial=0) for index in listed[:2]]
    base = int(np.greater_equal(reach, shape).any()) if shape else None
    reading.details.append("sparse, coo")
    return entries.as_listed(listed, entries.Header(shape=shape, base=base), reading)
