"""The models in ../shared/models, which scikit-fem builds."""

import csv
import runpy

import numpy as np
import pytest
import scipy.sparse as sp

from condest_core import diagnose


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
