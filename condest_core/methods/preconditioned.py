"""The preconditioned routes, which differ in where their preconditioner comes from."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from condest_core.arrays import Floats
from condest_core.direct.cost import Cost
from condest_core.distributed.petsc_sparse import SparsePetscOperator
from condest_core.errors import Breakdown, MatrixError
from condest_core.matrices import magnitudes
from condest_core.methods.definite import DefiniteRun, NotDefinite, definite_form
from condest_core.methods.largest import bound_largest
from condest_core.methods.structure import (
    has_short_rows,
    is_large,
    is_like_mesh,
    normal_entries,
    scatter_factor,
)
from condest_core.operators.operator import Operator
from condest_core.operators.products import FunctionProduct
from condest_core.operators.stored import SparseOperator, StoredOperator
from condest_core.preconditioners import gamg, multigrid
from condest_core.preconditioners.cycle import Level, VCycle
from condest_core.preconditioners.given import Preconditioner
from condest_core.search.scheduler import Forecast, Stages
from condest_core.search.search import Search
from condest_core.search.watch import Watch
from condest_core.terms import Limit

# Multigrid's costs, for each entry of the matrix that it coarsens.
_SETUP_SECONDS, _WORST_SETUP_SECONDS, CYCLE_SECONDS, _BYTES = 3e-7, 1e-6, 9e-9, 100
# A mesh with fewer entries than this is factored in about the time that PyAMG takes to load.
FEWEST_ENTRIES = 150_000
# Loading PyAMG.
_OVERHEAD_SECONDS = 0.25
# The cycles that both bounds take on diffusion, and on other matrices. For elasticity, say,
# multigrid would need to be told the rigid-body modes.
_CYCLES_ON_DIFFUSION, _CYCLES_OTHERWISE = 55, 600
# GAMG's costs, for each entry and over all processes, and its usual number of cycles.
_GAMG_SETUP_SECONDS, GAMG_CYCLE_SECONDS, _GAMG_CYCLES = 9e-7, 2e-8, 45
# GAMG squares the matrix's pattern, which must not take more than this many times a mesh's work.
_MOST_ROW_SPREAD = 10
# Once past its forecast, a route is expected to need this many times its overrun.
_OVERRUN_FACTOR = 2
# The caller's preconditioner is expected to be done within this many steps.
_CALLERS_STEPS = 100


def with_callers(search: Search[Operator]) -> Stages:
    part = search.operator.hermitian
    work = part.work if part else 2 * search.operator.products.work
    # Nothing is known of its cost, so it is taken to be multigrid's.
    step_seconds = CYCLE_SECONDS * work
    expected = _CALLERS_STEPS * step_seconds
    M = search.preconditioner
    assert M is not None
    return _stages(search, lambda: M, step_seconds, expected)


def with_diagonal(search: Search[Operator]) -> Stages:
    return _stages(search, lambda: _inverse_diagonal(search), 0.0, math.inf, is_definite=True)


def suits_multigrid(search: Search[SparseOperator]) -> bool:
    operator = search.operator
    is_asked_for = search.asked_for == "preconditioned"
    if not is_asked_for and operator.matrix.nnz < FEWEST_ENTRIES:
        return False
    if operator.hermitian is not None:
        return operator.hermitian.may_be_definite and multigrid.is_available()
    is_tall = operator.rows > operator.columns
    return (is_tall or is_asked_for) and has_short_rows(search) and multigrid.is_available()


def multigrid_cost(search: Search[SparseOperator]) -> Forecast:
    return cost_of_cycles(search.operator.matrix.nnz, _CYCLES_ON_DIFFUSION)


def cost_of_cycles(entries: float, cycles: int) -> Forecast:
    seconds = _OVERHEAD_SECONDS + (_SETUP_SECONDS + cycles * CYCLE_SECONDS) * entries
    return Forecast(seconds, _BYTES * entries)


def with_multigrid(search: Search[SparseOperator]) -> Stages:
    # The levels of a pattern that is no mesh can fill in without limit.
    may_fill_in = is_large(search) and not is_like_mesh(search)
    if may_fill_in and search.asked_for == "auto":
        return None
    operator, entries = search.operator, _entries(search)
    is_like_diffusion = _like_signed_share(search) <= multigrid.MOST_LIKE_SIGNED
    cycles = _CYCLES_ON_DIFFUSION if is_like_diffusion else _CYCLES_OTHERWISE
    cycles = round(cycles * search.shared(scatter_factor))
    yield cost_of_cycles(entries, cycles)

    def build() -> Preconditioner:
        arguments = operator.entries(), operator.hermitian is not None, is_like_diffusion
        return VCycle(
            coarsened(search, partial(multigrid.build_levels, *arguments), entries, may_fill_in)
        )

    cycle_seconds = CYCLE_SECONDS * entries
    expected = cycles * cycle_seconds
    return (yield from _stages(search, build, cycle_seconds, expected, is_definite=True))


def coarsened(
    search: Search[Operator], build: Callable[[], list[Level]], entries: float, may_fill_in: bool
) -> list[Level]:
    """Build multigrid's levels where that can be stopped."""
    seconds = math.inf if may_fill_in else _WORST_SETUP_SECONDS * entries
    watch = Watch(search)
    watch.enter("coarsening", _SETUP_SECONDS * entries)
    with watch.host_for(Cost(seconds, _BYTES * entries)) as host:
        return host.call(build)


def is_petsc_mesh(search: Search[SparsePetscOperator]) -> bool:
    """Return whether it has no hubs, with which the levels would fill in."""
    operator = search.operator
    return (
        operator.squared_row_lengths <= _MOST_ROW_SPREAD * operator.entry_count**2 / operator.rows
    )


def suits_gamg(search: Search[SparsePetscOperator]) -> bool:
    part = search.operator.hermitian
    return is_petsc_mesh(search) and part is not None and part.may_be_definite


def gamg_cost(search: Search[SparsePetscOperator], cycles: int = _GAMG_CYCLES) -> Forecast:
    # No memory is forecast, since the processes might disagree on whether there is enough.
    seconds_an_entry = _GAMG_SETUP_SECONDS + cycles * GAMG_CYCLE_SECONDS
    return Forecast(seconds_an_entry * search.operator.entry_count)


def with_gamg(search: Search[SparsePetscOperator]) -> Stages:
    operator = search.operator
    cycle_seconds = GAMG_CYCLE_SECONDS * operator.entry_count

    def build() -> Preconditioner:
        search.report("coarsening")
        return gamg.build(operator)

    return _stages(search, build, cycle_seconds, _GAMG_CYCLES * cycle_seconds)


def _stages(
    search: Search[Operator],
    build: Callable[[], Preconditioner],
    step_seconds: float,
    expected: float,
    *,
    is_definite: bool = False,
) -> Stages:
    """Bound σmax, build the preconditioner, and bound σmin. The steps should take `expected`.

    A preconditioner that `is_definite` by construction, whatever the matrix, is spared a test.
    """
    bound_largest(search)
    if search.over:
        return None
    try:
        form = definite_form(search)
        search.begin("preconditioned")
        M = _PreconditionerProduct(search.operator.counted(build(), 1), form.space, form.space)
        run = DefiniteRun(search, form, M, is_m_definite=is_definite)
        yield from paced(run.steps(), step_seconds, expected)
    except NotDefinite:
        _refuse_if_asked_for(search)
    return Limit.PRECISION


def paced(steps: Iterable[None], step_seconds: float, expected: float) -> Iterator[Forecast]:
    """While a route keeps to its forecast, it counts as nearly done."""
    for taken, _ in enumerate(steps, start=1):
        overrun = max(taken * step_seconds - expected, 0.0)
        yield Forecast(_OVERRUN_FACTOR * overrun, is_guess=True)


def _refuse_if_asked_for(search: Search[Operator]) -> None:
    if search.asked_for == "preconditioned":
        raise MatrixError(
            "The method 'preconditioned' needs a definite matrix, and this one has eigenvalues of "
            "both signs. Use the method 'auto' or 'factorization'."
        )


class _PreconditionerProduct(FunctionProduct):
    def multiply_add_dot(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        dot = self.target.mix_dot(y, keep, scale, self.image(x), x)
        if not math.isfinite(dot):
            raise Breakdown("The preconditioner overflowed.")
        return dot


def _entries(search: Search[SparseOperator]) -> float:
    """Return about how many entries the matrix to coarsen has."""
    operator = search.operator
    return operator.matrix.nnz if operator.hermitian else search.shared(normal_entries)


def _like_signed_share(search: Search[SparseOperator]) -> float:
    """Return the share of the couplings in A, or in AᴴA, that have the diagonal's sign."""
    operator = search.operator
    if operator.hermitian:
        return operator.hermitian.like_signed_share
    # A row that sums to zero, as a gradient's does, couples its unknowns with the other sign.
    A, ones = operator.matrix, np.ones(operator.columns)
    sizes = magnitudes(A) @ ones
    return float(np.mean(np.abs(A @ ones) / np.where(sizes > 0, sizes, 1.0)))


def _inverse_diagonal(search: Search[Operator]) -> Preconditioner:
    operator = search.operator
    if not isinstance(operator, StoredOperator):
        return lambda vector: vector
    sizes = magnitudes(operator.entries())
    diagonal = sizes.diagonal() if operator.hermitian else (sizes * sizes).sum(axis=0)
    floor = operator.rounding * diagonal.max() or 1.0
    return lambda vector: vector / np.maximum(diagonal, floor)
