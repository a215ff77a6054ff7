import numpy as np
import pytest

from condest_core import AmbiguousFileError, MatrixError
from condest_core.formats.tables import plain_text
from condest_core.formats.text import columns

SQUARE = [[2500, -1.5], [0.25, 4]]
LISTED = [[2500, 0, -1.5], [0, 4, 0], [0.25, 0, 8]]
ENTRIES = "1 1 2500\n3 1 0.25\n2 2 4\n1 3 -1.5\n3 3 8\n"


def market(kind, body):
    return f"%%MatrixMarket matrix {kind}\n% a comment\n{body}"


def boeing(kind, formats, *blocks):
    cards = f"{len(blocks):14}{1:14}{1:14}{len(blocks) - 2:14}"
    return "\n".join(["title", cards, f"{kind:14}{2:14}{2:14}{3:14}{0:14}", formats, *blocks])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (market("coordinate real general", "3 3 5\n" + ENTRIES), LISTED),
        (market("COORDINATE Real general", "1 2 2\n\n1 1 +2,5D+03\n% x\n1\t2 -1,5 "), [SQUARE[0]]),
        (market("coordinate real general", "1 1 1\n1 1 1.0-100"), [[1e-100]]),
        (market("coordinate real general", "1 1 0\n"), [[0]]),
        (market("coordinate integer general", "1 1 1\n1 1 2.5"), [[2.5]]),
        (market("coordinate pattern symmetric", "2 2 2\n1 1\n2 1"), [[1, 1], [1, 0]]),
        (market("coordinate real symmetric", "2 2 1\n1 2 3"), [[0, 3], [3, 0]]),
        (market("coordinate real symmetric", "2 2 2\n1 2 3\n2 1 3"), [[0, 3], [3, 0]]),
        (market("coordinate complex hermitian", "2 2 1\n2 1 1 2"), [[0, 1 - 2j], [1 + 2j, 0]]),
        (market("array real general", "2 2\n2500\n.25\n-1.5\n4"), SQUARE),
        (market("array real symmetric", "2 2\n1\n2\n3"), [[1, 2], [2, 3]]),
        (market("array real skew-symmetric", "2 2\n5"), [[0, -5], [5, 0]]),
        (market("array real skew-symmetric", "2 2\n0\n5\n0"), [[0, -5], [5, 0]]),
        (
            boeing("RSA", "(3I1) (3I1) (3D7.1)", "134", "122", "1.0D+01-.2D+013.0D 00"),
            [[10, -2], [-2, 3]],
        ),
        (
            boeing("rua", "(3I2) (3I2) (1P,3F6.1)", " 1 3 4", " 1 2 2", "  10.0 2.0E0    35"),
            [[1, 0], [2, 0.35]],
        ),
        (
            boeing("RUA", "(3I2) (3I2) (3(F4.1,1X))", " 1 3 4", " 1 2 2", " 1.0 -2.0 3.0"),
            [[1, 0], [-2, 3]],
        ),
        (
            boeing("RUA", "(3I2) (3I2) (1X,3F4.1)", " 1 3 4", " 1 2 2", " 10.0-2.030.0"),
            [[10, 0], [-2, 30]],
        ),
        (boeing("PSA", "(3I2) (3I2)", " 1 3 4", " 1 2 2"), [[1, 1], [1, 1]]),
        (
            boeing("CHA", "(3I2) (3I2) (6F3.0)", " 1 3 4", " 1 2 2", " 1. 0. 2. 1. 3. 0."),
            [[1, 2 - 1j], [2 + 1j, 3]],
        ),
        (ENTRIES, LISTED),
        ("3 3 5\n" + ENTRIES, LISTED),
        ("% note\n3 3 5 0\n" + ENTRIES, LISTED),
        ("2 2 2 1\n1 1 4\n2 1 3", [[4, 3], [3, 0]]),
        ("value,col,row\n2500,0,0\n-1.5,1,0\n.25,0,1\n4,1,1", SQUARE),
        (",row,col,data\n0,0,0,2500\n1,0,1,-1.5\n2,1,0,.25\n3,1,1,4", SQUARE),
        ("2500,-1.5\n0.25,4", SQUARE),
        ("# saved\n2.5e3 -1.5\r\n\r\n.25 4\r\n", SQUARE),
        ("2500\t−1.5\r0.25\t4\r", SQUARE),
        ("2500 -1,5\n0,25 4", SQUARE),
        ('"2,500.0",-1.5\n0.25,4', SQUARE),
        ("sep=;\nRig 2, cold;;\n;a;b\nx;2.500;-1,5\n;;\ny;0,25;4\nSource: lab;;", SQUARE),
        (",0,1\n0,2500,-1.5\n1,0.25,4", SQUARE),
        ('"a" "b"\n"1" 2500 -1.5\n"2" 0.25 4', SQUARE),
        ("n,a,b,note\n% change,2500,-1.5,ok\ny,0.25,4,ok", SQUARE),
        ("A = [2500 -1.5; 0.25 4];", SQUARE),
        ("array([[2500, -1.5],\n [0.25, 4]])", SQUARE),
        ("(1+2j) (0-1j)\n3 4i", [[1 + 2j, -1j], [3, 4j]]),
        ("2 1 0\n1 2 1\n0 1 2", [[2, 1, 0], [1, 2, 1], [0, 1, 2]]),
        ("7", [[7]]),
    ],
)
def test_text_gives_the_right_values(read, text, expected):
    np.testing.assert_array_equal(read(text)[0], expected)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_labels_survive_every_encoding(read, encoding):
    matrix, file = read(";größe;b\né;2500;-1,5\ny;0,25;4".encode(encoding))
    np.testing.assert_array_equal(matrix, SQUARE)
    assert (file.row_labels, file.column_labels) == (("é", "y"), ("größe", "b"))


@pytest.mark.parametrize(
    ("text", "option", "choice", "expected"),
    [
        ("1;1,234\n2;3", "decimal", ".", [[1, 1234], [2, 3]]),
        ("1;2.500\n2;3", "decimal", ",", [[1, 2500], [2, 3]]),
        ("1,,2,5\n3,4,5,6", "blanks", "zero", [[1, 0, 2, 5], [3, 4, 5, 6]]),
        ("0,1\n1.5,2\n3,4", "labels", "columns", [[1.5, 2], [3, 4]]),
        ("1 1 .5\n2 2 1.5\n3 3 2", "layout", "triplets", np.diag([0.5, 1.5, 2])),
        (
            "1 9 2\n4 5 6\n7 8 9\n2 1 1",
            "layout",
            "dense",
            [[1, 9, 2], [4, 5, 6], [7, 8, 9], [2, 1, 1]],
        ),
        ("2 2 9\n1 1 4\n2 1 3\n1 2 1", "size_line", "no", [[4, 1], [3, 9]]),
    ],
)
def test_an_ambiguous_file_offers_the_option_that_settles_it(read, text, option, choice, expected):
    with pytest.raises(AmbiguousFileError) as raised:
        read(text)
    assert raised.value.option == option and choice in raised.value.choices
    np.testing.assert_array_equal(read(text, **{option: choice})[0], expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (market("coordinate real general", "3 3 6\n" + ENTRIES), "line 3.*6 entries.*holds 5"),
        (market("coordinate real general", "3 3 4\n" + ENTRIES), "4 entries.*holds 5"),
        (market("coordinate real general", "2 3 5\n" + ENTRIES), "line 5: row 3 is past the 2"),
        (market("coordinate real general", "1 1 1\n0 1 2"), "line 4: row 0"),
        (market("coordinate real general", "2 2 1\n1.5 1 2"), "row 1.5"),
        (market("coordinate real general", "1 1 1\n1 1 nan"), "line 4.*nan at row 1, column 1"),
        (market("coordinate real general", "1 1 1\n1 1 1e999"), "not finite"),
        (market("coordinate real general", "1 1 1\n1 1 1e+0\0"), "line 4.*not a number"),
        (market("coordinate real general", "1 1 1\n1 1 1 2"), "4 fields"),
        (market("coordinate real general", f"{10**13} {10**13} 1\n1 1 1"), "memory limit"),
        (market("coordinate real symmetric", "2 2 2\n1 2 3\n2 1 4"), r"\(2, 1\) is 4"),
        (market("coordinate quaternion general", ""), "quaternion"),
        (boeing("RUA", "(3I2) (3I2) (3F4.1)", " 1 3 4", " 1 2 2", " 1.0 2.0"), "cut short"),
        (boeing("RUE", "(3I2) (3I2) (3F4.1)", " 1 3 4", " 1 2 2", ""), "unassembled"),
        ("1,2x,3,4\n5,6,7,8", "line 1: '2x'"),
        ("#N/A,2\n3,4", "line 1"),
        ("1,2,3,4\n5,6\n7,8,9,1", "line 2: the row has 2 cells"),
        ("1.5;2,5\n3;4", "different decimal marks"),
        ("just words", "no numbers"),
        (" \n", "empty"),
    ],
)
def test_damaged_text_names_the_place_and_the_cause(read, text, message):
    with pytest.raises(MatrixError, match=f"given.*{message}"):
        read(text)


def test_a_guess_is_never_silent(read):
    assert "triplets" in read(ENTRIES)[1].warnings[0]
    assert "dense" in read("1 2 3\n4 5 6\n7 8 10")[1].warnings[0]
    assert (
        "added up" in read(market("coordinate real general", "1 1 2\n1 1 1\n1 1 2"))[1].warnings[0]
    )


def test_the_quick_parsers_agree_with_the_careful_one(read, monkeypatch):
    values = np.random.default_rng(0).standard_normal(400) * 10.0 ** np.arange(-200, 200)
    lines = [f"{k} {k} {value!r}" for k, value in enumerate(values.tolist(), 1)]
    monkeypatch.setattr(columns, "_COMPILED_FROM", 0)
    monkeypatch.setattr(columns, "_CHUNK", 500)
    monkeypatch.setattr(plain_text, "_LARGE", 0)
    np.testing.assert_array_equal(read("\n".join(lines))[0], np.diag(values))
    lines[100], lines[200] = "  " + lines[100], "% note\n" + lines[200]
    text = market("coordinate real general", "400 400 400\n" + "\n".join(lines))
    np.testing.assert_array_equal(read(text)[0], np.diag(values))
    with pytest.raises(MatrixError, match="line 304: column 401"):
        read(text.replace("\n300 300 ", "\n300 401 "))


@pytest.mark.parametrize("large", [0, 2**20])
@pytest.mark.parametrize("line", [1, 2, 3])
@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#NAME?", "#NV", "#¡REF!", "#YOK", "#I/T"])
def test_a_spreadsheets_error_is_never_a_comment(read, monkeypatch, error, line, large):
    monkeypatch.setattr(plain_text, "_LARGE", large)
    rows = ["1.5,7,3,9,2"] * 3
    rows[line - 1] = f"{error},7,3,9,2"
    with pytest.raises(MatrixError, match=f"line {line}: .* is not a number"):
        read("\n".join(rows))


@pytest.mark.parametrize(("count", "ending"), [(5, "5 entries[.]"), (6, "6 entries where .* 5[.]")])
def test_a_size_line_under_a_title_is_called_short_only_if_it_is(read, count, ending):
    text = f"Stiffness\n3 3 {count}\n{ENTRIES}"
    with pytest.raises(AmbiguousFileError, match=ending):
        read(text)
    if count == 5:
        np.testing.assert_array_equal(read(text, size_line="yes")[0], LISTED)
