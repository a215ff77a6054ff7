"""A change to the matrix, which becomes a cure once κ₂ has been measured after it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import partial

from condest_core.arrays import Floats, MatrixLike
from condest_core.diagnosis.evidence.lines import entries_of, remaining, scaled, without
from condest_core.diagnosis.evidence.scalings import TITLES, UNIT_COLUMNS, Scales, decades_spanned
from condest_core.diagnosis.findings import Part, Scaling
from condest_core.errors import MatrixError
from condest_core.matrices import Matrix
from condest_core.result import Estimate
from condest_core.wording.notation import at_most, uncapitalized

CHANGES_THE_PROBLEM = "That changes the problem, so check that it is what you mean."
# Scales that span this many decades make a small κ₂ easy to misread.
_MANY_DECADES = 6
# A removal that loses less than this share of a line loses only rounding.
_NO_LOSS = 1e-11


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
        cost = graver.cost
        if self.effect is second.effect and second.cost not in cost:
            cost = f"{cost} {second.cost}"
        elif second.scales and graver is self:
            cost = f"{cost} {span_of(second.scales)}".strip()
        return Change(
            action=_both(self.action, uncapitalized(second.action)),
            done=_both(self.done, second.done),
            effect=graver.effect,
            cost=cost,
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
        cost=f"Scaling keeps the problem, and only changes its units. {span_of(scales)}".strip(),
        transform=partial(_scaled, *scales),
        scales=scales,
    )


def span_of(scales: Scales) -> str:
    """Return a warning if they span many decades, and else nothing."""
    decades = decades_spanned(*scales) if all(map(len, scales)) else 0
    if decades < _MANY_DECADES:
        return ""
    return (
        f"The scales span {round(decades)} decades, and the new κ₂ bounds errors only in the new "
        "units."
    )


def reweights_fit(name: str, shape: tuple[int, int]) -> bool:
    return shape[0] > shape[1] and name != UNIT_COLUMNS


def named_scaling(name: str, scales: Scales) -> Change:
    """Return one of the scalings that every diagnosis compares."""
    title = TITLES[name].title
    change = scaling(f"Apply the scaling “{title}”", f"with the scaling “{title}”", scales)
    if not reweights_fit(name, (len(scales.rows), len(scales.columns))):
        return change
    cost = "Scaling the rows reweights a least-squares fit, so it changes the problem."
    return replace(change, effect=Effect.CHANGES, cost=f"{cost} {span_of(scales)}".strip())


def scaling_as_cure(name: str, tried: Scaling) -> Cure:
    """Return one of `Diagnosis.scalings` as a cure."""
    change = named_scaling(name, Scales(tried.row_scale, tried.column_scale))
    return Cure(**vars(change), estimate=tried.estimate, shape=tried.estimate.shape)


def removal(
    action: str, done: str, lines: Part, shape: tuple[int, int], cost: str = CHANGES_THE_PROBLEM
) -> Change:
    return Change(
        action=action,
        done=done,
        effect=Effect.CHANGES,
        cost=cost,
        transform=partial(without, lines),
        kept=remaining(lines, shape),
    )


def reproduced(axis: str, removed: int, loss: float, of: str = "length") -> str:
    """Return what was measured of the lines that go. `loss` is the largest share that is lost."""
    start = f"the other {axis}s reproduce {'it' if removed == 1 else 'each'}"
    if loss < _NO_LOSS:
        return f"{start} up to rounding"
    return f"{start} to within {at_most(100 * loss, 2)}% of its {of}"


def cost_of_removal(axis: str, removed: int, loss: float) -> str:
    measured = f"That changes the problem: {reproduced(axis, removed, loss)}"
    if axis == "row":
        return f"{measured}, so check that the right-hand side obeys the same relation."
    if loss < _NO_LOSS:
        return f"{measured}, so a fit keeps its values, but not its coefficients."
    return f"{measured}, and a fit loses the rest."


def _both(first: str, second: str) -> str:
    """A step that is taken twice is named once."""
    is_repeated = second in uncapitalized(first).split(", and ")
    return first if is_repeated else f"{first}, and {second}"


def _scaled(rows: Floats, columns: Floats, matrix: Matrix) -> Matrix:
    return scaled(matrix, rows, columns)


def _in_turn(
    first: Callable[[Matrix], Matrix], second: Callable[[Matrix], Matrix], matrix: Matrix
) -> Matrix:
    return second(first(matrix))
