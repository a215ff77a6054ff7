"""The table of routes. To add a method, write its stages and give it a row."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from condest_core.arrays import coordinate_vector
from condest_core.direct import rslab_solvers
from condest_core.direct.inverses import (
    AugmentedInverse,
    HermitianInverse,
    NormalInverse,
    SparseInverse,
    SquareInverse,
)
from condest_core.direct.rslab_solvers import Klu, SupernodalLDL, SupernodalLU
from condest_core.direct.solver import SparseSolver
from condest_core.direct.superlu import DefiniteLU, PivotedLU
from condest_core.distributed.petsc_sparse import SparsePetscOperator
from condest_core.methods import dense, factorization, preconditioned, solving
from condest_core.methods.bracket import Bracket
from condest_core.methods.krylov_run import KrylovRun
from condest_core.methods.lanczos import Lanczos
from condest_core.methods.largest import bound_largest, uses_lanczos
from condest_core.methods.structure import has_short_rows, is_large
from condest_core.operators.operator import Operator
from condest_core.operators.stored import SparseEntries, SparseOperator, StoredOperator
from condest_core.search.scheduler import Forecast, Route, Stages
from condest_core.search.search import Search

# Up to this many entries, SuperLU takes hundredths of a second even on a 3-D mesh.
_HEAVY_ENTRIES = 20_000


def _has_empty_column(search: Search[StoredOperator]) -> bool:
    return len(search.operator.empty_columns()) > 0


def _certify_empty_column(search: Search[StoredOperator]) -> Stages:
    yield Forecast(0.0)
    operator = search.operator
    search.begin("lanczos" if uses_lanczos(search) else "bracket")
    column = operator.empty_columns()[0]
    search.bounds.offer(coordinate_vector(operator.columns, column, search.start.unit.dtype))
    bound_largest(search)
    return None


def _is_square(search: Search[Operator]) -> bool:
    return search.operator.rows == search.operator.columns


def _is_real(search: Search[Operator]) -> bool:
    return not search.operator.is_complex


def _entries(search: Search[SparseEntries]) -> int:
    return int(search.operator.matrix.nnz)


def _suits_supernodal(search: Search[SparseEntries]) -> bool:
    """Return whether rslab is at hand, and the matrix large enough to be worth its overhead."""
    if rslab_solvers.needs_worker() and _entries(search) <= _HEAVY_ENTRIES:
        return False
    return is_large(search) and rslab_solvers.is_available()


def _suits_klu(search: Search[SparseEntries]) -> bool:
    return not (is_large(search) or rslab_solvers.needs_worker()) and rslab_solvers.is_available()


def _needs_superlu(search: Search[SparseEntries]) -> bool:
    return not _suits_supernodal(search)


def _is_heavy(search: Search[SparseEntries]) -> bool:
    """Return whether rslab should go ahead of SuperLU, even where pivots may be hard to find."""
    return _suits_supernodal(search) and _entries(search) > _HEAVY_ENTRIES


def _is_hermitian(search: Search[Operator]) -> bool:
    return search.operator.hermitian is not None


def _is_complex_symmetric(search: Search[SparseEntries]) -> bool:
    A = search.operator.matrix
    return search.operator.is_complex and _is_square(search) and not (A != A.T).nnz


def _looks_definite(search: Search[SparseEntries]) -> bool:
    part = search.operator.hermitian if is_large(search) else None
    return part is not None and part.may_be_definite


def _suits_normal_equations(search: Search[SparseEntries]) -> bool:
    return not _is_square(search) and has_short_rows(search)


def _wants_our_solver(search: Search[Operator]) -> bool:
    return search.asked_for == "auto" or search.solver is None


def _factor(
    name: str,
    inverse: type[SparseInverse],
    solver: type[SparseSolver],
    *conditions: Callable[[Search[SparseEntries]], bool],
) -> Route[SparseEntries]:
    stages = factorization.SparseFactorization(inverse, solver)
    return Route(
        name=name,
        methods=("factorization",),
        family="sparse factorization",
        takes=SparseEntries,
        applies=lambda search: all(holds(search) for holds in conditions),
        cost=stages.cost,
        run=stages.run,
    )


def _resume(
    recurrence: Callable[[Search[Operator]], KrylovRun], search: Search[Operator]
) -> Stages:
    return (yield from search.shared(recurrence).stages())


def _at_once(_: Search[Operator]) -> Forecast:
    return Forecast(0.0, is_guess=True)


ROUTES: tuple[Route[Any], ...] = (
    Route(
        name="empty column",
        methods=(),
        family="recurrence",
        takes=StoredOperator,
        applies=_has_empty_column,
        cost=_at_once,
        run=_certify_empty_column,
    ),
    Route(
        name="Lanczos",
        methods=("lanczos",),
        family="recurrence",
        takes=Operator,
        applies=uses_lanczos,
        cost=_at_once,
        run=partial(_resume, Lanczos),
    ),
    # It also takes over from Lanczos, where the matrix proves indefinite.
    Route(
        name="bracket",
        methods=("bracket", "lanczos"),
        family="recurrence",
        takes=Operator,
        applies=lambda _: True,
        cost=_at_once,
        run=partial(_resume, Bracket),
    ),
    Route(
        name="the caller's preconditioner",
        methods=("preconditioned",),
        family="caller's preconditioner",
        takes=Operator,
        applies=lambda search: search.preconditioner is not None,
        cost=_at_once,
        run=preconditioned.with_callers,
    ),
    Route(
        name="the caller's solver",
        methods=("inverse",),
        family="caller's preconditioner",
        takes=Operator,
        applies=lambda search: search.solver is not None,
        cost=_at_once,
        run=solving.with_callers,
    ),
    Route(
        name="multigrid",
        methods=("preconditioned",),
        family="multigrid",
        takes=SparseOperator,
        applies=preconditioned.suits_multigrid,
        cost=preconditioned.multigrid_cost,
        run=preconditioned.with_multigrid,
    ),
    Route(
        name="PETSc's multigrid",
        methods=("preconditioned",),
        family="multigrid",
        takes=SparsePetscOperator,
        applies=preconditioned.suits_gamg,
        cost=preconditioned.gamg_cost,
        run=preconditioned.with_gamg,
    ),
    Route(
        name="solves by multigrid",
        methods=("inverse",),
        family="multigrid",
        takes=SparseOperator,
        applies=lambda search: _wants_our_solver(search) and solving.suits_multigrid(search),
        cost=solving.multigrid_cost,
        run=solving.with_multigrid,
    ),
    Route(
        name="solves by PETSc's multigrid",
        methods=("inverse",),
        family="multigrid",
        takes=SparsePetscOperator,
        applies=lambda search: _wants_our_solver(search) and solving.suits_gamg(search),
        cost=solving.gamg_cost,
        run=solving.with_gamg,
    ),
    Route(
        name="solves with no help",
        methods=("inverse",),
        family="multigrid",
        takes=Operator,
        applies=lambda search: search.asked_for == "inverse" and search.solver is None,
        cost=_at_once,
        run=solving.with_nothing,
    ),
    # No quicker than Lanczos, so it runs only when this method is asked for and has nothing better.
    Route(
        name="diagonal preconditioner",
        methods=("preconditioned",),
        family="diagonal",
        takes=Operator,
        applies=lambda search: search.asked_for == "preconditioned",
        cost=lambda _: Forecast(math.inf, is_guess=True),
        run=preconditioned.with_diagonal,
    ),
    _factor("LDLᵀ of H", HermitianInverse, SupernodalLDL, _suits_supernodal, _is_hermitian),
    _factor(
        "LDLᵀ of AᴴA", NormalInverse, SupernodalLDL, _suits_supernodal, _suits_normal_equations
    ),
    _factor("LDLᵀ of A", SquareInverse, SupernodalLDL, _is_heavy, _is_complex_symmetric),
    _factor("supernodal LU of A", SquareInverse, SupernodalLU, _is_heavy, _is_square),
    # That LU mostly fails on dependent rows, whose null vector AᴴA then gives far sooner.
    _factor(
        "LDLᵀ of a square AᴴA", NormalInverse, SupernodalLDL, _is_heavy, _is_square, has_short_rows
    ),
    _factor("KLU of A", SquareInverse, Klu, _is_square, _suits_klu),
    _factor(
        "unpivoted SuperLU of H", HermitianInverse, DefiniteLU, _needs_superlu, _looks_definite
    ),
    _factor("SuperLU of AᴴA", NormalInverse, DefiniteLU, _needs_superlu, _suits_normal_equations),
    _factor("SuperLU of A", SquareInverse, PivotedLU, _is_square),
    _factor("augmented LDLᵀ", AugmentedInverse, SupernodalLDL, _is_heavy, _is_real),
    _factor("augmented supernodal LU", AugmentedInverse, SupernodalLU, _is_heavy),
    _factor("augmented SuperLU", AugmentedInverse, PivotedLU),
    Route(
        name="dense QR",
        methods=("factorization",),
        family="dense",
        takes=Operator,
        applies=lambda search: search.operator.has_entries,
        cost=factorization.dense_qr_cost,
        run=factorization.run_dense_qr,
    ),
    dense.SVD,
)


def routes_for(method: str) -> list[Route[Any]]:
    """Return the routes that this value of `method` permits."""
    return [route for route in ROUTES if method == "auto" or method in route.methods]
