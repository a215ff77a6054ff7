"""The changes that a diagnosis suggests, each as a new matrix with its labels."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.linalg

from condest_app.wording.causes.sizes import SCALINGS
from condest_core import Dependency, Diagnosis, MatrixFile, Scaling
from condest_core.arrays import Integers
from condest_core.diagnosis import Part
from condest_core.diagnosis.lines import largest_in_lines, scaled

# An equation's own subject is the line to remove, unless another is this many times safer.
_SUBJECT_WEIGHT = 1e3
# A pivot below this share of the first belongs to a relation that the others imply.
_IMPLIED = 1e-12


class Cure(NamedTuple):
    """`action` is a button's label, and `done` says what has become of the matrix."""

    action: str
    done: str
    apply: Callable[[MatrixFile], MatrixFile]


def by_scaling(found: Diagnosis, name: str) -> Cure:
    title = SCALINGS[name].title
    apply = partial(_scaled, found.scalings[name])
    return Cure(f"Apply the scaling “{title}”", f"scaled ({title})", apply)


def cure_for(kind: str, found: Diagnosis) -> Cure | None:
    """Return the cure for a cause of this kind, if it has one."""
    if kind in ("units", "outliers", "imbalance") and found.best_scaling:
        return by_scaling(found, found.best_scaling)
    if kind in ("penalties", "boundary_rows"):
        apply = partial(_without, found.constraints)
        return Cure("Eliminate the fixed unknowns", "without its fixed unknowns", apply)
    is_near = kind in ("nearly_dependent", "weakly_held")
    dependencies = found.near_dependencies if is_near else found.dependencies
    is_zero = found.structure is not None and found.structure.rank == 0
    if is_zero or not dependencies or kind in ("none", "inherent", "local", "unknown"):
        return None
    apply = partial(_independent, found, dependencies)
    if kind in ("floating", "weakly_held", "null_space") and found.is_hermitian:
        return Cure("Fix one unknown for each free direction", "with some unknowns fixed", apply)
    if kind == "empty":
        lines = "empty rows and columns"
    elif found.is_hermitian:
        lines = "redundant rows and columns"
    else:
        lines = f"redundant {_main_axis(dependencies)}s"
    return Cure(f"Remove the {lines}", f"without its {lines}", apply)


def _main_axis(dependencies: Sequence[Dependency]) -> str:
    """Return the axis with the most relations, empty lines aside."""
    axes = [dependency.axis for dependency in dependencies if len(dependency.indices) > 1]
    return max(axes, key=axes.count, default="column")


def _scaled(scaling: Scaling, file: MatrixFile) -> MatrixFile:
    return replace(file, matrix=scaled(file.matrix, scaling.row_scale, scaling.column_scale))


def _without(lines: Part, file: MatrixFile) -> MatrixFile:
    m, n = file.matrix.shape
    rows, columns = np.delete(np.arange(m), lines.rows), np.delete(np.arange(n), lines.columns)
    return replace(
        file,
        matrix=file.matrix[rows][:, columns],
        row_labels=_kept_labels(file.row_labels, rows, m),
        column_labels=_kept_labels(file.column_labels, columns, n),
    )


def _kept_labels(
    labels: Sequence[str] | None, kept: Integers, total: int
) -> tuple[str, ...] | None:
    """Lines are numbered anew, so those with no label get their old number as one."""
    if labels:
        return tuple(labels[index] for index in kept)
    return None if len(kept) == total else tuple(f"was {index + 1}" for index in kept)


def _independent(
    found: Diagnosis, dependencies: Sequence[Dependency], file: MatrixFile
) -> MatrixFile:
    """Remove the empty lines, and one line for each dependency along the axis that has most."""
    lines = {"row": found.empty_rows, "column": found.empty_columns}
    if proper := [dependency for dependency in dependencies if len(dependency.indices) > 1]:
        axis = _main_axis(proper)
        redundant = _redundant([d for d in proper if d.axis == axis], file)
        for side in lines if found.is_hermitian else [axis]:
            lines[side] = np.union1d(lines[side], redundant)
    return _without(Part(lines["row"], lines["column"]), file)


def _redundant(dependencies: Sequence[Dependency], file: MatrixFile) -> Integers:
    """Choose lines whose removal breaks every relation. Two relations may share a subject."""
    row_sizes, column_sizes = largest_in_lines(abs(file.matrix))
    sizes = row_sizes if dependencies[0].axis == "row" else column_sizes
    used = np.unique(np.concatenate([dependency.indices for dependency in dependencies]))
    terms = np.zeros((len(dependencies), len(used)), np.result_type(file.matrix.dtype, float))
    for relation, dependency in zip(terms, dependencies, strict=True):
        weights = dependency.coefficients * sizes[dependency.indices]
        relation[np.searchsorted(used, dependency.indices)] = weights / np.abs(weights).max()
    terms[:, np.isin(used, [dependency.subject for dependency in dependencies])] *= _SUBJECT_WEIGHT
    triangle, order = scipy.linalg.qr(terms, mode="r", pivoting=True)
    pivots = np.abs(triangle.diagonal())
    redundant: Integers = used[order[: np.count_nonzero(pivots > _IMPLIED * pivots[0])]]
    return redundant
