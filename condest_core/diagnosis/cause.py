"""The form that a cause takes."""

from dataclasses import dataclass, field
from typing import NamedTuple

from condest_core.arrays import Integers
from condest_core.diagnosis.cure import Cure
from condest_core.diagnosis.findings import no_indices


class Culprits(NamedTuple):
    """Some rows or columns that belong together, with a short name for a legend."""

    name: str
    axis: str
    indices: Integers


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cause:
    """One reason for a large κ₂.

    `rows` and `columns` are the lines to blame, counted from 0. `cure` is None if there is none to
    try, or if it was tried and failed. A later cause's cure includes any that it builds on, so each
    applies to the matrix as given. `finding`, `details`, `remedy` and `outcome` are sentences.
    """

    kind: str
    finding: str
    details: tuple[str, ...] = ()
    remedy: str = ""
    cure: Cure | None = None
    # What became of κ₂ when the cure was tried, and what the cure costs.
    outcome: str = ""
    # Why the evidence is weak, if it is.
    caveat: str = ""
    rows: Integers = field(default_factory=no_indices)
    columns: Integers = field(default_factory=no_indices)
    # The lines that it names. Those of each detail come in the details' order.
    culprits: tuple[Culprits, ...] = ()
    # How many of the lost digits it accounts for.
    digits: float = 0.0
    # Whether it was seen directly, as a null vector is, and so holds whatever its cure wins back.
    is_evident: bool = False

    @property
    def warning(self) -> str:
        return f"The evidence is weak: {self.caveat}." if self.caveat else ""

    def __repr__(self) -> str:
        return f"{self.kind}: {self.finding} {self.outcome}".strip()
