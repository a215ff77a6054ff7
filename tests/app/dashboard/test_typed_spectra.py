"""What users type into Explore's table of clusters and its box of values."""

import pytest

from condest_app.dashboard.explore.cluster_table import edited_clusters
from condest_app.dashboard.explore.typed_numbers import parse_values
from condest_core import MatrixError
from synthetic import Cluster


def test_table_edits_become_clusters():
    rows = [{"count": 2, "low": "1", "high": "1", "spacing": "constant"}] * 2
    edits = {"edited_rows": {0: {"high": "1e-3"}}, "deleted_rows": [1], "added_rows": []}
    assert edited_clusters(rows, edits) == (Cluster.constant(2, 1e-3),)
    with pytest.raises(MatrixError, match="Cluster 2"):
        edited_clusters(rows, edits | {"added_rows": [{}]})


def test_pasted_values_are_read_or_refused_but_never_misread():
    assert parse_values("array([1, 0.5,\n 1D-3])") == parse_values("1,0.5,1e-3") == (1, 0.5, 1e-3)
    for text in ("1,5 2,5", "0,5", "1 two"):
        with pytest.raises(MatrixError):
            parse_values(text)
