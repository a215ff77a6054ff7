"""The table of causes. To add one, write its `examine` and give it a row here and in the docs."""

from collections.abc import Callable
from typing import NamedTuple

from condest_core.diagnosis.case import Case
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.causes import (
    boundary_rows,
    collinear,
    dependent,
    empty,
    floating,
    gap,
    imbalance,
    low_rank,
    multipliers,
    nearly_dependent,
    no_culprit,
    null_space,
    oscillating,
    outliers,
    penalties,
    resonance,
    stiff_link,
    uncentred,
    units,
)


class Row(NamedTuple):
    kinds: tuple[str, ...]
    # It returns None if the evidence does not fit, or if the cause's cure refutes it.
    examine: Callable[[Case], Cause | None]
    # Those of one family read the same evidence, so only the first that fits is taken.
    family: str = ""


# The more specific come first.
CAUSES = (
    Row(("uncentred",), uncentred.examine),
    Row(("penalties",), penalties.examine),
    Row(("multipliers",), multipliers.examine),
    Row(("boundary_rows",), boundary_rows.examine),
    Row(("stiff_link",), stiff_link.examine),
    Row(("empty",), empty.examine, "weak directions"),
    Row(("oscillating",), oscillating.examine, "weak directions"),
    Row(("floating", "weakly_held"), floating.examine, "weak directions"),
    Row(("resonance",), resonance.examine, "weak directions"),
    Row(("weakly_held",), gap.barely_joined, "weak directions"),
    Row(("low_rank",), low_rank.examine, "weak directions"),
    Row(("dependent",), dependent.examine, "weak directions"),
    Row(("nearly_dependent",), nearly_dependent.examine, "weak directions"),
    Row(("dependent", "nearly_dependent"), collinear.examine, "weak directions"),
    Row(("null_space", "weakly_held", "unknown"), null_space.examine, "weak directions"),
    Row(("outliers",), outliers.examine, "scaling"),
    Row(("imbalance",), imbalance.examine, "scaling"),
    Row(("units",), units.examine, "scaling"),
)
# What is concluded only after all of those have failed.
LAST_RESORT = Row(
    ("none", "local", "inherent", "weakly_held", "low_rank", "unknown"), no_culprit.examine
)
