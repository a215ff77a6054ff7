"""A matrix that holds less information than it has lines, with no line in particular to blame."""

from functools import partial

from condest_core.diagnosis.case import Case, Trial
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.causes import weak_directions as weak
from condest_core.diagnosis.cure import Change, Effect
from condest_core.diagnosis.evidence.lines import FULL_DENSITY, density
from condest_core.diagnosis.evidence.ridge import with_ridge
from condest_core.diagnosis.findings import NULLITY_CAP, Form
from condest_core.wording.notation import plain

# A relation is in no way special if it takes this share of the rank in terms.
_GENERIC = 0.9
_BY_SVD = "in the least-squares sense, with a truncated SVD."


def examine(case: Case) -> Cause | None:
    evidence, found = case.evidence, case.evidence.dependence
    if not weak.is_singular(case) or density(evidence.matrix) < FULL_DENSITY:
        return None
    order = min(evidence.matrix.shape)
    rank, modes = order - found.nullity, weak.directions(case)
    has_no_gap = not found.is_clear and (found.is_complete or found.nullity >= NULLITY_CAP)
    is_generic = (
        rank > 1
        and len(modes) > 0
        and all(len(d.indices) > _GENERIC * rank + 1 or d.form is Form.SPREAD for d in modes)
    )
    if not (has_no_gap or is_generic):
        return None
    # One relation among a few lines is best given as an equation.
    if found.nullity == 1 and not (evidence.ridge and (has_no_gap or modes[0].form is Form.SPREAD)):
        return None
    its_rank = f"{rank:,}" if found.is_complete else f"at most {rank:,}"
    finding = f"Its rank is {its_rank} of {order:,}, and no line in particular is to blame. "
    if has_no_gap:
        finding += (
            "Its singular values sink below rounding with no gap, as those of a smooth kernel "
            "do, so the rank depends on the threshold."
        )
    else:
        finding += "That is usual where there are fewer observations or factors than variables."
    if evidence.ridge is None:
        return weak.as_cause(case, "low_rank", finding, f"Solve {_BY_SVD}", None, [])
    remedy = f"Add a ridge to the diagonal, also known as a jitter or a nugget. Or solve {_BY_SVD}"
    return weak.as_cause(case, "low_rank", finding, remedy, _ridge_trial(case, evidence.ridge), [])


def _ridge_trial(case: Case, ridge: float) -> Trial | None:
    size = plain(float(ridge * case.unit))
    return case.tried(
        Change(
            action=f"Add a ridge of {size}",
            done=f"with a ridge of {size}",
            effect=Effect.CHANGES,
            cost="A ridge changes the problem. This one is about the least that lets Cholesky "
            "succeed, and a larger one lowers κ₂ in proportion.",
            transform=partial(with_ridge, ridge, case.evidence.is_single),
            is_last=True,
        )
    )
