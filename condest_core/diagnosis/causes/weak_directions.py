"""What the causes that read a null space, or a nearly null one, have in common."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from condest_core.diagnosis import cure
from condest_core.diagnosis.case import (
    DOUBLE_DIGITS,
    USEFUL_DIGITS,
    Case,
    Trial,
    kappa_text,
    lost_digits,
)
from condest_core.diagnosis.cause import Cause, Culprits
from condest_core.diagnosis.equations import describe
from condest_core.diagnosis.evidence.near_dependencies import VERY_NEAR
from condest_core.diagnosis.evidence.redundancy import redundant_lines
from condest_core.diagnosis.evidence.scalings import UNIT_COLUMNS, Scales
from condest_core.diagnosis.findings import NULLITY_CAP, Dependency, Form, Part, no_indices
from condest_core.precision import SINGLE
from condest_core.terms import EPS, RANK_DEFICIENT_KAPPA, Status
from condest_core.ties import first_largest
from condest_core.wording.notation import is_or_are, plain
from condest_core.wording.verdicts import may_be_rounding

# A near dependency that cancels no better than this may be how the problem is meant.
_LOOSE = 1e-3
# Without the null space, scaling matters if it lowers κ₂ by this factor.
_USEFUL_GAIN = 10
_ONLY_A_START = "Look at these lines first, but other directions are nearly as weak."
BY_SVD = "in the least-squares sense, with a truncated SVD."
REGULARIZE = (
    "Noisy data need regularization, since an exact solve can magnify their noise by κ₂. Use a "
    "ridge (Tikhonov), a truncated SVD or an iteration that stops early, at the level of the noise."
)
_MAY_BE_ROUNDING = "the rounding of the entries may be all that keeps this from being singular"
_NO_GAP = "other singular values are nearly as small, so the count depends on the threshold"


def is_singular(case: Case) -> bool:
    return case.evidence.dependence.nullity > 0


def may_be_partial(case: Case) -> bool:
    """Return whether a limit has cut the work short, so that shapes support no guess."""
    return case.evidence.estimator.limit is not None


def may_be_rounded_null_space(case: Case) -> bool:
    """Return whether the weak directions may have been null before the entries were rounded."""
    estimates = case.evidence.result, case.evidence.scaled
    return not is_singular(case) and any(map(may_be_rounding, estimates))


def directions(case: Case) -> Sequence[Dependency]:
    """Return the null vectors other than empty lines, or in a regular matrix the near ones."""
    found = case.evidence.dependence
    if found.nullity:
        return [dependency for dependency in found.dependencies if len(dependency.indices) > 1]
    # Where the singular values only decay, some lines are bound to be nearly dependent.
    if not found.near_dependencies or case.evidence.decays_to_noise:
        return ()
    regressors = case.evidence.regressors
    return [
        near
        for near in found.near_dependencies
        if not regressors or regressors.bears_out(near.indices)
    ]


def is_local(case: Case, dependency: Dependency) -> bool:
    """Return whether it is an equation among a few of the lines."""
    is_few = 2 * len(dependency.indices) <= min(case.evidence.matrix.shape)
    return dependency.form is Form.SHORT and is_few


def empty_lines(case: Case) -> dict[str, Culprits]:
    """Name those that lower the rank. A tall matrix's empty rows do not."""
    (m, n), lines = case.evidence.matrix.shape, case.evidence.empty
    sides = ("row", lines.rows, m <= n), ("column", lines.columns, m >= n)
    return {
        f"{case.names.lines(axis, empty)} {is_or_are(len(empty))} empty": Culprits(
            f"empty {axis}s", axis, empty
        )
        for axis, empty, matters in sides
        if matters and len(empty)
    }


def as_cause(
    case: Case,
    kind: str,
    finding: str,
    remedy: str,
    trial: Trial | None,
    listed: list[tuple[str, Culprits]] | None = None,
) -> Cause | None:
    """Add what was measured. `listed` replaces the directions' own details and their lines."""
    if listed is None:
        listed = [_listed(case, dependency) for dependency in directions(case)]
    empty = list(empty_lines(case).items())
    as_listed = partial(
        case.cause,
        kind,
        trial=trial,
        # With nothing else to list, the finding names the empty lines.
        details=[detail for detail, _ in empty + listed] if listed else [],
        culprits=[lines for _, lines in empty + listed],
    )
    found = case.evidence.dependence
    if found.nullity:
        rest = found.effective_scaled_kappa
        has_no_gap = found.is_complete and not found.is_clear and kind != "low_rank"
        return as_listed(
            f"{finding} {_nullity(case)} {_without_null_space(case)}".strip(),
            remedy,
            digits=DOUBLE_DIGITS - lost_digits(rest) if rest else DOUBLE_DIGITS / 2,
            caveat=_NO_GAP if has_no_gap else "",
            is_evident=True,
        )
    closest = max(directions(case)[0].residual, EPS)
    cancelled = -math.log10(closest)
    if trial and trial.has_failed:
        if closest > VERY_NEAR:
            return None
        # The lines do cancel. Where that is half of what is lost, there are probably more such.
        is_major = 2 * cancelled >= lost_digits(case.evidence.scaled.kappa)
        return as_listed(finding, _ONLY_A_START, is_evident=is_major)
    is_loose = closest > _LOOSE and case.evidence.result.status is Status.CONVERGED
    caveat = "so loose a relation may be how the problem is meant" if is_loose else ""
    # For the matrix as given, the verdict has said so already.
    if case.earlier and may_be_rounded_null_space(case):
        caveat = _MAY_BE_ROUNDING
    digits = trial.digits if trial and trial.works else cancelled
    return as_listed(finding, remedy, digits=digits, caveat=caveat)


def _listed(case: Case, dependency: Dependency) -> tuple[str, Culprits]:
    """Describe it, and name it for a legend by the lines that its description starts with."""
    text = describe(dependency, case.names, case.evidence.structure, near=not is_singular(case))
    axis = dependency.axis
    numbers = case.names.as_given(axis, dependency.indices) + 1
    if dependency.form is Form.SHORT:
        name = f"{axis} {case.names.as_given(axis, dependency.subject) + 1}"
    elif dependency.form is Form.CONSTANT:
        name = f"{axis}s {numbers[0]}, {numbers[1]}, …"
    else:
        name = f"around {axis} {numbers[first_largest(np.abs(dependency.coefficients))]}"
    return text, Culprits(name, axis, dependency.indices)


def _nullity(case: Case) -> str:
    found, precision = case.evidence.dependence, case.evidence.precision
    start = "In single precision, the" if precision is SINGLE else "The"
    if precision and case.evidence.rounded_singular_kappa:
        start = (
            f"The entries seem to be rounded to {precision.name}, which has lifted some of its "
            "zero singular values. Allowing for that, the"
        )
    if found.is_complete:
        sought = "" if found.nullity > NULLITY_CAP else f" (up to {NULLITY_CAP} are sought)"
        return f"{start} nullity is {found.nullity:,}{sought}."
    why = f"stops at {NULLITY_CAP}" if found.nullity >= NULLITY_CAP else "could not rule out more"
    return f"{start} nullity is at least {found.nullity:,}: the search {why}."


def _without_null_space(case: Case) -> str:
    found = case.evidence.dependence
    effective, scaled = found.effective, found.effective_scaled_kappa
    if effective is None:
        return ""
    text = f"Without the null space, κ₂ is {kappa_text(effective)}"
    # That scaling is of the rows too, which would reweight a fit.
    is_tall = case.evidence.matrix.shape[0] > case.evidence.matrix.shape[1]
    if scaled and scaled * _USEFUL_GAIN <= effective.kappa and not is_tall:
        text += " because of its penalties" if len(case.evidence.constraints.penalized) else ""
        text += f", and scaling brings that to {plain(scaled)}"
    return text + "."


def fixing_trial(case: Case) -> Trial | None:
    if not case.evidence.is_hermitian:
        return removal_trial(case)
    fixed = "one unknown" if len(directions(case)) == 1 else "one unknown for each"
    return _trial(case, "Fix one unknown for each free direction", f"with {fixed} fixed")


def removal_trial(case: Case) -> Trial | None:
    lines = f"redundant {_main_axis(directions(case))}s"
    if case.evidence.is_hermitian:
        lines = "redundant rows and columns"
    if not directions(case):
        lines = "empty rows and columns"
    return _trial(case, f"Remove the {lines}", f"without its {lines}", states_loss=True)


def _trial(case: Case, action: str, done: str, *, states_loss: bool = False) -> Trial | None:
    """Remove the empty lines, and one line for each direction. Scale too, if units matter."""
    evidence, found = case.evidence, case.evidence.dependence
    if not found.is_complete and len(directions(case)) >= NULLITY_CAP:
        return None
    rows, columns, cost = evidence.empty.rows, evidence.empty.columns, cure.CHANGES_THE_PROBLEM
    if dependencies := directions(case):
        axis = _main_axis(dependencies)
        sizes = evidence.row_sizes if axis == "row" else evidence.column_sizes
        along = [dependency for dependency in dependencies if dependency.axis == axis]
        regressors = evidence.regressors
        intercept = regressors.intercept if regressors else no_indices()
        redundant, loss = redundant_lines(evidence.matrix, sizes, along, spared=intercept)
        if axis == "row" or evidence.is_hermitian:
            rows = np.union1d(rows, redundant)
        if axis == "column" or evidence.is_hermitian:
            columns = np.union1d(columns, redundant)
        if states_loss:
            cost = cure.cost_of_removal(
                "row" if evidence.is_hermitian else axis, len(redundant), loss
            )
    removal = cure.removal(action, done, Part(rows, columns), evidence.matrix.shape, cost)
    return _trial_if_singular(case, removal) if found.nullity else _trial_if_regular(case, removal)


def _trial_if_regular(case: Case, removal: cure.Change) -> Trial | None:
    trial, by_scaling = case.tried(removal), case.gain(case.evidence.scaled)
    if trial is None or trial.is_open:
        return trial
    to_beat = max(trial.digits, USEFUL_DIGITS)
    both = case.tried(_with_scaling(case, removal)) if by_scaling > to_beat else None
    if both and both.digits - by_scaling > to_beat:
        # The digits that scaling wins back are not the dependency's.
        return both._replace(digits=both.digits - by_scaling)
    return trial


def _trial_if_singular(case: Case, removal: cure.Change) -> Trial | None:
    found = case.evidence.dependence
    rest = found.effective.kappa if found.effective else math.inf
    is_hopeless = found.is_complete and rest >= RANK_DEFICIENT_KAPPA
    trial = None if is_hopeless else case.tried(removal)
    may_help = rest >= _USEFUL_GAIN * (found.effective_scaled_kappa or math.inf)
    if is_hopeless or (trial and trial.has_failed and found.is_complete and may_help):
        return case.tried(_with_scaling(case, removal))
    return trial


def _with_scaling(case: Case, removal: cure.Change) -> cure.Change:
    comparison, (m, n) = case.evidence.comparison, case.evidence.matrix.shape
    name = UNIT_COLUMNS if m > n and UNIT_COLUMNS in comparison.trials else comparison.judging
    scales, kept = comparison.trials[name].scales, removal.kept
    assert kept is not None
    return removal.then(
        cure.named_scaling(name, Scales(scales.rows[kept.rows], scales.columns[kept.columns]))
    )


def _main_axis(dependencies: Sequence[Dependency]) -> str:
    axes = [dependency.axis for dependency in dependencies]
    return max(axes, key=axes.count, default="column")
