"""What `diagnose` returns. Indices count from 0, and a line is a row or a column."""

from dataclasses import dataclass, field, fields, is_dataclass
from enum import StrEnum
from typing import Any, Literal, Self, TypeAlias

import numpy as np

from condest_core.arrays import Array, Floats, Integers
from condest_core.result import Estimate, plain
from condest_core.terms import Limit

Axis: TypeAlias = Literal["row", "column"]

# The most null vectors that are sought, besides the empty lines.
NULLITY_CAP = 64
# Below this κ, nothing is to blame.
WELL_CONDITIONED = 100


def other_axis(axis: Axis) -> Axis:
    return "row" if axis == "column" else "column"


def no_indices() -> Integers:
    return np.zeros(0, np.int64)


class Form(StrEnum):
    """What a dependency looks like."""

    # Few enough terms to read as an equation. An empty line has one.
    SHORT = "short"
    # Its lines simply add up to zero, as those of a floating body do.
    CONSTANT = "constant"
    SPREAD = "spread"


@dataclass(frozen=True, eq=False, kw_only=True)
class Dependency:
    """The sum of coefficients[k] times line indices[k] is zero, or nearly so.

    `subject` is the line that is best written in terms of the others, and its coefficient is 1.
    `residual` is the size of the sum, over its size had nothing cancelled, after scaling.
    It `is_structural` if the lines have nonzeros in too few places to be independent.
    """

    axis: Axis
    indices: Integers
    coefficients: Array
    subject: int
    form: Form
    residual: float
    is_structural: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Scaling:
    """`estimate` is for diag(row_scale)·A·diag(column_scale)."""

    estimate: Estimate
    row_scale: Floats
    column_scale: Floats


class ScalingName(str):
    """A key of `Diagnosis.scalings`, which also has that scaling's attributes."""

    estimate: Estimate
    row_scale: Floats
    column_scale: Floats

    @classmethod
    def of(cls, name: str, scaling: Scaling) -> Self:
        named = cls(name)
        vars(named).update(vars(scaling))
        return named


@dataclass(frozen=True, eq=False)
class Part:
    """Some rows and some columns."""

    rows: Integers
    columns: Integers


@dataclass(frozen=True, eq=False, kw_only=True)
class Structure:
    """What the pattern of nonzeros shows, whatever their values.

    The rows of `overdetermined` hold only its columns, which are fewer. The columns of
    `underdetermined` appear only in its rows, which are fewer. `row_blocks` and `column_blocks`
    say which of the disconnected `blocks` each line is in, largest first, or −1 if it is empty.
    """

    rank: int
    overdetermined: Part
    underdetermined: Part
    blocks: int
    row_blocks: Integers
    column_blocks: Integers


@dataclass(frozen=True, eq=False, kw_only=True)
class Outliers:
    """A few lines whose largest entries are far from the median line's, by `ratios`."""

    axis: Axis
    indices: Integers
    ratios: Floats


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """The causes of a matrix's κ₂, and κ₂ after each cure. docs/diagnosis.md has the details."""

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

    def to_dict(self) -> dict[str, Any]:
        """Return every field, fit for strict JSON. Estimates lose their vectors."""
        return {item.name: _as_json(getattr(self, item.name)) for item in fields(self)}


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
