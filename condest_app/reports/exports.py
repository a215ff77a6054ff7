"""What users download: CSV tables and the certificates."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from condest_app.experiments.origin import Origin
from condest_core import Estimate, Trace
from condest_core.sieving.trace import CURVES


def as_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a table in which no text can be taken for a spreadsheet formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\r\n")
    for row in (header, *rows):
        writer.writerow(f"'{cell}" if _is_formula(cell) else cell for cell in row)
    return text.getvalue()


def _is_formula(cell: object) -> bool:
    return isinstance(cell, str) and cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))


def columns_csv(columns: Mapping[str, Any]) -> str:
    cells = (np.asarray(column, dtype=object).tolist() for column in columns.values())
    return as_csv(list(columns), zip(*cells, strict=True))


def signed_csv(columns: Mapping[str, Any], origin: Origin) -> str:
    """Add a column for each of the origin's fields that the table does not have."""
    length = len(next(iter(columns.values())))
    added = {name: [value] * length for name, value in origin.fields().items()}
    if origin.link and length:
        # It may be thousands of characters long, so only the first row has it.
        added["link"] = [origin.link, *[""] * (length - 1)]
    return columns_csv({**columns, **{k: v for k, v in added.items() if k not in columns}})


def trace_csv(trace: Trace, origin: Origin) -> str:
    columns = {name: getattr(trace, name) for name in ("iteration", *CURVES)}
    if not trace.has_ritz_values:
        columns["sigma_min_R"] = [""] * len(trace.iteration)
    return signed_csv(columns, origin)


def result_json(result: Estimate, origin: Origin) -> str:
    return json.dumps(result.to_dict() | origin.fields(), allow_nan=False)


def certificates_npz(result: Estimate, origin: Origin) -> bytes:
    file = io.BytesIO()
    named: dict[str, Any] = origin.fields()
    np.savez(
        file,
        format_version=1,
        v_max=result.v_max,
        v_min=result.v_min,
        sigma_max=result.sigma_max,
        sigma_min=result.sigma_min,
        **named,
    )
    return file.getvalue()


def certificate_check(result: Estimate) -> str:
    """Return three lines of NumPy that recompute `kappa` from A and the certificates."""
    A = "A.conj().T" if result.shape[0] < result.shape[1] else "A"
    return (
        'c = np.load("certificates.npz")\n'
        f"gain = lambda v: np.linalg.norm({A} @ v) / np.linalg.norm(v)\n"
        'print("κ₂ ≥", gain(c["v_max"]) / gain(c["v_min"]))'
    )
