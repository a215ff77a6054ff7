"""Orders that do not depend on how a processor rounds. Values that tie keep their places' order."""

import numpy as np

from condest_core.arrays import Floats, Integers

# Computed values tie if they are this near, as a share of their size.
TIE = 1e-8


def largest_first(values: Floats) -> Integers:
    """Return the places of values from 0 on, from the largest down."""
    order = np.argsort(-values, kind="stable")
    ranked = values[order]
    starts_a_group = np.append(True, ranked[1:] < (1 - TIE) * ranked[:-1])[: len(order)]
    return order[np.lexsort((order, np.cumsum(starts_a_group)))]


def first_largest(values: Floats) -> int:
    """Return the place of the first value that ties with the largest."""
    return int(np.argmax(values >= (1 - TIE) * values.max()))


def tilted(count: int) -> Floats:
    """Return weights so near 1 that they decide only ties, for a choice that a library makes."""
    return np.linspace(1 + 100 * TIE, 1, count)
