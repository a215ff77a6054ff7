"""The preconditioners that `estimate_preconditioned` knows by name."""

import numpy as np
import scipy.sparse as sp

from condest_core import checks
from condest_core.arrays import PreconditionerLike
from condest_core.distributed.petsc_sparse import SparsePetscOperator
from condest_core.errors import Breakdown, MatrixError
from condest_core.operators.operator import Operator
from condest_core.operators.stored import StoredOperator
from condest_core.preconditioners import gamg, multigrid
from condest_core.preconditioners.cycle import Level, VCycle
from condest_core.preconditioners.given import Probed, as_functions, probed
from condest_core.terms import PRECONDITIONERS

_PETSC_KINDS = {"jacobi": "jacobi", "ssor": "sor", "amg": "gamg"}


def preconditioner_for(M: PreconditionerLike, operator: Operator) -> Probed:
    """Return M, or the one that it names, for a Hermitian operator. It may raise `Breakdown`."""
    if isinstance(M, str):
        checks.one_of("The preconditioner", M, PRECONDITIONERS)
        if isinstance(operator, StoredOperator):
            return _of_entries(M, operator)
        if not isinstance(operator, SparsePetscOperator):
            raise MatrixError(f"{M!r} needs the matrix's entries. Pass the matrix, or M itself.")
        M = gamg.set_up(operator, _PETSC_KINDS[M])
    return probed(as_functions(M, operator)[0], operator)


def _of_entries(name: str, operator: StoredOperator) -> Probed:
    """These are linear and Hermitian by construction, so they are not probed."""
    A, part = sp.csr_array(operator.entries()), operator.hermitian
    assert part is not None
    diagonal = A.diagonal().real
    if not (diagonal.min() > 0 or diagonal.max() < 0):
        row = int(np.argmax(diagonal * np.sign(diagonal[0]) <= 0))
        raise Breakdown(f"A is not definite, as its diagonal shows in row {row}, counted from 0")
    sign = float(np.sign(diagonal[0]))
    divisor = sign / operator.unit
    if name == "jacobi":
        reciprocals = 1 / np.abs(diagonal)
        return Probed(lambda vector: reciprocals * vector, divisor, 0.0)
    if name == "ssor":
        level = Level.of(sign * (A + A.conj().T) / 2)
        return Probed(VCycle([level], inverts=False), divisor, 0.0)
    if not multigrid.is_available():
        raise Breakdown("multigrid needs the package pyamg, which is not installed")
    is_like_diffusion = part.like_signed_share <= multigrid.MOST_LIKE_SIGNED
    return Probed(VCycle(multigrid.build_levels(A, True, is_like_diffusion)), divisor, 0.0)
