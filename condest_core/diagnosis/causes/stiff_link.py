"""Unknowns that are joined far more stiffly than the rest, so that no scaling helps."""

import math
from functools import partial

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, Floats, Integers
from condest_core.diagnosis.case import LEADING_DIGITS, USEFUL_DIGITS, Case, Trial
from condest_core.diagnosis.cause import Cause, Culprits
from condest_core.diagnosis.causes import weak_directions as weak
from condest_core.diagnosis.cure import Change, Effect, named_scaling
from condest_core.diagnosis.evidence.lines import (
    adjoint,
    as_dense,
    largest_in_lines,
    scaled,
    submatrix,
)
from condest_core.diagnosis.evidence.scalings import EQUILIBRATED, equilibrating
from condest_core.diagnosis.findings import Form
from condest_core.matrices import Matrix, Sparse, is_sparse, magnitudes
from condest_core.wording.notation import capitalized, plain

# A row is outsize from this many times an ordinary one, and a coupling from this many.
_OUTSIZE_ROW, _OUTSIZE_COUPLING = 100, 30
# An ordinary row is the median one, or failing that this quantile, for a part that is mostly stiff.
_QUANTILES = (0.5, 0.25)
# A group of more unknowns than this is a region, and is softened without an SVD.
_LARGEST_LINK = 64
# Softening should win back a digit for each decade of stiffness, but for this many.
_SHORTFALL = 1
# Unknowns differ in kind if this share of the smaller ones have a coupling to the larger that is
# this many times their own diagonal.
_MOST_OTHERS, _PAST_THE_DIAGONAL = 0.5, 2
_MOST_NAMED = 4
_REMEDY = (
    "The matrix cannot tell why. For a penalty tie, a rigid link or a near short "
    "circuit, merge the unknowns or impose the link as a constraint. For a flat element, remesh "
    "there. A region of stiff material may well be meant, and then needs a direct solver or "
    "multigrid."
)


def examine(case: Case) -> Cause | None:
    evidence, sizes = case.evidence, case.evidence.row_sizes
    level, groups = _outsize(case)
    if groups and _differ_in_kind(evidence.matrix, unlike := np.concatenate(groups)):
        # Any stiff link must then stand out among the larger kind.
        level = _ordinary_size(sizes[unlike])
        groups = _groups(evidence.matrix, sizes, level) if level else []
    if not level or not groups:
        return None
    linked = np.sort(np.concatenate(groups))
    decades = math.log10(sizes[linked].max()) - math.log10(level)
    trial = None if _floats_anyway(case, linked) else _trial(case, groups, level, decades)
    if trial is None:
        return None
    named = [case.names.lines("column", group, "unknown") for group in groups[:_MOST_NAMED]]
    if len(groups) > _MOST_NAMED:
        named.append(f"and {len(groups) - _MOST_NAMED:,} more")
    if len(groups) > 1:
        finding = f"{len(linked):,} unknowns are joined in {len(groups):,} groups, by links"
    elif len(groups[0]) > _LARGEST_LINK:
        finding = f"A region of {len(groups[0]):,} unknowns is"
    else:
        finding = f"{capitalized(named[0])} are joined by a link"
    largest, typical = (plain(float(size * case.unit), 2) for size in (sizes[linked].max(), level))
    finding += (
        f" far stiffer than the rest: their rows have entries of up to {largest}, where an "
        f"ordinary row's largest is {typical}."
    )
    return case.cause(
        "stiff_link",
        finding,
        _REMEDY,
        trial=trial,
        details=["; ".join(named)] if len(groups) > 1 or len(groups[0]) > _LARGEST_LINK else [],
        culprits=[Culprits("stiff links", "row", linked)],
        # Any more digits are won by a scaling that follows.
        digits=min(trial.digits, decades) if trial.change.unscaled else None,
        blames_unknowns=True,
    )


def _outsize(case: Case) -> tuple[float | None, list[Integers]]:
    """Return the size of an ordinary row, and the groups of unknowns that stand out from it."""
    evidence, sizes = case.evidence, case.evidence.row_sizes
    if not evidence.is_square or not sizes.any() or _ordinary_size(sizes) is None:
        return None, []
    # In a frame, stretching is always stiffer than bending, so whole nodes are compared.
    level = _ordinary_size(evidence.mesh.nodes.largest_around(sizes))
    return level, _groups(evidence.matrix, sizes, level) if level else []


def _differ_in_kind(matrix: Matrix, outsize: Integers) -> bool:
    """Return whether most other unknowns are coupled to these as only other units allow.

    Beside a stiff region, a soft unknown's couplings stay below its own diagonal. A change of units
    multiplies them too.
    """
    diagonal = np.abs(matrix.diagonal())
    others = np.setdiff1d(np.flatnonzero(diagonal), outsize)
    if not len(others):
        return False
    couplings, _ = largest_in_lines(magnitudes(matrix[others][:, outsize]))
    return bool(np.mean(couplings / _PAST_THE_DIAGONAL > diagonal[others]) > _MOST_OTHERS)


def on_unlike_unknowns(case: Case) -> str:
    """Say what was measured, if some unknowns look stiff only because of their units."""
    matrix, (_, groups) = case.evidence.matrix, _outsize(case)
    if not groups or not _differ_in_kind(matrix, larger := np.sort(np.concatenate(groups))):
        return ""
    diagonal = np.abs(matrix.diagonal())
    smaller = np.delete(diagonal, larger)
    factor = np.median(diagonal[larger]) / np.median(smaller[smaller > 0])
    return (
        f"{capitalized(case.names.lines('column', larger, 'unknown', _MOST_NAMED))} have diagonal "
        f"entries about {plain(factor, 1)} times the others', and lie among them throughout, as "
        "when deflections and rotations differ in their units."
    )


def _trial(case: Case, groups: list[Integers], level: float, decades: float) -> Trial | None:
    """Return the softening, unless it fails."""
    evidence = case.evidence
    # Other units make rows outsize too, so anything but a plain link must do better than a scaling.
    stiffest = max(groups, key=lambda group: evidence.row_sizes[group].max())
    is_plain = _cancels(evidence.matrix, stiffest)
    to_beat = 0.0 if is_plain else case.gain(evidence.scaled) + USEFUL_DIGITS / 2
    if not is_plain and decades <= to_beat:
        return None
    alone = case.tried(_softening(evidence.matrix, groups, level, evidence.is_hermitian))
    if alone is None or alone.is_open:
        return alone
    # Softening most of a model, and then scaling it, would cure a mere fine mesh.
    is_a_part = 2 * sum(map(len, groups)) < len(evidence.row_sizes)
    falls_short = alone.digits < decades - _SHORTFALL
    if is_a_part and falls_short and (scaled_too := _scaled_too(case, alone)):
        return scaled_too
    return alone if alone.works and alone.digits > to_beat else None


def _scaled_too(case: Case, softened: Trial) -> Trial | None:
    """Penalties, or constraints that are out of scale, may hide what softening wins."""
    evidence, softening = case.evidence, softened.change
    scales = equilibrating(softening.transform(evidence.matrix), evidence.estimator.go_on)
    both = case.tried(softening.then(named_scaling(EQUILIBRATED, scales)))
    to_beat = max(case.gain(evidence.scaled) + LEADING_DIGITS, softened.digits + USEFUL_DIGITS)
    return both if both and both.digits > to_beat else None


def _ordinary_size(sizes: Floats) -> float | None:
    """Return the size of an ordinary row, or None if no row is outsize beside it."""
    levels = (np.quantile(sizes[sizes > 0], share, method="lower") for share in _QUANTILES)
    return next((float(each) for each in levels if sizes.max() / _OUTSIZE_ROW > each), None)


def _groups(matrix: Matrix, sizes: Floats, level: float) -> list[Integers]:
    """Return the sets of unknowns that the outsize couplings of outsize rows connect."""
    rows = np.flatnonzero(sizes / _OUTSIZE_ROW > level)
    entries = sp.coo_array(matrix[rows])
    here, there = rows[entries.row], entries.col
    # A multiplier has no diagonal. It imposes its link as a constraint, which is the remedy.
    has_diagonal = matrix.diagonal() != 0
    is_outsize = np.abs(entries.data) / _OUTSIZE_COUPLING > level
    is_link = is_outsize & has_diagonal[here] & has_diagonal[there]
    places = here[is_link], there[is_link]
    couplings = sp.coo_array((np.ones(len(places[0])), places), shape=matrix.shape)
    _, labels = sp.csgraph.connected_components(couplings, directed=False)
    joined = np.flatnonzero(np.bincount(labels)[labels] > 1)
    by_group = joined[np.argsort(labels[joined], kind="stable")]
    return np.split(by_group, np.flatnonzero(np.diff(labels[by_group])) + 1) if len(joined) else []


def _cancels(matrix: Matrix, group: Integers) -> bool:
    """Return whether a small group can move as one at little cost, in any units."""
    if len(group) > _LARGEST_LINK:
        return False
    block = as_dense(submatrix(matrix, group, group))
    scales = equilibrating(block, lambda: True)
    values = np.linalg.svd(scaled(block, *scales), compute_uv=False)
    return bool(values[-1] * _OUTSIZE_ROW < values[0])


def _floats_anyway(case: Case, linked: Integers) -> bool:
    """Softening lifts a true null vector to the links' rounding, which would pass for a cure."""
    return weak.is_singular(case) and any(
        (mode.form is Form.CONSTANT or weak.is_local(case, mode))
        and 2 * np.isin(mode.indices, linked).sum() < len(mode.indices)
        for mode in weak.directions(case)
    )


def _softening(matrix: Matrix, groups: list[Integers], level: float, hermitian: bool) -> Change:
    sparse = sp.csr_array(matrix)
    links = [group for group in groups if len(group) <= _LARGEST_LINK]
    left, right = _shrinking(sparse, links, level)
    excess = _excess(sparse, [group for group in groups if len(group) > _LARGEST_LINK], level)
    return Change(
        action="Soften the links",
        done=f"with the {'link' if len(groups) == 1 else 'links'} softened",
        effect=Effect.EVIDENCE,
        cost="That is only evidence: the softened matrix is no model to solve with.",
        transform=partial(_softened, left, right, excess, hermitian),
    )


def _shrinking(matrix: Matrix, links: list[Integers], level: float) -> tuple[Sparse, Sparse]:
    """Return L and R such that no link's block of LAR has a singular value above `level`.

    Unlike a change of the blocks alone, that keeps the rank and the inertia.
    """
    left = right = sp.eye_array(matrix.shape[0], format="csr")
    for size in {len(link) for link in links}:
        members = np.array([link for link in links if len(link) == size])
        rows, columns = np.repeat(members, size, axis=1).ravel(), np.tile(members, size).ravel()
        U, values, Vh = np.linalg.svd(as_dense(matrix[rows, columns]).reshape(-1, size, size))
        shrinkage = 1 - np.sqrt(level / np.maximum(values, level))
        blocks = (np.einsum("gik,gk,gjk->gij", W, shrinkage, W.conj()) for W in (U, Vh.conj().mT))
        of_left, of_right = (
            sp.csr_array((each.ravel(), (rows, columns)), matrix.shape) for each in blocks
        )
        left, right = left - of_left, right - of_right
    return left, right


def _excess(matrix: Matrix, regions: list[Integers], level: float) -> sp.csr_array:
    """Return what the regions' couplings have beyond `level`, with rows that add up to zero."""
    region_of, shares = np.full(matrix.shape[0], -1), np.zeros(matrix.shape[0])
    for number, region in enumerate(regions):
        region_of[region] = number
        shares[region] = 1 - level / magnitudes(matrix[region]).max()
    entries = sp.coo_array(matrix)
    is_inside = (region_of[entries.row] == region_of[entries.col]) & (entries.row != entries.col)
    excess = sp.csr_array(
        (entries.data * is_inside * shares[entries.row], entries.coords), shape=matrix.shape
    )
    excess.eliminate_zeros()
    return excess - sp.diags_array(excess.sum(axis=1))


def _softened(
    left: Sparse, right: Sparse, excess: Sparse, hermitian: bool, matrix: Matrix
) -> Array | sp.csr_array:
    softened = left @ (sp.csr_array(matrix) - excess) @ right
    if hermitian:
        softened = (softened + adjoint(softened)) / 2
    return sp.csr_array(softened) if is_sparse(matrix) else as_dense(softened)
