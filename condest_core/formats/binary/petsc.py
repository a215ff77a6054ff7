"""PETSc's binary matrices. The header gives neither the index width nor the kind of scalar."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from condest_core.arrays import Array
from condest_core.formats import assemble, triangles
from condest_core.formats.reading import Reading
from condest_core.matrices import Matrix

_MARKS = _VECTOR, _MATRIX, _INDEX_SET = 1211214, 1211216, 1211218
_DENSE = -1
_SCALARS = {">f8": "real", ">c16": "complex", ">f4": "real, single precision"}
# The last bits of this many different doubles never all read as singles within this factor of 1.
_FEWEST_TAME, _TAME = 12, 1e8


class Stored(NamedTuple):
    """Views of a file's bytes. A sparse matrix has its rows' lengths, and then their columns."""

    shape: tuple[int, int]
    structure: Array | None
    values: Array


def is_binary(content: bytes) -> bool:
    """Return whether the content starts with one of PETSc's objects."""
    marks = (np.array(mark, index).tobytes() for mark in _MARKS for index in (">i4", ">i8"))
    return content[:8].startswith(tuple(marks))


def chosen_matrix(content: bytes, reading: Reading) -> Stored:
    """Find the matrix that is asked for, looking only at the objects' headers."""
    index = np.dtype(">i8" if content[:4] == bytes(4) else ">i4")
    matrices = {str(k): found for k, found in enumerate(_matrices(content, index, reading), 1)}
    stored = matrices[reading.choose(list(matrices))]
    reading.details.append(f"{8 * index.itemsize}-bit indices, {_SCALARS[stored.values.dtype.str]}")
    return stored


def check_precision(values: Array, reading: Reading) -> None:
    if values.dtype.str == ">f8" and _has_single_precision_halves(values):
        raise reading.error("its values look like single-precision complex. Save it in double.")


def read(content: bytes, reading: Reading) -> Matrix:
    shape, structure, values = chosen_matrix(content, reading)
    check_precision(values, reading)
    if structure is None:
        return values.reshape(shape)
    starts = np.append(0, np.cumsum(structure[: shape[0]], dtype=np.int64))
    if starts[-1] != len(values):
        raise reading.error(f"its rows hold {starts[-1]} entries, but it declares {len(values)}.")
    columns = structure[shape[0] :]
    matrix = assemble.from_compressed(
        starts, columns, values, shape, by_columns=False, reading=reading
    )
    # An SBAIJ matrix is saved as its upper triangle, and nothing in the file says so.
    return triangles.completed(matrix, None, reading)


def _matrices(content: bytes, index: np.dtype[Any], reading: Reading) -> Iterator[Stored]:
    at = 0

    def take(dtype: Any, count: int) -> Array:
        nonlocal at
        if count < 0 or at + count * np.dtype(dtype).itemsize > len(content):
            raise reading.error(f"it ends within the object at byte {at}. It may be cut short.")
        part = np.frombuffer(content, dtype, count, at)
        at += part.nbytes
        return part

    def scalars(count: int) -> Array:
        # The right kind is the one that ends at the end of the file, or at the next object.
        marks = {np.array(mark, index).tobytes() for mark in _MARKS}
        for dtype in _SCALARS:
            end = at + count * np.dtype(dtype).itemsize
            if end == len(content) or content[end : end + index.itemsize] in marks:
                return take(dtype, count)
        raise reading.error(f"the {count} values at byte {at} do not fit. It may be cut short.")

    while at < len(content):
        kind, m = take(index, 2).tolist()
        if kind == _MATRIX:
            n, count = take(index, 2).tolist()
            reading.require_sparse(m, n, m * n // 4 if count == _DENSE else count)
            structure = None if count == _DENSE else take(index, m + count)
            yield Stored((m, n), structure, scalars(m * n if count == _DENSE else count))
        elif kind == _VECTOR:
            scalars(m)
        else:
            take(index, m)


def _has_single_precision_halves(values: Array) -> bool:
    """A complex single is as long as a double. Read as two singles, real doubles look wild."""
    with np.errstate(all="ignore"):
        imaginary = np.abs(values.view(">f4")[1::2])
        imaginary = imaginary[imaginary != 0]
        are_tame = ((imaginary > 1 / _TAME) & (imaginary < _TAME)).all()
        return bool(are_tame and len(np.unique(imaginary)) >= _FEWEST_TAME)
