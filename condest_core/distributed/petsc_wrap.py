"""Checks a PETSc matrix, and chooses its operator."""

import numpy as np

from condest_core.distributed.entry import SharedMatrix
from condest_core.distributed.petsc_operator import PetscOperator, ProbedPetscOperator
from condest_core.distributed.petsc_sparse import (
    SPARSE_TYPES,
    SparsePetscOperator,
    WholePetscOperator,
)
from condest_core.errors import MatrixError


def petsc_operator(shared: SharedMatrix, hermitian: bool | None) -> PetscOperator:
    from petsc4py import PETSc

    mat = shared.mat
    if PETSc.RealType != np.float64:
        raise MatrixError("This PETSc is not built for double precision. Use one that is.")
    if not mat.getType() or not mat.isAssembled():
        raise MatrixError("The PETSc matrix is not assembled. Call its assemble() first.")
    rows, columns = mat.getSize()
    if min(rows, columns) < 1:
        raise MatrixError(f"The PETSc matrix is {rows}×{columns}. It needs a row and a column.")
    if mat.getType() in SPARSE_TYPES:
        kind = WholePetscOperator if shared.processes.count == 1 else SparsePetscOperator
        return kind(shared, hermitian)
    return ProbedPetscOperator(shared, hermitian)
