"""The diagnosis of a matrix that came from a file."""

from typing import TYPE_CHECKING, Any

import condest_core as core

if TYPE_CHECKING:
    from condest_core import Diagnosis, Estimate, MatrixFile


def diagnosis_of(file: "MatrixFile", result: "Estimate", **options: Any) -> "Diagnosis":
    """Use the file's labels, and own up to any doubt about its reading."""
    found = core.diagnose(
        file.matrix, result, row_labels=file.row_labels, column_labels=file.column_labels, **options
    )
    return found.in_doubt() if file.doubts else found
