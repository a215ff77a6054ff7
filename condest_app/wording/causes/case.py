"""What every sentence about a diagnosis draws on, and the form that a cause takes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from condest_app.wording.notation import at_least, count, plain
from condest_app.wording.verdicts import Style
from condest_core import Diagnosis, Estimate, Status
from condest_core.arrays import Integers

DOUBLE_DIGITS = 16
_MOST_NAMED = 8


class Culprits(NamedTuple):
    """Some rows or columns that belong together, with a short name for a legend."""

    name: str
    axis: str
    indices: Integers


class Cause(NamedTuple):
    """One reason for a large κ₂. It accounts for about `digits` of those that are lost."""

    kind: str
    finding: str
    remedy: str = ""
    details: tuple[str, ...] = ()
    # The lines that it names. Those of each detail come in the details' order.
    culprits: tuple[Culprits, ...] = ()
    digits: float = 0.0
    # Why the evidence is weak, if it is.
    caveat: str = ""

    @property
    def warning(self) -> str:
        return f"The evidence is weak: {self.caveat}." if self.caveat else ""


@dataclass(frozen=True)
class Case:
    """A matrix's estimate and diagnosis, with its file's labels. `style` typesets numbers."""

    result: Estimate
    found: Diagnosis
    row_labels: Sequence[str] | None = None
    column_labels: Sequence[str] | None = None
    in_doubt: bool = False
    style: Style = str

    @property
    def is_square(self) -> bool:
        return self.result.shape[0] == self.result.shape[1]

    @property
    def scaled(self) -> Estimate:
        """The estimate under the best scaling."""
        best = self.found.best_scaling
        return best.estimate if best else self.found.equilibrated

    @property
    def only_seems_singular(self) -> bool:
        is_deficient = self.result.status is Status.RANK_DEFICIENT
        return is_deficient and self.scaled.status is Status.CONVERGED

    def gain(self, cured: Estimate | None) -> float:
        """Return how many digits this cure is sure to win back."""
        if cured is None or cured.status is not Status.CONVERGED:
            return 0.0
        return max(0.0, lost_digits(self.result.kappa) - lost_digits(cured.kappa))

    def labels(self, axis: str) -> Sequence[str] | None:
        return self.row_labels if axis == "row" else self.column_labels

    def name(self, axis: str, index: int) -> str:
        """Return "3 (width)". Lines count from 1, as in files."""
        labels = self.labels(axis)
        return f"{index + 1} ({labels[index]})" if labels and labels[index] else str(index + 1)

    def names(self, axis: str, indices: Integers, most: int = _MOST_NAMED) -> str:
        """Return "1, 2 and 5", or "1, 2, 3 and 40 more"."""
        names = [self.name(axis, int(index)) for index in indices[:most]]
        if len(indices) > most:
            names.append(f"{len(indices) - most:,} more")
        return joined(names)

    def lines(self, axis: str, indices: Integers, noun: str = "", most: int = _MOST_NAMED) -> str:
        """Return "row 4" or "rows 1, 2 and 5"."""
        plural = "" if len(indices) == 1 else "s"
        return f"{noun or axis}{plural} {self.names(axis, indices, most)}"

    def number(self, value: float, digits: int = 4) -> str:
        return self.style(plain(value, digits))

    def kappa(self, estimate: Estimate) -> str:
        """Return what can follow "κ₂ is"."""
        if estimate.status is Status.CONVERGED or math.isinf(estimate.kappa):
            return self.number(estimate.kappa)
        return f"at least {self.style(at_least(estimate.kappa))}"


def lost_digits(kappa: float) -> float:
    return min(math.log10(kappa), DOUBLE_DIGITS)


def digits_text(digits: float) -> str:
    return count(round(digits), "digit")


def joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def is_or_are(items: Integers) -> str:
    return "is" if len(items) == 1 else "are"
