"""What follows the causes: the pattern, the file's digits, and other condition numbers."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from condest_core.diagnosis.case import USEFUL_DIGITS, Case, kappa_text
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.evidence.collected import Evidence
from condest_core.diagnosis.findings import Part, Structure
from condest_core.wording.notation import count, is_or_are, joined, plain
from condest_core.wording.verdicts import may_be_rounding

_MOST_SHAPES = 4
# The suspects are named if they hold this share of their vector, and κ₂ is this large.
_MOSTLY, _NOTABLE_KAPPA = 0.9, 1e3
# Rounded entries are cleared of blame if they can move σmin by no more than this share.
_SLIGHT_EFFECT = 0.1


def notes_on(case: Case, causes: list[Cause]) -> tuple[str, ...]:
    lead, kinds = causes[0], {cause.kind for cause in causes}
    notes = [
        _rounding(case.evidence),
        "" if lead.culprits or lead.kind == "local" else _weakest_lines(case),
        *_pattern(case),
        "" if kinds & {"penalties", "boundary_rows"} else _without_constraints(case),
    ]
    if (kappa_1 := case.evidence.kappa_1) is not None:
        notes.append(
            f"κ₁, which MATLAB's condest and LP solvers report, is about {plain(kappa_1)}."
        )
    return tuple(filter(None, notes))


def _rounding(evidence: Evidence) -> str:
    """Say what the scaled matrix adds to the verdict's word on the entries' rounding."""
    rounded, precision = evidence.scaled.rounded_entries, evidence.precision
    if not rounded or not precision or may_be_rounding(evidence.result):
        return ""
    if rounded.may_set_kappa:
        return f"Scaling shows one more doubt. {rounded}"
    if evidence.result.kappa <= 10**precision.decimal_digits or rounded.effect > _SLIGHT_EFFECT:
        return ""
    return (
        f"The entries seem to be rounded to {rounded.precision}, but the scaled κ₂ is too small "
        "for that rounding to be the cause."
    )


def _weakest_lines(case: Case) -> str:
    """Name the lines on which both singular vectors of σmin lie, if they are few."""
    evidence = case.evidence
    rows, columns = evidence.row_suspects, evidence.suspects
    if rows is None or evidence.dependence.nullity or evidence.result.kappa < _NOTABLE_KAPPA:
        return ""
    is_local = min(rows.shares.sum(), columns.shares.sum()) > _MOSTLY
    is_few = 2 * max(len(rows.indices), len(columns.indices)) <= evidence.matrix.shape[0]
    if not (is_local and is_few):
        return ""
    where = case.names.lines("row", rows.indices), case.names.lines("column", columns.indices)
    return "As it is given, its weakest direction lies on {}, and on {}.".format(*where)


def _without_constraints(case: Case) -> str:
    rest, fixed = case.evidence.unconstrained, case.evidence.constraints.unknowns
    if rest is None or case.gain(rest) < USEFUL_DIGITS / 2:
        return ""
    how = f"{is_or_are(len(fixed))} fixed by a row of one entry"
    return (
        f"Without {case.names.lines('column', fixed, 'unknown')}, which {how}, κ₂ is "
        f"{kappa_text(rest)}."
    )


def _pattern(case: Case) -> Iterator[str]:
    """Say what the places of the nonzeros show, where they show anything."""
    evidence, (m, n) = case.evidence, case.evidence.matrix.shape
    for axis, lines, is_harmless in (
        ("row", evidence.empty.rows, m > n),
        ("column", evidence.empty.columns, m < n),
    ):
        if is_harmless and len(lines):
            yield (
                f"Its {case.names.lines(axis, lines)} {is_or_are(len(lines))} empty, which leaves "
                "κ₂ alone."
            )
    structure = evidence.structure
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
        f"{count(len(lines), axis)} ({case.names.several(axis, lines)})"
        if len(lines)
        else f"no {axis}s"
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
