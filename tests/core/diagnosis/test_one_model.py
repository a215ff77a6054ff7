"""Tables whose columns add up to a constant, against dense regressions with an intercept."""

import re

import numpy as np
import pytest

from condest_core import diagnose
from tests.core.diagnosis import models
from tests.core.diagnosis.test_regressors import by_regression

pytestmark = pytest.mark.filterwarnings("ignore::condest_core.MatrixWarning")
ROWS = 300
RNG = np.random.default_rng(0)
ONES, PLACES = np.ones((ROWS, 1)), RNG.random(ROWS)
INNOCENT = RNG.normal([3e4, 1013], [9e3, 6], (ROWS, 2))
CELSIUS = RNG.normal(15, 0.5, ROWS)
CONSTANT_SUMS = {
    "shares": RNG.dirichlet([5, 2, 3, 4], ROWS),
    "percentages": 100 * RNG.dirichlet([2, 2], ROWS),
    "fahrenheit": np.c_[CELSIUS, 32 + 1.8 * CELSIUS],
    "kelvin": np.c_[CELSIUS, CELSIUS + 273.15],
}
FULL_SETS = {
    "factor": models.indicators(ROWS, [0.1, 0.2, 0.3, 0.4]),
    "hats": models.splines(PLACES, 6, degree=1),
    "cubics": models.splines(PLACES, 12),
    "printed cubics": models.splines(PLACES, 12).round(4),
}


def condition_index(X):
    return np.linalg.cond(X / np.linalg.norm(X, axis=0))


def generalised_vif(X, members):
    R, det = np.corrcoef(X.T), np.linalg.det
    return det(R[np.ix_(members, members)]) * det(R[np.ix_(~members, ~members)]) / det(R)


def number_after(words, text):
    return float(re.search(rf"{words} ([\d.e-]*\d)", text)[1])


def lost_share(X, kept):
    residuals = X - kept @ np.linalg.lstsq(kept, X)[0]
    return (np.linalg.norm(residuals, axis=0) / np.linalg.norm(X, axis=0)).max()


@pytest.mark.parametrize("name", CONSTANT_SUMS)
def test_columns_with_a_constant_sum_have_infinite_vifs_and_no_others_are_blamed(name):
    X = np.c_[INNOCENT, CONSTANT_SUMS[name]]
    found = diagnose(X)
    lead, vifs = found.causes[0], found.variance_inflation
    assert lead.kind == "dependent" and lead.columns.tolist() == list(range(2, X.shape[1]))
    assert np.isinf(vifs[2:]).all() and "index is infinite" in str(found)
    assert vifs[:2] == pytest.approx([by_regression(X[:, :-1], k) for k in (0, 1)])
    assert all(cause.cure.apply(X).shape == X.shape for cause in found.causes if cause.cure)


def test_a_constant_sum_is_given_as_an_equation():
    lead = diagnose(np.c_[INNOCENT, CONSTANT_SUMS["fahrenheit"]]).causes[0]
    assert lead.details == ("column 4 = 32 + 1.8 × column 3",)


def test_of_an_exact_relation_the_intercept_is_never_the_column_to_go():
    X = np.c_[CONSTANT_SUMS["fahrenheit"], ONES]
    assert (diagnose(X).causes[0].cure.apply(X)[:, -1] == 1).all()


@pytest.mark.parametrize("name", FULL_SETS)
@pytest.mark.parametrize("first", [0, 1], ids=["standing in", "beside an intercept"])
def test_a_factor_or_a_basis_is_judged_as_one_and_loses_no_column(name, first):
    members = FULL_SETS[name]
    X = np.c_[INNOCENT, ONES[:, :first], members[:, first:]]
    found, coded = diagnose(X), np.c_[INNOCENT, members[:, 1:]]
    text, is_member = str(found), np.arange(coded.shape[1]) >= 2
    expected = [by_regression(coded, k) for k in (0, 1)]
    assert found.variance_inflation[:2] == pytest.approx(expected, rel=1e-3)
    gvif = generalised_vif(coded, is_member)
    assert number_after("generalised VIF", text) == pytest.approx(gvif, rel=1e-3)
    assert number_after("index is", text) == pytest.approx(condition_index(X), rel=1e-3)
    (cause,) = found.causes
    cured = cause.cure.apply(X)
    assert cause.kind == "uncentred" and cured.shape == X.shape and lost_share(X, cured) < 1e-3


def test_without_a_constant_column_the_condition_index_has_the_intercept_too():
    text = str(diagnose(INNOCENT))
    index = condition_index(np.c_[ONES, INNOCENT])
    assert "With an intercept added" in text
    assert number_after("index is", text) == pytest.approx(index, rel=1e-3)


def test_a_table_that_many_groups_make_sparse_still_has_vifs():
    X = np.c_[INNOCENT, np.eye(75)[np.arange(ROWS) % 75]]
    expected = [by_regression(X[:, :-1], k) for k in (0, 1)]
    assert diagnose(X).variance_inflation[:2] == pytest.approx(expected)


def test_a_rare_reference_level_is_no_fault():
    levels = models.indicators(ROWS, [0.01, 0.3, 0.3, 0.39])
    X = np.c_[ONES, PLACES, levels[:, 1:]]
    found = diagnose(X)
    expected = [by_regression(X, k) for k in (2, 3, 4)]
    assert found.variance_inflation[2:] == pytest.approx(expected) and max(expected) > 10
    assert found.causes[0].kind == "none" and "commoner reference level" in str(found)


def test_a_variable_that_follows_from_a_factor_goes_and_no_level_does():
    levels = FULL_SETS["factor"]
    X = np.c_[levels @ [1, 5, 2, 9] + 0.1 * PLACES, levels]
    assert np.array_equal(diagnose(X).causes[0].cure.apply(X), levels)


@pytest.mark.parametrize("stray", [0.2503, 0.258])
def test_a_basis_function_with_next_to_no_data_is_the_only_one_named(stray):
    X = models.splines(np.r_[PLACES[(PLACES < 0.25) | (PLACES > 0.5)], stray], 17)
    (cause,) = diagnose(X).causes
    assert cause.columns.tolist() == [X.max(axis=0).argmin()] and "no data" in cause.finding


@pytest.mark.parametrize("overlap", [0.9, 0.999, 0.99999])
def test_a_removal_states_what_it_loses(overlap):
    X = models.survey(80, overlap)
    lead = diagnose(X).causes[0]
    loss = 100 * lost_share(X, lead.cure.apply(X))
    assert loss <= number_after("to within", lead.outcome) < 1.2 * loss


def test_a_removal_that_would_lose_much_is_not_offered():
    found = diagnose(models.survey(200, 0.72))
    assert 10 < found.variance_inflation.max() < 25
    assert found.causes[0].cure is None and "would lose much" in found.causes[0].remedy


def test_a_removal_that_needs_an_intercept_is_not_applied_to_a_table_without_one():
    lead = diagnose(CONSTANT_SUMS["shares"].round(3)).causes[0]
    assert lead.kind == "nearly_dependent" and lead.cure is None
    assert "needs the intercept" in lead.remedy


def test_collinearity_comes_before_the_units():
    found = diagnose(models.survey(200, 0.9)[:, 1:] * [1e5, 1, 1e-4, 1])
    assert found.causes[0].kind == "nearly_dependent" and "Only the units" not in str(found)


def test_a_step_that_is_taken_twice_is_named_once():
    X = models.survey(60, 0.99999)
    first, second = diagnose(np.c_[X, X[:, 3]]).causes[:2]
    assert second.cure.action == first.cure.action == "Remove the redundant columns"
    assert second.cure.apply(np.c_[X, X[:, 3]]).shape == (60, 4)
