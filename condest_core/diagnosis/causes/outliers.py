"""A few rows or columns of an unusual size, which a scaling evens out."""

import numpy as np

from condest_core.arrays import Floats
from condest_core.diagnosis.case import Case
from condest_core.diagnosis.cause import Cause, Culprits
from condest_core.diagnosis.causes.units import scaling_trial
from condest_core.diagnosis.findings import Outliers
from condest_core.wording.notation import capitalized, is_or_are, plain

# They are the cause if they account for this share of what scaling wins back.
_MOST_OF_THE_GAIN = 0.5


def examine(case: Case) -> Cause | None:
    outliers, trial = case.evidence.outliers, scaling_trial(case)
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
