"""From what a file lists to a checked matrix."""

import math
import re
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, largest_part
from condest_core.formats.options import named
from condest_core.formats.reading import Reading
from condest_core.matrices import Matrix, Sparse, is_sparse, magnitudes
from condest_core.precision import declare_exact

# With fewer entries, loading the compiled conversion would cost more than it saves.
_COMPILED_FROM = 2**22

# A number whose exponent is below about −320.
_UNDERFLOWING = re.compile(r"[1-9][\d.,]*[eEdD]-(3[2-9]\d|[4-9]\d\d|[1-9]\d{3,})")


def from_entries(
    indices: tuple[Array, Array],
    values: Array,
    shape: tuple[int, int],
    base: int,
    reading: Reading,
    line_of: Callable[[int], int | None] = lambda _: None,
) -> Sparse:
    """Return a CSR array. The indices are checked first, because SciPy's C code trusts them."""
    if not len(indices[0]) == len(indices[1]) == len(values):
        raise reading.error("it lists unequal numbers of rows, columns and values.")
    rows = _checked_index(indices[0], "row", shape[0], base, reading, line_of)
    columns = _checked_index(indices[1], "column", shape[1], base, reading, line_of)
    values = in_double(values, reading)
    if len(values) > max(_COMPILED_FROM, shape[0]):
        from condest_core.formats.threaded_csr import compressed

        matrix: Sparse = compressed(rows, columns, values, shape, base)
    else:
        matrix = sp.csr_array((values, (rows - base, columns - base)), shape=shape)
    if matrix.nnz < len(values):
        reading.doubt(f"{len(values) - matrix.nnz:,} entries repeat a position, and were added up.")
    return matrix


def _checked_index(
    index: Array,
    axis: str,
    size: int,
    base: int,
    reading: Reading,
    line_of: Callable[[int], int | None],
) -> Array:
    """Return the indices as integers, or raise an error that names the first bad one."""
    are_whole = index.dtype.kind in "iu" or np.array_equal(index, np.floor(index))
    if len(index) and not (are_whole and base <= index.min() and index.max() < size + base):
        is_bad = (index < base) | (index >= size + base) | (index != np.floor(index))
        first = int(np.argmax(is_bad))
        problem = f"is not a whole number from {base} on. Correct it"
        if index[first] >= size + base:
            problem = f"is past the {size} {axis}s that the file declares. Correct one of them"
        raise reading.error(f"{axis} {index[first]:.15g} {problem}.", line_of(first))
    return index.astype(np.int32 if size < np.iinfo(np.int32).max else np.int64, copy=False)


def from_compressed(
    starts: Array,
    index: Array,
    values: Array,
    shape: tuple[int, int],
    by_columns: bool,
    reading: Reading,
    base: int = 0,
    line_of: Callable[[int], int | None] = lambda _: None,
) -> Sparse:
    """Return a CSR array from compressed rows or columns, which may have room to spare."""
    reading.require_sparse(*shape, len(index))
    starts = np.ravel(starts).astype(np.int64) - base
    lengths = np.diff(starts)
    most = min(len(index), len(values))
    lines = shape[1] if by_columns else shape[0]
    if len(lengths) != lines or starts[0] or (lengths < 0).any() or starts[-1] > most:
        raise reading.error(f"its pointers do not rise from {base} through its {most} entries.")
    other = np.repeat(np.arange(base, lines + base), lengths)
    count = starts[-1]
    indices = (index[:count], other) if by_columns else (other, index[:count])
    return from_entries(indices, values[:count], shape, base, reading, line_of)


def in_double(values: Array, reading: Reading) -> Array:
    if values.dtype == np.dtype("V2"):
        raise reading.error(
            "its entries are pairs of bytes of no stated type, which is how NumPy saves bfloat16. "
            "Convert them to float32 before saving."
        )
    if values.dtype.kind not in "biufc":
        raise reading.error(f"its entries have type {values.dtype}, not numbers.")
    reading.require(values.size * (16 if values.dtype.kind == "c" else 8), "its entries")
    if values.dtype.char in "gG" and 0 < largest_part(values) < np.finfo(float).tiny:
        raise reading.error(
            "its entries are long doubles below 2.2e-308, too small for double precision. "
            "Scale the matrix up, or pass the array itself to estimate."
        )
    with np.errstate(all="ignore"):
        return values.astype(complex if values.dtype.kind == "c" else float, copy=False)


def joined_parts(real: Array, imaginary: Array) -> Array:
    values = np.empty(real.shape, complex)
    values.real, values.imag = real, imaginary
    return values


def folded(values: Matrix, reading: Reading) -> Array:
    """Return the square whose entries these are, row by row."""
    m, n = values.shape
    order = math.isqrt(m * n)
    if is_sparse(values) or order**2 != m * n:
        raise reading.error(
            f"layout is 'square', but it is no list of n² values: it is {m}×{n}. "
            f"Leave {named('layout')} out."
        )
    reading.details.append("folded into a square, row by row")
    reading.row_labels = reading.column_labels = None
    return values.reshape(order, order)


def finished(matrix: Matrix, reading: Reading) -> Matrix:
    """Return a reader's matrix in double precision, once it is known to be usable."""
    if matrix.ndim != 2 or 0 in matrix.shape:
        raise reading.error(f"it holds an array of shape {matrix.shape}, not a matrix.")
    if is_sparse(matrix):
        matrix.eliminate_zeros()
    else:
        matrix = np.require(in_double(matrix, reading), requirements="W")
    if not np.isfinite(matrix.data if is_sparse(matrix) else matrix).all():
        entries = sp.coo_array(matrix)
        k = np.argmin(np.isfinite(entries.data))
        place = f"row {entries.row[k] + 1}, column {entries.col[k] + 1}"
        raise reading.error(f"the entry at {place} is {entries.data[k]}. Replace it.")
    if _UNDERFLOWING.search("\n".join(reading.first_lines)) and not magnitudes(matrix).max():
        raise reading.error(
            "its entries are below 5e-324, and would all be read as zero. Scale the matrix up."
        )
    if min(matrix.shape) == 1:
        _doubt_vector(matrix, reading)
    if reading.is_exact and isinstance(matrix, np.ndarray):
        matrix = matrix.copy()
        declare_exact(matrix)
    return matrix


def _doubt_vector(vector: Matrix, reading: Reading) -> None:
    line, count = "column" if vector.shape[1] == 1 else "row", max(vector.shape)
    problem = f"it was read as a single {line}, whose κ is 1 whatever it holds. It may be a vector"
    order = math.isqrt(count)
    if order == 1 or order**2 != count or is_sparse(vector):
        reading.doubt(f"{problem}, or a matrix in a layout that condest does not know.")
    elif "layout" not in reading.options:
        problem += f", or the {count:,} entries of a {order}×{order} square, one after another."
        reading.doubt(problem, "layout", "dense", ["square"])
