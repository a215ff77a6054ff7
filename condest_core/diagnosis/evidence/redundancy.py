"""Which lines to remove so that no dependency is left, and what is lost with them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Floats, Integers, norm
from condest_core.diagnosis.evidence.lines import scaled
from condest_core.diagnosis.findings import Dependency
from condest_core.matrices import Matrix
from condest_core.ties import tilted

# An equation's own subject is the line to remove, unless another is this many times safer.
_SUBJECT_WEIGHT = 1e3
# A pivot below this share of the first belongs to a relation that the others imply.
_IMPLIED = 1e-12


class Redundancy(NamedTuple):
    """The rest reproduce each of these `lines`, but for the share `loss` of its length."""

    lines: Integers
    loss: float


def redundant_lines(
    matrix: Matrix, sizes: Floats, dependencies: Sequence[Dependency], spared: Integers
) -> Redundancy:
    """`sizes` are the largest entries of the lines along the dependencies' one axis.

    The `spared` lines go only if no others will do.
    """
    from scipy.linalg import qr

    used = np.unique(np.concatenate([dependency.indices for dependency in dependencies]))
    terms = np.zeros((len(dependencies), len(used)), matrix.dtype)
    for relation, dependency in zip(terms, dependencies, strict=True):
        weights = dependency.coefficients * sizes[dependency.indices]
        relation[np.searchsorted(used, dependency.indices)] = weights / np.abs(weights).max()
    # Two relations may share a subject, so a pivoted QR chooses.
    is_subject = np.isin(used, [dependency.subject for dependency in dependencies])
    preference = np.where(is_subject, _SUBJECT_WEIGHT, 1.0) * tilted(len(used))
    preference[np.isin(used, spared)] = 1 / _SUBJECT_WEIGHT
    triangle, order = qr(terms * preference, mode="r", pivoting=True)
    pivots = np.abs(triangle.diagonal())
    places = order[: np.count_nonzero(pivots > _IMPLIED * pivots[0])]

    # Each of these relations holds one removed line, with the coefficient 1, and lines that stay.
    solved = np.linalg.lstsq(terms[:, places], terms, rcond=0)[0]
    lines = (matrix.T if dependencies[0].axis == "row" else matrix)[:, used]
    lines = scaled(
        lines, np.ones(lines.shape[0]), 1 / np.maximum(sizes[used], np.finfo(float).tiny)
    )
    losses = [
        norm(lines @ relation) / norm(lines @ (np.arange(len(used)) == place))
        for relation, place in zip(solved, places, strict=True)
    ]
    return Redundancy(used[places], min(max(losses), 1.0))
