"""VIFs against their definition, and the labels of a table."""

import numpy as np
import pandas as pd
import pytest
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
