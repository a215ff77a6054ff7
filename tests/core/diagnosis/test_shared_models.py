"""The models in ../shared/models, which scikit-fem builds."""

import csv
import runpy

import numpy as np
import pytest
import scipy.sparse as sp

from condest_core import diagnose, load_matrix


@pytest.mark.filterwarnings("ignore::condest_core.MatrixWarning")
def test_each_model_leads_with_its_cause_and_the_cure_reaches_its_kappa(shared):
    makers = runpy.run_path(str(shared / "models/make.py"))["MODELS"]
    with (shared / "models/expected.csv").open(encoding="utf-8") as table:
        expected = list(csv.DictReader(table))
    assert len(expected) == len(makers)
    for row in expected:
        A = makers[row["name"]]()
        lead = diagnose(A).causes[0]
        assert lead.kind == row["lead_kind"], row["name"]
        if most := row["cured_kappa_at_most"]:
            assert lead.cure.estimate.kappa_upper <= float(most), row["name"]
        if most and not sp.issparse(A):
            assert np.linalg.cond(lead.cure.apply(A).astype(float)) <= float(most), row["name"]


# The kind that leads, the columns that it blames if any must be, and words that must be printed.
ADVICE = {
    "shares": ("dependent", [0, 1, 2], "(clay): VIF infinite"),
    "birth_year": ("dependent", [2, 3], "(age): VIF infinite"),
    "all_dummies": ("uncentred", [1], "standing in for the intercept"),
    "rare_reference": ("none", [], "generalised VIF 1.00"),
    "spline_with_gap": ("outliers", [11], "almost no data"),
    "dummy_trap_gram": ("dependent", None, "column 1 = the sum of columns 3 to 32"),
    "blur": ("inherent", [], "need regularization"),
    "markov_blocks": ("weakly_held", [], "11 directions"),
    "uniform_plate": ("inherent", [], "differ in their units"),
    "single_kernel": ("low_rank", [], "Add a ridge"),
    "correlations_three_decimals.txt": ("low_rank", [], "rounding to 3 decimals"),
    "gauge_nine_digits.txt": ("floating", None, "Allowing for that, the nullity is 3"),
}


@pytest.mark.filterwarnings("ignore::condest_core.MatrixWarning")
@pytest.mark.audit
@pytest.mark.parametrize("name", ADVICE)
def test_each_model_that_misleads_gets_its_right_answer(shared, name):
    if name.endswith(".txt"):
        A = load_matrix(shared / "models" / name)
    else:
        A = runpy.run_path(str(shared / "models/advice.py"))[name]()
    found, (kind, columns, words) = diagnose(A), ADVICE[name]
    assert found.causes[0].kind == kind and words in str(found)
    assert columns is None or found.causes[0].columns.tolist() == columns
