"""What a cured matrix carries with it, into its report and its downloads."""

import io
from html import unescape

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

from condest_app.reports.file_diagnosis import diagnosis_of
from condest_app.reports.matrix_downloads import Downloads
from condest_app.reports.matrix_history import History
from condest_app.reports.matrix_report import examined, report_page
from condest_core import estimate, read_matrix

X = np.random.default_rng(0).integers(1, 99, (7, 3)) / 8 + 0.0625
SHEET = pd.DataFrame(
    {"a": X[:, 0], "größe, m": X[:, 1], "twice a": 2 * X[:, 0], "d": X[:, 2]}, index=list("tuvwxyz")
)
TRIANGLE = b"row,col,value\n1,1,1e12\n2,1,1\n2,2,2\n3,2,1\n3,3,2\n"


def cured(content, name, **options):
    """Return the downloads, and the matrix after its leading cure."""
    file = read_matrix(io.BytesIO(content), name=name, **options)
    result = estimate(file.matrix, seed=5)
    cure = diagnosis_of(file, result).causes[0].cure
    history, after = History(file, options).after(cure, file, result)
    return Downloads(history, result), after


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("factor", [1, 1 + 2j])
def test_a_cured_table_comes_back_with_its_labels_and_says_which_column_went(index, factor):
    sheet = SHEET * factor
    downloads, file = cured(sheet.to_csv(index=index).encode(), "rooms.v2.csv")
    (gone,) = set(sheet) - set(file.column_labels)
    content, expected = downloads.table_csv(file), sheet.drop(columns=gone)
    again = read_matrix(io.BytesIO(content))
    np.testing.assert_array_equal(again.matrix, expected.to_numpy())
    assert again.column_labels == tuple(expected) and not again.warnings
    assert again.row_labels == (tuple(sheet.index) if index else None)
    assert list(pd.read_csv(io.BytesIO(content), skiprows=1))[-3:] == list(expected)
    note = content.decode().splitlines()[0]
    assert f"removed column {list(sheet).index(gone) + 1} ({gone})" in note
    assert "rooms.v2.csv" in note and "method dense and the seed 5" in note
    assert downloads.name("table.csv") == "rooms_cured_dense_seed5_table.csv"


@pytest.mark.parametrize("content", [TRIANGLE, SHEET.to_csv().encode()])
def test_a_cured_matrix_opens_in_condest_and_scipy_and_names_what_made_it(content):
    downloads, file = cured(content, "A.csv")
    saved = downloads.matrix_npz(file)
    arrays = np.load(io.BytesIO(saved))
    theirs = sp.load_npz(io.BytesIO(saved)) if sp.issparse(file.matrix) else arrays["A"]
    for matrix in (theirs, read_matrix(io.BytesIO(saved)).matrix):
        assert abs(matrix - file.matrix).max() == 0
    assert (arrays["matrix"], arrays["method"], arrays["seed"]) == ("A.csv, cured", "dense", 5)
    assert len(arrays["cures"]) == 1


@pytest.mark.parametrize(
    ("name", "stem"),
    [("HB/nos1", "HB_nos1"), ("K.mtx.gz", "K"), ("mesh 0.5.csv", "mesh_0.5"), ("<>.csv", "matrix")],
)
def test_any_name_gives_a_plain_name_for_a_file(name, stem):
    assert History(read_matrix(io.BytesIO(b"1.5 0\n0 1"), name=name)).stem == stem


def test_the_report_of_a_cured_matrix_says_so_and_keeps_the_doubts_and_warnings():
    downloads, file = cured("# größe\n".encode("cp1252") + TRIANGLE, "<b>.csv")
    html = report_page(examined(file, None, None), downloads.history).html
    text = unescape(html)
    assert "This matrix was altered" in text and "no model to solve with" in text
    assert "This is <b>.csv, with" in text and "<b>.csv" not in html.split("<script")[0]
    assert "In doubt: it lists only the lower triangle" in text and "Windows-1252" in text
    assert "well conditioned" not in text


def test_the_report_of_a_file_gives_its_warnings_and_hides_its_folders():
    file = read_matrix(io.BytesIO(b"p,q\n1.5,2\n2,\n1,1"), name="/secret/A.csv", blanks="skip-rows")
    html = report_page(examined(file, None, None)).html
    assert "A.csv: 1 of its 3 rows has a blank" in html
    assert "/secret" not in html and "was altered" not in html
