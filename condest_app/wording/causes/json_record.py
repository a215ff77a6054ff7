"""A diagnosis and its explanation as JSON, for the command and for the page's download."""

from typing import Any

from condest_app.wording.causes.case import Case
from condest_app.wording.causes.equations import describe
from condest_app.wording.causes.explanation import explain
from condest_core.arrays import Integers


def as_record(case: Case) -> dict[str, Any]:
    """Return `Diagnosis.to_dict`, with the file's labels and the sentences."""
    found, explanation = case.found, explain(case)
    record = found.to_dict()
    record["labels"] = _labels(case, found.axis, found.suspects)
    record["row_suspect_labels"] = _labels(case, "row", found.row_suspects)
    for key in ("dependencies", "near_dependencies"):
        for entry, dependency in zip(record[key], getattr(found, key), strict=True):
            entry["labels"] = _labels(case, dependency.axis, dependency.indices)
            entry["text"] = describe(case, dependency, near=key == "near_dependencies")
    record["causes"] = [
        {key: getattr(cause, key) for key in ("kind", "finding", "details", "remedy", "caveat")}
        for cause in (explanation.lead, *explanation.others)
    ]
    record["notes"] = [explanation.scaling, *explanation.notes]
    return record


def _labels(case: Case, axis: str, indices: Integers) -> list[str] | None:
    labels = case.labels(axis)
    return [labels[index] for index in indices] if labels else None
