"""Rows that only fix an unknown, and are out of scale with the rest."""

import numpy as np

from condest_core.arrays import Integers
from condest_core.diagnosis import cure
from condest_core.diagnosis.case import USEFUL_DIGITS, Case, Trial, kappa_text
from condest_core.diagnosis.cause import Cause, Culprits
from condest_core.diagnosis.causes.outliers import how_far_out
from condest_core.diagnosis.evidence.lines import column_lengths
from condest_core.diagnosis.evidence.scalings import Scales
from condest_core.wording.notation import capitalized, is_or_are


def examine(case: Case) -> Cause | None:
    evidence, rows = case.evidence, fixing_rows(case)
    rest = evidence.unconstrained
    if (
        rest is None
        or not len(rows)
        or len(evidence.constraints.penalized)
        or case.gain(rest) < USEFUL_DIGITS
    ):
        return None
    trial = rescaling_trial(case, rows)
    if trial is None or trial.has_failed:
        return None
    size, outliers = "out of scale with the rest", evidence.outliers
    if outliers and outliers.axis == "row" and np.array_equal(outliers.indices, rows):
        size = how_far_out(outliers)
    if len(rows) == 1:
        unknown = case.names.lines("column", evidence.constraints.unknowns, "unknown")
        fixes = f"it only fixes {unknown}, and is"
        without = "Without it and its unknown"
        remedy = "Scale that row to the size of the others, or eliminate its unknown."
    else:
        fixes = "each only fixes one unknown, as a boundary condition does, and they are"
        without = "Without them and their unknowns"
        remedy = "Scale these rows to the size of the others, or eliminate their unknowns."
    finding = (
        f"{capitalized(case.names.lines('row', rows))} {is_or_are(len(rows))} to blame: {fixes} "
        f"{size}. {without}, κ₂ is {kappa_text(rest)}."
    )
    culprits = [Culprits("rows that fix an unknown", "row", rows)]
    return case.cause("boundary_rows", finding, remedy, trial=trial, culprits=culprits)


def fixing_rows(case: Case) -> Integers:
    """Leave out a Hermitian matrix's Lagrange multipliers, and the healthy rows that they hold."""
    evidence = case.evidence
    _, penalized, lines = evidence.constraints
    if not evidence.is_hermitian or not len(lines.rows):
        return lines.rows
    is_alone = (column_lengths(evidence.matrix) == 1) & (evidence.matrix.diagonal() != 0)
    return np.union1d(penalized, np.flatnonzero(is_alone))


def rescaling_trial(case: Case, rows: Integers) -> Trial | None:
    """Bring these rows to an ordinary size. If that wins far less, eliminate their unknowns."""
    evidence, sizes = case.evidence, case.evidence.row_sizes
    ordinary = np.delete(sizes, rows)
    if not ordinary.any():
        return None
    factors = np.ones(len(sizes))
    with np.errstate(over="ignore"):
        factors[rows] = np.median(ordinary[ordinary > 0]) / sizes[rows]
    # A penalty stands out in its column too.
    in_columns = np.ones(len(sizes))
    on_both_sides = rows if evidence.is_hermitian else evidence.constraints.penalized
    in_columns[on_both_sides] = np.sqrt(factors[on_both_sides])
    scales = Scales(factors / in_columns, in_columns)
    trial = case.tried(
        cure.scaling(
            "Scale them to the size of the rest", "with them scaled to the size of the rest", scales
        )
    )
    lines, rest = evidence.constraints.lines, evidence.unconstrained
    if (
        rest is None
        or len(lines.rows) > len(rows)
        or (trial and trial.digits + USEFUL_DIGITS > case.gain(rest))
    ):
        return trial
    removal = cure.removal(
        "Eliminate the fixed unknowns", "without its fixed unknowns", lines, evidence.matrix.shape
    )
    return case.measured(removal, rest)
