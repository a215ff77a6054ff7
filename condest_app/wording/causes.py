"""A diagnosis in plain sentences."""

import math
from collections.abc import Sequence

import numpy as np

from condest_app.wording.notation import at_least, count, plain
from condest_app.wording.verdicts import Style
from condest_core import Diagnosis, Estimate, Status
from condest_core.arrays import Integers


def line_names(indices: Integers, labels: Sequence[str] | None) -> list[str]:
    """Name rows or columns as files do, counting from 1, with their labels."""
    return [f"{i + 1} ({labels[i]})" if labels and labels[i] else str(i + 1) for i in indices]


def _listed(indices: Integers, labels: Sequence[str] | None, most: int = 8) -> str:
    more = f" and {len(indices) - most:,} more" if len(indices) > most else ""
    return ", ".join(line_names(indices[:most], labels)) + more


def causes(
    result: Estimate,
    diagnosis: Diagnosis,
    row_labels: Sequence[str] | None,
    column_labels: Sequence[str] | None,
    *,
    in_doubt: bool = False,
) -> list[str]:
    """Say which rows or columns are to blame."""
    axis, suspects, spread = diagnosis.axis, diagnosis.suspects, diagnosis.spread
    labels = row_labels if axis == "row" else column_labels
    names = _listed(np.sort(suspects), labels, most=12)
    if result.status is Status.UNFINISHED:
        first = (
            f"The run is unfinished, so this is only a hint. v_min is largest on {axis}s {names}."
        )
    elif result.kappa < 100 and in_doubt:
        first = f"As it was read, no {axis}s are close to dependent. Settle the doubt first."
    elif result.kappa < 100:
        first = f"No {axis}s are close to dependent: the matrix is well conditioned."
    elif spread <= len(suspects):
        lines = diagnosis.empty_rows if axis == "row" else diagnosis.empty_columns
        if set(suspects) <= set(lines):
            fault = "empty"
        elif len(suspects) == 1 or diagnosis.cancellation**2 * result.kappa > 1:
            # Cancellation accounts for less than half of the digits that are lost.
            fault = f"tiny beside the largest {axis}"
        else:
            fault = "dependent" if result.status is Status.RANK_DEFICIENT else "nearly dependent"
        subject = f"{axis} {names} is" if len(suspects) == 1 else f"{axis}s {names} are"
        first = f"{subject[0].upper()}{subject[1:]} {fault}."
    else:
        first = (
            f"No few {axis}s are to blame: 99% of v_min is spread over {spread:,} of "
            f"{min(result.shape):,}. It is largest on {axis}s {_listed(suspects[:5], labels)}."
        )
    empty = (
        ("row", diagnosis.empty_rows, row_labels),
        ("column", diagnosis.empty_columns, column_labels),
    )
    return [first] + [
        f"{count(len(lines), 'empty ' + noun)}: {_listed(lines, names)}."
        for noun, lines, names in empty
        if len(lines)
    ]


def cure(result: Estimate, diagnosis: Diagnosis, style: Style = str) -> str:
    """Say whether equilibration helps."""
    scaled = diagnosis.equilibrated
    after = style(plain(scaled.kappa))
    if scaled.status is Status.UNFINISHED:
        lower = style(at_least(scaled.kappa))
        return f"Unknown: the run on the equilibrated matrix is unfinished, at κ₂ ≥ {lower}."
    if scaled.status is Status.RANK_DEFICIENT:
        return "No: with its rows and columns equilibrated, the matrix is rank deficient."
    gain = math.log10(result.kappa / scaled.kappa)
    if gain >= 1:
        wins = f"wins back {count(round(gain), 'digit')}" if gain < 16 else "makes it solvable"
        word = "Yes" if scaled.kappa < 1e6 else "Partly"
        return f"{word}: equilibrating rows and columns brings κ₂ to {after}, and {wins}."
    if result.status is Status.UNFINISHED:
        return f"Unknown: equilibrated, κ₂ is {after}, but the run on the original is unfinished."
    word = "No need" if result.kappa < 100 else "No"
    return f"{word}: with its rows and columns equilibrated, κ₂ is {after}."
