"""The files that Your matrix offers. Each names the matrix, method and seed that made it."""

import io
import json
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from condest_app.experiments.origin import Origin
from condest_app.reports.exports import as_csv
from condest_app.reports.matrix_history import History
from condest_core import Estimate, MatrixFile


class Downloads(NamedTuple):
    """Makes the files about one matrix and one estimate."""

    history: History
    result: Estimate

    @property
    def origin(self) -> Origin:
        history, result = self.history, self.result
        return Origin(history.name, result.method, result.seed, short_name=history.stem)

    def name(self, ending: str) -> str:
        """Return a name such as beam_dense_seed0_result.json."""
        return self.origin.file_name(ending)

    def _what_made_it(self) -> dict[str, Any]:
        return self.origin.fields() | {
            "method": self.result.method,
            "reading_options": dict(self.history.options),
            "warnings": list(self.history.file.warnings),
            "cures": self.history.alterations(),
        }

    def json(self, record: dict[str, Any]) -> str:
        return json.dumps(record | self._what_made_it(), allow_nan=False)

    def npz(self, **arrays: Any) -> bytes:
        stream, fields = io.BytesIO(), self._what_made_it()
        # An archive can hold a dict only as a pickle.
        fields["reading_options"] = json.dumps(fields["reading_options"])
        np.savez(stream, format_version=1, **fields, **arrays)
        return stream.getvalue()

    def matrix_npz(self, file: MatrixFile) -> bytes:
        """A sparse matrix is laid out for `scipy.sparse.load_npz`, and a dense one is "A"."""
        labels = {"row_labels": file.row_labels, "column_labels": file.column_labels}
        arrays = {name: np.array(texts) for name, texts in labels.items() if texts}
        if not sp.issparse(file.matrix):
            return self.npz(A=file.matrix, **arrays)
        stream = io.BytesIO()
        sp.save_npz(stream, file.matrix, compressed=False)
        stream.seek(0)
        return self.npz(**np.load(stream), **arrays)

    def table_csv(self, file: MatrixFile) -> bytes:
        """Return a dense matrix with its labels, under one line that says what made it."""
        method, seed = self.result.method, self.result.seed
        made_by = f"Cured by condest, with the method {method} and the seed {seed}."
        note = " ".join(
            " ".join(["#", made_by, *self.history.alterations(), *file.warnings]).split()
        )
        rows = file.matrix.tolist()
        if file.row_labels:
            rows = [[label, *row] for label, row in zip(file.row_labels, rows, strict=True)]
        if file.column_labels:
            corner = [""] if file.row_labels else []
            rows.insert(0, [*corner, *file.column_labels])
        # With the mark by which Excel knows UTF-8.
        return as_csv([note], rows).encode("utf-8-sig")
