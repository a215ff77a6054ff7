"""A sheet of observations, whose columns of text and rows with blanks can be left out."""

import numpy as np
import pandas as pd
import pytest

from condest_core import AmbiguousFileError, MatrixError

NUMBERS = pd.DataFrame(
    np.random.default_rng(0).integers(1, 900, (9, 4)) / 8 + 0.0625, columns=list("pqrs")
)
TEXTS = {
    "text": ["north", "south", "east side"] * 3,
    "dates": pd.date_range("2024-01-29", periods=9),
}
FORMS = {
    "csv": lambda frame, file: frame.to_csv(file, index=False),
    "indexed": lambda frame, file: frame.to_csv(file),
    "semicolons": lambda frame, file: frame.to_csv(
        file, index=False, sep=";", decimal=",", date_format="%d.%m.%Y"
    ),
    "tabs": lambda frame, file: frame.to_csv(file, index=False, sep="\t", date_format="%m/%d/%y"),
    "excel": lambda frame, file: frame.to_excel(file, index=False),
    "parquet": lambda frame, file: frame.to_parquet(file),
}


@pytest.fixture
def written(saved):
    return lambda frame, form: saved(lambda file: FORMS[form](frame, file))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("holds", TEXTS)
@pytest.mark.parametrize(("width", "place"), [(2, 1), (3, 2), (4, 1), (4, 4)])
def test_a_column_of_text_is_named_and_can_be_left_out(read, written, form, holds, width, place):
    frame = NUMBERS.iloc[:, :width].copy()
    numbers = frame.to_numpy()
    frame.insert(place, "when or where", TEXTS[holds])
    content, finding = written(frame, form), f"the column 'when or where' holds {holds}"
    try:
        (doubt,) = read(content)[1].doubts
        problem, offer = doubt.problem, {doubt.option: doubt.chosen}
    except AmbiguousFileError as error:
        problem, offer = error.problem, {error.option: error.choices[0]}
        assert "--text-columns" in str(error) and "--" not in problem
    assert finding in problem
    matrix, file = read(content, **offer)
    np.testing.assert_array_equal(matrix, numbers)
    assert file.column_labels == tuple("pqrs"[:width]) and not file.doubts
    assert any(finding in warning for warning in file.warnings)


def test_a_column_with_no_header_goes_by_its_number(read):
    with pytest.raises(AmbiguousFileError, match="the column 2 holds text, such as 'x'"):
        read("1.5,x,2,3,1\n2.5,y,1,3,7\n3.5,z,1,1,1")


def test_a_slip_in_a_column_of_numbers_is_never_a_reason_to_leave_it_out(read):
    content = "p,q,r\n1.5,2,3\n2.5,1O,3\n3.5,1,1\n4.5,7,7"
    with pytest.raises(MatrixError, match=r"line 3: '1O' in cell 2 \(in the column 'q'\)"):
        read(content, text_columns="skip")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("rows", [[0], [3, 4], [8], [0, 2, 8]])
@pytest.mark.parametrize("column", [0, 1, 3])
def test_rows_with_blanks_can_be_left_out_with_their_labels(read, written, form, rows, column):
    frame = NUMBERS.copy()
    frame.iloc[rows, column] = np.nan
    frame.insert(0, "site", list("abcdefghi"))
    content, whole = written(frame, form), frame.dropna()
    with pytest.raises(AmbiguousFileError, match=f"the column '{'pqrs'[column]}'") as asked:
        read(content)
    assert (asked.value.option, asked.value.choices) == ("blanks", ("zero", "skip-rows"))
    matrix, file = read(content, blanks="skip-rows")
    np.testing.assert_array_equal(matrix, whole.iloc[:, 1:].to_numpy())
    assert [label[-1] for label in file.row_labels] == list(whole["site"])
    assert any(f"{len(rows)} of its 9 rows" in warning for warning in file.warnings)


@pytest.mark.parametrize("mark", ["NA", "NaN", "#N/A", "?"])
def test_a_mark_for_a_missing_value_is_a_blank_but_never_a_zero(read, mark):
    content = f"p,q\n1.5,2\n2.5,{mark}\n3.5,1\n4.5,7"
    for options in ({}, {"blanks": "zero"}):
        with pytest.raises(AmbiguousFileError, match="line 3") as asked:
            read(content, **options)
        assert asked.value.choices == ("skip-rows",)
    matrix, file = read(content, blanks="skip-rows")
    assert matrix.tolist() == [[1.5, 2], [3.5, 1], [4.5, 7]] and "line 3" in file.warnings[0]
    assert file.row_labels == ("line 2", "line 4", "line 5")


def test_a_blank_in_a_column_that_is_left_out_costs_no_row(read):
    content = "p,note,q,r,s\n1.5,,2,1,1\n2.5,odd,,1,2\n3.5,,1,1,3\n4.5,late,7,1,4"
    matrix, _ = read(content, blanks="skip-rows", text_columns="skip")
    assert matrix.tolist() == [[1.5, 2, 1, 1], [3.5, 1, 1, 3], [4.5, 7, 1, 4]]


def test_an_empty_column_goes_with_the_text_and_a_column_of_debits_does_not(read):
    content = "p,note,q\n1.5,,2\n2.5,,1\n3.5,,1"
    matrix, file = read(content, blanks="skip-rows", text_columns="skip")
    assert matrix.shape == (3, 2) and "'note' holds nothing" in file.warnings[0]
    matrix, file = read("p,q,r,s\n1.5,(2),1,1\n2.5,(1),1,2\n3.5,1,1,3", text_columns="skip")
    assert matrix[:, 1].tolist() == [-2, -1, 1] and "negative" in file.warnings[0]


def test_rows_are_not_offered_where_none_would_be_left(read):
    content = "p,q,r\n1.5,,1\n2.5,1,\n3.5,,2\n1.5,2,"
    with pytest.raises(AmbiguousFileError) as asked:
        read(content)
    assert asked.value.choices == ("zero",)
    with pytest.raises(MatrixError, match="none would be left"):
        read(content, blanks="skip-rows")


@pytest.mark.parametrize(
    "text", ["4 1 0\n1 3 1\n0 1 2", "2 1 0\n1 2 1\n0 1 2", "1 2 0\n4 5 6\n7 8 9"]
)
def test_a_plain_square_of_three_draws_no_warning(read, text):
    assert not read(text)[1].warnings


def test_three_rows_that_may_well_be_triplets_still_do(read):
    assert "--layout" in read("1 1 4\n2 2 5\n3 3 6")[1].warnings[0]


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (",5,7\n3,2,1\n9,1,4", "corner is empty"),
        (",5.5,7\n3,2,1\n9,1,4", "may be labels"),
        ("id,a,b\n7,2,1.5\n9,1,4", "'id' was read as labels"),
        ("a,1,2.5\nb,2,1\nc,3,7\nd,4,2", "delete it"),
        ("2 2\n1.5 2\n3 4.5\n5 6\n7 8", "size of a complex"),
        ("4 4\n1 1 5.5\n2 2 7.5\n3 1 2", "count from 0 or from 1"),
        ("13 13 13\n" + "\n".join(f"{k} {k} 0.5" for k in range(1, 14)), "If it is a table"),
        ("2 2 2\n1 1 5\n2 2 7", "a size line and entries"),
        (
            "Mat Object:\n  type: seqsbaij\nrow 0: (0, 2.) (1, 1. + 1. i)\nrow 1: (1, 3.)",
            "ermitian",
        ),
    ],
)
def test_the_rarer_advice_works_too(read, content, says):
    """`read` follows it. With these, the tests reach every message that offers a value."""
    try:
        words = " ".join(read(content)[1].warnings)
    except AmbiguousFileError as error:
        words = str(error)
    assert says in words
