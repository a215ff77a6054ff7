"""Regressors that lie far from zero, and so are nearly parallel to the intercept."""

from collections import Counter
from functools import partial
from itertools import combinations_with_replacement

import numpy as np

from condest_core.arrays import Array
from condest_core.diagnosis.case import USEFUL_DIGITS, Case
from condest_core.diagnosis.cause import Cause, Culprits
from condest_core.diagnosis.cure import Change, Effect
from condest_core.diagnosis.evidence.lines import as_dense
from condest_core.diagnosis.evidence.regressors import (
    CONDITION_INDEX_ALARM,
    constant_columns,
)
from condest_core.diagnosis.evidence.scalings import UNIT_COLUMNS
from condest_core.matrices import Matrix
from condest_core.terms import EPS
from condest_core.wording.notation import capitalized, is_or_are, joined

# Products are sought among so many columns, first on so many rows.
_MOST_COLUMNS, _SAMPLED_ROWS = 100, 12
# A product may be off by this many units in the last place.
_ROUNDING = 16
# A mean is far from zero at this many standard deviations. Powers and products feel it sooner.
_FAR, _FAR_WITH_PRODUCTS = 5, 1

_COST = (
    "Centring keeps the problem: the fit is the same, and only the coefficients change their "
    "meaning."
)
_COST_WITHOUT_INTERCEPT = (
    "The table has no constant column. If the fit adds an intercept, as most do, it stays the "
    "same. If not, centring changes the model."
)

# The variables that a column is the product of, each as often as its power.
Monomial = tuple[int, ...]


def examine(case: Case) -> Cause | None:
    evidence, (m, n) = case.evidence, case.evidence.matrix.shape
    by_units = evidence.comparison.trials.get(UNIT_COLUMNS)
    is_interpolation = m == n <= _MOST_COLUMNS and not evidence.is_hermitian
    if not (evidence.is_table or is_interpolation) or by_units is None:
        return None
    table = as_dense(evidence.matrix)
    is_constant = constant_columns(table)
    regressors = evidence.regressors
    has_stand_in = regressors is not None and regressors.has_stand_in
    has_intercept = has_stand_in or table[0, is_constant].any()
    if by_units.run.estimate.kappa < CONDITION_INDEX_ALARM or not (has_intercept or m > n):
        return None
    last_place = 10.0 ** (1 - evidence.precision.decimal_digits) if evidence.precision else EPS
    unit_sized = _unit_sized(table)
    monomials = _monomials(unit_sized, np.flatnonzero(~is_constant), _ROUNDING * last_place)
    variables = np.array([k for k, monomial in monomials.items() if len(monomial) == 1], int)
    values = unit_sized[:, variables]
    products = [k for k, monomial in monomials.items() if len(monomial) > 1]
    deviations = _FAR_WITH_PRODUCTS if products else _FAR
    far = variables[np.abs(values.mean(axis=0)) > deviations * values.std(axis=0)]
    factors = [factor for k in products for factor in monomials[k]]
    # Centring would hide that a set's columns belong together, and make a full set dependent.
    sets = [each.members.columns for each in regressors.sets] if regressors else []
    left_alone = [int(column) for columns in sets for column in columns if column not in products]
    monomials = {k: each for k, each in monomials.items() if k not in left_alone}
    far = np.setdiff1d(far, left_alone).astype(int)
    if not has_intercept and (products or len(far) < 2):
        # A spreadsheet leaves the intercept to the fit. Products still show the fault, and so do
        # two variables that are both nearly constant.
        far = np.intersect1d(far, factors).astype(int)
    if not len(far):
        return None
    trial = case.tried(
        Change(
            action="Centre and scale the variables",
            done="with the variables centred and scaled",
            effect=Effect.KEEPS if has_intercept else Effect.CHANGES,
            cost=_COST if has_intercept else _COST_WITHOUT_INTERCEPT,
            transform=partial(_centred, monomials, left_alone),
            is_last=len(variables) == 1,
        )
    )
    to_beat = case.gain(by_units.run.estimate) + USEFUL_DIGITS / 2
    if trial is None or not (trial.is_open or (trial.works and trial.digits > to_beat)):
        return None
    names = case.names
    parallel_to = "the intercept"
    if not has_intercept:
        parallel_to = names.lines("column", np.array(products)) if products else "each other"
    return case.cause(
        "uncentred",
        f"{capitalized(names.lines('column', far))} {is_or_are(len(far))} far from zero for the "
        f"spread of the values, and so nearly parallel to {parallel_to}.",
        "Subtract each variable's mean, and divide by its standard deviation"
        + (", before taking powers or products. No column need go." if products else "."),
        trial=trial,
        details=[
            f"column {names.one('column', k)} is {_spelled(case, monomials[k])}" for k in products
        ],
        culprits=[Culprits("uncentred", "column", np.union1d(far, np.array(products, int)))],
    )


def _unit_sized(table: Array) -> Array:
    sizes = np.abs(table).max(axis=0)
    scaled: Array = table / np.where(sizes > 0, sizes, 1.0)
    return scaled


def _monomials(table: Array, varying: Array, tolerance: float) -> dict[int, Monomial]:
    """Write each column as a product of variables, where all its lower terms are columns too."""
    pairs = _factors(table, varying, tolerance) if len(varying) <= _MOST_COLUMNS else {}
    monomials: dict[int, Monomial] = {int(k): (int(k),) for k in varying if k not in pairs}
    candidates = [(k, i, j) for k in pairs for i, j in pairs[k]]
    # Each pass reaches at least one degree further.
    for _ in pairs:
        for k, i, j in candidates:
            if k in monomials or i not in monomials or j not in monomials:
                continue
            product = tuple(sorted(monomials[i] + monomials[j]))
            lower = {product[:place] + product[place + 1 :] for place in range(len(product))}
            # Only then does centring keep the span of the columns.
            if lower <= set(monomials.values()):
                monomials[k] = product
    return {int(k): monomials.get(k, (int(k),)) for k in varying}


def _factors(table: Array, varying: Array, tolerance: float) -> dict[int, list[tuple[int, int]]]:
    """Return the pairs of other columns whose product each column is a multiple of."""
    pairs = np.array(list(combinations_with_replacement(varying, 2)), int).reshape(-1, 2)
    sample = table[np.linspace(0, len(table) - 1, _SAMPLED_ROWS).astype(int)]
    found = {}
    for k in varying:
        likely = pairs[(pairs != k).all(axis=1)]
        for rows in (sample, table):
            products = rows[:, likely[:, 0]] * rows[:, likely[:, 1]]
            largest = np.abs(rows[:, k]).argmax()
            errors = np.abs(products * rows[largest, k] - np.outer(rows[:, k], products[largest]))
            likely = likely[
                errors.max(axis=0) < tolerance * np.abs(products[largest] * rows[largest, k])
            ]
        if len(likely):
            found[int(k)] = [(int(i), int(j)) for i, j in likely]
    return found


def _spelled(case: Case, monomial: Monomial) -> str:
    powers = [
        f"column {case.names.one('column', variable)}"
        + (f" to the power {power}" if power > 1 else "")
        for variable, power in Counter(monomial).items()
    ]
    return powers[0] if len(powers) == 1 else f"the product of {joined(powers)}"


def _centred(monomials: dict[int, Monomial], left_alone: list[int], matrix: Matrix) -> Array:
    given = as_dense(matrix)
    table = _unit_sized(given)
    centred = table - table.mean(axis=0)
    table[:, left_alone] = given[:, left_alone]
    for k, monomial in monomials.items():
        factors = [
            given[:, factor]
            if factor in left_alone
            else centred[:, factor] / centred[:, factor].std()
            for factor in monomial
        ]
        table[:, k] = np.prod(factors, axis=0)
    return table
