"""The routes of the method `inverse`, which differ in where their rough solver comes from."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from condest_core.distributed.petsc_sparse import SparsePetscOperator
from condest_core.errors import Breakdown
from condest_core.methods import preconditioned
from condest_core.methods.any_solver import SolverRun
from condest_core.methods.largest import bound_largest
from condest_core.methods.preconditioned import CYCLE_SECONDS, paced
from condest_core.methods.structure import is_large, is_like_mesh, scatter_factor
from condest_core.operators.operator import Operator
from condest_core.operators.stored import SparseOperator
from condest_core.preconditioners import gamg, multigrid
from condest_core.preconditioners.cycle import VCycle
from condest_core.preconditioners.given import Solver
from condest_core.search.scheduler import Forecast, Stages
from condest_core.search.search import Search
from condest_core.terms import Limit

# The cycles that all the solves take on convection with diffusion, and on other matrices.
_CYCLES_ON_DIFFUSION, _CYCLES_OTHERWISE = 180, 1500
# The caller's solver is expected to be done within this many steps.
_CALLERS_STEPS = 1000
# The signs of the couplings are judged from about this many entries.
_SAMPLED_ENTRIES = 100_000


def with_callers(search: Search[Operator]) -> Stages:
    solver, part = search.solver, search.operator.hermitian
    assert solver is not None
    # Nothing is known of its cost, so it is taken to be multigrid's.
    step_seconds = CYCLE_SECONDS * (part.work if part else search.operator.products.work)
    try:
        for forecast in _stages(search, lambda: solver, step_seconds, _CALLERS_STEPS):
            if forecast.seconds:
                search.solver_flaw = "its solves converge too slowly"
            yield forecast
    except Breakdown as reason:
        search.solver_flaw = str(reason)
        raise
    if search.over:
        search.solver_flaw = ""
    return Limit.PRECISION


def suits_multigrid(search: Search[SparseOperator]) -> bool:
    operator = search.operator
    if operator.rows != operator.columns:
        return False
    is_worth_it = operator.matrix.nnz >= preconditioned.FEWEST_ENTRIES
    # A Hermitian matrix has a quicker route with the same levels.
    if search.asked_for == "auto" and (not is_worth_it or operator.hermitian):
        return False
    diagonal = operator.matrix.diagonal().real
    return bool(diagonal.min() > 0 or diagonal.max() < 0) and multigrid.is_available()


def multigrid_cost(search: Search[SparseOperator]) -> Forecast:
    return preconditioned.cost_of_cycles(search.operator.matrix.nnz, _CYCLES_ON_DIFFUSION)


def with_multigrid(search: Search[SparseOperator]) -> Stages:
    may_fill_in = is_large(search) and not is_like_mesh(search)
    if may_fill_in and search.asked_for == "auto":
        return None
    operator = search.operator
    entries, is_like_diffusion = operator.matrix.nnz, _is_like_diffusion(operator)
    cycles = _CYCLES_ON_DIFFUSION if is_like_diffusion else _CYCLES_OTHERWISE
    cycles = round(cycles * search.shared(scatter_factor))
    yield preconditioned.cost_of_cycles(entries, cycles)

    def build() -> Solver:
        coarsen = partial(multigrid.levels_of, operator.entries(), is_like_diffusion)
        levels = preconditioned.coarsened(search, coarsen, entries, may_fill_in)
        mirrored = levels if operator.hermitian else [level.adjoint() for level in levels]
        forward, adjoint = (VCycle(each, is_hermitian=False) for each in (levels, mirrored))
        return Solver(forward, adjoint)

    return (yield from _stages(search, build, CYCLE_SECONDS * entries, 2 * cycles))


def _is_like_diffusion(operator: SparseOperator) -> bool:
    """Return whether the couplings mostly have the other sign than the diagonal."""
    lines = operator.matrix if operator.matrix.format == "csr" else operator.matrix.T
    stride = math.ceil(lines.nnz / _SAMPLED_ENTRIES)
    sample, diagonal = lines[::stride].real, lines.diagonal()[::stride].real
    signed = sample.data * np.sign(diagonal[0])
    like, unlike = signed[signed > 0].sum() - np.abs(diagonal).sum(), -signed[signed < 0].sum()
    return bool(like <= multigrid.MOST_LIKE_SIGNED * (like + unlike))


def suits_gamg(search: Search[SparsePetscOperator]) -> bool:
    operator = search.operator
    if not preconditioned.is_petsc_mesh(search):
        return False
    is_wanted = search.asked_for == "inverse" or operator.hermitian is None
    return is_wanted and operator.has_definite_diagonal


def gamg_cost(search: Search[SparsePetscOperator]) -> Forecast:
    return preconditioned.gamg_cost(search, _CYCLES_ON_DIFFUSION)


def with_gamg(search: Search[SparsePetscOperator]) -> Stages:
    operator = search.operator

    def build() -> Solver:
        search.report("coarsening")
        return gamg.solver(operator)

    cycle_seconds = preconditioned.GAMG_CYCLE_SECONDS * operator.entry_count
    return _stages(search, build, cycle_seconds, _CYCLES_OTHERWISE)


def with_nothing(search: Search[Operator]) -> Stages:
    return _stages(search, lambda: Solver(np.copy, np.copy, np.copy), 0.0, 0)


def _stages(
    search: Search[Operator], build: Callable[[], Solver], step_seconds: float, steps: int
) -> Stages:
    """Bound σmax, build the solver, and bound σmin, which is expected to take so many steps."""
    bound_largest(search)
    if search.over:
        return None
    search.begin("inverse")
    yield from paced(SolverRun(search, build()).steps(), step_seconds, steps * step_seconds)
    return Limit.PRECISION
