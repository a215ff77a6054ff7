"""VIFs against their definition, and the labels of a table."""

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
from click.testing import CliRunner

from condest_app.cli import command
from condest_core import MatrixError, diagnose
from tests.core.diagnosis import models

NAMES = ["const", "age", "income", "height", "wealth"]


def by_regression(X, column):
    """Return 1/(1 − R²) for this column on the others and an intercept."""
    others = np.column_stack((np.delete(X, column, axis=1), np.ones(len(X))))
    residual = X[:, column] - others @ np.linalg.lstsq(others, X[:, column])[0]
    return X[:, column].var() / residual.var()


@pytest.mark.parametrize("overlap", [0, 0.7, 0.999])
@pytest.mark.parametrize("first", [0, 1])
def test_each_vif_is_that_of_a_regression_on_the_others(overlap, first):
    X = (models.survey(60, overlap) + np.array([0, 40, 0, 170, -3]))[:, first:]
    expected = [by_regression(X, k) if X[:, k].std() else 1 for k in range(X.shape[1])]
    assert diagnose(X * 10.0 ** np.arange(X.shape[1])).variance_inflation == pytest.approx(expected)


def test_dependent_columns_have_infinite_vifs_but_indicators_with_no_intercept_do_not():
    indicators = np.eye(3)[np.arange(30) % 3]
    X = np.column_stack((indicators, np.sin(np.arange(30))))
    found = diagnose(X)
    assert found.causes[0].kind == "none" and found.variance_inflation.max() < 2
    with_intercept = diagnose(np.column_stack((X, np.ones(30))))
    assert np.isinf(with_intercept.variance_inflation).tolist() == [1, 1, 1, 0, 0]


def test_only_a_tall_table_has_vifs():
    assert (
        diagnose(np.eye(3)).variance_inflation is diagnose(np.eye(2, 3)).variance_inflation is None
    )


def test_a_frame_prints_by_name_what_the_command_prints(tmp_path):
    frame = pd.DataFrame(models.survey(50, 0.95), columns=NAMES)
    frame.to_csv(tmp_path / "survey.csv", index=False)
    printed = CliRunner().invoke(command, ["estimate", str(tmp_path / "survey.csv"), "--explain"])
    text = str(diagnose(frame))
    assert "column 5 (wealth) nearly follows from columns 2 (age) and 3 (income)" in text
    assert all(f"({name}): VIF" in text for name in NAMES)
    assert all(line in printed.output for line in text.splitlines())


@pytest.mark.parametrize(
    ("labels", "message"),
    [(["a"], "has 1 label, but the matrix has 2 columns"), ("ab", "Give a list")],
)
def test_labels_that_do_not_fit_are_refused(labels, message):
    with pytest.raises(MatrixError, match=message):
        diagnose(np.eye(2), column_labels=labels)


@pytest.fixture(params=range(4))
def houses(request):
    """A spreadsheet's regressors: in their own units, and with no column for the intercept."""
    rng = np.random.default_rng(request.param)
    columns = {"area": rng.normal(120, 30, 80), "built": rng.uniform(1950, 2020, 80)}
    return pd.DataFrame(columns | {"rooms": rng.uniform(1, 8, 80)}).round()


def test_one_quantity_in_two_units_leads_even_where_its_removal_wins_little(houses):
    houses["feet"] = (houses["area"] * 10.7639).round()
    cause = diagnose(houses).causes[0]
    assert cause.kind == "nearly_dependent" and cause.columns.tolist() == [0, 3]


def test_a_square_is_centred_and_not_removed_where_the_intercept_is_left_to_the_fit(houses):
    houses["built²"] = houses["built"] ** 2
    cause = diagnose(houses).causes[0]
    assert (cause.kind, cause.cure.effect) == ("uncentred", "changes")
    before, after = (np.c_[np.ones(80), X] for X in (houses, cause.cure.apply(houses)))
    assert scipy.linalg.subspace_angles(before, after).max() < 1e-6


def test_with_no_intercept_and_no_powers_nothing_is_called_uncentred(houses):
    assert "uncentred" not in [cause.kind for cause in diagnose(houses).causes]


def measures_of_one_thing(columns):
    rng = np.random.default_rng(0)
    return rng.standard_normal((400, 1)) + 0.1 * rng.standard_normal((400, columns))


def test_of_a_few_measures_of_one_thing_one_is_kept():
    X = measures_of_one_thing(5)
    lead = diagnose(X).causes[0]
    assert lead.kind == "nearly_dependent" and lead.cure.apply(X).shape == (400, 1)


def test_many_measures_of_one_thing_are_not_called_blameless():
    lead = diagnose(measures_of_one_thing(30)).causes[0]
    assert "collinear" in lead.finding and "principal components" in lead.remedy


def test_collinearity_that_one_outlier_makes_is_put_down_to_the_rows():
    X = np.random.default_rng(0).standard_normal((100, 4))
    X[0] = 200
    lead = diagnose(X).causes[0]
    assert "rows" in lead.finding and "outliers" in lead.remedy


def test_a_trend_is_centred_beside_indicators_that_stand_in_for_the_intercept():
    year, quarter = np.repeat(np.arange(2001.0, 2025), 4), np.tile(np.eye(4), (24, 1))
    X = np.column_stack((quarter, year, year**2))
    lead = diagnose(X).causes[0]
    centred = lead.cure.apply(X)
    assert lead.kind == "uncentred" and np.linalg.cond(centred) < 10
    assert np.allclose(centred @ np.linalg.lstsq(centred, X)[0], X)
