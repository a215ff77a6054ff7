"""Tables of which a part could be dropped or misplaced with no sign of it."""

import tracemalloc

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.sparse as sp

from condest_core import AmbiguousFileError, MatrixError, read_matrix
from condest_core.formats.tables import plain_text
from condest_core.formats.text import cells

SITES = list("abcabca")
DOSE = np.arange(7) / 4 - 0.5
DUMMIES = pd.get_dummies(pd.DataFrame({"dose": DOSE, "site": SITES}))
RING = 2.5 * np.eye(8) - np.roll(np.eye(8), 1, 0) - 0.5 * np.roll(np.eye(8), -1, 0)
CHAIN = np.triu(np.tril(RING, 1), -1)


@pytest.mark.parametrize(
    "words", [("True", "False"), ("TRUE", "FALSE"), ("true", "false"), "TF", ("WAHR", "FALSCH")]
)
@pytest.mark.parametrize("columns", [slice(None), slice(None, None, -1), slice(1, None)])
@pytest.mark.parametrize(
    "options",
    [{}, {"index": False}, {"index": False, "header": False}, {"sep": "\t"}, {"sep": " "}],
)
def test_logical_values_are_one_and_zero(reads, words, columns, options):
    frame = DUMMIES.iloc[:, columns]
    content = frame.to_csv(**options).replace("True", words[0]).replace("False", words[1])
    reads(content, frame.to_numpy(float))


def test_logical_values_are_read_from_workbooks_prints_and_listings(reads, saved):
    for frame in (DUMMIES, DUMMIES.iloc[:, 1:]):
        reads(saved(frame.to_excel), frame.to_numpy(float))
        reads(frame.to_string(), frame.to_numpy(float))
    reads('"","u","v"\n"1",TRUE,2.5\n"2",FALSE,1\n"3",TRUE,4', [[1, 2.5], [0, 1], [1, 4]])
    reads("      [,1]  [,2]\n[1,]  TRUE FALSE\n[2,]  TRUE  TRUE", [[1, 0], [1, 1]])
    reads("row,col,value\n1,2,True\n2,1,True\n2,2,True", [[0, 1], [1, 1]])


@pytest.mark.parametrize(
    "content", [",False,True\nFalse,5,2\nTrue,1,7", "is,T,F\nT,5,2\nF,1,7", "T,F\n5,2\n1,7"]
)
def test_logical_words_that_name_rows_or_columns_stay_labels(reads, content):
    assert reads(content, [[5, 2], [1, 7]]).column_labels


@pytest.mark.parametrize("form", ["to_csv", "to_excel", "to_parquet"])
@pytest.mark.parametrize("place", [0, 2])
@pytest.mark.parametrize("values", [SITES, list("MFFMFFM"), ["yes", "no"] * 3 + ["no"]])
def test_a_column_that_is_left_out_is_a_doubt(reads, saved, form, place, values):
    frame = pd.DataFrame({"dose": DOSE, "age": DOSE**2 + 0.125})
    kept = frame.to_numpy()
    frame.insert(place, "group", values)
    reads(saved(lambda file: getattr(frame, form)(file, index=False)), kept, "'group'")


def test_labels_are_in_doubt_only_if_they_look_like_data(reads):
    numbers = [[0.5, 2], [3, 4.5], [1, 1.5]]
    rows = [",".join(map(str, row)) for row in numbers]

    def table(*labels):
        return "\n".join(f"{label},{row}" for label, row in zip(labels, rows, strict=True))

    reads(table("Ada", "Bo", "Cy"), numbers)
    reads(table("5%", "7.5%", "9%"), numbers, "quantities")
    reads(table("Ada,north", "Bo,south", "Cy,north"), numbers, "categories")
    reads(table("a", "a", "b"), numbers, labels="rows")


def test_a_first_row_of_missing_values_is_a_doubt(reads):
    reads("u,v\nNA,NA\n1.5,2\n3,4", [[1.5, 2], [3, 4]], "line 2 holds missing")


@pytest.mark.parametrize("base", [0, 1])
@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1]])
@pytest.mark.parametrize("matrix", [RING, (2 * RING).round()])
def test_triplets_are_suspected_in_rows_and_with_their_values_first(
    other_reading, saved, base, order, matrix
):
    entries = sp.coo_array(matrix)
    lines = np.array([entries.row + base, entries.col + base, entries.data])[order]
    for table in (lines, lines.T) if order[0] else (lines,):
        for save in (np.save, lambda file, table: np.savetxt(file, table, "%g")):
            content = saved(lambda file, save=save, table=table: save(file, table))
            np.testing.assert_array_equal(other_reading(content), matrix)


def test_two_rows_of_labels_above_a_square_are_in_doubt(read):
    labels = np.indices((4, 2)).reshape(2, 8) + 3
    content = "\n".join(",".join(f"{x:g}" for x in row) for row in np.vstack([labels, RING]))
    assert "first two rows" in read(content)[1].doubts[0].problem


def with_blanks(matrix, form="{:10.3e} "):
    width = len(form.format(1.0))
    return "".join("".join(form.format(x) if x else " " * width for x in r) + "\n" for r in matrix)


@pytest.mark.parametrize("large", [0, 2**20])
@pytest.mark.parametrize("form", ["{:10.3e} ", "{:6g}", "{:<6g}"])
@pytest.mark.parametrize("matrix", [RING, CHAIN, np.diag([1.0, 2, 3]), np.eye(3)[::-1]])
def test_blanks_among_aligned_numbers_are_zeros(reads, monkeypatch, large, form, matrix):
    monkeypatch.setattr(plain_text, "_LARGE", large)
    content = with_blanks(matrix, form)
    trimmed = "\n".join(line.rstrip() for line in content.split("\n"))
    for text in (content, trimmed, "Matrix:\n" + content):
        reads(text, matrix, "blanks")
    reads(content, matrix, blanks="zero")


def test_blanks_that_make_no_square_are_asked_about(read, reads):
    reads(with_blanks(RING[:5]), RING[:5][RING[:5] != 0].reshape(5, 3), "closed up")
    with pytest.raises(AmbiguousFileError, match="blanks"):
        read(with_blanks(CHAIN[:, :5]))
    full = np.arange(1.0, 17).reshape(4, 4)
    with pytest.raises(AmbiguousFileError, match="symmetry"):
        read(with_blanks(np.triu(full)))


@pytest.mark.parametrize("separator", [" ", "  ", "      "])
def test_numbers_that_merely_stray_have_no_blanks(reads, separator):
    rng = np.random.default_rng(0)
    for _ in range(40):
        matrix = (rng.uniform(1, 9, (3, 3)) * 10.0 ** rng.integers(0, 7, (3, 3))).round() + 0.5
        reads("\n".join(separator.join(map(str, row)) for row in matrix), matrix)


@pytest.mark.parametrize("form", ["({:g},{:g})", "({:+.3e},{:+.3e})", "(  {:.3f}  , {:.3f} )"])
@pytest.mark.parametrize("separator", [" ", ",", "\t"])
@pytest.mark.parametrize("columns", [2, 3])
def test_complex_numbers_may_be_pairs(read, form, separator, columns):
    matrix = np.array([[3 + 1j, -1, 2j], [-2.5, 3 - 1j, 1], [0, 1j, 4]])[:, :columns]
    content = "\n".join(separator.join(form.format(z.real, z.imag) for z in r) for r in matrix)
    np.testing.assert_array_equal(read(content)[0], matrix)


def test_pairs_that_may_be_places_are_in_doubt_and_labels_stay_labels(reads):
    reads("(3,1) (1,0)\n(2,0) (4,1)", [[3 + 1j, 1], [2, 4 + 1j]], "two columns of complex")
    reads("(0,0) (3,1)\n(1,1) (2,0)\n(0,1) (1,1)\n(1,0) (5,0)", [[3 + 1j, 1 + 1j], [5, 2]])
    reads(',u,v\n"(1, 1)",5,2\n"(1, 2)",1,7', [[5, 2], [1, 7]])


@pytest.fixture
def cells_looked_at(monkeypatch):
    """Count the work on cells, which says what a clock would without depending on the machine."""
    looks, is_number = [], cells.is_number
    monkeypatch.setattr(cells, "is_number", lambda cell: looks.append(1) or is_number(cell))
    return looks


@pytest.mark.parametrize("form", ["{row}{gap}", "{gap}{row}", "{row}{gap}note"])
def test_empty_columns_cost_no_work(reads, cells_looked_at, form):
    rows = (",".join(map(str, row)) for row in RING)
    content = "\n".join(form.format(row=row, gap="," * 3000) for row in rows)
    reads(content, RING, "skipped" if "note" in form else None)
    assert len(cells_looked_at) < 10_000


@pytest.mark.parametrize("place", ["XFD1048576", "XFD2"])
def test_a_stray_cell_costs_no_work(read, saved, cells_looked_at, place):
    book = openpyxl.Workbook()
    for row in RING.tolist():
        book.active.append(row)
    book.active[place] = "checked"
    np.testing.assert_array_equal(read(saved(book.save))[0], RING)
    assert len(cells_looked_at) < 10_000


@pytest.mark.parametrize("encoding", [None, "DELTA_BYTE_ARRAY"])
@pytest.mark.parametrize("columns", [2, 4])
def test_a_label_that_repeats_is_held_once(tmp_path, encoding, columns):
    rows, label = 20_000, "x" * 4000
    numbers = {f"c{k}": np.sin(np.arange(rows) + k) for k in range(columns)}
    table = pa.table({"name": pa.repeat(label, rows), **numbers})
    encoded = {"use_dictionary": False, "column_encoding": {"name": encoding}} if encoding else {}
    pq.write_table(table, tmp_path / "a.parquet", **encoded)
    tracemalloc.start()
    file = read_matrix(tmp_path / "a.parquet")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert file.row_labels[-1] == label and file.matrix.shape == (rows, columns)
    assert peak < rows * len(label) / 5


def test_labels_that_unpack_past_the_limit_are_refused(saved, read):
    names = [f"{'x' * 4000}{k}" for k in range(5000)]
    table = pa.table({"name": names, "u": np.ones(5000), "v": np.arange(5000) / 3})
    encoded = {"use_dictionary": False, "column_encoding": {"name": "DELTA_BYTE_ARRAY"}}
    with pytest.raises(MatrixError, match="its labels would need"):
        read(saved(lambda file: pq.write_table(table, file, **encoded)), memory_limit="10M")


def test_empty_rows_at_the_end_do_not_hide_the_separator(reads):
    reads("1.5;2\n3;4\n" + ";\n" * 5000, [[1.5, 2], [3, 4]])


@pytest.mark.parametrize("index", [pd.interval_range(0, 7), pd.period_range("2020", periods=7)])
def test_any_index_of_pandas_labels_a_parquet_table(reads, index):
    reads(DUMMIES.set_index(index).to_parquet(), DUMMIES.to_numpy(float))
