"""The forms that the evidence takes. Indices count from 0, and a line is a row or a column."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, NamedTuple, Self, TypeAlias

import numpy as np

from condest_core.arrays import Array, Floats, Integers
from condest_core.result import Estimate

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

    `axis` is "row" or "column". `form` is "short", "constant" or "spread".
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


class Inertia(NamedTuple):
    """How many eigenvalues of a Hermitian matrix have each sign."""

    positive: int
    negative: int
    zero: int
