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
    the evidence. A line is a row or a column, and lines count from 0.

    Attributes:
        result: The `Estimate` that is explained. `names` holds the lines' labels.
        limit: "time" or "interrupt" if the diagnosis was cut short.
        inertia: For a matrix that `is_hermitian`, its (positive, negative, zero) eigenvalues.
        negative_direction: A unit x with xᴴAx < 0.
        ridge: A δ with which Cholesky succeeds on A + δI, if A is singular or barely indefinite.
        variance_inflation: Each column's VIF, for a table of regressors.
        nullity: The null vectors found after scaling. The search stops at `nullity_cap`.
        nullity_is_complete, nullity_is_clear: Whether they are all, and a wide gap lies above them.
        dependencies, near_dependencies: Each `Dependency` among the lines.
        effective: σmax over the least nonzero σ. `effective_scaled_kappa` is that after scaling.
        constrained: The unknowns that a row only fixes.
        penalized: Those of them that a penalty fixes, of at most `largest_penalty`.
        unconstrained: The estimate without the rows and columns in `constraints`.
        scalings: Each `Scaling` that was tried, by name. `best_scaling` is one of those names.
        equilibrated: The estimate under `row_scale` and `column_scale`, which bring each line's
            largest entry near 1.
        suspects: The columns, or rows if `axis` says so, with the largest `shares` of ‖v_min‖².
        spread: How many lines hold 99% of it.
        cancellation: ‖Av‖/‖|A||v|‖ for v_min: near 0 if its terms cancel, and 1 if they are small.
        row_suspects, row_shares: The same for the left singular vector of a square matrix.
        empty_rows, empty_columns, outliers: Lines with no entries, and a few of unusual size.
        structure: The pattern's rank, its over- and underdetermined parts, and its blocks.
        kappa_1: An estimate of κ₁.
        digits: The significant digits that the entries seem to have been rounded to.

    A field is None, or empty, where it does not apply or would have cost too much.
    """

    axis: str
    suspects: Integers
    shares: Floats
    spread: int
    cancellation: float
    empty_rows: Integers
    empty_columns: Integers
    equilibrated: Estimate
    row_scale: Floats
    column_scale: Floats

    row_suspects: Integers = field(default_factory=no_indices)
    row_shares: Floats = field(default_factory=lambda: np.zeros(0))

    nullity: int = 0
    nullity_cap: int = NULLITY_CAP
    nullity_is_complete: bool = False
    nullity_is_clear: bool = False
    dependencies: tuple[Dependency, ...] = ()
    near_dependencies: tuple[Dependency, ...] = ()
    effective: Estimate | None = None
    effective_scaled_kappa: float | None = None

    constrained: Integers = field(default_factory=no_indices)
    penalized: Integers = field(default_factory=no_indices)
    largest_penalty: float | None = None
    constraints: Part = field(default_factory=lambda: Part(no_indices(), no_indices()))
    unconstrained: Estimate | None = None

    scalings: dict[str, Scaling] = field(default_factory=dict)
    best_scaling: ScalingName | None = None
    outliers: Outliers | None = None
    structure: Structure | None = None
    is_hermitian: bool = False
    kappa_1: float | None = None
    digits: int | None = None
    limit: Limit | None = None

    causes: tuple[Cause, ...] = ()
    inertia: Inertia | None = None
    negative_direction: Array | None = None
    ridge: float | None = None
    variance_inflation: Floats | None = None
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
