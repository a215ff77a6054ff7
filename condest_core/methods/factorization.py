"""The factorization routes: σmax by a recurrence, and σmin through an inverse."""

import math
from contextlib import ExitStack
from dataclasses import dataclass

from condest_core.direct import guard
from condest_core.direct.cost import (
    Cost,
    analysis_cost,
    mesh_ordering_seconds,
    qr_cost,
    supernodal_seconds,
)
from condest_core.direct.inverses import (
    AugmentedInverse,
    HermitianInverse,
    Inverse,
    NormalInverse,
    SparseInverse,
    TriangularInverse,
)
from condest_core.direct.solver import SparseSolver
from condest_core.methods.inverse import InverseRun
from condest_core.methods.largest import bound_largest
from condest_core.methods.structure import (
    is_large,
    is_like_mesh,
    is_like_solid,
    normal_entries,
    separator_width,
)
from condest_core.operators.operator import Operator
from condest_core.operators.stored import SparseEntries
from condest_core.search.scheduler import Forecast, Stages
from condest_core.search.search import Search
from condest_core.search.watch import Watch
from condest_core.terms import Limit

# A breadth-first search overrates the fill of trees and networks. So its forecast is at most this
# many seconds for each entry, after which the matrix is ordered, and that tells for sure.
_MOST_SEARCH_FORECAST = 1.5e-4
# All of a mesh's factorization takes about this many times as long as its widest separator.
_SEPARATORS_IN_A_MESH = 5


@dataclass(frozen=True)
class SparseFactorization:
    """The route that makes this inverse with this solver."""

    inverse: type[SparseInverse]
    solver: type[SparseSolver]

    def cost(self, search: Search[SparseEntries]) -> Forecast:
        """Return the cost if the matrix to factor is no larger than A, and fills in little."""
        operator = search.operator
        return Forecast(*analysis_cost(operator.matrix.nnz, operator.columns).likely)

    def run(self, search: Search[SparseEntries]) -> Stages:
        entries, order = self._entries(search), search.operator.columns
        likely, worst = analysis_cost(entries, order)
        is_solid, factoring = False, 0.0
        if is_large(search):
            is_solid = is_like_solid(search)
            factoring = _separator_seconds(search)
            if is_like_mesh(search):
                factoring *= _SEPARATORS_IN_A_MESH
                longest_call = max(mesh_ordering_seconds(entries, order, is_solid), factoring)
                worst = worst._replace(seconds=min(worst.seconds, longest_call))
        elif self.inverse is not AugmentedInverse:
            # The matrix to factor is small too, and is not ordered beforehand.
            worst = likely
        worst = self.solver.cost_to_host(worst)
        yield Forecast(likely.seconds + factoring + guard.start_seconds(worst), likely.memory)
        known_error = 0.0
        if self.inverse is HermitianInverse and search.operator.hermitian:
            known_error = search.operator.hermitian.asymmetry
        options = self.solver, is_solid
        return (yield from _stages(search, self.inverse, options, worst, known_error))

    def _entries(self, search: Search[SparseEntries]) -> float:
        """Return about how many entries the matrix to factor has."""
        operator = search.operator
        if self.inverse is NormalInverse:
            return search.shared(normal_entries)
        if self.inverse is AugmentedInverse:
            return float(2 * operator.matrix.nnz + operator.rows + operator.columns)
        return float(operator.matrix.nnz)


def dense_qr_cost(search: Search[Operator]) -> Forecast:
    operator = search.operator
    shape = operator.rows, operator.columns
    return Forecast(*qr_cost(shape, operator.is_complex, operator.is_sparse))


def run_dense_qr(search: Search[Operator]) -> Stages:
    cost = dense_qr_cost(search)
    return _stages(search, TriangularInverse, (), Cost(cost.seconds, cost.memory), 0.0)


def _separator_seconds(search: Search[SparseEntries]) -> float:
    """Return a hopeful time for eliminating the widest separator, without ordering the matrix."""
    operator, width = search.operator, search.shared(separator_width)
    seconds = supernodal_seconds(width**2, width**3, operator.is_complex)
    return min(seconds, _MOST_SEARCH_FORECAST * int(operator.matrix.nnz))


def _stages(
    search: Search[Operator],
    kind: type[Inverse],
    options: tuple[object, ...],
    analysis: Cost,
    known_error: float,
) -> Stages:
    """Analyse, forecast, factor and bound σmin. `analysis` is the most that the first can cost."""
    bound_largest(search)
    watch = Watch(search)
    if search.over or not watch.enter("ordering", analysis.seconds):
        return None
    arguments = search.operator.entries(), search.bounds.sigma_max, *options
    with ExitStack() as hosts:
        host = hosts.enter_context(watch.host_for(analysis))
        inverse = host.build(kind, *arguments)
        plan = inverse.analyse(guard.memory_budget())
        yield Forecast(*plan.likely)

        search.begin("factorization")
        if not watch.enter("factoring", plan.likely.seconds):
            return None
        is_here = isinstance(host, guard.ThisProcess)
        if is_here and not guard.is_brief(plan.worst, search.monitor):
            host = hosts.enter_context(watch.host_for(plan.worst))
            inverse = host.build(kind, *arguments)
        inverse.factor()
        watch.enter("inverting", math.inf)
        InverseRun(search, inverse, known_error).run()
        if search.settled and search.keep_inverse is not None:
            search.keep_inverse(inverse, hosts.pop_all())
    return Limit.PRECISION
