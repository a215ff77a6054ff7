"""Checks the sieve's options against the matrix, and readies the solver."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from condest_core.arrays import Array, MatrixLike, divided
from condest_core.errors import Breakdown, MatrixError, UnsuitedSolver
from condest_core.operators.operator import Operator
from condest_core.operators.stored import StoredOperator
from condest_core.operators.wrap import as_complex_operator, as_operator
from condest_core.sieving.callers_solver import row_for
from condest_core.sieving.options import PRECISIONS, Options
from condest_core.sieving.solvers import A_NORM, SOLVERS, Need, Solver
from condest_core.sieving.system import Iterate, Precondition, System
from condest_core.wording.notation import capitalized


class Problem:
    """A matrix, and options that suit it. `solver` is the row as far as it holds for this run."""

    def __init__(self, A: MatrixLike, options: Options) -> None:
        self.options = options
        named = SOLVERS[options.solver] if isinstance(options.solver, str) else None
        self.operator = _operator_for(A, named, options)
        solver = named or row_for(cast(Callable[..., Any], options.solver), A, self.operator)
        _check_that_it_suits(solver, self.operator)
        self._M = _preconditioner(solver, options, self.operator)
        self.solver = _as_far_as_it_holds(solver, self.operator, self._M is not None)
        self.target = _checked_target(options.target, self.operator)
        self.right_vectors = _checked_vectors(options.right_vectors, self.operator)
        self.is_batched = self.solver.has_batch and options.precision == "double"
        if options.reorthogonalize and not self.is_batched:
            titles = " and ".join(row.title for row in SOLVERS.values() if row.has_batch)
            raise MatrixError(
                f"reorthogonalize works only for {titles}, in double precision. Leave it out."
            )

    @property
    def is_the_papers(self) -> bool:
        """Whether the paper's reasons for its criteria apply, so that they say that κ̂ is near κ."""
        return self.is_batched and self.target is None

    def iterates(self, A: System, b: Array) -> Iterator[Iterate]:
        """Run the solver in the precision that was asked for."""
        A = A.in_precision(PRECISIONS[self.options.precision])
        M = {"M": partial(_applied, self._M, A)} if self._M else {}
        iterates = self.solver.iterates(A, A.rounded(b), **M)
        return iterates if self.solver.name not in SOLVERS else _guarded(iterates)


def _guarded(iterates: Iterator[Iterate]) -> Iterator[Iterate]:
    """Let our solvers be written as in a textbook, where nothing overflows or is divided by 0."""
    while True:
        try:
            with np.errstate(all="ignore"):
                iterate = next(iterates, None)
        except ArithmeticError:
            raise Breakdown("broke down, on a coefficient of zero") from None
        if iterate is None:
            return
        yield iterate


def _operator_for(A: MatrixLike, named: Solver | None, options: Options) -> Operator:
    # Such solvers need no adjoint, so a Hermitian LinearOperator need not have one.
    operator = as_operator(A, may_be_hermitian=named is None or named.takes_preconditioner)
    if options.preconditioner is not None and named and named.takes_preconditioner:
        from condest_core.preconditioners.given import has_complex_values

        if operator.hermitian and has_complex_values(options.preconditioner, operator):
            return as_complex_operator(A)
    return operator


def _check_that_it_suits(solver: Solver, operator: Operator) -> None:
    if fault := _what_it_lacks(solver.needs, operator):
        is_hermitian = solver.needs is Need.DEFINITE and operator.hermitian is not None
        problem = f"{capitalized(solver.title)} needs {solver.needs}, and this one {fault}."
        raise UnsuitedSolver(problem, "minres" if is_hermitian else "lsqr")


def _what_it_lacks(need: Need, operator: Operator) -> str:
    if need is Need.ANY:
        return ""
    if operator.rows != operator.columns:
        return "is {}×{}, which is not square".format(*operator.given_shape)
    if need is Need.DIAGONAL:
        if not isinstance(operator, StoredOperator):
            return "is known only by its products"
        zeros = np.flatnonzero(operator.matrix.diagonal() == 0)
        return f"has a zero in row {zeros[0]}, counted from 0" if len(zeros) else ""
    if operator.hermitian is None:
        return "is not Hermitian"
    if need is Need.DEFINITE and not operator.hermitian.may_be_definite:
        return "has both signs on its diagonal"
    return ""


def _preconditioner(solver: Solver, options: Options, operator: Operator) -> Precondition | None:
    if options.preconditioner is None:
        return None
    if not solver.takes_preconditioner:
        names = " or ".join(repr(row.name) for row in SOLVERS.values() if row.takes_preconditioner)
        remedy = f"Use the solver {names}" if solver.name in SOLVERS else "Let it apply M itself"
        raise MatrixError(f"The sieve passes no preconditioner to {solver.title}. {remedy}.")
    from condest_core.preconditioners.named import preconditioner_for

    try:
        return operator.counted(preconditioner_for(options.preconditioner, operator).apply, 1)
    except Breakdown as reason:
        raise MatrixError(f"{solver.title} cannot use this preconditioner: {reason}.") from None


def _applied(M: Precondition, A: System, r: Array) -> Array:
    """Apply M in double precision, to a copy, and refuse it if it proves indefinite."""
    z = A.rounded(M(r.astype(np.result_type(r, np.float64))))
    if A.inner(r, z) < 0:
        raise MatrixError(
            "The preconditioner is not definite: rᴴMr is negative for some r. Give a definite one."
        )
    return z


def _as_far_as_it_holds(solver: Solver, operator: Operator, is_preconditioned: bool) -> Solver:
    """Drop the polynomial where it is no function of σ: in MA, or in eigenvalues of both signs."""
    part = operator.hermitian if solver.power == 1 else None
    if not (is_preconditioned or (part and not part.may_be_definite)):
        return solver
    bound = solver.bound if solver.minimizes == A_NORM else None
    return replace(solver, roots=None, ritz=None, weight=0, bound=bound)


def _checked_target(target: Array | None, operator: Operator) -> Array | None:
    """Return x* as a unit vector."""
    if target is None:
        return None
    length = operator.domain.own_length
    vector = _finite_array("target", target)
    if vector.shape not in ((length,), (length, 1)):
        raise MatrixError(f"target has shape {vector.shape}. Give a vector of {length} entries.")
    if operator.processes.any(bool(vector.imag.any())) and not operator.is_complex:
        raise MatrixError("target is complex, and the matrix is real. Make the matrix complex too.")
    vector = vector.astype(complex) if operator.is_complex else vector.real.astype(float)
    if not (norm := operator.processes.norm(vector)):
        raise MatrixError("target is zero, so there would be no error to sieve. Give another.")
    return divided(vector.ravel(), norm)


def _checked_vectors(vectors: Array | None, operator: Operator) -> Array | None:
    if vectors is None:
        return None
    if operator.processes.count > 1:
        raise MatrixError("right_vectors cannot be shared among processes. Leave the option out.")
    array, length = _finite_array("right_vectors", vectors), operator.columns
    if array.ndim != 2 or array.shape[0] != length or not array.size:
        raise MatrixError(
            f"right_vectors has shape {array.shape}. Give columns of {length} entries."
        )
    return array


def _finite_array(name: str, values: object) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "biufc" or not np.isfinite(array).all():
        raise MatrixError(f"{name} holds something other than finite numbers. Replace it.")
    return array
