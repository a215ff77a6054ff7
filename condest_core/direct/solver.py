"""What every sparse solver offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

import scipy.sparse as sp

from condest_core.arrays import Array
from condest_core.direct.cost import Cost, Plan
from condest_core.errors import Breakdown
from condest_core.matrices import Sparse

# A full factor takes about as long at either order, since a complex product costs four real ones.
_SMALL_REAL_ORDER, _SMALL_COMPLEX_ORDER = 1500, 950


def is_small(order: int, is_complex: bool) -> bool:
    """Return whether even a factor that fills in completely is quick, so needs no analysis."""
    return order <= (_SMALL_COMPLEX_ORDER if is_complex else _SMALL_REAL_ORDER)


class SparseSolver(ABC):
    """Solves with a square sparse matrix K. Nothing that it returns is taken on trust."""

    def __init__(self, K: Sparse, *, is_hermitian: bool, is_solid: bool) -> None:
        """`is_solid` says that K's pattern is like that of a mesh in three dimensions."""
        self._is_complex = K.dtype.kind == "c"
        self._is_real_symmetric = is_hermitian and not self._is_complex
        self._is_solid = is_solid
        # A symmetric matrix in CSR form is its own transpose in CSC form.
        self._K = sp.csc_array(K.T if self._is_real_symmetric and K.format == "csr" else K)

    @staticmethod
    def cost_to_host(worst: Cost) -> Cost:
        """Return the cost by which to choose the place for a call that costs at most this."""
        return worst

    @abstractmethod
    def analyse(self, memory: float) -> Plan:
        """Return the cost of `factor`. Past `memory` bytes it need not be exact."""

    @abstractmethod
    def factor(self) -> None:
        """Factor K, whether or not it has been analysed, or raise `Breakdown`."""

    @abstractmethod
    def solve(self, b: Array, adjoint: bool = False) -> Array:
        """Return K⁻¹b, or K⁻ᴴb."""


@contextmanager
def refusal_as_breakdown() -> Iterator[None]:
    """Surround a call into a solver's library, and nothing else."""
    try:
        yield
    except (MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # A bad pivot, indices past 32 bits, or a panic in Rust, which is no `Exception`.
        raise Breakdown(str(error)) from None
