"""A few rows or columns of an unusual size, which a scaling evens out."""

import numpy as np

from condest_core.arrays import Floats
from condest_core.diagnosis.case import Case, Trial
from condest_core.diagnosis.cause import Cause, Culprits
from condest_core.diagnosis.causes.units import scaling_trial
from condest_core.diagnosis.findings import Outliers
from condest_core.wording.notation import capitalized, is_or_are, plain

# They are the cause if they account for this share of what scaling wins back.
_MOST_OF_THE_GAIN = 0.5
# A basis function has next to no data if its values stay below this share of a typical one's.
_NEXT_TO_NO_DATA = 0.02


def examine(case: Case) -> Cause | None:
    outliers, trial = case.evidence.outliers, scaling_trial(case)
    if trial and (cause := _basis_without_data(case, trial)):
        return cause
    if (
        not (outliers and trial)
        or np.ptp([0, *_decades(outliers)]) < _MOST_OF_THE_GAIN * trial.digits
    ):
        return None
    axis, indices = outliers.axis, outliers.indices
    which = "that" if len(indices) == 1 else "each such"
    return case.cause(
        "outliers",
        f"{capitalized(case.names.lines(axis, indices))} {is_or_are(len(indices))} "
        f"{how_far_out(outliers)}.",
        f"Check the units of {which} {axis}, or scale the matrix.",
        trial=trial,
        culprits=[Culprits(f"outlying {axis}s", axis, indices)],
    )


def _basis_without_data(case: Case, trial: Trial) -> Cause | None:
    """The functions of one basis share their units, so a small one is small for want of data."""
    regressors, sizes = case.evidence.regressors, case.evidence.column_sizes
    for basis, _, _ in regressors.sets if regressors else ():
        ratios = sizes[basis.columns] / np.median(sizes[basis.columns])
        is_small = ratios < _NEXT_TO_NO_DATA
        if basis.is_factor or not is_small.any():
            continue
        small = Outliers(axis="column", indices=basis.columns[is_small], ratios=ratios[is_small])
        has, it, it_is = "has", "it", "it is"
        if len(small.indices) > 1:
            has, it, it_is = "have", "them", "they are"
        return case.cause(
            "outliers",
            f"{capitalized(case.names.lines('column', small.indices))} {has} almost no data under "
            f"{it}: in a basis that adds up to 1, as B-splines do, {it_is} {how_far_out(small)}.",
            "Gather data there, move the knots, or add a smoothing penalty. A scaling helps the "
            "solver, but leaves the fit as uncertain there as it was.",
            trial=trial,
            culprits=[Culprits("columns without data", "column", small.indices)],
        )
    return None


def how_far_out(outliers: Outliers) -> str:
    decades = _decades(outliers)
    ways = [
        way for way, holds in (("smaller", decades < 0), ("larger", decades > 0)) if holds.any()
    ]
    about = "about" if np.ptp(decades) < 1 else "up to"
    factor = plain(10 ** np.abs(decades).max(), 1)
    return f"{about} {factor} times {' or '.join(ways)} than a typical {outliers.axis}"


def _decades(outliers: Outliers) -> Floats:
    limits = np.finfo(float)
    return np.log10(np.clip(outliers.ratios, limits.tiny, 1 / limits.tiny))
