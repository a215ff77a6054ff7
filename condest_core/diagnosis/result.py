"""What `diagnose` returns. Indices count from 0, and a line is a row or a column."""

from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any

import numpy as np

from condest_core.arrays import Array, Floats, Integers
from condest_core.diagnosis.card import Findings
from condest_core.diagnosis.cause import Cause, Culprits
from condest_core.diagnosis.equations import describe
from condest_core.diagnosis.findings import (
    NULLITY_CAP,
    Dependency,
    Inertia,
    Outliers,
    Part,
    Scaling,
    ScalingName,
    Structure,
    no_indices,
)
from condest_core.diagnosis.names import Names
from condest_core.diagnosis.verdict import Verdict
from condest_core.result import Estimate, plain
from condest_core.terms import Limit
from condest_core.wording import verdicts

# These fields reach the JSON as sentences and labels, or stand beside it.
_WORDED = ("causes", "result", "names", "verdict")


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis:
    """Why a matrix's κ₂ is what it is. Print it for the verdict.

    `causes` has the likeliest `Cause` first, each with its measured `cure`. The other fields are
    the evidence, with rows and columns counted from 0.
    """

    # The columns (rows, if `axis` says so) with the largest `shares` of ‖v_min‖².
    axis: str
    suspects: Integers
    shares: Floats
    # How many of them are needed to hold 99% of it.
    spread: int
    # ‖Av‖/‖|A||v|‖ for v_min: near 0 if its terms cancel, and near 1 if they are merely small.
    cancellation: float
    empty_rows: Integers
    empty_columns: Integers
    # For diag(row_scale)·A·diag(column_scale), in which each line's largest entry is near 1.
    equilibrated: Estimate
    row_scale: Floats
    column_scale: Floats

    # For a square matrix, the rows with the largest shares of the left singular vector.
    row_suspects: Integers = field(default_factory=no_indices)
    row_shares: Floats = field(default_factory=lambda: np.zeros(0))

    # The null vectors found after scaling. If they are all that there are, it is min(m, n) − rank.
    nullity: int = 0
    nullity_cap: int = NULLITY_CAP
    nullity_is_complete: bool = False
    # Whether a wide gap parts the null space from the other singular values.
    nullity_is_clear: bool = False
    dependencies: tuple[Dependency, ...] = ()
    near_dependencies: tuple[Dependency, ...] = ()
    # σmax over the least nonzero σ.
    effective: Estimate | None = None
    # The same after scaling, which tells whether bad units are a second cause.
    effective_scaled_kappa: float | None = None

    # The unknowns that a row only fixes, and those of them that a penalty fixes.
    constrained: Integers = field(default_factory=no_indices)
    penalized: Integers = field(default_factory=no_indices)
    largest_penalty: float | None = None
    # The rows and columns that are left out for `unconstrained`.
    constraints: Part = field(default_factory=lambda: Part(no_indices(), no_indices()))
    unconstrained: Estimate | None = None

    scalings: dict[str, Scaling] = field(default_factory=dict)
    best_scaling: ScalingName | None = None
    outliers: Outliers | None = None
    structure: Structure | None = None
    is_hermitian: bool = False
    kappa_1: float | None = None
    # The significant digits that the entries seem to have been rounded to.
    digits: int | None = None
    # What cut the diagnosis short, if anything did.
    limit: Limit | None = None

    # The likeliest first. `diagnose` never leaves it empty.
    causes: tuple[Cause, ...] = ()
    # For a Hermitian matrix, unless the count was too dear.
    inertia: Inertia | None = None
    # A unit vector x with xᴴAx < 0, which proves that a Hermitian A is not positive definite.
    negative_direction: Array | None = None
    # Cholesky was seen to succeed on A + ridge·I, where A is semidefinite or barely indefinite.
    ridge: float | None = None
    # For a table of regressors, each column's VIF.
    variance_inflation: Floats | None = None
    # The estimate that is explained.
    result: Estimate | None = None
    names: Names = field(default_factory=Names)
    verdict: Verdict = field(default_factory=Verdict)

    def __repr__(self) -> str:
        verdict = self.verdict
        return "\n".join([verdict.headline, *verdict.meaning, *self.explanation()])

    def _repr_html_(self) -> str | None:
        return Findings(self).card() if self.result else None

    @property
    def culprits(self) -> list[Culprits]:
        """The groups of lines that the causes name, in the order of their details."""
        return [lines for cause in self.causes for lines in cause.culprits]

    def in_doubt(self) -> "Diagnosis":
        """Return it as it should read if the matrix may have been misread from its file."""
        verdict = replace(self.verdict, headline=verdicts.doubted(self.verdict.headline))
        lead, *others = self.causes
        if lead.kind == "none":
            finding = "As it was read, nothing is to blame."
            lead = replace(lead, finding=finding, remedy="Settle the doubt first.")
        return replace(self, verdict=verdict, causes=(lead, *others))

    def explanation(self) -> list[str]:
        """Return the lines of the verdict that follow the estimate's own."""
        lines = []
        for place, cause in enumerate(self.causes):
            lines.append(f"{'Also:' if place else 'Why?'} {cause.finding}")
            lines += [f"  {detail}" for detail in cause.details]
            lines += [cause.warning, cause.remedy and f"What to do: {cause.remedy}", cause.outcome]
        return list(filter(None, [*lines, *self.verdict.lines()]))

    def to_dict(self) -> dict[str, Any]:
        """Return the fields and the sentences as strict JSON. Estimates lose their vectors."""
        record = _as_json(
            {
                item.name: getattr(self, item.name)
                for item in fields(self)
                if item.name not in _WORDED
            }
        )
        record["labels"] = self.names.labels_of(self.axis, self.suspects)
        record["row_suspect_labels"] = self.names.labels_of("row", self.row_suspects)
        for key in ("dependencies", "near_dependencies"):
            for entry, dependency in zip(record[key], getattr(self, key), strict=True):
                entry["labels"] = self.names.labels_of(dependency.axis, dependency.indices)
                entry["text"] = describe(
                    dependency, self.names, self.structure, near=key == "near_dependencies"
                )
        record["causes"] = [_cause_as_json(cause) for cause in self.causes]
        record["notes"] = self.verdict.remarks()
        return dict(record)


def _cause_as_json(cause: Cause) -> Any:
    keys = "kind", "finding", "details", "remedy", "caveat", "outcome", "rows", "columns"
    cure = cause.cure and {
        key: getattr(cause.cure, key) for key in ("action", "effect", "estimate")
    }
    return _as_json({key: getattr(cause, key) for key in keys} | {"cure": cure})


def _as_json(value: Any) -> Any:
    if isinstance(value, Estimate):
        return value.to_dict()
    if is_dataclass(value):
        return {item.name: _as_json(getattr(value, item.name)) for item in fields(value)}
    if isinstance(value, dict):
        return {name: _as_json(item) for name, item in value.items()}
    if isinstance(value, tuple):
        return [_as_json(item) for item in value]
    if not isinstance(value, np.ndarray):
        return plain(value)
    if value.dtype.kind == "c":
        return np.column_stack((value.real, value.imag)).tolist()
    return [plain(item) for item in value.tolist()]
