"""How the singular values are spread: with a wide gap, decaying steadily, or as a mesh's are."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Floats
from condest_core.diagnosis.evidence import small_end
from condest_core.diagnosis.evidence.estimator import SETBACKS, Estimator, Run
from condest_core.diagnosis.evidence.lines import as_dense
from condest_core.diagnosis.evidence.near_dependencies import WIDE_GAP
from condest_core.matrices import Matrix
from condest_core.terms import RANK_DEFICIENT_KAPPA

# A sparse matrix's singular values are all found up to this many entries, zeros included.
_MOST_DENSE_ENTRIES = 1000**2
# Otherwise the least are, in blocks of these sizes, while a block has no more entries than this.
_BLOCKS, _MOST_BLOCK_ENTRIES = (16, 64, 256), 2**22
# On a logarithmic scale, steady decay leaves this share of the values in the lower half,
_IN_LOWER_HALF = 0.2
# and this share, and this many, in each quarter. A mesh has only a few modes in the lowest.
_IN_EACH_QUARTER, _FEWEST_IN_A_QUARTER = 0.05, 4


class Gap(NamedTuple):
    """So many singular values lie `width` times below the rest, or further."""

    below: int
    width: float


class Spectrum(NamedTuple):
    """The least `values` in ascending order, out of `order` that end at `largest`."""

    values: Floats
    largest: float
    order: int

    @property
    def is_whole(self) -> bool:
        return len(self.values) == self.order

    @property
    def gap(self) -> Gap | None:
        """The widest, if it is wide."""
        widths = self.values[1:] / self.values[:-1]
        if widths.max(initial=1.0) < WIDE_GAP:
            return None
        return Gap(int(widths.argmax()) + 1, float(widths.max()))

    @property
    def may_hide_gap(self) -> bool:
        """Whether the values found grow too slowly to reach the largest without a gap.

        On a mesh the kth value grows as a power of k (Weyl's law), so that growth is extended.
        """
        if self.is_whole:
            return False
        # The last values of a block are the least accurate.
        early, late = len(self.values) // 8, len(self.values) // 2
        power = np.log(self.values[late - 1] / self.values[early - 1]) / np.log(late / early)
        shortfall = np.log(self.largest / self.values[late - 1]) - power * np.log(self.order / late)
        return bool(shortfall > np.log(WIDE_GAP) / 2)

    def decays_steadily(self, *, may_be_mesh: bool) -> bool:
        if not self.is_whole or self.gap:
            return False
        quarters, _ = np.histogram(np.log(self.values), bins=4)
        fewest = max(_IN_EACH_QUARTER * self.order, _FEWEST_IN_A_QUARTER)
        is_even = quarters.min() >= fewest or not may_be_mesh
        return bool(is_even and quarters[:2].sum() >= _IN_LOWER_HALF * self.order)


def can_be_whole(tall: Matrix) -> bool:
    m, n = tall.shape
    return m * n <= _MOST_DENSE_ENTRIES or small_end.has_bearable_svd(tall)


def whole_spectrum(tall: Matrix, singular_kappa: float, estimator: Estimator) -> Spectrum | None:
    """Values that count as zero are raised to the threshold, so that noise makes no gap."""
    with suppress(*SETBACKS):
        values = estimator.host_for(small_end.svd_cost_of(tall)).call(_singular_values, tall)
        values = np.maximum(values[::-1], values[0] / singular_kappa)
        return Spectrum(values, float(values[-1]), len(values))
    return None


def _singular_values(tall: Matrix) -> Floats:
    return np.linalg.svd(as_dense(tall), compute_uv=False)


def lower_spectrum(tall: Matrix, run: Run, estimator: Estimator) -> Spectrum | None:
    """Widen a block of the least values until it shows a gap, or leaves no room for one."""
    n, largest, found = tall.shape[1], float(run.estimate.sigma_max), None
    with suppress(*SETBACKS):
        for count in _BLOCKS:
            if not small_end.has_inverse(run) or count * n > _MOST_BLOCK_ENTRIES or count > n:
                break
            images = tall @ small_end.weak_subspace(tall, run, count, 1, estimator)
            values = np.maximum(_singular_values(images)[::-1], largest / RANK_DEFICIENT_KAPPA)
            found = Spectrum(values, largest, n)
            if found.gap or not found.may_hide_gap:
                break
    return found
