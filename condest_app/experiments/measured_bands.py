"""The error in bands of σ, for a solver whose coefficients do not tell it.

The error is kept at some iterations, and each one gets a Gauss rule of its own.
"""

import numpy as np

from condest_core import ErrorBands
from condest_core.arrays import Array
from condest_core.bands.gauss_rule import band_edges, band_of, gauss_rule
from condest_core.operators.operator import Operator
from condest_core.search.monitor import Monitor
from condest_core.sieving.options import Step

# An error is kept when the iterations have grown by this factor: about 45 in 100,000.
_GROWTH = 1.25
_MOST_UNKNOWNS, _MOST_MEASURED = 200_000, 20
# Of the errors before those that are all measured, one in this many is.
_EARLY_STRIDE = 6
# All the rules together take about this many multiply-adds, and each this many steps.
_WORK, _FEWEST_STEPS, _MOST_STEPS = 2e9, 100, 400
# A matrix on which even the fewest steps would take more than this is not measured.
_MOST_WORK = 3 * _WORK
# Wider than the bands of a polynomial, since each must hold a node of every rule.
_BANDS_PER_DECADE = 6


class KeptErrors:
    """An `on_step` for the sieve. It keeps the first errors, ever fewer later, and the best."""

    def __init__(self) -> None:
        self._spaced: list[tuple[int, Array]] = []
        self._best: tuple[int, Array] | None = None
        self._latest: tuple[int, Array] | None = None
        self._least_quotient = np.inf

    def __call__(self, step: Step) -> None:
        kept = self._latest = step.iteration, step.error
        if not self._spaced or step.iteration >= _GROWTH * self._spaced[-1][0]:
            self._spaced.append(kept)
        if step.quotient <= self._least_quotient:
            self._best, self._least_quotient = kept, step.quotient

    def chosen(self) -> dict[int, Array]:
        """Return them by their iterations. Of a long run's, most of the early ones are left out."""
        early, late = self._spaced[:-_MOST_MEASURED], self._spaced[-_MOST_MEASURED:]
        all_of_them = [*early[::_EARLY_STRIDE], *late, self._best, self._latest]
        return dict(kept for kept in all_of_them if kept)


def is_affordable(operator: Operator) -> bool:
    least_work = 2 * _FEWEST_STEPS * _MOST_MEASURED * operator.products.work
    return operator.columns <= _MOST_UNKNOWNS and least_work <= _MOST_WORK


def measured_bands(operator: Operator, errors: dict[int, Array], sigma_min: float) -> ErrorBands:
    """`errors` has x* at iteration 0. The lowest band starts at `sigma_min`."""
    iterations = sorted(errors)
    affordable = _WORK / (2 * len(errors) * operator.products.work)
    steps = int(np.clip(affordable, _FEWEST_STEPS, _MOST_STEPS))
    lengths = {t: float(np.linalg.norm(errors[t])) for t in iterations}
    rules = {
        t: gauss_rule(operator, errors[t] / length, steps, Monitor())
        for t, length in lengths.items()
        if 0 < length < np.inf
    }
    highest = max(rule.nodes[-1] for rule in rules.values())
    ends = band_edges(sigma_min / operator.unit, highest, 1)
    bands = max(2, round(_BANDS_PER_DECADE * np.log10(ends[1] / ends[0])))
    edges = band_edges(ends[0], ends[1], bands)
    unresolved = max(rule.resolved_above(edges[1] / edges[0]) for rule in rules.values())
    # Below that the nodes are too few to say in which band the error lies, so all is one band.
    inner = edges[1:-1][edges[1:-1] >= unresolved]
    edges, bands = np.concatenate([edges[:1], inner, edges[-1:]]), len(inner) + 1
    norms = np.full((len(iterations), bands), np.nan)
    for row, t in enumerate(iterations):
        if rule := rules.get(t):
            shares = np.bincount(band_of(rule.nodes, edges), rule.weights, bands)
            norms[row] = lengths[t] * np.sqrt(shares)
    return ErrorBands(
        edges=edges * operator.unit,
        iteration=np.array(iterations),
        norms=norms,
        resolved_above=edges[1] * operator.unit,
    )
