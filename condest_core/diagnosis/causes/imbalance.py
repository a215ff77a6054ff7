"""Lines of like size that a scaling helps all the same."""

from condest_core.diagnosis.case import Case
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.causes.units import scaling_trial
from condest_core.diagnosis.evidence.scalings import decades_spanned
from condest_core.wording.notation import count

# Lines are of like size if equilibration's scales span fewer decades than this.
_LIKE_SIZES = 0.5


def examine(case: Case) -> Cause | None:
    evidence, trial = case.evidence, scaling_trial(case)
    are_alike = decades_spanned(*evidence.comparison.equilibrated.scales) < _LIKE_SIZES
    if not (trial and are_alike and evidence.is_square):
        return None
    span = decades_spanned(*evidence.comparison.trials[evidence.best_scaling].scales)
    return case.cause(
        "imbalance",
        "Its rows and columns have largest entries of like size, but are out of balance, as when "
        "a quantity grows along a chain of equations. The scales that balance them span "
        f"{count(round(span), 'decade')}.",
        "If the unknowns really differ so much in size, scale the matrix.",
        trial=trial,
    )
