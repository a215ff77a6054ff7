"""A change to the matrix, which becomes a cure once κ₂ has been measured after it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import partial

from condest_core.arrays import Floats, MatrixLike
from condest_core.diagnosis.evidence.lines import entries_of, remaining, scaled, without
from condest_core.diagnosis.evidence.scalings import TITLES, UNIT_COLUMNS, Scales
from condest_core.diagnosis.findings import Part, Scaling
from condest_core.errors import MatrixError
from condest_core.matrices import Matrix
from condest_core.result import Estimate
from condest_core.wording.notation import uncapitalized


class Effect(StrEnum):
    """What a cure does to the problem, from the least to the most."""

    KEEPS = "keeps"
    CHANGES = "changes"
    EVIDENCE = "evidence"


@dataclass(frozen=True, eq=False, kw_only=True)
class Change:
    """`action` says what to do, and `done` what has then become of the matrix."""

    action: str
    done: str
    effect: Effect
    # What the effect means for the user, as a sentence.
    cost: str
    # It holds no matrix and no closure, so that a diagnosis can be kept and pickled.
    transform: Callable[[Matrix], Matrix] = field(repr=False)
    # The lines that are left, if it removes any.
    kept: Part | None = field(default=None, repr=False)
    # Set if it only scales, so that the matrix's factors serve the result too.
    scales: Scales | None = field(default=None, repr=False)
    # Whether the κ₂ that it leaves is its own doing, and so has no further cause.
    is_last: bool = field(default=False, repr=False)
    # If it ends with a scaling, the change before that.
    unscaled: "Change | None" = field(default=None, repr=False)

    def then(self, second: "Change") -> "Change":
        """Return both changes as one."""
        kept = self.kept or second.kept
        if self.kept and second.kept:
            kept = Part(self.kept.rows[second.kept.rows], self.kept.columns[second.kept.columns])
        graver = max(self, second, key=lambda change: list(Effect).index(change.effect))
        return Change(
            action=f"{self.action}, and {uncapitalized(second.action)}",
            done=f"{self.done}, and {second.done}",
            effect=graver.effect,
            cost=graver.cost,
            transform=partial(_in_turn, self.transform, second.transform),
            kept=kept,
            is_last=second.is_last,
            unscaled=self if second.scales else None,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Cure(Change):
    """A change that was tried. `apply(A)` makes it, and `estimate` is κ₂ of the result.

    `effect` is "keeps" if the result poses the same problem, "changes" if it poses another, and
    "evidence" if it only shows the cause. If `estimate` is unfinished, the cure is unproven.

    `action`, `done` and `cost` put it in words. `shape` is that of the matrix that it is for.
    `transform`, `kept`, `scales`, `is_last` and `unscaled` serve the diagnosis itself.
    """

    estimate: Estimate
    shape: tuple[int, int] = field(repr=False)

    def apply(self, A: MatrixLike) -> MatrixLike:
        """Return the cured matrix, as a new NumPy or SciPy array. A is the one diagnosed."""
        matrix, _ = entries_of(A)
        if matrix.shape != self.shape:
            raise MatrixError(
                f"The cure is for a matrix of shape {self.shape}, not {matrix.shape}. "
                "Pass the matrix that was diagnosed."
            )
        return self.transform(matrix).copy()


def scaling(action: str, done: str, scales: Scales) -> Change:
    return Change(
        action=action,
        done=done,
        effect=Effect.KEEPS,
        cost="Scaling keeps the problem, and only changes its units.",
        transform=partial(_scaled, *scales),
        scales=scales,
    )


def named_scaling(name: str, scales: Scales) -> Change:
    """Return one of the scalings that every diagnosis compares."""
    title = TITLES[name].title
    change = scaling(f"Apply the scaling “{title}”", f"with the scaling “{title}”", scales)
    if len(scales.rows) <= len(scales.columns) or name == UNIT_COLUMNS:
        return change
    cost = "Scaling the rows reweights a least-squares fit, so it changes the problem."
    return replace(change, effect=Effect.CHANGES, cost=cost)


def scaling_as_cure(name: str, tried: Scaling) -> Cure:
    """Return one of `Diagnosis.scalings` as a cure."""
    change = named_scaling(name, Scales(tried.row_scale, tried.column_scale))
    return Cure(**vars(change), estimate=tried.estimate, shape=tried.estimate.shape)


def removal(action: str, done: str, lines: Part, shape: tuple[int, int]) -> Change:
    return Change(
        action=action,
        done=done,
        effect=Effect.CHANGES,
        cost="That changes the problem, so check that it is what you mean.",
        transform=partial(without, lines),
        kept=remaining(lines, shape),
    )


def _scaled(rows: Floats, columns: Floats, matrix: Matrix) -> Matrix:
    return scaled(matrix, rows, columns)


def _in_turn(
    first: Callable[[Matrix], Matrix], second: Callable[[Matrix], Matrix], matrix: Matrix
) -> Matrix:
    return second(first(matrix))
