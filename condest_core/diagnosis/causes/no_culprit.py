"""What is said once every other cause has failed: only what was measured of the spectrum."""

import numpy as np

from condest_core.diagnosis.case import Case, digits_text, lost_digits
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.causes import collinear, gap, stiff_link
from condest_core.diagnosis.causes.resonance import is_indefinite
from condest_core.diagnosis.causes.weak_directions import REGULARIZE, may_be_rounded_null_space
from condest_core.diagnosis.evidence.collected import UNREMARKABLE
from condest_core.diagnosis.evidence.lines import is_of_one_sign
from condest_core.diagnosis.evidence.near_dependencies import WIDE_GAP
from condest_core.diagnosis.evidence.regressors import Regressors
from condest_core.diagnosis.evidence.shapes import Shape
from condest_core.diagnosis.findings import WELL_CONDITIONED
from condest_core.result import Estimate
from condest_core.terms import Status
from condest_core.wording.notation import plain

_LARGEST_NAMED = 5
# Below this κ₂, a direct solver keeps more digits than most data have.
_HARMLESS = 1e6
_UNLESS_SLOW = "unless an iterative solver is too slow. Then use a preconditioner."
_NO_FEW = "No few rows or columns are to blame."


def is_well_conditioned(estimate: Estimate) -> bool:
    return estimate.kappa < WELL_CONDITIONED and estimate.status is Status.CONVERGED


def examine(case: Case) -> Cause:
    evidence = case.evidence
    regressors = collinear.alarming(case) if evidence.is_regular else None
    if is_well_conditioned(evidence.result):
        return _collinear_throughout(case, regressors) if regressors else _nothing_to_blame(case)
    if cause := gap.examine(case):
        return cause
    if not evidence.dependence.is_complete or evidence.estimator.limit:
        finding = (
            f"No cause was established. The weakest direction so far is largest on {_where(case)}."
        )
        caveat = "the search for dependencies did not finish"
        return case.cause("unknown", finding, "Allow more time.", caveat=caveat)
    if regressors and not evidence.decays_to_noise:
        return _collinear_throughout(case, regressors)
    return _steady_decay(case) or _unsettled(case) or _weakest_direction(case)


def _where(case: Case) -> str:
    evidence = case.evidence
    return case.names.lines(evidence.axis, evidence.suspects.indices[:_LARGEST_NAMED])


def _steady_decay(case: Case) -> Cause | None:
    evidence = case.evidence
    if not evidence.decays_steadily:
        return None
    finding = (
        f"{_NO_FEW} Its singular values decay steadily, as those of a blur, of a smooth kernel, of "
        "moments or of powers do."
    )
    remedy = f"{REGULARIZE} For powers, a basis of orthogonal polynomials avoids the decay."
    return case.cause("inherent", finding, remedy, digits=lost_digits(evidence.scaled.kappa))


def _unsettled(case: Case) -> Cause | None:
    """Name no cause while a wide gap may lie above the singular values that were found."""
    evidence, spectrum = case.evidence, case.evidence.spectrum
    order, kappa = min(evidence.matrix.shape), evidence.scaled.kappa
    if spectrum and spectrum.may_hide_gap:
        measured = (
            f"Its {len(spectrum.values):,} least singular values lie within a factor of "
            f"{plain(spectrum.values[-1] / spectrum.values[0], 2)}, and the search stopped there."
        )
    elif not spectrum and kappa > WIDE_GAP * order**2:
        # Even a chain, the worst of meshes for a second derivative, has a κ₂ of about order².
        measured = "Only its least singular value could be measured."
    else:
        return None
    caveat = "a wide gap higher up was not ruled out"
    if _smooths(case, evidence.mesh.shape_of_vector(evidence.result.v_min)):
        finding = (
            f"Its entries have one sign, and it damps what alternates, as a blur does. {measured}"
        )
        return case.cause("inherent", finding, REGULARIZE, digits=lost_digits(kappa), caveat=caveat)
    remedy = (
        "If many singular values lie under a wide gap, look for parts that are barely joined. If "
        "they decay steadily, noisy data need regularization."
    )
    return case.cause("unknown", f"No cause was established. {measured}", remedy, caveat=caveat)


def _weakest_direction(case: Case) -> Cause:
    evidence, suspects = case.evidence, case.evidence.suspects
    digits, order = lost_digits(evidence.scaled.kappa), min(evidence.matrix.shape)
    shape = evidence.mesh.shape_of_vector(evidence.result.v_min)
    unlike = stiff_link.on_unlike_unknowns(case)
    if unlike and shape is not Shape.LOCAL:
        # Steps between a deflection and a rotation say nothing of smoothness.
        shape = Shape.IRREGULAR
    remedy = _remedy(case, shape)
    if shape is Shape.LOCAL and evidence.scaled.kappa >= UNREMARKABLE:
        where = _where(case)
        if not evidence.is_hermitian and (rows := evidence.row_suspects):
            where += f", and on {case.names.lines('row', rows.indices[:_LARGEST_NAMED])}"
        return case.cause(
            "local",
            f"The weakest direction is local, and largest on {where}.",
            f"Look at that part of the model. {remedy}",
            digits=digits,
            caveat="no short relation among them was found",
        )
    lies = "is spread over" if suspects.spread > _LARGEST_NAMED else "lies on"
    how_many = "all" if suspects.spread == order else f"{suspects.spread:,} of the"
    sentences = [f"{_NO_FEW} The weakest direction {lies} {how_many} {order:,} {evidence.axis}s."]
    if evidence.spectrum or evidence.scaled.kappa < UNREMARKABLE:
        on_a_mesh = ", as on a fine mesh" if shape is Shape.SMOOTH else ""
        sentences.append(f"Such a κ₂ usually belongs to the problem itself{on_a_mesh}.")
    elif shape is Shape.SMOOTH:
        sentences.append("That is usual on a fine mesh, but no gap in the spectrum was sought.")
    sentences.append(unlike)
    return case.cause("inherent", " ".join(sentences).strip(), remedy, digits=digits)


def _smooths(case: Case, weakest: Shape) -> bool:
    """A matrix that averages its neighbours damps what alternates, so a solve magnifies noise."""
    return weakest is Shape.ALTERNATING and is_of_one_sign(case.evidence.matrix)


def _remedy(case: Case, shape: Shape) -> str:
    evidence = case.evidence
    if evidence.scaled.kappa >= UNREMARKABLE and _smooths(case, shape):
        return REGULARIZE
    if evidence.result.kappa < _HARMLESS:
        if is_indefinite(case) and (evidence.matrix.diagonal().real > 0).all():
            otherwise = f"Otherwise nothing, {_UNLESS_SLOW}"
            return f"If it should be positive definite, mend that. {otherwise}"
        return f"Nothing, {_UNLESS_SLOW}"
    if may_be_rounded_null_space(case):
        return "Rule out the rounding of the entries first."
    if shape is Shape.SMOOTH:
        return "Use a direct solver or a preconditioner."
    return "For exact data, use a direct solver or a preconditioner. For noisy data, regularize."


def _collinear_throughout(case: Case, regressors: Regressors) -> Cause:
    """The VIFs are alarming, so a statistician must not be told that all is well."""
    kind = "none" if is_well_conditioned(case.evidence.result) else "inherent"
    if collinear.has_heavy_rows(case):
        finding = "Some rows are far larger than the rest, which makes the columns look collinear."
        remedy = "Look for outliers, and for rows in other units."
    else:
        columns = case.names.lines("column", np.flatnonzero(regressors.is_alarming))
        finding = (
            f"No single column is to blame, but {columns} are collinear, so a fit can hardly tell "
            "their coefficients apart."
        )
        remedy = (
            "If the coefficients matter, gather more varied data, use ridge regression, or fit the "
            "leading principal components."
        )
    return case.cause(kind, finding, remedy, digits=case.lost_digits)


def _nothing_to_blame(case: Case) -> Cause:
    signs = case.evidence.signs
    if signs and signs.negative_direction is not None:
        return case.cause(
            "none", "The matrix is well conditioned, but it is not positive definite."
        )
    return case.cause("none", "Nothing is to blame: the matrix is well conditioned.")


def what_is_left(cured: Estimate, case: Case | None = None) -> list[Cause]:
    """Own up to the digits that no cure has won back. `case` has the cured matrix's spectrum."""
    if cured.kappa < WELL_CONDITIONED:
        return []
    if case and (cause := gap.examine(case) or _steady_decay(case)):
        return [cause]
    digits = lost_digits(cured.kappa)
    finding = f"The other {digits_text(digits)} could not be traced to any few rows or columns."
    return [Cause(kind="inherent", finding=finding, digits=digits)]
