"""How rows and columns are named in sentences: counted from 1, with the user's labels."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from condest_core.arrays import Integers, MatrixLike
from condest_core.diagnosis.findings import Part
from condest_core.errors import MatrixError
from condest_core.wording.notation import count, joined

_MOST_NAMED = 8


@dataclass(frozen=True)
class Names:
    """The lines of what a cure has `kept` go by the numbers that they had in the given matrix."""

    row_labels: tuple[str, ...] | None = None
    column_labels: tuple[str, ...] | None = None
    kept: Part | None = None

    def after(self, kept: Part | None) -> "Names":
        """Return the names in a matrix that has only these lines of the given one."""
        return replace(self, kept=kept)

    def labels(self, axis: str) -> tuple[str, ...] | None:
        return self.row_labels if axis == "row" else self.column_labels

    def labels_of(self, axis: str, indices: Integers) -> list[str] | None:
        labels = self.labels(axis)
        return [labels[index] for index in indices] if labels else None

    def as_given(self, axis: str, indices: Any) -> Any:
        """Return the places that one line or several have in the given matrix."""
        if self.kept is None:
            return indices
        return (self.kept.rows if axis == "row" else self.kept.columns)[indices]

    def one(self, axis: str, index: int) -> str:
        """Return "3 (width)"."""
        index, labels = self.as_given(axis, index), self.labels(axis)
        return f"{index + 1} ({labels[index]})" if labels and labels[index] else str(index + 1)

    def several(self, axis: str, indices: Integers, most: int = _MOST_NAMED) -> str:
        """Return "1, 2 and 5", or "1, 2, 3 and 40 more"."""
        names = [self.one(axis, index) for index in indices[:most]]
        if len(indices) > most:
            names.append(f"{len(indices) - most:,} more")
        return joined(names)

    def lines(self, axis: str, indices: Integers, noun: str = "", most: int = _MOST_NAMED) -> str:
        """Return "row 4", "rows 1, 2 and 5" or "rows 11 to 60"."""
        start = f"{noun or axis}{'' if len(indices) == 1 else 's'}"
        given = self.as_given(axis, indices)
        if len(indices) > most and (given[1:] == given[:-1] + 1).all():
            return f"{start} {self.one(axis, indices[0])} to {self.one(axis, indices[-1])}"
        return f"{start} {self.several(axis, indices, most)}"


def names_for(A: MatrixLike, shape: tuple[int, int], row_labels: Any, column_labels: Any) -> Names:
    """Check the labels. A DataFrame's own stand in for any that are left out."""
    if hasattr(A, "columns"):
        row_labels = _own(getattr(A, "index", None)) if row_labels is None else row_labels
        column_labels = _own(A.columns) if column_labels is None else column_labels
    return Names(_checked("row", row_labels, shape[0]), _checked("column", column_labels, shape[1]))


def _own(index: Any) -> Any:
    """A DataFrame with no labels counts from 0, which would only confuse."""
    return None if index is None or list(index) == list(range(len(index))) else index


def _checked(axis: str, labels: Any, lines: int) -> tuple[str, ...] | None:
    if labels is None:
        return None
    if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
        raise MatrixError(f"{axis}_labels is {labels!r}. Give a list with one for each {axis}.")
    texts = tuple(map(str, labels))
    if len(texts) != lines:
        raise MatrixError(
            f"{axis}_labels has {count(len(texts), 'label')}, but the matrix has "
            f"{count(lines, axis)}. "
            "Give one for each."
        )
    return texts
