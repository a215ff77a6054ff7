"""What is said once every other cause has failed: the weakest direction is only described."""

from condest_core.diagnosis.case import Case, digits_text, lost_digits
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.causes.nearly_dependent import collinear, has_heavy_rows
from condest_core.diagnosis.causes.resonance import is_indefinite
from condest_core.diagnosis.causes.weak_directions import may_be_rounded_null_space
from condest_core.diagnosis.evidence.shapes import Shape
from condest_core.diagnosis.findings import WELL_CONDITIONED
from condest_core.result import Estimate
from condest_core.terms import Status

_LARGEST_NAMED = 5
# Below this κ₂, a direct solver keeps more digits than most data have.
_HARMLESS = 1e6
# Below this, even a local weak direction is no sign of a fault.
_UNREMARKABLE = 1e3
_UNLESS_SLOW = "unless an iterative solver is too slow. Then use a preconditioner."


def is_well_conditioned(estimate: Estimate) -> bool:
    return estimate.kappa < WELL_CONDITIONED and estimate.status is Status.CONVERGED


def examine(case: Case) -> Cause:
    evidence = case.evidence
    if collinear(case) and evidence.is_regular and not evidence.decays_steadily:
        return _collinear_throughout(case)
    if is_well_conditioned(evidence.result):
        return _nothing_to_blame(case)
    suspects, order = evidence.suspects, min(evidence.matrix.shape)
    where = case.names.lines(evidence.axis, suspects.indices[:_LARGEST_NAMED])
    if not evidence.dependence.is_complete:
        finding = f"No cause was established. The weakest direction so far is largest on {where}."
        caveat = "the search for dependencies did not finish"
        return case.cause("unknown", finding, "Allow more time.", caveat=caveat)
    remedy = "Use a direct solver or a preconditioner."
    if evidence.result.kappa < _HARMLESS:
        remedy = f"Nothing, {_UNLESS_SLOW}"
        if is_indefinite(case) and (evidence.matrix.diagonal().real > 0).all():
            remedy = (
                f"If it should be positive definite, mend that. Otherwise nothing, {_UNLESS_SLOW}"
            )
    elif may_be_rounded_null_space(case):
        remedy = "Rule out the rounding of the entries first."
    digits, shape = (
        lost_digits(evidence.scaled.kappa),
        evidence.mesh.shape_of_vector(evidence.result.v_min),
    )
    if evidence.decays_steadily:
        finding = (
            "No few rows or columns are to blame. Its singular values decay steadily, as those of "
            "a smooth kernel, of moments or of powers do."
        )
        remedy = "Use a better basis, such as orthogonal polynomials, if the model allows one."
        return case.cause("inherent", finding, remedy, digits=digits)
    if shape is not Shape.LOCAL or evidence.scaled.kappa < _UNREMARKABLE:
        looks = f"{shape}, and " if shape in (Shape.SMOOTH, Shape.ALTERNATING) else ""
        lies = f"is {looks}spread over" if suspects.spread > _LARGEST_NAMED else "lies on"
        how_many = "all" if suspects.spread == order else f"{suspects.spread:,} of the"
        finding = (
            f"No few rows or columns are to blame. The weakest direction {lies} "
            f"{how_many} {order:,} {evidence.axis}s. Such a κ₂ usually belongs to "
            f"the problem itself{', as on a fine mesh' if shape is Shape.SMOOTH else ''}."
        )
        return case.cause("inherent", finding, remedy, digits=digits)
    if not evidence.is_hermitian and (rows := evidence.row_suspects):
        where += f", and on {case.names.lines('row', rows.indices[:_LARGEST_NAMED])}"
    return case.cause(
        "local",
        f"The weakest direction is local, and largest on {where}.",
        f"Look at that part of the model. {remedy}",
        digits=digits,
        caveat="no short relation among them was found",
    )


def _collinear_throughout(case: Case) -> Cause:
    """The VIFs are alarming, so a statistician must not be told that all is well."""
    kind = "none" if is_well_conditioned(case.evidence.result) else "inherent"
    if has_heavy_rows(case):
        finding = "Some rows are far larger than the rest, which makes the columns look collinear."
        remedy = "Look for outliers, and for rows in other units."
    else:
        finding = (
            "No few columns are to blame, but many are collinear, so a fit can hardly tell their "
            "coefficients apart."
        )
        remedy = (
            "If the coefficients matter, fit the leading principal components, or use ridge "
            "regression. Predictions within the data's range are not harmed."
        )
    return case.cause(kind, finding, remedy, digits=case.lost_digits)


def _nothing_to_blame(case: Case) -> Cause:
    signs = case.evidence.signs
    if signs and signs.negative_direction is not None:
        return case.cause(
            "none", "The matrix is well conditioned, but it is not positive definite."
        )
    return case.cause("none", "Nothing is to blame: the matrix is well conditioned.")


def what_is_left(cured: Estimate) -> list[Cause]:
    """Own up to the digits that no cure has won back."""
    if cured.kappa < WELL_CONDITIONED:
        return []
    digits = lost_digits(cured.kappa)
    finding = f"The other {digits_text(digits)} could not be traced to any few rows or columns."
    return [Cause(kind="inherent", finding=finding, digits=digits)]
