"""Models of what a factorization costs. They pace `auto`, which a clock could not do repeatably."""

from typing import NamedTuple

from condest_core.matrices import Sparse
from condest_core.operators.operator import Operator

# Without an analysis, the factors are expected to hold this many times the matrix's entries.
_USUAL_FILL = 10
# Nested dissection takes this long for each unknown, and minimum degree this share of that.
DISSECTION_SECONDS, _MINIMUM_DEGREE_SHARE = 1.3e-5, 0.1
# Ordering also takes this long for each entry of a mesh, and at most this long for an expander's.
_MESH_ENTRY_SECONDS, _EXPANDER_ENTRY_SECONDS = 2e-7, 5e-6
_ANALYSIS_BYTES_PER_ENTRY = 100
# A factorization with little fill takes this long for each entry and for each unknown,
_SECONDS_PER_ENTRY, _SECONDS_PER_UNKNOWN = 3e-7, 3e-6
# but no longer than this for each entry, however short its rows.
_MOST_SECONDS_PER_ENTRY = 1e-6
_SUPERNODAL_FLOPS_PER_SECOND = 2.5e10
# Each entry of supernodal factors takes this long to store, and this long in each solve.
_STORE_SECONDS, _SOLVE_SECONDS = 1e-8, 2.5e-9
_USUAL_SOLVES = 12
_SUPERLU_FLOPS_PER_SECOND, _SUPERLU_SECONDS_PER_ENTRY = 3e9, 6e-8
# SuperLU grows its arrays by copying, so its peak is about this many times the factors.
_SUPERLU_PEAK = 2
_DENSE_FLOPS_PER_SECOND, _COPY_SECONDS_PER_ENTRY = 2.5e10, 5e-9
# A dense QR holds about this many rows of the matrix at a time.
_QR_ROWS_HELD = 4096
# An SVD of order n takes these times n³ and n² seconds, and holds this many n×n arrays.
_SVD_CUBIC_SECONDS, _SVD_QUADRATIC_SECONDS, _SVD_ARRAYS = 6e-10, 2e-7, 12
_REAL_BYTES, _INDEX_BYTES = 8, 4


class Cost(NamedTuple):
    """Seconds on a modest processor, and bytes."""

    seconds: float
    memory: float


class Plan(NamedTuple):
    """What a factorization and its solves should cost, and the most that any one call can."""

    likely: Cost
    worst: Cost


def superlu_cost(fill: float, flops: float, is_complex: bool) -> Cost:
    """Return the cost of SuperLU's factors with this many entries and operations."""
    width = _reals_in_an_entry(is_complex)
    seconds = flops * width**2 / _SUPERLU_FLOPS_PER_SECOND + fill * _SUPERLU_SECONDS_PER_ENTRY
    return Cost(seconds, fill * (_REAL_BYTES * width + _INDEX_BYTES) * _SUPERLU_PEAK)


def _reals_in_an_entry(is_complex: bool) -> int:
    """Memory grows with this, and arithmetic with its square."""
    return 2 if is_complex else 1


def unanalysed_plan(K: Sparse) -> Plan:
    """Return the cost of an LU from the size of K alone. At worst it fills in completely."""
    n, is_complex = K.shape[0], K.dtype.kind == "c"
    entries = min(n * n, _USUAL_FILL * K.nnz)
    likely = superlu_cost(entries, entries**2 / n, is_complex)
    return Plan(likely, worst=superlu_cost(n * n, 2 * n**3 / 3, is_complex))


def supernodal_seconds(
    fill: float, flops: float, is_complex: bool, solves: int = _USUAL_SOLVES
) -> float:
    """Return the time of supernodal factors with this many entries, and of the solves."""
    width = _reals_in_an_entry(is_complex)
    arithmetic = flops * width**2 / _SUPERNODAL_FLOPS_PER_SECOND
    return arithmetic + fill * width * (_STORE_SECONDS + solves * _SOLVE_SECONDS)


def analysis_cost(entries: float, order: int) -> Plan:
    """Return the cost of a factorization with little fill, and the most that an ordering takes."""
    memory = _ANALYSIS_BYTES_PER_ENTRY * entries
    usual = _SECONDS_PER_ENTRY * entries + _SECONDS_PER_UNKNOWN * order
    likely = min(usual, _MOST_SECONDS_PER_ENTRY * entries)
    return Plan(likely=Cost(likely, memory), worst=Cost(_EXPANDER_ENTRY_SECONDS * entries, memory))


def mesh_ordering_seconds(entries: float, order: int, is_solid: bool) -> float:
    """Return the time to order a mesh: by dissection if it is solid, else by minimum degree."""
    share = 1 if is_solid else _MINIMUM_DEGREE_SHARE
    return _MESH_ENTRY_SECONDS * entries + DISSECTION_SECONDS * order * share


def qr_cost(shape: tuple[int, int], is_complex: bool, is_sparse: bool) -> Cost:
    (m, n), width = shape, _reals_in_an_entry(is_complex)
    arithmetic = 2 * m * n * n * width**2 / _DENSE_FLOPS_PER_SECOND
    # The triangular factor twice, a block of rows, and two copies of a dense matrix.
    rows_held = 2 * n + min(m, _QR_ROWS_HELD) + (0 if is_sparse else 2 * m)
    return Cost(arithmetic + m * n * _COPY_SECONDS_PER_ENTRY, _REAL_BYTES * width * n * rows_held)


def svd_cost(operator: Operator) -> Cost:
    shape = operator.rows, operator.columns
    return svd_cost_of_shape(shape, operator.is_complex, operator.is_sparse)


def svd_cost_of_shape(shape: tuple[int, int], is_complex: bool, is_sparse: bool) -> Cost:
    n, width = shape[1], _reals_in_an_entry(is_complex)
    qr = qr_cost(shape, is_complex, is_sparse)
    seconds = qr.seconds + n**3 * width**2 * _SVD_CUBIC_SECONDS + n * n * _SVD_QUADRATIC_SECONDS
    return Cost(seconds, qr.memory + _REAL_BYTES * width * n * n * _SVD_ARRAYS)
