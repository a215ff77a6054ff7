"""PETSc's algebraic multigrid, for a sparse PETSc matrix."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from condest_core.distributed.petsc_sparse import SparsePetscOperator
from condest_core.errors import Breakdown, MatrixError
from condest_core.preconditioners.given import Preconditioner, probed

# Options with this prefix, such as -condest_pc_gamg_threshold, take the place of ours.
_PREFIX = "condest_"
OPTIONS = {
    # Weak couplings are ignored, so that the aggregates follow jumps in a coefficient.
    "pc_gamg_threshold": "0.01",
    # The matrix is known to be Hermitian, which shortens the set-up.
    "pc_gamg_graph_symmetrize": "false",
    "pc_gamg_esteig_ksp_type": "cg",
    # Otherwise a matrix that does not coarsen would be gathered on one process and factored.
    "pc_gamg_parallel_coarse_grid_solver": "true",
    "mg_coarse_ksp_type": "preonly",
    "mg_coarse_pc_type": "bjacobi",
    "mg_coarse_sub_pc_type": "ilu",
}


def build(operator: SparsePetscOperator) -> Preconditioner:
    """Return one V-cycle, or raise `Breakdown`. This cannot be interrupted."""
    from petsc4py import PETSc

    mat = operator.shared.mat
    pc = operator.shared.keep(PETSc.PC().create(mat.getComm()))
    pc.setOptionsPrefix(_PREFIX)
    pc.setOperators(mat)
    pc.setType("gamg")
    has_failed = False
    with _default_options(PETSc.Options(_PREFIX)):
        try:
            pc.setFromOptions()
            pc.setUp()
            pc.setUpOnBlocks()
        except PETSc.Error:
            has_failed = True
    if operator.processes.any(has_failed):
        raise Breakdown("GAMG could not coarsen the matrix.")
    try:
        return probed(operator.as_function(pc), operator)
    except MatrixError as error:
        raise Breakdown(str(error)) from None


@contextmanager
def _default_options(database: Any) -> Iterator[None]:
    ours = [name for name in OPTIONS if not database.hasName(name)]
    for name in ours:
        database[name] = OPTIONS[name]
    try:
        yield
    finally:
        for name in ours:
            del database[name]
