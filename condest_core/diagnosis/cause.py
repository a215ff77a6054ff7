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

    Attributes:
        kind: Such as "stiff_link", "floating", "units" or "uncentred". If no cause was found, it is
            "local", "inherent", "none" or "unknown".
        rows, columns: The lines to blame, counted from 0. `culprits` groups them, for a picture.
        cure: None if there is none to try, or if it failed. It includes any earlier cure that it
            builds on, so it applies to the matrix as given.
        finding, details, remedy: Sentences on what was found, and on what to do.
        outcome: What became of κ₂ when the cure was tried, and what the cure costs.
        caveat: Why the evidence is weak, if it is.
        digits: How many of the lost digits it accounts for.
        is_evident: Whether it was seen directly, and so holds whatever its cure wins back.
    """

    kind: str
    finding: str
    details: tuple[str, ...] = ()
    remedy: str = ""
    cure: Cure | None = None
    outcome: str = ""
    caveat: str = ""
    rows: Integers = field(default_factory=no_indices)
    columns: Integers = field(default_factory=no_indices)
    culprits: tuple[Culprits, ...] = ()
    digits: float = 0.0
    is_evident: bool = False

    @property
    def warning(self) -> str:
        """The caveat as a sentence, or ""."""
        return f"The evidence is weak: {self.caveat}." if self.caveat else ""

    def __repr__(self) -> str:
        return f"{self.kind}: {self.finding} {self.outcome}".strip()
