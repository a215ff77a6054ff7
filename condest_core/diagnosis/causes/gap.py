"""A wide gap in the singular values, however many lie under it and whatever they look like."""

import math

import numpy as np
import scipy.sparse as sp

from condest_core.diagnosis.case import Case
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.causes import weak_directions as weak
from condest_core.diagnosis.evidence.lines import FULL_DENSITY, density
from condest_core.diagnosis.evidence.spectrum import Gap
from condest_core.terms import EPS
from condest_core.wording.notation import at_least, count


def examine(case: Case, explained: int = 0) -> Cause | None:
    """Describe the gap, if more directions lie under it than another cause has `explained`."""
    evidence = case.evidence
    gap = evidence.spectrum.gap if evidence.spectrum else None
    if gap is None or gap.below <= max(explained, evidence.dependence.nullity):
        return None
    rest, digits = min(evidence.matrix.shape) - gap.below, math.log10(gap.width)
    finding = (
        f"{count(gap.below, 'direction')} {'lies' if gap.below == 1 else 'lie'} at least "
        f"{at_least(gap.width, 1)} times below the other {rest:,}, once the matrix is scaled."
    )
    if parts := _parts(case, gap):
        finding += f" It is made of {parts:,} parts that only its smallest entries join."
        remedy = "Look for links between the parts that are missing, or far too weak."
    elif density(evidence.matrix) >= FULL_DENSITY:
        finding += f" So it is close to a matrix of rank {rest:,}."
        remedy = (
            "If the data are less accurate than that, regularize with a ridge, or solve "
            f"{weak.BY_SVD}"
        )
        return case.cause("low_rank", finding, remedy, digits=digits)
    else:
        remedy = (
            "The matrix cannot tell why. Look for parts that are barely held or joined, and for "
            "equations that nearly repeat others."
        )
    return case.cause("weakly_held", finding, remedy, digits=digits)


def barely_joined(case: Case) -> Cause | None:
    """Parts that hardly touch have near dependencies too, but no line of theirs is redundant."""
    modes = () if weak.is_singular(case) else weak.directions(case)
    # The relations give the gap's width at no cost, which spares most matrices their spectrum.
    if not modes or not _count_parts(case, width=1 / max(modes[0].residual, EPS)):
        return None
    spectrum = case.evidence.spectrum
    return examine(case) if spectrum and spectrum.gap and _parts(case, spectrum.gap) else None


def _parts(case: Case, gap: Gap) -> int | None:
    """Return the number of parts, if each has a direction under the gap but one that is held."""
    parts = _count_parts(case, gap.width)
    return parts if parts and 0 <= parts - gap.below <= 1 else None


def _count_parts(case: Case, width: float) -> int | None:
    """Count the parts that are left without the weakest couplings, if those join any."""
    evidence = case.evidence
    if not evidence.is_square:
        return None
    sizes = sp.coo_array(abs(evidence.matrix))
    # A coupling is weak if it lies in the lower half of the gap, beside its row and its column.
    beside = np.minimum(evidence.row_sizes[sizes.row], evidence.column_sizes[sizes.col])
    is_strong = sizes.data > beside / math.sqrt(width)
    places = sizes.row[is_strong], sizes.col[is_strong]
    strong = sp.coo_array((sizes.data[is_strong], places), shape=sizes.shape)
    before, _ = sp.csgraph.connected_components(sizes, connection="strong")
    parts, labels = sp.csgraph.connected_components(strong, connection="strong")
    # A single unknown is no part.
    return int(parts) if parts > before and np.bincount(labels).min() > 1 else None
