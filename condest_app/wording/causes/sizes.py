"""Causes that lie in the entries' sizes: penalties, boundary rows, outliers and units."""

from typing import NamedTuple

import numpy as np

from condest_app.wording.causes.case import (
    Case,
    Cause,
    Culprits,
    capitalized,
    digits_text,
    is_or_are,
    joined,
)
from condest_app.wording.notation import count
from condest_core import Status
from condest_core.arrays import Floats
from condest_core.diagnosis import Outliers
from condest_core.diagnosis.findings import WELL_CONDITIONED
from condest_core.diagnosis.scalings import decades_spanned


class ScalingText(NamedTuple):
    title: str
    effect: str


SCALINGS = {
    "equilibrated": ScalingText("equilibrated", "each row's and column's largest entry is 1"),
    "balanced": ScalingText("balanced", "the rows have equal 2-norms, and so do the columns"),
    "symmetric": ScalingText(
        "symmetric", "the diagonal is 1, and a definite matrix stays definite"
    ),
    "unit_columns": ScalingText(
        "unit columns", "each column has length 1; the rows stay as they are"
    ),
}
# A cure is worth a word if it wins back this many digits.
USEFUL_DIGITS = 1
# A few lines are the cause if they account for this share of what scaling wins back.
_MOST_OF_THE_GAIN = 0.5
# Below this κ₂ a scaled matrix counts as cured.
_CURED = 1e6
# Lines are of like size if equilibration's scales span fewer decades than this.
_LIKE_SIZES = 0.5
_FIRST_PENALTIES_NAMED, _MOST_PENALTIES_NAMED = 3, 8


def fixed_unknowns(case: Case) -> Cause | None:
    """Return penalty or identity rows as a cause, if κ₂ is far lower without them."""
    found = case.found
    if found.unconstrained is None:
        return None
    gain = case.gain(found.unconstrained)
    them = "it" if len(found.constrained) == 1 else "them"
    after = case.kappa(found.unconstrained)
    if found.largest_penalty:
        # A whole boundary is known by its first few unknowns.
        is_boundary = len(found.penalized) > _MOST_PENALTIES_NAMED
        most = _FIRST_PENALTIES_NAMED if is_boundary else _MOST_PENALTIES_NAMED
        unknowns = case.lines("column", found.penalized, "unknown", most)
        by = "a penalty of" if len(found.penalized) == 1 else "penalties of up to"
        by += f" {case.number(found.largest_penalty, 2)}"
        others = len(found.constrained) - len(found.penalized)
        also = f", and {others:,} more by rows of one entry" if others else ""
        is_still_singular = found.nullity and found.unconstrained.status is Status.RANK_DEFICIENT
        without = "the null space remains" if is_still_singular else f"κ₂ is {after}"
        return Cause(
            kind="penalties",
            finding=f"{capitalized(unknowns)} {is_or_are(found.penalized)} fixed by {by}{also}. "
            f"Without {them}, {without}.",
            remedy="A direct solver is not harmed by penalties. For an iterative one, eliminate "
            "these unknowns or scale the matrix by its diagonal.",
            culprits=(Culprits("penalty rows", "row", found.penalized),),
            digits=gain,
        )
    if gain < max(USEFUL_DIGITS, _MOST_OF_THE_GAIN * case.gain(case.scaled)):
        return None
    rows, outliers = found.constraints.rows, found.outliers
    if outliers and outliers.axis == "row" and np.array_equal(outliers.indices, rows):
        size = _how_far_out(case, outliers)
    else:
        size = "out of scale with the rest"
    if len(rows) == 1:
        fixes = f"it only fixes {case.lines('column', found.constrained, 'unknown')}, and is"
        without = "Without it and its unknown"
        remedy = "Scale that row to the size of the others, or eliminate its unknown."
    else:
        fixes = "each only fixes one unknown, as a boundary condition does, and they are"
        without = "Without them and their unknowns"
        remedy = "Scale these rows to the size of the others, or eliminate their unknowns."
    return Cause(
        kind="boundary_rows",
        finding=f"{capitalized(case.lines('row', rows))} {is_or_are(rows)} to blame: {fixes} "
        f"{size}. {without}, κ₂ is {after}.",
        remedy=remedy,
        culprits=(Culprits("rows that fix an unknown", "row", rows),),
        digits=gain,
    )


def _how_far_out(case: Case, outliers: Outliers) -> str:
    decades = _decades(outliers)
    ways = [
        way for way, holds in (("smaller", decades < 0), ("larger", decades > 0)) if holds.any()
    ]
    about = "about" if np.ptp(decades) < 1 else "up to"
    factor = case.number(10 ** np.abs(decades).max(), 1)
    return f"{about} {factor} times {' or '.join(ways)} than a typical {outliers.axis}"


def units(case: Case, *, name_outliers: bool) -> Cause | None:
    """Return the lines' sizes as a cause, if scaling helps."""
    found, gain = case.found, case.gain(case.scaled)
    if gain < USEFUL_DIGITS:
        return None
    after = f"Scaled, κ₂ is {case.kappa(case.scaled)}."
    outliers = found.outliers if name_outliers else None
    if outliers and np.ptp([0, *_decades(outliers)]) >= _MOST_OF_THE_GAIN * gain:
        lines, verb = case.lines(outliers.axis, outliers.indices), is_or_are(outliers.indices)
        which = "that" if len(outliers.indices) == 1 else "each such"
        return Cause(
            kind="outliers",
            finding=f"{capitalized(lines)} {verb} {_how_far_out(case, outliers)}. {after}",
            remedy=f"Check the units of {which} {outliers.axis}, or apply {_best(case)}.",
            culprits=(Culprits(f"outlying {outliers.axis}s", outliers.axis, outliers.indices),),
            digits=gain,
        )
    are_alike = decades_spanned(found.row_scale, found.column_scale) < _LIKE_SIZES
    if found.best_scaling and are_alike and case.is_square:
        span = decades_spanned(found.best_scaling.row_scale, found.best_scaling.column_scale)
        return Cause(
            kind="imbalance",
            finding="Its rows and columns have largest entries of like size, but are out of "
            "balance, as when a quantity grows along a chain of equations. Scales that span "
            f"{count(round(span), 'decade')} bring κ₂ to {case.kappa(case.scaled)}.",
            remedy=f"If the unknowns really differ so much in size, apply {_best(case)}.",
            digits=gain,
        )
    if case.scaled.kappa < WELL_CONDITIONED and not found.near_dependencies:
        finding = "Only the units are bad: the rows or columns differ in size."
    else:
        finding = f"Bad units cost about {digits_text(gain)}: the rows or columns differ in size."
    return Cause("units", f"{finding} {after}", f"Apply {_best(case)}.", digits=gain)


def _decades(outliers: Outliers) -> Floats:
    limits = np.finfo(float)
    return np.log10(np.clip(outliers.ratios, limits.tiny, 1 / limits.tiny))


def _best(case: Case) -> str:
    name = case.found.best_scaling or "equilibrated"
    text = f'the scaling "{SCALINGS[name].title}"'
    columns_only = case.found.scalings.get("unit_columns")
    if case.result.shape[0] > case.result.shape[1] and name != "unit_columns" and columns_only:
        text += (
            ". Scaling the rows reweights a least-squares fit; with unit columns alone, κ₂ is "
            + case.kappa(columns_only.estimate)
        )
    return text


def would_scaling_cure(case: Case) -> str:
    """Answer that question, from the best of the scalings."""
    result, scaled = case.result, case.scaled
    after, gain = case.kappa(scaled), case.gain(scaled)
    if case.found.nullity or scaled.status is Status.RANK_DEFICIENT:
        return "No: it is rank deficient under every scaling that was tried."
    if scaled.status is Status.UNFINISHED:
        return "Unknown: no run on a scaled matrix finished."
    title = SCALINGS[case.found.best_scaling or "equilibrated"].title
    if gain >= USEFUL_DIGITS:
        is_known = result.status is Status.CONVERGED
        wins = f"wins back {'' if is_known else 'at least '}{digits_text(gain)}"
        word = "Yes" if scaled.kappa < _CURED else "Partly"
        return f'{word}: the scaling "{title}" brings κ₂ to {after}, and {wins}.'
    if result.status is Status.UNFINISHED:
        return f"Unknown: scaled, κ₂ is {after}, but the run on the original is unfinished."
    word = "No need" if result.kappa < WELL_CONDITIONED else "No"
    return f'{word}: under the best scaling, "{title}", κ₂ is {after}.'


def by_scaling(case: Case) -> str:
    """List κ₂ under each scaling, or nothing if all are singular."""
    if case.found.nullity:
        return ""
    each = [
        f"{case.kappa(scaling.estimate)} ({SCALINGS[name].title})"
        for name, scaling in case.found.scalings.items()
    ]
    return f"By scaling, κ₂ is {joined(each)}."
