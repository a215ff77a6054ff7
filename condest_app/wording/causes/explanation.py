"""Puts the likeliest cause first, and the rest of a diagnosis after it."""

from typing import NamedTuple

from condest_app.wording import verdicts
from condest_app.wording.causes import dependence, notes, sizes
from condest_app.wording.causes.case import Case, Cause, Culprits, digits_text, lost_digits
from condest_app.wording.notation import at_least
from condest_core import Limit, Status
from condest_core.diagnosis.findings import WELL_CONDITIONED

# Something that can be cured leads if it wins back this many digits, or half of those lost.
_LEADING_DIGITS = 2
# A near dependency says more than bad units do, so it leads with this share of their digits.
_NEAR_OVER_UNITS = 0.75
_LARGEST_NAMED = 5
# Below this κ₂, a direct solver keeps more digits than most data have.
_HARMLESS = 1e6
# Below this, even a local weak direction is no sign of a fault.
_UNREMARKABLE = 1e3
# A weak direction is local if it lies on at most this share of the lines.
_LOCAL_SHARE = 0.1
_CUT_SHORT = {Limit.TIME: "ran out of time", Limit.INTERRUPT: "was stopped"}


class Explanation(NamedTuple):
    """`headline` and `meaning` are the estimate's, corrected by what the diagnosis found."""

    headline: str
    meaning: list[str]
    lead: Cause
    others: list[Cause]
    scaling: str
    by_scaling: str
    notes: list[str]

    def culprits(self) -> list[Culprits]:
        return [lines for cause in (self.lead, *self.others) for lines in cause.culprits]

    def lines(self) -> list[str]:
        """Return all that follows the estimate's own verdict, for a terminal."""
        lines = [f"Why? {self.lead.finding}", *(f"  {detail}" for detail in self.lead.details)]
        lines += filter(None, [self.lead.warning])
        if self.lead.remedy:
            lines.append(f"What to do: {self.lead.remedy}")
        for cause in self.others:
            lines.append(f"Also: {cause.finding} {cause.warning}".strip())
            lines += [f"  {detail}" for detail in cause.details]
        lines.append(f"Would scaling cure it? {self.scaling}")
        return [*lines, *filter(None, [self.by_scaling]), *self.notes]


def explain(case: Case) -> Explanation:
    lead, *others = _ranked(case)
    lead = lead._replace(caveat=_overall_caveat(case) or lead.caveat)
    has_named_constraints = any(c.kind in ("penalties", "boundary_rows") for c in (lead, *others))
    remarks = [
        notes.rounding(case),
        "" if lead.culprits or lead.kind == "local" else notes.weakest_lines(case),
        *notes.pattern(case),
        *notes.other_kappas(case, with_unconstrained=not has_named_constraints),
    ]
    return Explanation(
        headline=_headline(case),
        meaning=_meaning(case),
        lead=lead,
        others=others,
        scaling=sizes.would_scaling_cure(case),
        by_scaling=sizes.by_scaling(case),
        notes=[remark for remark in remarks if remark],
    )


def _ranked(case: Case) -> list[Cause]:
    """Return the causes, the likeliest first."""
    if case.result.kappa < WELL_CONDITIONED and case.result.status is Status.CONVERGED:
        return [_nothing_to_blame(case)]
    exact, near = dependence.exact(case), dependence.near(case)
    fixed = sizes.fixed_unknowns(case)
    units = sizes.units(case, name_outliers=fixed is None)
    if fixed and units and units.digits < fixed.digits + sizes.USEFUL_DIGITS:
        # Scaling only cures the same rows in another way.
        units = None
    curable = [cause for cause in (fixed, units) if cause]
    if exact:
        return [exact, *curable, *filter(None, [near])]
    gain, left = case.gain(case.scaled), lost_digits(case.scaled.kappa)
    has_penalties = fixed is not None and fixed.kind == "penalties"
    if near and 2 * near.digits >= left:
        leads = near.digits >= _NEAR_OVER_UNITS * gain and not has_penalties
        return [near, *curable] if leads else [*curable, near]
    rest = [*filter(None, [near])]
    if curable and case.scaled.kappa < WELL_CONDITIONED:
        return [*curable, *rest]
    if curable and (gain >= min(_LEADING_DIGITS, left) or has_penalties):
        return [*curable, *rest, _what_is_left(case)]
    return [_no_culprit(case), *curable, *rest]


def _nothing_to_blame(case: Case) -> Cause:
    if case.in_doubt:
        return Cause("none", "As it was read, nothing is to blame.", "Settle the doubt first.")
    return Cause("none", "Nothing is to blame: the matrix is well conditioned.")


def _what_is_left(case: Case) -> Cause:
    digits = lost_digits(case.scaled.kappa)
    finding = f"The other {digits_text(digits)} could not be traced to any few rows or columns."
    return Cause("inherent", finding, digits=digits)


def _no_culprit(case: Case) -> Cause:
    """Describe the weakest direction, where no relation or size accounts for it."""
    found, order = case.found, min(case.result.shape)
    where = case.lines(found.axis, found.suspects[:_LARGEST_NAMED])
    digits = lost_digits(case.scaled.kappa)
    if not found.nullity_is_complete:
        finding = f"No cause was established. The weakest direction so far is largest on {where}."
        caveat = "the search for dependencies did not finish"
        return Cause("unknown", finding, "Allow more time.", caveat=caveat)
    remedy = "Use a direct solver or a preconditioner, or regularize the problem."
    if case.result.kappa < _HARMLESS:
        remedy = "Nothing, unless an iterative solver is too slow. Then use a preconditioner."
    elif notes.rounding_may_set_kappa(case):
        remedy = "Rule out the rounding of the entries first."
    if found.spread > _LOCAL_SHARE * order or case.scaled.kappa < _UNREMARKABLE:
        finding = (
            "No few rows or columns are to blame. The weakest direction is spread over "
            f"{found.spread:,} of the {order:,} {found.axis}s. Such a κ₂ usually belongs to the "
            f"problem itself{', as on a fine mesh' if case.is_square else ''}."
        )
        return Cause("inherent", finding, remedy, digits=digits)
    if len(found.row_suspects) and not found.is_hermitian:
        where += f", and on {case.lines('row', found.row_suspects[:_LARGEST_NAMED])}"
    return Cause(
        kind="local",
        finding=f"The weakest direction is local, and largest on {where}.",
        remedy=f"Look at that part of the model. {remedy}",
        digits=digits,
        caveat="no short relation among them was found",
    )


def _overall_caveat(case: Case) -> str:
    if case.found.limit is not None:
        return f"the diagnosis {_CUT_SHORT.get(case.found.limit, 'is unfinished')}"
    if case.result.status is Status.UNFINISHED and not case.found.nullity:
        return "the run on the matrix as given is unfinished"
    return ""


def _headline(case: Case) -> str:
    if not case.only_seems_singular:
        return verdicts.headline(case.result, case.style, in_doubt=case.in_doubt)
    claim = f"Badly scaled: κ₂ ≥ {case.style(at_least(case.result.kappa))}"
    return verdicts.doubted(claim) if case.in_doubt else claim


def _meaning(case: Case) -> list[str]:
    if not case.only_seems_singular:
        return verdicts.meaning(case.result)
    digits = round(lost_digits(case.scaled.kappa))
    cost = f"may cost about {digits} of double precision's 16 digits"
    return [
        "That is past what double precision can measure, but the matrix has full rank.",
        f"Once it is scaled, solving with it {cost if digits else 'costs next to no accuracy'}.",
    ]
