"""Models of what a factorization costs. They pace `auto`, which a clock could not do repeatably."""

from typing import NamedTuple

from condest_core.operators.operator import Operator


class Cost(NamedTuple):
    """Seconds on a modest processor, and bytes."""

    seconds: float
    memory: float


def sparse_cost(fill: float, flops: float, is_complex: bool) -> Cost:
    """Return the cost of an LU with this many entries and operations."""
    width = 2 if is_complex else 1
    # SuperLU grows its arrays by copying, so its peak is about twice the factors.
    return Cost(flops * width**2 / 3e9 + fill * 6e-8, fill * (8 * width + 4) * 2)


def qr_cost(operator: Operator) -> Cost:
    m, n, width = operator.rows, operator.columns, 2 if operator.is_complex else 1
    held = 2 * n + min(m, 4096) + (0 if operator.is_sparse else 2 * m)
    return Cost(2 * m * n * n * width**2 / 2.5e10 + m * n * 5e-9, 8 * width * n * held)


def svd_cost(operator: Operator) -> Cost:
    n, width = operator.columns, 2 if operator.is_complex else 1
    qr = qr_cost(operator)
    seconds = qr.seconds + n**3 * width**2 * 6e-10 + n * n * 2e-7
    return Cost(seconds, qr.memory + 8 * width * n * n * 12)
