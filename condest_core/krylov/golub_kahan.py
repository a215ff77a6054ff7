"""The Golub–Kahan recurrence, which the sieve and the bracket consume.

    β·u ← Av − α·u        α·v ← Aᵀu − β·v

Both halves have one form, and `extend` is either. Vectors are stored unnormalized, beside their
norms, so that no pass over memory is spent on dividing. The same source runs as Python over any
`Product`, and compiled over a small sparse one.
"""

import math

from condest_core.arrays import Floats
from condest_core.compiled import compilable
from condest_core.operators.products import Product

# The square of a smaller norm underflows. Such a vector counts as zero: the space is exhausted.
NEGLIGIBLE = 1e-140


@compilable
def extend(M: Product, x: Floats, x_norm: float, y: Floats, y_norm: float) -> float:
    """Set y ← M·x̂ − ‖x‖·ŷ, where hats mark unit vectors, and return the new ‖y‖.

    An infinite `y_norm` drops the old y, which starts a recurrence.
    """
    if x_norm == 0:
        return 0.0
    return norm_from_square(M.multiply_add(x, 1 / x_norm, y, -x_norm / y_norm))


@compilable
def extend_and_measure(
    M: Product, pair: Floats, x_norm: float, y: Floats, y_norm: float
) -> tuple[float, float]:
    """Extend from the pair's first half x, and in the same pass measure Md for its second half d.

    Return ‖y‖² and ‖Md‖² over this process's entries.
    """
    scale, keep = (1 / x_norm, -x_norm / y_norm) if x_norm else (0.0, 0.0)
    return M.multiply_add_pair(pair, scale, y, keep)


@compilable
def norm_from_square(square: float) -> float:
    return math.sqrt(square) if square > NEGLIGIBLE * NEGLIGIBLE else 0.0
