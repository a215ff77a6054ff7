"""PETSc's algebraic multigrid, for a sparse PETSc matrix."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from condest_core.distributed.petsc_products import VecFunction
from condest_core.distributed.petsc_sparse import SparsePetscOperator
from condest_core.errors import Breakdown, MatrixError
from condest_core.preconditioners.given import Preconditioner, Solver, probed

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
# Chebyshev's smoother needs a real spectrum, and Gauss–Seidel follows a flow.
_UNSYMMETRIC_OPTIONS = OPTIONS | {
    "pc_gamg_graph_symmetrize": "true",
    "pc_gamg_esteig_ksp_type": "gmres",
    "mg_levels_ksp_type": "richardson",
    "mg_levels_ksp_max_it": "1",
    "mg_levels_pc_type": "sor",
}


def build(operator: SparsePetscOperator) -> Preconditioner:
    """Return one V-cycle for a Hermitian matrix, or raise `Breakdown`."""
    try:
        return probed(_applied(operator, set_up(operator, "gamg")), operator).apply
    except MatrixError as error:
        raise Breakdown(str(error)) from None


def solver(operator: SparsePetscOperator) -> Solver:
    """Return a V-cycle for A and one for Aᴴ, or raise `Breakdown`."""
    mat = operator.shared.mat
    # With no argument, PETSc would transpose the caller's matrix in place.
    mirror = operator.shared.keep(mat.hermitianTranspose(type(mat)()))
    cycles = (set_up(operator, "gamg", each, _UNSYMMETRIC_OPTIONS) for each in (mat, mirror))
    forward, adjoint = (_applied(operator, cycle) for cycle in cycles)
    return Solver(forward, adjoint)


def set_up(
    operator: SparsePetscOperator, kind: str, mat: Any = None, options: dict[str, str] = OPTIONS
) -> Any:
    """Return a `PC`, by default for the operator's matrix. This cannot be interrupted."""
    from petsc4py import PETSc

    pc = operator.shared.keep(PETSc.PC().create(operator.shared.mat.getComm()))
    pc.setOptionsPrefix(_PREFIX)
    pc.setOperators(operator.shared.mat if mat is None else mat)
    pc.setType(kind)
    has_failed = False
    with _default_options(PETSc.Options(_PREFIX), options):
        try:
            pc.setFromOptions()
            pc.setUp()
            pc.setUpOnBlocks()
        except PETSc.Error:
            has_failed = True
    if operator.processes.any(has_failed):
        raise Breakdown(f"PETSc could not set {kind} up for the matrix")
    return pc


def _applied(operator: SparsePetscOperator, pc: Any) -> VecFunction:
    x, y = map(operator.shared.keep, operator.shared.mat.createVecs())
    return VecFunction(pc.apply, x, y, operator.processes)


@contextmanager
def _default_options(database: Any, options: dict[str, str]) -> Iterator[None]:
    ours = [name for name in options if not database.hasName(name)]
    for name in ours:
        database[name] = options[name]
    try:
        yield
    finally:
        for name in ours:
            del database[name]
