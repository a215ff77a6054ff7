"""How many singular values each band of σ holds.

A random unit vector has an expected weight of 1/n along each singular vector. So its Gauss rule's
weights, times n, count the singular values, and the mean over several vectors counts them better.
"""

import math
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from condest_core import checks
from condest_core.arrays import Floats, MatrixLike
from condest_core.bands.gauss_rule import GaussRule, band_edges, band_of, gauss_rule
from condest_core.direct import lapack
from condest_core.direct.cost import svd_cost
from condest_core.operators.operator import Operator
from condest_core.operators.wrap import as_operator
from condest_core.search.monitor import Monitor, ProgressCallback
from condest_core.terms import RANK_DEFICIENT_KAPPA
from condest_core.wording.notebook_progress import shows_progress

# A dense SVD that should take no longer than this is used instead, unless `steps` is given.
_SVD_SECONDS = 0.3
# By default all the starts together take about this many sparse multiply-adds.
_WORK = 1e9
_FEWEST_STEPS, _MOST_STEPS = 60, 1500


@dataclass(frozen=True, eq=False)
class SpectrumBands:
    """`counts[j]` is the number of singular values from `edges[j]` to `edges[j + 1]`.

    Band 0 holds all lower values too. Those at or below `resolved_above` may lie anywhere down
    there, and σmin may be far lower than `edges[0]`. `exact` counts come from an SVD, which leaves
    only the values at the level of rounding unresolved.
    """

    edges: Floats
    counts: Floats
    resolved_above: float
    exact: bool
    # Ascending values, and how many singular values each stands for.
    _nodes: Floats = field(repr=False)
    _weights: Floats = field(repr=False)

    def sample(self, count: int) -> Floats:
        """Return `count` descending values that are spread like the spectrum, with both ends."""
        count = checks.whole_number("count", count, 1)
        below = np.cumsum(self._weights) / self._weights.sum()
        values = self._nodes[np.searchsorted(below, (np.arange(count) + 0.5) / count)]
        values[0], values[-1] = self._nodes[0], self._nodes[-1]
        return values[::-1].copy()


@shows_progress
def spectrum_bands(
    A: MatrixLike,
    *,
    bands: int = 48,
    starts: int = 4,
    steps: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> SpectrumBands:
    """Count A's singular values in logarithmic bands, from products alone.

    Args:
        bands: How many bands to divide the spectrum into.
        starts: The number of random vectors. A count of c is uncertain by about √(2c/starts).
        steps: Golub–Kahan steps from each. More of them resolve smaller σ. By default they take
            a second or two in all, and a small matrix gets a dense SVD instead.
        seed: Picks the random vectors.
        time_limit: Seconds. If it is stopped, the starts so far give the counts.
        progress: Called with a `Progress`. If it returns True, the work stops.
    """
    bands = checks.whole_number("bands", bands, 1)
    starts = checks.whole_number("starts", starts, 1)
    monitor, operator = Monitor(progress, time_limit), as_operator(A)
    vectors = islice(operator.random_vectors(seed), starts)
    if steps is None and operator.has_entries and svd_cost(operator).seconds <= _SVD_SECONDS:
        return exact_bands(lapack.svd(operator.entries())[0] * operator.unit, bands)
    steps = _usual_steps(operator, starts) if steps is None else steps
    steps = checks.whole_number("steps", steps, 1)
    rules: list[GaussRule] = []
    with monitor.interruptible():
        for start in vectors:
            rule = gauss_rule(operator, start.unit, steps, monitor)
            # One that was cut short would only blur the others.
            if not monitor.limit or not rules:
                rules.append(rule.significant(operator.columns))
            if monitor.limit:
                break
    monitor.raise_callers_error()

    nodes = np.concatenate([rule.nodes for rule in rules])
    weights = np.concatenate([rule.weights for rule in rules])
    weights *= operator.columns / weights.sum()
    edges = band_edges(nodes.min(), nodes.max(), bands)
    order = np.argsort(nodes)
    resolved_above = max(rule.resolved_above(edges[1] / edges[0]) for rule in rules)
    resolved_above = max(resolved_above, _hidden_by_rounding(nodes))
    return SpectrumBands(
        edges=edges * operator.unit,
        counts=np.bincount(band_of(nodes, edges), weights, bands).astype(float),
        resolved_above=resolved_above * operator.unit,
        exact=False,
        _nodes=nodes[order] * operator.unit,
        _weights=weights[order],
    )


def exact_bands(singular_values: Floats, bands: int = 48) -> SpectrumBands:
    """Return the bands of singular values that are known."""
    values = np.sort(singular_values)
    edges = band_edges(values[0], values[-1], bands)
    counts = np.bincount(band_of(values, edges), minlength=bands).astype(float)
    return SpectrumBands(
        edges, counts, _hidden_by_rounding(values), True, values, np.ones(len(values))
    )


def _hidden_by_rounding(values: Floats) -> float:
    """Return the σ up to which computed values may be rounding alone, or 0 if none is so low."""
    level = float(values.max()) / RANK_DEFICIENT_KAPPA
    return level if values.min() <= level else 0.0


def _usual_steps(operator: Operator, starts: int) -> int:
    affordable = math.ceil(_WORK / (2 * starts * operator.products.work))
    return min(max(affordable, _FEWEST_STEPS), _MOST_STEPS)
