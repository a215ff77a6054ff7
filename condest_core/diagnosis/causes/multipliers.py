"""Constraints in a saddle-point matrix that are out of scale with what they constrain."""

import numpy as np

from condest_core.diagnosis import cure
from condest_core.diagnosis.case import USEFUL_DIGITS, Case
from condest_core.diagnosis.cause import Cause, Culprits
from condest_core.diagnosis.causes.outliers import how_far_out
from condest_core.diagnosis.evidence.lines import largest_in_lines, submatrix
from condest_core.diagnosis.evidence.saddle_point import NEGLIGIBLE, ordinary_diagonal
from condest_core.diagnosis.evidence.scalings import Scales
from condest_core.diagnosis.findings import Outliers
from condest_core.matrices import magnitudes
from condest_core.wording.notation import capitalized


def examine(case: Case) -> Cause | None:
    evidence, matrix = case.evidence, case.evidence.matrix
    if not evidence.is_square or evidence.dependence.nullity:
        return None
    sizes = evidence.row_sizes
    level, is_constraint = ordinary_diagonal(matrix), evidence.mesh.lacks_diagonal
    constraints, others = np.flatnonzero(is_constraint), np.flatnonzero(~is_constraint)
    if not 0 < len(constraints) <= len(others):
        return None
    own_block, _ = largest_in_lines(magnitudes(submatrix(matrix, constraints, constraints)))
    if (own_block > NEGLIGIBLE * sizes[constraints]).any():
        return None
    scales = Scales(np.ones(len(sizes)), np.ones(len(sizes)))
    for scale, lines in zip(scales, (matrix, matrix.T), strict=True):
        largest, _ = largest_in_lines(magnitudes(submatrix(lines, constraints, others)))
        with np.errstate(all="ignore"):
            scale[constraints] = level / largest
    decades = np.log10(scales.rows[constraints])
    if not np.abs(decades).max() >= USEFUL_DIGITS:
        return None
    done = "with the constraints scaled to the size of the rest"
    trial = case.tried(cure.scaling("Scale the constraints", done, scales))
    if trial is None or trial.has_failed:
        return None
    with np.errstate(over="ignore"):
        size = how_far_out(Outliers(axis="row", indices=constraints, ratios=10.0**-decades))
    are = "is a constraint" if len(constraints) == 1 else "are constraints"
    no = "next to no" if matrix.diagonal()[constraints].any() else "no"
    return case.cause(
        "multipliers",
        f"{capitalized(case.names.lines('row', constraints))} {are} with {no} diagonal, as for "
        f"Lagrange multipliers or pressures, and {size}.",
        "Scale these rows, and their columns too, to the size of the others.",
        trial=trial,
        culprits=[Culprits("constraints", "row", constraints)],
        blames_unknowns=True,
    )
