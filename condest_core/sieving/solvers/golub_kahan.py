"""Golub–Kahan bidiagonalization, on which LSQR, LSMR and CRAIG are built."""

from collections.abc import Iterator

from condest_core.arrays import Array
from condest_core.sieving.system import System


def golub_kahan(A: System, b: Array) -> Iterator[tuple[float, float, Array]]:
    """Yield β, α and v, from β₁u₁ = b and α₁v₁ = Aᴴu₁, until the Krylov space runs out."""
    beta, u = A.normalized(b)
    alpha, v = A.normalized(A.H @ u)
    yield beta, alpha, v
    while alpha:
        beta, u = A.normalized(A @ v - alpha * u)
        alpha, v = A.normalized(A.H @ u - beta * v)
        yield beta, alpha, v
