"""Where a matrix came from, and what was done to it. Every report and download of it says so."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from condest_core import Cure, Estimate, MatrixFile
from condest_core.arrays import Integers
from condest_core.diagnosis.case import kappa_text
from condest_core.diagnosis.cure import Effect
from condest_core.diagnosis.names import Names
from condest_core.wording.notation import joined, typeset_within

_MOST_NAMED = 30
_LONGEST_STEM = 50


class AppliedCure(NamedTuple):
    # What became of the matrix, such as "without its redundant columns".
    done: str
    # The rows and columns that went, such as "column 3 (width)". Empty if none did.
    removed: str
    kappa_before: str
    # What it did to the problem. Empty if it kept it.
    cost: str


@dataclass(frozen=True)
class History:
    """The `file` as it was read with these `options`, and the `cures` applied to it in turn."""

    file: MatrixFile
    options: Mapping[str, Any] = field(default_factory=dict)
    cures: tuple[AppliedCure, ...] = ()

    @property
    def name(self) -> str:
        """What the matrix is called after its cures."""
        return f"{self.file.name}, cured" if self.cures else self.file.name

    @property
    def stem(self) -> str:
        """The same, for the names of files."""
        name = re.sub(r"(\.[A-Za-z]\w{0,6})+$", "", self.file.name)
        stem = re.sub(r"[^\w.-]+", "_", name).strip("_.")[:_LONGEST_STEM]
        cured = {0: "", 1: "_cured"}.get(len(self.cures), f"_cured{len(self.cures)}")
        return (stem or "matrix") + cured

    def after(self, cure: Cure, file: MatrixFile, result: Estimate) -> "tuple[History, MatrixFile]":
        """Apply a cure to `file`, which is the matrix so far, and whose estimate is `result`.

        The cured matrix keeps its labels. It also keeps the reader's warnings and doubts, since a
        cure of the wrong matrix is no less wrong.
        """
        applied = AppliedCure(
            done=cure.done,
            removed=_removed(cure, file),
            kappa_before=typeset_within(kappa_text(result)),
            cost="" if cure.effect is Effect.KEEPS else cure.cost,
        )
        history = replace(self, cures=(*self.cures, applied))
        cured = replace(file, matrix=cure.apply(file.matrix), name=history.name, how_read="")
        if cure.kept:
            m, n = file.matrix.shape
            cured = replace(
                cured,
                row_labels=_kept_labels(file.row_labels, cure.kept.rows, m),
                column_labels=_kept_labels(file.column_labels, cure.kept.columns, n),
            )
        return history, cured

    def alterations(self) -> list[str]:
        """Say what each cure did."""
        told = []
        for place, cure in enumerate(self.cures):
            start = "It is then" if place else f"This is {self.file.name},"
            removal = cure.removed and f"That removed {cure.removed}."
            before = f"Before that, κ₂ was {cure.kappa_before}."
            told.append(
                " ".join(filter(None, [f"{start} {cure.done}.", removal, before, cure.cost]))
            )
        return told


def other_warnings(file: MatrixFile) -> list[str]:
    """Return the reader's warnings that are not its doubts."""
    problems = [doubt.problem for doubt in file.doubts]
    return [text for text in file.warnings if not any(problem in text for problem in problems)]


def _removed(cure: Cure, file: MatrixFile) -> str:
    if cure.kept is None:
        return ""
    names, (m, n) = Names(file.row_labels, file.column_labels), file.matrix.shape
    gone = {
        "row": np.setdiff1d(np.arange(m), cure.kept.rows),
        "column": np.setdiff1d(np.arange(n), cure.kept.columns),
    }
    named = [names.lines(axis, at, most=_MOST_NAMED) for axis, at in gone.items() if len(at)]
    return joined(named) if named else ""


def _kept_labels(
    labels: tuple[str, ...] | None, kept: Integers, total: int
) -> tuple[str, ...] | None:
    """Rows and columns are numbered anew, so those with no label get their old number as one."""
    if labels:
        return tuple(labels[index] for index in kept)
    return None if len(kept) == total else tuple(f"was {index + 1}" for index in kept)
