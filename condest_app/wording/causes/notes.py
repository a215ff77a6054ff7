"""What follows the causes: the pattern, the file's digits, and other condition numbers."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from condest_app.wording.causes.case import Case, is_or_are, joined
from condest_app.wording.notation import count
from condest_app.wording.verdicts import may_be_rounding
from condest_core import Status
from condest_core.diagnosis import Part, Structure

_MOST_SHAPES = 4
# The suspects are named if they hold this share of their vector, and κ₂ is this large.
_MOSTLY, _NOTABLE_KAPPA = 0.9, 1e3
# Rounded entries are cleared of blame if they can move σmin by no more than this share.
_SLIGHT_EFFECT = 0.1


def rounding_may_set_kappa(case: Case) -> bool:
    return may_be_rounding(case.result) or may_be_rounding(case.scaled)


def rounding(case: Case) -> str:
    """Say what the scaled matrix adds to the verdict's word on the entries' rounding."""
    rounded, digits = case.scaled.rounded_entries, case.found.digits
    if not rounded or not digits or may_be_rounding(case.result):
        return ""
    if rounded.may_set_kappa:
        return f"Scaling shows one more doubt. {rounded}"
    if case.result.kappa <= 10**digits or rounded.effect > _SLIGHT_EFFECT:
        return ""
    return (
        f"The entries seem to be rounded to {rounded.precision}, but the scaled κ₂ is too small "
        "for that rounding to be the cause."
    )


def weakest_lines(case: Case) -> str:
    """Name the lines on which both singular vectors of σmin lie, if they are few."""
    found = case.found
    is_local = len(found.row_shares) and min(found.row_shares.sum(), found.shares.sum()) > _MOSTLY
    is_few = 2 * max(len(found.row_suspects), len(found.suspects)) <= case.result.shape[0]
    if not (is_local and is_few) or found.nullity or case.result.kappa < _NOTABLE_KAPPA:
        return ""
    rows, columns = case.lines("row", found.row_suspects), case.lines("column", found.suspects)
    return f"As it is given, its weakest direction lies on {rows}, and on {columns}."


def other_kappas(case: Case, *, with_unconstrained: bool) -> Iterator[str]:
    found = case.found
    rest = found.unconstrained if with_unconstrained else None
    if rest and rest.status is Status.CONVERGED:
        unknowns = case.lines("column", found.constrained, "unknown")
        fixed = f"{is_or_are(found.constrained)} fixed by a row of one entry"
        yield f"Without {unknowns}, which {fixed}, κ₂ is {case.kappa(rest)}."
    if found.kappa_1 is not None:
        kappa_1 = case.number(found.kappa_1)
        yield f"κ₁, which MATLAB's condest and LP solvers report, is about {kappa_1}."


def pattern(case: Case) -> Iterator[str]:
    """Say what the places of the nonzeros show, where they show anything."""
    found, (m, n) = case.found, case.result.shape
    for axis, lines, is_harmless in (
        ("row", found.empty_rows, m > n),
        ("column", found.empty_columns, m < n),
    ):
        if is_harmless and len(lines):
            yield f"Its {case.lines(axis, lines)} {is_or_are(lines)} empty, which leaves κ₂ alone."
    structure = found.structure
    if structure is None:
        return
    if structure.rank < min(m, n):
        yield (
            f"Its structural rank is {structure.rank:,} of {min(m, n):,}, so it is singular "
            "whatever values its nonzeros have."
        )
        yield _part(case, "overdetermined", structure.overdetermined)
        yield _part(case, "underdetermined", structure.underdetermined)
    if structure.blocks > 1:
        yield _blocks(structure)


def _part(case: Case, title: str, part: Part) -> str:
    sides = [
        f"{count(len(lines), axis)} ({case.names(axis, lines)})" if len(lines) else f"no {axis}s"
        for axis, lines in (("row", part.rows), ("column", part.columns))
    ]
    return f"The {title} part has {sides[0]} and {sides[1]}."


def _blocks(structure: Structure) -> str:
    rows, columns = (
        np.bincount(blocks[blocks >= 0])
        for blocks in (structure.row_blocks, structure.column_blocks)
    )
    shapes = list(Counter(zip(rows.tolist(), columns.tolist(), strict=True)).items())
    start = f"It falls into {structure.blocks:,} disconnected blocks"
    if len(shapes) == 1:
        return f"{start}, each of {rows[0]:,} × {columns[0]:,}."
    listed = [f"{times:,} of {m:,} × {n:,}" for (m, n), times in shapes[:_MOST_SHAPES]]
    listed += ["smaller ones"] if len(shapes) > _MOST_SHAPES else []
    return f"{start}: {joined(listed)}."
