"""Loads a PETSc binary file in parallel. Each process reads only its own rows."""

import math
import mmap
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from condest_core.distributed.entry import together
from condest_core.distributed.petsc_sparse import own_rows
from condest_core.formats import triangles
from condest_core.formats.binary import petsc
from condest_core.formats.options import checked_options
from condest_core.formats.reading import MatrixFile, Reading
from condest_core.matrices import Sparse
from condest_core.processes import Processes

_FORMAT = "PETSc binary"
_SIGNS = {"symmetric": 1.0, "hermitian": 1.0, "skew-symmetric": -1.0}


def read_in_parallel(path: str, variable: str | None, symmetry: str | None) -> MatrixFile:
    """Return the file with its matrix as a PETSc `Mat` on all of the processes."""
    from petsc4py import PETSc

    options = checked_options({"variable": variable, "symmetry": symmetry})
    reading = Reading(path, options, memory_limit=math.inf)
    with together(PETSc.COMM_WORLD) as processes:
        stored = petsc.chosen_matrix(_mapped(path, reading), reading)
        owned = _share(stored.shape[0], processes)
        rows = _read_rows(stored, owned, processes, reading)
        if rows.dtype.kind == "c" and np.dtype(PETSc.ScalarType).kind != "c":
            raise reading.error("it is complex, and this PETSc is built for real numbers.")
        if max(rows.nnz, *stored.shape) > np.iinfo(PETSc.IntType).max:
            raise reading.error("it needs a PETSc that is built with 64-bit indices.")
        if symmetry in _SIGNS:
            rows = _completed(rows, stored.shape, owned, symmetry, processes, reading)
        elif symmetry is None and stored.shape[0] == stored.shape[1]:
            _doubt_triangle(rows, owned, processes, reading)
        processes.meet()
        mat = _as_mat(rows, stored.shape)
    reading.details.append(f"on {processes.count} process{'es' if processes.count > 1 else ''}")
    return reading.as_file(mat, _FORMAT)


def _mapped(path: str, reading: Reading) -> Any:
    """Return the file's bytes, of which only those that are looked at get read."""
    try:
        with Path(path).open("rb") as file:
            if not petsc.is_binary(file.read(8)):
                raise reading.error(
                    "it is not an uncompressed PETSc binary file, which is all that can be read "
                    "in parallel. Write one with MatView, or leave --petsc out."
                )
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except OSError as error:
        raise reading.error(f"{error.strerror or error}. Check the path.") from None


def _share(count: int, processes: Processes) -> range:
    """Return this process's rows, divided as PETSc divides them by default."""
    each, spare = divmod(count, processes.count)
    start, stop = (rank * each + min(rank, spare) for rank in (processes.rank, processes.rank + 1))
    return range(start, stop)


def _read_rows(
    stored: petsc.Stored, owned: range, processes: Processes, reading: Reading
) -> sp.csr_array:
    (rows, columns), structure, values = stored
    dtype = complex if values.dtype.kind == "c" else float
    if structure is None:
        return sp.csr_array(values.reshape(stored.shape)[owned.start : owned.stop].astype(dtype))
    lengths = structure[owned.start : owned.stop].astype(np.int64)
    if (lengths < 0).any():
        raise reading.error(f"row {owned[np.argmin(lengths)] + 1} has a negative length.")
    # Each process fills in its own place, so the sum gives every process all of the counts.
    own_count = [0.0] * processes.count
    own_count[processes.rank] = float(lengths.sum())
    counts = [int(count) for count in processes.summed(own_count)]
    if sum(counts) != len(values):
        raise reading.error(f"its rows hold {sum(counts)} entries, but it declares {len(values)}.")
    first = sum(counts[: processes.rank])
    entries = slice(first, first + counts[processes.rank])
    indices = structure[rows:][entries].astype(structure.dtype.newbyteorder("="))
    outside = indices[(indices < 0) | (indices >= columns)]
    if len(outside):
        raise reading.error(f"column {outside[0] + 1} is outside the {columns} that it declares.")
    petsc.check_precision(values[entries], reading)
    parts = values[entries].astype(dtype), indices, np.append(0, np.cumsum(lengths))
    own = sp.csr_array(parts, shape=(len(owned), columns))
    own.sum_duplicates()
    return own


def _as_mat(rows: Sparse, shape: tuple[int, int]) -> Any:
    from petsc4py import PETSc

    structure = (index.astype(PETSc.IntType) for index in (rows.indptr, rows.indices))
    sizes = (rows.shape[0], shape[0]), (PETSc.DECIDE, shape[1])
    mat = PETSc.Mat().createAIJ(sizes, csr=(*structure, rows.data), comm=PETSc.COMM_WORLD)
    mat.assemble()
    return mat


def _rows_of_transpose(rows: Sparse, processes: Processes) -> sp.csr_array:
    """Return this process's rows of a square matrix's transpose."""
    # A process that has failed is heard here, before the others wait for it inside PETSc.
    processes.meet()
    order = rows.shape[1]
    mat = _as_mat(rows, (order, order))
    transpose = mat.transpose(type(mat)())
    own = own_rows(transpose)
    for spent in (mat, transpose):
        spent.destroy()
    return own


def _doubt_triangle(rows: Sparse, owned: range, processes: Processes, reading: Reading) -> None:
    """An SBAIJ matrix is saved as its upper triangle, and nothing in the file says so."""
    of_transpose = partial(_rows_of_transpose, rows, processes)
    if side := triangles.shared_triangle(rows, owned.start, processes, of_transpose):
        triangles.doubt_triangle(side, rows[:, owned.start : owned.stop], reading)


def _completed(
    rows: Sparse,
    shape: tuple[int, int],
    owned: range,
    symmetry: str,
    processes: Processes,
    reading: Reading,
) -> sp.csr_array:
    """Return the rows with the mirror image of every entry that the file lists only once."""
    remedy = "Leave symmetry (--symmetry) out."
    if shape[0] != shape[1]:
        raise reading.error(f"it is declared {symmetry}, but is not square. {remedy}")
    mirror = _SIGNS[symmetry] * _rows_of_transpose(rows, processes)
    mirror = mirror.conj() if symmetry == "hermitian" else mirror
    clashes = triangles.clashes(rows, mirror, rows)
    if clashes.nnz:
        i, j = owned[clashes.row[0]] + 1, clashes.col[0] + 1
        raise reading.error(
            f"it is declared {symmetry}, but entry ({i}, {j}) does not match ({j}, {i}). {remedy}"
        )
    reading.details.append(f"taken as {symmetry}")
    # Where both are listed, they may differ by rounding.
    both = (rows != 0).multiply(mirror != 0)
    return sp.csr_array(rows + mirror - (rows + mirror).multiply(both) / 2)
